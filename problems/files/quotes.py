"""Quoted cells that span lines, as a column of notes has them."""

import re

#: A cell is taken to span no more lines than this.
_MOST_LINES = 200
_OPENS_CELL = re.compile(r'(?:^|[,;\t| ])"(?:[^"]|"")*+$')
_CLOSES_CELL = re.compile(r'(?:[^"]|"")*+"(?:$|[,;\t| ])')


def with_cells_joined(lines: list[str]) -> list[str]:
    """The lines, with each such row on its first line. The others are blank, so none moves."""
    odd = [index for index, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    if not odd:
        return lines
    lines = list(lines)
    place = 0
    while place + 1 < len(odd):
        first, last = odd[place : place + 2]
        if not _are_one_row(lines[first], lines[first + 1 : min(last, first + _MOST_LINES) + 1]):
            place += 1
            continue
        lines[first : last + 1] = [" ".join(lines[first : last + 1]), *[""] * (last - first)]
        place += 2
    return lines


def _are_one_row(first: str, later: list[str]) -> bool:
    if first.lstrip().startswith(("#", "%", "//")) or not _OPENS_CELL.search(first):
        return False
    if len(later) >= _MOST_LINES or not _CLOSES_CELL.match(" ".join(later)):
        return False
    # Two stray quotes, such as ditto marks, must not swallow the rows between them.
    shape = _delimiters_in(first)
    return not any(_delimiters_in(line) == shape and re.search(r"\d", line) for line in later)


def _delimiters_in(line: str) -> list[int]:
    counts = [line.count(delimiter) for delimiter in ",;\t|"]
    return counts if any(counts) else [len(line.split())]
