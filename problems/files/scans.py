"""Laser scans and molecules: three coordinates among many other numbers."""

import re

import numpy as np

from ..inputs import InputError
from .cells import numbers_of
from .decoding import lines_of, log
from .request import Content, Request
from .source import Source
from .text import read_table

_COUNT = re.compile(r"\s*\d+\s*")


def read_scan(source: Source, request: Request) -> Content:
    """XYZ and PTS: x, y and z come first, and then perhaps intensity, colours and normals.

    A line with a count may stand before each block of points. In a chemist's XYZ a comment
    follows it, and each point has its element first.
    """
    lines = lines_of(source)
    filled = [place for place, line in enumerate(lines) if line.strip()]
    if len(filled) > 1 and _COUNT.fullmatch(lines[filled[0]]) and not request.skip_rows:
        first, count = filled[0], int(lines[filled[0]])
        if re.match(r"\s*[A-Za-z]{1,3}\d*\s+[-+.\d]", "".join(lines[first + 2 : first + 3])):
            return _molecule(source, lines, first + 2, count)
        if len(lines[filled[-1]].split()) > 1 or "," in lines[filled[-1]]:
            _drop_counts(lines, filled)
    if source.ending == ".xyzr" and not request.columns:
        radius = any(column.name == "radius" for column in request.problem.columns)
        request = request._replace(columns="1-3,radius=4" if radius else "1-3")
    return read_table(source.name, lines, request, scan=True)


def _drop_counts(lines: list[str], filled: list[int]) -> None:
    place = 0
    while place < len(filled):
        line = lines[filled[place]]
        count = int(line) if _COUNT.fullmatch(line) else None
        if count is None or place + count >= len(filled):
            raise InputError(f"near line {filled[place] + 1}, the points do not match their count")
        lines[filled[place]], place = "", place + count + 1


def _molecule(source: Source, lines: list[str], first: int, count: int) -> Content:
    atoms = [(at, line.split()) for at, line in enumerate(lines[first : first + count], first + 1)]
    if len(atoms) < count or not all(cells for _, cells in atoms):
        raise InputError(f"the file promises {count:,} atoms, but has fewer")
    if any(line.strip() for line in lines[first + count :]):
        log.warning("%s has several frames; only the first is read", source.name)
    points = [numbers_of(cells[1:], 3, number) for number, cells in atoms]
    return _atoms(source, points, [f"{cells[0]} {i}" for i, (_, cells) in enumerate(atoms, 1)])


def read_pdb(source: Source, _: Request) -> Content:
    """The ATOM and HETATM records of the first model, whose columns have fixed places."""
    points, labels, models = [], [], 0
    for number, line in enumerate(lines_of(source), 1):
        models += line.startswith("MODEL")
        if models > 1:
            log.warning("%s has several models; only the first is read", source.name)
            break
        if line.startswith(("ATOM", "HETATM")):
            points.append(numbers_of([line[at : at + 8].strip() for at in (30, 38, 46)], 3, number))
            labels.append(" ".join(line[6:27].split()))
    return _atoms(source, points, labels)


def _atoms(source: Source, points: list[list[float]], labels: list[str]) -> Content:
    if not points:
        raise InputError("there are no atoms")
    log.info("%s: %s atoms", source.name, f"{len(points):,}")
    return Content({"points": np.array(points)}, labels)
