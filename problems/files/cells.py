"""What the text of one cell means."""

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


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either convention."""
    return any(_PLAIN[mark].fullmatch(cell) or _GROUPED[mark].fullmatch(cell) for mark in ".,")


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or one of the words that stand for no number."""
    return bool(_MISSING.fullmatch(cell))


def resembles_number(cell: str) -> bool:
    """Whether the cell starts as a number does, like ``12 km`` or ``$5``."""
    return bool(re.match(r"[-+(\[=\"'$€£<>~ ]*[.,]?\d", cell))


def to_flag(cell: str) -> bool | None:
    """True or false, if the cell says either."""
    return _FLAGS.get(cell.lower())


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
