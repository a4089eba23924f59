"""What the text of one cell means."""

import math
import re
from collections.abc import Iterable

from ..inputs import InputError

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"  # Fortran writes D for E.
#: By the decimal mark: a number without separators of thousands, and one with them.
_PLAIN = {
    ".": re.compile(rf"[-+]?(?:\d+\.?\d*|\.\d+){_EXPONENT}", re.ASCII),
    ",": re.compile(rf"[-+]?(?:\d+,?\d*|,\d+){_EXPONENT}", re.ASCII),
}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '\u202f]\d{3})+(?:\.\d*)?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '\u202f]\d{3})+(?:,\d*)?", re.ASCII),
}
_MISSING = re.compile(
    r"|[-?.]|[-+]?(?:nan|inf|infinity)|n/?a|<na>|null|none|#n/a|#[a-z/0]+[!?]", re.IGNORECASE
)
#: Stands in a workbook's cell for a formula that was never worked out.
UNSAVED = "#FORMULA!"
UNSAVED_REASON = (
    "the formula has no saved value; recalculate the workbook in Excel or LibreOffice, and save it"
)
_FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n"), False),
}
_SENSES = {
    **dict.fromkeys(("<=", "=<", "<", "≤", "⩽", "≦", "le", "leq", "lte", "l", "lt", ".le."), "<="),
    **dict.fromkeys((">=", "=>", ">", "≥", "⩾", "≧", "ge", "geq", "gte", "g", "gt", ".ge."), ">="),
    **dict.fromkeys(("=", "==", "eq", "e", ".eq."), "="),
}
_NUMBER = re.compile("|".join(p.pattern for p in (*_PLAIN.values(), *_GROUPED.values())), re.ASCII)


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either convention."""
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or one of the words that stand for no number."""
    return bool(_MISSING.fullmatch(cell))


def is_absent(cell: str) -> bool:
    """Whether the cell says that there is no value. An infinity is one, and a formula may be."""
    return is_missing(cell) and cell != UNSAVED and to_infinity(cell) is None


def resembles_number(cell: str) -> bool:
    """Whether the cell starts as a number does, like ``12 km`` or ``$5``."""
    return bool(re.match(r"[-+(\[=\"'$€£<>~ ]*[.,]?\d", cell))


def to_flag(cell: str) -> bool | None:
    """True or false, if the cell says either."""
    return _FLAGS.get(cell.lower())


def to_sense(cell: str) -> str | None:
    """Which of "<=", ">=" and "=" the cell spells, if any. A spreadsheet's quote may lead it."""
    return _SENSES.get(cell.lstrip("'").replace(" ", "").lower())


def to_infinity(cell: str) -> float | None:
    """An infinity, if the cell spells one."""
    found = re.fullmatch(r"([-+]?) ?(?:inf|infinity|∞)", cell, re.IGNORECASE)
    return float(f"{found[1]}inf") if found else None


def numbers_of(cells: list[str], count: int, line: int) -> list[float]:
    """The first `count` cells of a line, which must be finite numbers or NaN."""
    if len(cells) < count:
        raise InputError(f"line {line} needs {count} numbers, but has {len(cells)}")
    values = []
    for cell in cells[:count]:
        value = math.nan if cell.lower().lstrip("+-") == "nan" else to_number(cell)
        if value is None or math.isinf(value):
            raise InputError(f"line {line}: {cell[:40]!r} is not a finite number")
        values.append(value)
    return values


def to_number(cell: str, mark: str = ".", grouped: bool = False) -> float | None:
    """The cell's value with this decimal mark, and with thousands separators if `grouped`."""
    if not _PLAIN[mark].fullmatch(cell):
        if not (grouped and _GROUPED[mark].fullmatch(cell)):
            return None
        cell = re.sub(rf"[^-+\d{mark}]", "", cell)
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def find_decimal(cells: Iterable[tuple[int, str]], delimiter: str) -> tuple[str, bool]:
    """The decimal mark of (line, cell) pairs, and whether they show thousands separators."""
    certain_mark = None
    ambiguous = None  # The first cell such as "1,234", with its line.
    for line, cell in cells:
        if cell.isdigit():
            continue
        marks = [mark for mark in ".," if to_number(cell, mark, grouped=True) is not None]
        if len(marks) == 1:
            if to_number(cell, marks[0]) is None:
                return marks[0], True
            certain_mark = certain_mark or marks[0]
        elif marks and "," in cell and ambiguous is None:
            ambiguous = (line, cell)
    if certain_mark or ambiguous is None:
        return certain_mark or ".", False
    if delimiter == ";":  # Spreadsheets turn to semicolons because the comma is their decimal mark.
        return ",", False
    line, cell = ambiguous
    raise InputError(
        f"line {line}: the comma in {cell!r} may mark decimals or thousands; "
        "settle it with --decimal , or --decimal ."
    )
