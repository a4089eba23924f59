"""Laser scans and molecules: three coordinates among many other numbers."""

import re

import numpy as np

from ..contract.files import Content, log
from ..inputs import InputError
from .cells import numbers_of
from .decoding import lines_of
from .request import Request
from .source import Source
from .text import read_table

_COUNT = re.compile(r"\s*\d+\s*")
#: An element's symbol, and then a number.
_ATOM = re.compile(r"\s*[A-Za-z]{1,3}\d*\s+[-+.\d]")
#: Where x, y and z stand in a line of a PDB file.
_PDB_COORDINATES = (slice(30, 38), slice(38, 46), slice(46, 54))


def read_scan(source: Source, request: Request) -> Content:
    """XYZ and PTS: x, y and z come first, and then perhaps intensity, colours and normals.

    A line with a count may stand before each block of points. In a chemist's XYZ a comment
    follows it, and each point has its element first.
    """
    lines = lines_of(source)
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(filled) > 1 and _COUNT.fullmatch(lines[filled[0]]) and not request.skip_rows:
        first_atom = filled[0] + 2
        if first_atom < len(lines) and _ATOM.match(lines[first_atom]):
            return _molecule(source, lines, first_atom, count=int(lines[filled[0]]))
        last_line = lines[filled[-1]]
        if len(last_line.split()) > 1 or "," in last_line:  # Else it is a single column.
            _blank_counts(lines, filled)
    if source.ending == ".xyzr" and not request.columns:
        takes_radii = any(column.name == "radius" for column in request.problem.columns)
        request = request._replace(columns="1-3,radius=4" if takes_radii else "1-3")
    return read_table(source.name, lines, request, scan=True)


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


def _molecule(source: Source, lines: list[str], first: int, count: int) -> Content:
    atoms = [line.split() for line in lines[first : first + count]]
    if len(atoms) < count or not all(atoms):
        raise InputError(f"the file promises {count:,} atoms, but has fewer")
    if any(line.strip() for line in lines[first + count :]):
        log.warning("%s has several frames; only the first is read", source.name)
    points = []
    labels = []
    for serial, (element, *cells) in enumerate(atoms, 1):
        points.append(numbers_of(cells, 3, first + serial))
        labels.append(f"{element} {serial}")
    return _atoms(source, points, labels)


def read_pdb(source: Source, _: Request) -> Content:
    """The ATOM and HETATM records of the first model, whose columns have fixed places."""
    points = []
    labels = []
    models = 0
    for number, line in enumerate(lines_of(source), 1):
        if line.startswith("MODEL"):
            models += 1
        if models > 1:
            log.warning("%s has several models; only the first is read", source.name)
            break
        if line.startswith(("ATOM", "HETATM")):
            cells = [line[field].strip() for field in _PDB_COORDINATES]
            points.append(numbers_of(cells, 3, number))
            labels.append(" ".join(line[6:27].split()))  # The atom and its residue.
    return _atoms(source, points, labels)


def _atoms(source: Source, points: list[list[float]], labels: list[str]) -> Content:
    if not points:
        raise InputError("there are no atoms")
    log.info("%s: %s atoms", source.name, f"{len(points):,}")
    return Content({"points": np.array(points)}, labels)
