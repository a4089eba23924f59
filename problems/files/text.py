"""Delimited text, one point a row.

NumPy's fast reader is tried first. If anything is out of the ordinary, the cells are read one by
one, so that a fault can be named with its line and column.
"""

import math
import re
import warnings
from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..contract.problem import Column
from ..inputs import InputError, as_count
from .assembly import Cells, as_content, expected, meaning
from .cells import (
    UNSAVED,
    UNSAVED_REASON,
    find_decimal,
    is_absent,
    is_missing,
    is_number,
    to_infinity,
    to_number,
)
from .columns import Columns, choose_columns
from .decoding import lines_of
from .layout import Layout, find_layout
from .lines import is_empty_row, split
from .quotes import with_cells_joined
from .request import NoRowsError, Request
from .settings import read_settings
from .sizes import without_size_lines
from .source import Source

#: The first cell of a last line that is no row.
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
_SWAP_MARKS = str.maketrans(",.", ".,")
#: So many columns are searched for a decimal comma before the fast reader starts.
_SAMPLE_COLUMNS = 50
_SKIP_MISSING = "; --skip-missing passes over such rows"


def read_text(source: Source, request: Request) -> Content:
    """The table in a text file. No line with data is passed over, and no cell is guessed."""
    return read_table(source.name, with_cells_joined(lines_of(source)), request)


def read_table(name: str, lines: list[str], request: Request, scan: bool = False) -> Content:
    """The table in these lines. Of a `scan`, the first three numbers are the coordinates."""
    if request.decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {request.decimal!r}")
    skip_rows = as_count(request.skip_rows or 0, "skip_rows", least=0)
    if request.header is None and not skip_rows and not scan:
        lines = without_size_lines(lines)
    layout = find_layout(lines, request.delimiter, request.header, skip_rows, request.skip_missing)
    chosen = choose_columns(layout, request, scan)
    cells = _read_fast(lines[layout.start :], layout, chosen, request.decimal)
    if cells is None:
        cells = read_rows(_split_rows(lines, layout, request.skip_missing), layout, chosen, request)
    content = as_content(name, layout, chosen, cells, request, scan)
    content.table = read_settings(lines[: layout.start], request.problem) | content.table
    return content


# The fast reader. Each step gives None if anything is out of the ordinary.


def _read_fast(lines: list[str], layout: Layout, chosen: Columns, mark: str | None) -> Cells | None:
    if chosen.geometry is not None or (mark == "," and layout.delimiter == ","):
        return None
    # After the swap, a number that had a full stop fails, and is left to the careful reader.
    swaps_marks = mark == "," or (mark is None and _shows_decimal_comma(layout, chosen))
    if swaps_marks:
        lines = _with_marks_swapped(lines)
    if len(set(chosen.numbers)) == layout.width:
        cells = _load_numbers(lines, layout, chosen)
    else:
        cells = _load_numbers_and_words(lines, layout, chosen)
    if cells is None:
        return None
    if swaps_marks:
        words = {column: _with_marks_swapped(texts) for column, texts in cells.words.items()}
        cells = Cells(cells.numbers, words)
    return cells if _are_valid(cells, chosen) else None


def _shows_decimal_comma(layout: Layout, chosen: Columns) -> bool:
    """Whether the sample has a comma that is neither a delimiter nor a mark of thousands."""
    if layout.delimiter == ",":
        return False
    cells = (row[column] for row in layout.sample for column in chosen.numbers[:_SAMPLE_COLUMNS])
    return any("," in cell and to_number(cell, ".", grouped=True) is None for cell in cells)


def _with_marks_swapped(texts: Any) -> list[str]:
    return "\n".join(texts).translate(_SWAP_MARKS).split("\n")


def _load_numbers(lines: list[str], layout: Layout, chosen: Columns) -> Cells | None:
    table = _loadtxt(lines, layout, np.float64, ndmin=2)
    if table is None or table.shape[1] != layout.width:
        return None
    is_in_order = chosen.numbers == list(range(layout.width))
    return Cells(table if is_in_order else table[:, chosen.numbers], {})


def _load_numbers_and_words(lines: list[str], layout: Layout, chosen: Columns) -> Cells | None:
    numeric = set(chosen.numbers)
    fields = [(f"f{c}", np.float64 if c in numeric else object) for c in range(layout.width)]
    table = _loadtxt(lines, layout, fields, ndmin=1)
    if table is None:
        return None
    if 0 not in numeric:  # A comment or a summary can then pass for a row with a label.
        labels = table["f0"]
        has_comment = any(label.lstrip()[:1] in "#%/" for label in labels)
        if has_comment or _SUMMARY.fullmatch(labels[-1].strip()):
            return None
    numbers = np.column_stack([table[f"f{column}"] for column in chosen.numbers])
    return Cells(numbers, {column: table[f"f{column}"] for column in chosen.words})


def _loadtxt(lines: list[str], layout: Layout, dtype: Any, ndmin: Any) -> np.ndarray | None:
    delimiter = None if layout.delimiter == " " else layout.delimiter
    try:
        with warnings.catch_warnings(action="error"):
            table = np.loadtxt(
                lines, dtype, comments=None, delimiter=delimiter, quotechar='"', ndmin=ndmin
            )
    except (ValueError, UserWarning):
        return None
    # A quote that is never closed swallows lines.
    return table if len(table) == len(lines) - lines.count("") else None


def _are_valid(cells: Cells, chosen: Columns) -> bool:
    for role, column in chosen.roles.items():
        if role.kind == "length" and cells.numbers[:, chosen.numbers.index(column)].min() < 0:
            return False
        if not role.numeric and any(meaning(role, c) is None for c in set(cells.words[column])):
            return False
    return bool(np.isfinite(cells.numbers).all())


# The careful reader.


def read_rows(
    rows: dict[int, list[str]], layout: Layout, chosen: Columns, request: Request
) -> Cells:
    """The cells of these rows, which are given by their line numbers. Any fault is named.

    A row that is to be passed over for a missing coordinate has NaN for each of its numbers.
    """
    mark = request.decimal
    grouped = True
    if mark is None:
        texts = ((line, row[column]) for line, row in rows.items() for column in chosen.numbers)
        mark, grouped = find_decimal(texts, layout.delimiter)
    roles = {column: role for role, column in chosen.roles.items()}
    positions = chosen.coordinates or [chosen.geometry or 0]
    numbers = np.full((len(rows), len(chosen.numbers)), np.nan)
    for index, (line, row) in enumerate(rows.items()):
        if request.skip_missing and any(is_absent(row[column]) for column in positions):
            continue
        for place, column in enumerate(chosen.numbers):
            cell = row[column]
            role = roles.get(column)
            value = _number_in(cell, role, mark, grouped)
            if value is None:
                reason = _why_no_number(cell, is_first_row=index == 0)
                if role is None and is_absent(cell):
                    reason += _SKIP_MISSING
                raise _fault(layout, line, column, reason)
            if value < 0 and role and role.kind == "length":
                raise _fault(layout, line, column, f"the {role.name} {cell} is negative")
            numbers[index, place] = value
        for column, role in roles.items():
            if not role.numeric and meaning(role, row[column]) is None:
                reason = f"{row[column]!r} is not {expected(role)}"
                raise _fault(
                    layout, line, column, UNSAVED_REASON if row[column] == UNSAVED else reason
                )
    words = {column: [row[column] for row in rows.values()] for column in chosen.words}
    return Cells(numbers, words)


def _number_in(cell: str, role: Column | None, mark: str, grouped: bool) -> float | None:
    """Only a bound may be infinite, and only if it says so in words."""
    value = to_number(cell, mark, grouped)
    if value is None:
        return to_infinity(cell) if role and role.kind == "bound" else None
    return None if math.isinf(value) else value


def _split_rows(lines: list[str], layout: Layout, skip_missing: bool) -> dict[int, list[str]]:
    """The cells of every line of data, by line number."""
    rows = {}
    empty = []
    for number, line in enumerate(lines[layout.start :], layout.start + 1):
        if layout.is_row(line):
            rows[number] = _full_row(line, number, layout, skip_missing, is_first_row=not rows)
        elif is_empty_row(line, layout.delimiter):
            empty.append(number)
    if not rows:
        raise NoRowsError
    last = max(rows)
    if _SUMMARY.fullmatch(rows[last][0].strip()):
        raise InputError(f"line {last} sums up the table; remove it, or start it with #")
    empty = [number for number in empty if number < last]  # Spreadsheets leave some at the end.
    if empty and skip_missing:
        return dict(sorted((rows | {number: [""] * layout.width for number in empty}).items()))
    if empty:
        log.info("line %d has only empty cells; such lines are not counted as rows", empty[0])
    return rows


def _full_row(
    line: str, number: int, layout: Layout, skip_missing: bool, is_first_row: bool
) -> list[str]:
    """The line's cells. It may lack the last ones if those columns hold words."""
    row = split(line, layout.delimiter)
    width = layout.width
    if any(row[width:]):
        raise InputError(f"line {number} has {len(row)} cells, but others have {width}")
    if len(row) >= width:
        return row
    # Between spaces, nothing shows which cell is the missing one.
    may_lack_numbers = skip_missing and '"' not in line  # Or a quote has swallowed them.
    if layout.delimiter != " " and (may_lack_numbers or not any(layout.numeric[len(row) :])):
        return row + [""] * (width - len(row))
    reason = f"the cell is missing: other lines have {width} cells, this {len(row)}"
    if is_first_row:
        reason += "; if the line is no row, use --skip-rows"
    if layout.delimiter != " " and '"' not in line:
        reason += _SKIP_MISSING
    raise _fault(layout, number, len(row), reason)


def _why_no_number(cell: str, is_first_row: bool) -> str:
    if not cell:
        return "the cell is empty"
    if cell == UNSAVED:
        return UNSAVED_REASON
    if is_missing(cell):
        return f"{cell!r} is not a finite number"
    if is_number(cell) and "e" in cell.lower():
        return f"{cell!r} is out of range, or has another decimal mark than the rest (--decimal)"
    if is_number(cell):
        return f"{cell!r} has other separators than the rest; name the mark with --decimal"
    if is_first_row:
        return f"{cell[:40]!r} is not a number; see --header, --skip-rows and --columns"
    return f"{cell[:40]!r} is not a number; --columns can leave it out"


def _fault(layout: Layout, line: int, column: int, reason: str) -> InputError:
    place = f"{layout.unit} {line}, column {column + 1}"
    if layout.heading(column):
        place += f" ({layout.heading(column)})"
    return InputError(f"{place}: {reason}")
