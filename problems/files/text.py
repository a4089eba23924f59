"""Delimited text, one point a row."""

import math
import re
import warnings
from typing import Any

import numpy as np

from ..catalogue import OPTIONS
from ..contract.problem import Problem
from ..inputs import Floats, InputError, as_count
from ..names import parse_value
from .assembly import as_content, meaning, wanted
from .cells import find_decimal, is_missing, is_number, to_infinity, to_number
from .columns import Columns, choose_columns
from .decoding import lines_of
from .layout import Layout, find_layout, split
from .request import Content, NoRowsError, Request
from .sizes import without_size_lines
from .source import Source

VERSION = 1
_SETTING = re.compile(r"\"?#\s*pivotlab (\w+): *([^\",;\t]*)")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
_SWAP = str.maketrans(",.", ".,")

#: The numbers of the columns `Columns.numbers`, and the text of each of `Columns.words`.
Cells = tuple[Floats, dict[int, Any]]


def read_text(source: Source, request: Request) -> Content:
    """The fields of a table. No line with data is passed over, and no cell is guessed."""
    return read_table(source.name, lines_of(source), request)


def read_table(name: str, lines: list[str], request: Request, scan: bool = False) -> Content:
    """The table in these lines. Of a `scan`, the first three numbers are the coordinates."""
    if request.decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {request.decimal!r}")
    skipped = as_count(request.skip_rows or 0, "skip_rows", least=0)
    if request.header is None and not skipped and not scan:
        lines = without_size_lines(lines)
    layout = find_layout(lines, request.delimiter, request.header, skipped)
    chosen = choose_columns(layout, request, scan)
    found = _read_clean(lines[layout.start :], layout, chosen, request.decimal)
    found = found or read_rows(_split_rows(lines, layout), layout, chosen, request.decimal)
    content = as_content(name, layout, chosen, *found, request)
    content.table = _settings(lines[: layout.start], request.problem) | content.table
    return content


def _read_clean(
    lines: list[str], layout: Layout, chosen: Columns, mark: str | None
) -> Cells | None:
    """NumPy's fast reader, or None if anything is out of the ordinary."""
    numbers, width = set(chosen.numbers), len(layout.numeric)
    some = (row[column] for row in layout.sample for column in chosen.numbers[:50])
    commas = layout.delimiter != "," and (
        mark == "," or (not mark and any(map(_has_decimal_comma, some)))
    )
    if commas:  # Any full stop in a number then fails, and is looked at carefully.
        lines = "\n".join(lines).translate(_SWAP).split("\n")
    elif mark == ",":
        return None
    plain = len(numbers) == width
    kinds = (
        np.float64
        if plain
        else [(f"f{c}", np.float64 if c in numbers else object) for c in range(width)]
    )
    delimiter = None if layout.delimiter == " " else layout.delimiter
    try:
        with warnings.catch_warnings(action="error"):
            table = np.loadtxt(
                lines, kinds, None, delimiter, quotechar='"', ndmin=2 if plain else 1
            )
    except (ValueError, UserWarning):
        return None
    # An open quote swallows lines, and a comment can pass for a row that starts with a label.
    if len(table) != len(lines) - lines.count("") or (plain and table.shape[1] != width):
        return None
    if 0 not in numbers and (
        any(cell.lstrip()[:1] in "#%/" for cell in table["f0"])
        or _SUMMARY.fullmatch(table["f0"][-1].strip())
    ):
        return None
    if not plain:
        values = np.column_stack([table[f"f{column}"] for column in chosen.numbers])
    else:
        values = table if chosen.numbers == sorted(numbers) else table[:, chosen.numbers]
    cells = {column: table[f"f{column}"] for column in chosen.words}
    if commas:
        cells = {c: "\n".join(words).translate(_SWAP).split("\n") for c, words in cells.items()}
    for role, column in chosen.roles.items():
        if role.kind == "length" and values[:, chosen.numbers.index(column)].min() < 0:
            return None
        if not role.numeric and any(meaning(role, cell) is None for cell in set(cells[column])):
            return None
    return (values, cells) if np.isfinite(values).all() else None


def _has_decimal_comma(cell: str) -> bool:
    """Whether the cell has a comma that cannot mark thousands."""
    return "," in cell and to_number(cell, ".", True) is None


def read_rows(
    rows: dict[int, list[str]], layout: Layout, chosen: Columns, mark: str | None
) -> Cells:
    """The cells of these rows, by their line numbers, one by one and with every fault named."""
    cells = ((line, row[column]) for line, row in rows.items() for column in chosen.numbers)
    mark, grouped = (mark, True) if mark else find_decimal(cells, layout.delimiter)
    values, roles = (
        np.empty((len(rows), len(chosen.numbers))),
        {c: r for r, c in chosen.roles.items()},
    )
    for index, (line, row) in enumerate(rows.items()):
        for place, column in enumerate(chosen.numbers):
            value, role = to_number(row[column], mark, grouped), roles.get(column)
            if role and role.kind == "bound" and value is None:
                value = to_infinity(row[column])
            elif value is not None and math.isinf(value):
                value = None
            if value is None:
                raise _fault(layout, line, column, _why_no_number(row[column], index == 0))
            if value < 0 and role and role.kind == "length":
                raise _fault(layout, line, column, f"the {role.name} {row[column]} is negative")
            values[index, place] = value
        for column, role in roles.items():
            if not role.numeric and meaning(role, row[column]) is None:
                raise _fault(layout, line, column, f"{row[column]!r} is not {wanted(role)}")
    return values, {column: [row[column] for row in rows.values()] for column in chosen.words}


def _split_rows(lines: list[str], layout: Layout) -> dict[int, list[str]]:
    """The cells of every line of data, by line number."""
    rows, width = {}, len(layout.numeric)
    for number, line in enumerate(lines[layout.start :], layout.start + 1):
        if layout.is_row(line):
            row = rows[number] = split(line, layout.delimiter)
            if len(row) < width and layout.delimiter != " " and not any(layout.numeric[len(row) :]):
                row += [""] * (width - len(row))
            if len(row) < width:
                hint = "; if the line is no row, use --skip-rows" if len(rows) == 1 else ""
                reason = f"the cell is missing: other lines have {width} cells, this {len(row)}"
                raise _fault(layout, number, len(row), reason + hint)
            if any(row[width:]):
                raise InputError(f"line {number} has {len(row)} cells, but others have {width}")
    if not rows:
        raise NoRowsError
    if _SUMMARY.fullmatch(rows[last := max(rows)][0].strip()):
        raise InputError(f"line {last} sums up the table; remove it, or start it with #")
    return rows


def _why_no_number(cell: str, first: bool) -> str:
    if is_missing(cell):
        return f"{cell!r} is not a finite number" if cell else "the cell is empty"
    if is_number(cell) and "e" in cell.lower():
        return f"{cell!r} is out of range, or has another decimal mark than the rest (--decimal)"
    if is_number(cell):
        return f"{cell!r} has other separators than the rest; name the mark with --decimal"
    hint = "see --header, --skip-rows and --columns" if first else "--columns can leave it out"
    return f"{cell[:40]!r} is not a number; {hint}"


def _fault(layout: Layout, line: int, column: int, reason: str) -> InputError:
    name = f" ({layout.names[column]})" if layout.names and layout.names[column] else ""
    return InputError(f"{layout.unit} {line}, column {column + 1}{name}: {reason}")


def _settings(lines: list[str], problem: type[Problem]) -> dict[str, Any]:
    """What `write` keeps in comments, having no column for it."""
    found = {match[1]: match[2].split() for line in lines if (match := _SETTING.match(line))}
    if found.pop("format", [str(VERSION)]) != [str(VERSION)]:
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    options = OPTIONS | {option.name: option for option in problem.options}
    return {
        option.argument: parse_value("".join(words)) if option.kind == "value" else words
        for name, words in found.items()
        if (option := options.get(name))
    }
