"""First lines that give a table's size, as qhull, MATLAB scripts and contests write them."""

import re
from itertools import islice

from ..inputs import InputError
from .decoding import log

#: With fewer rows than this, a first number equals their count too often by chance.
_TELLING = 5


def without_size_lines(lines: list[str]) -> list[str]:
    """The lines, with those blanked that give the size and cannot be a row.

    Raises
    ------
    InputError
        If the first line may be either.
    """
    places = list(islice((i for i, line in enumerate(lines) if _is_filled(line)), 3))
    if len(places) < 3 or len(lines[places[0]]) > 200:
        return lines
    first, second, third = (re.findall(r"[^\s,;|]+", lines[place]) for place in places)
    if not first or not first[0].isdecimal() or len(first[0]) > 12:
        return lines
    if _are_counts(second, 1) and int(first[0]) == len(third) > 1:  # qhull: columns, then rows.
        sizes, places = [int(second[0])], places[:2]
    elif _are_counts(first, 3):
        sizes, places = list(map(int, first)), places[:1]
    else:
        return lines
    rows, width = sum(map(_is_filled, lines[places[-1] + 1 :])), len(third)
    exact = sorted(sizes) == sorted((rows, width)) or (sizes == [rows] and width > 1)
    if not exact and sizes[0] != rows:
        return lines
    if len(places) == 2 or len(first) != width:
        log.info("line %d is taken as the table's size", places[-1] + 1)
        return ["" if place in places else line for place, line in enumerate(lines)]
    if exact or rows >= _TELLING:
        raise InputError(
            f"line {places[0] + 1} may be a point, or give the table's size ({rows:,} rows); "
            f"settle it with --skip-rows {places[0] + 1} or --no-header"
        )
    log.warning("line %d may give the table's size, but is used as a point", places[0] + 1)
    return lines


def _is_filled(line: str) -> bool:
    return bool(line.strip()) and line.lstrip()[0] not in "#%/"


def _are_counts(cells: list[str], most: int) -> bool:
    return 0 < len(cells) <= most and all(cell.isdecimal() and len(cell) < 13 for cell in cells)
