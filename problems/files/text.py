"""Delimited text, one point a row."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..base import Column, Problem
from ..catalogue import OPTIONS
from ..inputs import Floats, InputError, as_count
from ..names import parse_value
from .cells import find_decimal, is_missing, is_number, to_flag, to_number
from .columns import Columns, choose_columns, refuse_ids, title
from .decoding import log, read_lines
from .layout import Layout, find_layout, split

VERSION = 1
_SETTING = re.compile(r"\"?#\s*pivotlab (\w+): *([^\",;\t]*)")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)


def read_text(
    path: Path,
    problem: type[Problem],
    *,
    columns: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
) -> dict[str, Any]:
    """The fields of a table. No line with data is passed over, and no cell is guessed."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")
    lines = read_lines(path)
    layout = find_layout(lines, delimiter, header, as_count(skip_rows, "skip_rows", least=0))
    picked = columns.split(",") if isinstance(columns, str) else columns
    chosen = choose_columns(layout, problem, picked)
    numbers = chosen.coordinates + [c for r, c in chosen.roles.items() if r.numeric]
    table = _read_clean(lines, layout, chosen, numbers) if decimal != "," else None
    values, words = table or _read_carefully(lines, layout, chosen, numbers, decimal)
    points = values[:, : len(chosen.coordinates)]
    if not any("=" not in str(entry) for entry in picked or ()):
        refuse_ids(layout, chosen.coordinates, points)
    _report(path, layout, chosen, len(points))
    for role in (role for role in words if role.kind == "label"):
        _warn_of_lookalikes(words[role], role)
    fields = _settings(lines[: layout.start], problem) | {"points": points}
    for role, column in chosen.roles.items():
        fields[role.argument] = (
            values[:, numbers.index(column)] if column in numbers else words[role]
        )
    return fields


def _read_clean(
    lines: list[str], layout: Layout, chosen: Columns, numbers: list[int]
) -> tuple[Floats, dict[Column, Any]] | None:
    """NumPy's fast reader, or None if anything is out of the ordinary."""
    width = len(layout.numeric)
    kinds = [(f"f{c}", np.float64 if c in numbers else object) for c in range(width)]
    delimiter = None if layout.delimiter == " " else layout.delimiter
    try:
        with warnings.catch_warnings(action="error"):
            table = np.loadtxt(
                lines[layout.start :], kinds, None, delimiter, quotechar='"', ndmin=1
            )
    except (ValueError, UserWarning):
        return None
    values = np.column_stack([table[f"f{column}"] for column in numbers])
    # An open quote swallows lines, and a comment can pass for a row that starts with a label.
    if len(table) != len(lines) - layout.start - lines[layout.start :].count(""):
        return None
    if 0 not in numbers and any(cell.lstrip()[:1] in "#%/" for cell in table["f0"]):
        return None
    if not np.isfinite(values).all() or _is_summary(list(map(str, table[-1]))):
        return None
    if any(values[:, numbers.index(column)].min() < 0 for column in _lengths(chosen)):
        return None
    words = {}
    for role, column in chosen.roles.items():
        if not role.numeric:
            meaning = {cell: _word(role, cell.strip()) for cell in set(table[f"f{column}"])}
            if None in meaning.values():
                return None
            words[role] = np.array([meaning[cell] for cell in table[f"f{column}"]])
    return values, words


def _read_carefully(
    lines: list[str], layout: Layout, chosen: Columns, numbers: list[int], decimal: str | None
) -> tuple[Floats, dict[Column, Any]]:
    rows = _split_rows(lines, layout)
    cells = ((line, row[column]) for line, row in rows.items() for column in numbers)
    mark, grouped = (decimal, True) if decimal else find_decimal(cells, layout.delimiter)
    values = np.empty((len(rows), len(numbers)))
    words = {role: [] for role in chosen.roles if not role.numeric}
    for index, (line, row) in enumerate(rows.items()):
        for place, column in enumerate(numbers):
            value = to_number(row[column], mark, grouped)
            if value is None or abs(value) == np.inf:
                raise _fault(layout, line, column, _why_no_number(row[column], index == 0))
            if value < 0 and (name := _lengths(chosen).get(column)):
                raise _fault(layout, line, column, f"the {name} {row[column]} is negative")
            values[index, place] = value
        for role, found in words.items():
            column = chosen.roles[role]
            found.append(_word(role, row[column]))
            if found[-1] is None:
                wanted = "true or false" if role.kind == "flag" else f"a {role.name}"
                raise _fault(layout, line, column, f"{row[column]!r} is not {wanted}")
    return values, {role: np.array(found) for role, found in words.items()}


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
        raise InputError("there are no rows of numbers")
    if _is_summary(rows[last := max(rows)]):
        raise InputError(f"line {last} sums up the table; remove it, or start it with #")
    return rows


def _is_summary(row: list[str]) -> bool:
    return bool(_SUMMARY.fullmatch(row[0].strip()))


def _lengths(chosen: Columns) -> dict[int, str]:
    """The columns that must not be negative, with their names."""
    return {column: role.name for role, column in chosen.roles.items() if role.kind == "length"}


def _word(role: Column, cell: str) -> str | bool | None:
    if role.kind == "flag":
        return to_flag(cell)
    return None if cell.lower() in ("", "nan", "#n/a") else cell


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
    return InputError(f"line {line}, column {column + 1}{name}: {reason}")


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


def _warn_of_lookalikes(labels: np.ndarray, role: Column) -> None:
    """A slip in one label makes a colour of its own, and so another problem."""
    spellings: dict[str, str] = {}
    for label in dict.fromkeys(labels.tolist()):
        gist = unicodedata.normalize("NFKC", label).casefold().rstrip(". ")
        if spellings.setdefault(gist, label) != label:
            log.warning("%r and %r are taken as different %ss", spellings[gist], label, role.name)


def _report(path: Path, layout: Layout, chosen: Columns, count: int) -> None:
    def listed(columns: list[int]) -> str:
        titles = [title(layout, column) for column in columns]
        return ", ".join(titles if len(titles) <= 8 else [*titles[:3], "…", titles[-1]])

    parts = [f"{count:,} rows; coordinates from columns {listed(chosen.coordinates)}"]
    parts += [
        f"{role.name} from column {listed([column])}" for role, column in chosen.roles.items()
    ]
    used = {*chosen.coordinates, *chosen.roles.values()}
    if unused := [column for column in range(len(layout.numeric)) if column not in used]:
        parts.append(f"not used: {listed(unused)}")
    log.info("%s: %s", path.name, "; ".join(parts))
