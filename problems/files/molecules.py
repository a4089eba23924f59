"""The atoms of a molecule: a chemist's XYZ, PDB and PQR. Of several frames, the first is read."""

import re

import numpy as np

from ..contract.files import Content, log
from ..inputs import InputError
from .cells import is_number, numbers_of
from .decoding import lines_of
from .request import Request
from .source import Source

#: Extended XYZ names its columns, as in ``Properties=species:S:1:pos:R:3``.
_PROPERTIES = re.compile(r"\bProperties\s*=\s*\"?((?:[^\s:\"]+:[SRIL]:\d+:?)+)", re.IGNORECASE)
_LAST_ELEMENT = 118
#: Where x, y and z stand in a line of a PDB file.
_PDB_COORDINATES = (slice(30, 38), slice(38, 46), slice(46, 54))
_PDB_NUMBER = re.compile(r" *-?\d*\.\d{3}")
#: A minus sign parts two numbers as a space does.
_WORD = re.compile(r"-?(?:[eE]-(?=\d)|[^\s-])+")


def names_its_columns(comment: str) -> bool:
    """Whether this second line is that of extended XYZ."""
    return bool(_PROPERTIES.search(comment))


def is_element(cell: str) -> bool:
    """Whether the cell may be an element's symbol, an atom's name or an atomic number."""
    if cell.isdecimal():
        return len(cell) <= 3 and int(cell) <= _LAST_ELEMENT
    return cell[:1].isalpha() and cell.lower() != "nan"


def read_frame_of_atoms(source: Source, lines: list[str], start: int) -> Content:
    """A count on the line at `start`, a comment, and a line for each atom."""
    count = int(lines[start])
    first = start + 2
    atoms = [line.split() for line in lines[first : first + count]]
    if len(atoms) < count or not all(atoms):
        raise InputError(f"the file promises {count:,} atoms, but has fewer")
    element, position = _places(lines[start + 1])
    points = []
    labels = []
    for serial, cells in enumerate(atoms, 1):
        points.append(numbers_of(cells[position:], 3, first + serial))
        labels.append(" ".join([*cells[element][:1], str(serial)]))

    following = next((line.split() for line in lines[first + count :] if line.strip()), None)
    if following and len(following) == 1:
        log.warning("%s has several frames; only the first is read", source.name)
    elif following:
        log.warning("%s promises %s atoms; what follows them is not read", source.name, count)
    return _atoms(source, points, labels)


def _places(comment: str) -> tuple[slice, int]:
    """The cell that has an atom's element, if one has; and the first of its position."""
    found = _PROPERTIES.search(comment)
    if found is None:
        return slice(0, 1), 1
    words = found[1].rstrip(":").lower().split(":")
    cells = {}
    place = 0
    for name, width in zip(words[::3], map(int, words[2::3]), strict=True):
        cells[name] = slice(place, place + width)
        place += width
    position = cells.get("pos") or cells.get("positions")
    if position is None or position.stop - position.start != 3:
        raise InputError("its Properties have no pos:R:3, so the atoms have no positions")
    return cells.get("species") or cells.get("z") or slice(0), position.start


def read_pdb(source: Source, request: Request) -> Content:
    """The ATOM and HETATM records up to the end of the first model."""
    points = []
    labels = []
    has_ended = False
    has_alternatives = False
    is_pqr = source.ending == ".pqr"
    for number, line in enumerate(lines_of(source), 1):
        line = line.lstrip()
        if line.startswith("MODEL") or line.split()[:1] in (["END"], ["ENDMDL"]):
            has_ended = bool(points)
        if not line.startswith(("ATOM", "HETATM")):
            continue
        if has_ended:
            log.warning("%s has several models or frames; only the first is read", source.name)
            break
        cells = [line[field] for field in _PDB_COORDINATES]
        if all(map(_PDB_NUMBER.fullmatch, cells)) and not line[54:55].isdigit():
            has_alternatives |= line[16] == "B" and not is_pqr
            label = line[6:27]  # The atom and its residue.
        else:
            label, cells = _loose_record(line, is_pqr, number)
        points.append(numbers_of([cell.strip() for cell in cells], 3, number))
        labels.append(" ".join(label.split()))

    if has_alternatives:
        log.warning("%s gives some atoms several locations; each is a point", source.name)
    if is_pqr and any(column.name == "radius" for column in request.problem.columns):
        log.warning("%s: the atoms are taken as points, without their radii", source.name)
    return _atoms(source, points, labels)


def _loose_record(line: str, is_pqr: bool, number: int) -> tuple[str, list[str]]:
    """The name and the coordinates of an atom whose fields do not keep to the columns."""
    words = _WORD.findall(line[6:] if line.startswith("HETATM") else line[4:])
    if is_pqr and len(words) >= 9 and all(map(is_number, words[-6:])):
        return " ".join(words[:-5]), words[-5:-2]  # A charge and a radius follow.
    fixed = [line[field] for field in _PDB_COORDINATES]
    if len(line) < 54 and all(map(_PDB_NUMBER.fullmatch, fixed[:2])):
        raise InputError(f"line {number} is cut off")
    if [cell.strip() for cell in fixed] == line[27:].split()[:3]:
        return line[6:27], fixed
    for place, word in enumerate(words):
        if "." in word and is_number(word):
            return " ".join(words[:place]), words[place : place + 3]
    raise InputError(f"line {number} has no coordinates in columns 31 to 54")


def _atoms(source: Source, points: list[list[float]], labels: list[str]) -> Content:
    if not points:
        raise InputError("there are no atoms")
    log.info("%s: %s atoms", source.name, f"{len(points):,}")
    return Content({"points": np.array(points)}, labels)
