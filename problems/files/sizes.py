"""First lines that give a table's size, as qhull, MATLAB scripts and contests write them."""

import re
from itertools import islice

from ..contract.files import log
from ..inputs import InputError

#: With fewer rows than this, a first number equals their count too often by chance.
_FEWEST_TO_REFUSE = 5
#: No line of sizes has more characters, and no count more digits.
_LONGEST_LINE = 200
_MOST_DIGITS = 12


def without_size_lines(lines: list[str]) -> list[str]:
    """The lines, with those blanked that give the size and cannot be a row.

    Raises
    ------
    InputError
        If the first line may be either.
    """
    indices = list(islice((i for i, line in enumerate(lines) if _is_filled(line)), 3))
    if len(indices) < 3 or len(lines[indices[0]]) > _LONGEST_LINE:
        return lines
    first, second, third = (re.findall(r"[^\s,;|]+", lines[index]) for index in indices)
    if not _are_counts(first[:1], most=1):
        return lines
    width = len(third)

    # qhull gives the number of columns on one line, and that of rows on the next.
    is_qhull = _are_counts(second, most=1) and int(first[0]) == width > 1
    if is_qhull:
        sizes = [int(second[0])]
        size_lines = indices[:2]
    elif _are_counts(first, most=3):
        sizes = [int(cell) for cell in first]
        size_lines = indices[:1]
    else:
        return lines
    last = size_lines[-1]
    rows = sum(map(_is_filled, lines[last + 1 :]))
    fits_exactly = sorted(sizes) == sorted((rows, width)) or (sizes == [rows] and width > 1)
    if not fits_exactly and sizes[0] != rows:
        return lines

    if is_qhull or len(first) != width:
        log.info("line %d is taken as the table's size", last + 1)
        return ["" if index in size_lines else line for index, line in enumerate(lines)]
    if fits_exactly or rows >= _FEWEST_TO_REFUSE:
        raise InputError(
            f"line {last + 1} may be a point, or give the table's size ({rows:,} rows); "
            f"settle it with --skip-rows {last + 1} or --no-header"
        )
    log.warning("line %d may give the table's size, but is used as a point", last + 1)
    return lines


def _is_filled(line: str) -> bool:
    """Whether the line is neither blank nor a comment."""
    return bool(line.strip()) and line.lstrip()[0] not in "#%/"


def _are_counts(cells: list[str], most: int) -> bool:
    if not 0 < len(cells) <= most:
        return False
    return all(cell.isdecimal() and len(cell) <= _MOST_DIGITS for cell in cells)
