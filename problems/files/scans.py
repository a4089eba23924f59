"""Laser scans: three coordinates among many other numbers."""

import re

from ..contract.files import Content
from ..inputs import InputError
from .cells import is_number
from .decoding import lines_of
from .molecules import is_element, names_its_columns, read_frame_of_atoms
from .request import Request
from .source import Source
from .text import read_table

_COUNT = re.compile(r"\s*\d+\s*")


def read_scan(source: Source, request: Request) -> Content:
    """XYZ and PTS: x, y and z come first, and then perhaps intensity, colours and normals.

    A line with a count may stand before each block of points. In a chemist's XYZ a comment
    follows it, and each point has its element first.
    """
    lines = lines_of(source)
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(filled) > 1 and _COUNT.fullmatch(lines[filled[0]]) and not request.skip_rows:
        if _is_molecule(lines, filled[0]):
            if request.columns or request.group_by:
                raise InputError(
                    "--columns and --group-by do not apply to a molecule; "
                    "--skip-rows 2 reads it as a table"
                )
            return read_frame_of_atoms(source, lines, filled[0])
        last_line = lines[filled[-1]]
        if len(last_line.split()) > 1 or "," in last_line:  # Else it is a single column.
            _blank_counts(lines, filled)
    if source.ending == ".xyzr" and not request.columns:
        takes_radii = any(column.name == "radius" for column in request.problem.columns)
        request = request._replace(columns="1-3,radius=4" if takes_radii else "1-3")
    return read_table(source.name, lines, request, scan=True)


def _is_molecule(lines: list[str], start: int) -> bool:
    """Whether a comment and then an atom follow the count at `start`."""
    if start + 2 >= len(lines):
        return False
    comment = lines[start + 1]
    atom = lines[start + 2].split()
    if names_its_columns(comment):
        return True
    if len(atom) < 4 or not is_element(atom[0]) or not is_number(atom[1]):
        return False
    if not atom[0].isdecimal():
        return True
    # With atomic numbers it has one line more than a scan, which has no comment.
    end = start + 2 + int(lines[start])
    atoms = [line.split() for line in lines[start + 2 : end]]
    is_point = len(comment.split()) == len(atom) and all(map(is_number, comment.split()))
    has_extra_line = bool(atoms) and end <= len(lines) and len(atoms[-1]) >= 4
    if is_point and not has_extra_line:
        return False
    return all(is_element(cells[0]) for cells in atoms if cells)


def _blank_counts(lines: list[str], filled: list[int]) -> None:
    """Blank the count before each block of points. `filled` indexes the lines with text."""
    place = 0
    while place < len(filled):
        index = filled[place]
        count = int(lines[index]) if _COUNT.fullmatch(lines[index]) else None
        if count is None or place + count >= len(filled):
            raise InputError(f"near line {index + 1}, the points do not match their count")
        lines[index] = ""
        place += count + 1
