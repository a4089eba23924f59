"""What the text of one cell means."""

import math
import re
from collections.abc import Iterable

from ..inputs import InputError

_POWER = r"(?:[eEdD][-+]?\d+)?"
_PLAIN = {
    mark: re.compile(rf"[-+]?(?:\d+\{mark}?\d*|\{mark}\d+){_POWER}", re.ASCII) for mark in ".,"
}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u202f]\d{{3}})+(?:\{mark}\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_MISSING = re.compile(
    r"|[-?.]|[-+]?(?:nan|inf|infinity)|n/?a|<na>|null|none|#n/a|#[a-z/0]+[!?]", re.IGNORECASE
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


def resembles_number(cell: str) -> bool:
    """Whether the cell starts as a number does, like ``12 km`` or ``$5``."""
    return bool(re.match(r"[-+(\[=\"'$€£<>~ ]*[.,]?\d", cell))


def to_flag(cell: str) -> bool | None:
    """True or false, if the cell says either."""
    return _FLAGS.get(cell.lower())


def to_sense(cell: str) -> str | None:
    """ "<=", ">=" or "=", if the cell is a spelling of one. A spreadsheet's quote may lead it."""
    return _SENSES.get(cell.lstrip("'").replace(" ", "").lower())


def to_infinity(cell: str) -> float | None:
    """An infinity, if the cell spells one."""
    found = re.fullmatch(r"([-+]?) ?(?:inf|infinity|∞)", cell, re.IGNORECASE)
    return found and float(f"{found[1]}inf")


def numbers_of(cells: list[str], count: int, line: int) -> list[float]:
    """The first `count` cells of a line, which must be finite numbers."""
    if len(cells) < count:
        raise InputError(f"line {line} needs {count} numbers, but has {len(cells)}")
    values = []
    for cell in cells[:count]:
        if (value := to_number(cell, ".", False)) is None or not math.isfinite(value):
            raise InputError(f"line {line}: {cell[:40]!r} is not a finite number")
        values.append(value)
    return values


def to_number(cell: str, mark: str, grouped: bool) -> float | None:
    """The cell's value with this decimal mark, and with thousands separators if `grouped`."""
    if not _PLAIN[mark].fullmatch(cell):
        if not (grouped and _GROUPED[mark].fullmatch(cell)):
            return None
        cell = re.sub(rf"[^-+\d{mark}]", "", cell)
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def find_decimal(cells: Iterable[tuple[int, str]], delimiter: str) -> tuple[str, bool]:
    """The decimal mark of (line, cell) pairs, and whether they show thousands separators."""
    doubtful = sure = None
    for line, cell in cells:
        if not cell.isdigit():
            fits = [mark for mark in ".," if to_number(cell, mark, True) is not None]
            if len(fits) == 1 and to_number(cell, fits[0], False) is None:
                return fits[0], True
            if len(fits) == 1:
                sure = sure or fits[0]
            elif fits and "," in cell:
                doubtful = doubtful or (line, cell)
    if sure or not doubtful:
        return sure or ".", False
    if delimiter == ";":  # Spreadsheets turn to semicolons because the comma is their decimal mark.
        return ",", False
    raise InputError(
        f"line {doubtful[0]}: the comma in {doubtful[1]!r} may mark decimals or thousands; "
        "settle it with --decimal , or --decimal ."
    )
