"""The vertices of a mesh. Faces, materials and textures are not read."""

import re
from collections.abc import Iterator

import numpy as np

from ..contract.files import Content, log
from ..inputs import Floats, InputError
from ..memory import require_memory
from .cells import numbers_of
from .decoding import lines_of
from .ply import ply_vertices
from .request import Request
from .source import MEMORY_PER_BYTE, Source

_OFF_KEYWORD = re.compile(r"\s*(?:ST)?C?N?(?P<homogeneous>4?)(?P<dimension>n?)OFF")
#: A binary STL file has 80 bytes of text and the number of triangles, and then these records.
_STL_HEADER_SIZE = 84
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
#: The statements of an OBJ file that make its vertices less than the whole shape.
_OBJ_DOUBTS = {
    **dict.fromkeys(("curv", "surf"), "has free-form shapes; their control points are read"),
    "call": "calls another file, which is not read",
}


def read_ply(source: Source, _: Request) -> Content:
    """Every vertex, in the file's order."""
    return _vertices(source, ply_vertices(source))


def read_stl(source: Source, _: Request) -> Content:
    """Each vertex once, in the order of first appearance: the file repeats it for each triangle."""
    require_memory(MEMORY_PER_BYTE * source.size, "reading this mesh")
    data = source.read()
    count = int.from_bytes(data[_STL_HEADER_SIZE - 4 : _STL_HEADER_SIZE], "little")
    surplus = len(data) - _STL_HEADER_SIZE - count * _TRIANGLE.itemsize
    # A binary file may start with "solid" too. Text in the place of its count is a huge number.
    if 0 <= surplus < _TRIANGLE.itemsize:
        triangles = np.frombuffer(data, _TRIANGLE, count, _STL_HEADER_SIZE)
        corners = triangles["corners"].reshape(-1, 3).astype(np.float64)
    elif b"\0" in data[:1000] and not data.startswith((b"\xff\xfe", b"\xfe\xff")):
        held = max(len(data) - _STL_HEADER_SIZE, 0) // _TRIANGLE.itemsize
        raise InputError(
            f"the header promises {count:,} triangles, but there are {held:,}; "
            "the file is cut off or damaged"
        )
    else:
        corners = _corners_in_text(lines_of(source))
    corners = corners + 0.0  # Adding zero turns −0 into 0.
    first_rows = np.unique(corners, axis=0, return_index=True)[1]
    return _vertices(source, corners[np.sort(first_rows)])


def _corners_in_text(lines: list[str]) -> Floats:
    corners = []
    is_open = False
    for number, line in enumerate(lines, 1):
        words = line.lower().split()
        if words[:1] == ["solid"] and "facet" not in words[1:-4]:
            is_open = True
            continue
        if words[:1] == ["endsolid"] or words[:2] == ["end", "solid"]:
            is_open = False
            continue
        for place in (place for place, word in enumerate(words) if word == "vertex"):
            corners.append(numbers_of(words[place + 1 : place + 4], 3, number))
            is_open = True
        if "endsolid" in words:
            is_open = False
    if is_open:
        raise InputError("the last solid has no endsolid, so the file is cut off")
    return np.array(corners).reshape(-1, 3)


def read_obj(source: Source, _: Request) -> Content:
    """The first three numbers of each ``v`` line. A weight or a colour may follow them."""
    lines = _lines_without_comments(source)
    rows = []
    doubts = set()
    for number, line in lines:
        keyword = line.split(maxsplit=1)[0]
        if keyword in _OBJ_DOUBTS:
            doubts.add(_OBJ_DOUBTS[keyword])
        if keyword != "v":  # A name or a path may end in a backslash, and swallows no vertex.
            continue
        while line.rstrip().endswith("\\"):  # It continues on the next line.
            continuation = next(lines, (0, ""))[1]
            line = f"{line.rstrip()[:-1]} {continuation}"
        rows.append(numbers_of(line.split()[1:], 3, number))
    for doubt in sorted(doubts):
        log.warning("%s %s", source.name, doubt)
    return _vertices(source, np.array(rows))


def read_off(source: Source, _: Request) -> Content:
    """As many vertices as the line of counts says. Normals and colours may follow each."""
    lines = _lines_without_comments(source)
    dimension, count, faces = _off_header(lines)
    rows = []
    width = 0
    for number, line in lines:
        cells = line.split()
        if len(rows) >= count:
            if not faces or not cells[0].isdecimal():
                log.warning(
                    "%s promises %s vertices; line %d and the rest are not read",
                    source.name,
                    f"{count:,}",
                    number,
                )
            break
        width = width or len(cells)
        if len(cells) != width and _is_face(cells):
            break
        rows.append(numbers_of(cells, dimension, number))
    if len(rows) < count:
        raise InputError(f"the header promises {count:,} vertices, but there are {len(rows):,}")
    return _vertices(source, np.array(rows))


def _is_face(cells: list[str]) -> bool:
    """Whether the cells are a count, and so many numbers of vertices."""
    return all(map(str.isdecimal, cells)) and cells[0] == str(len(cells) - 1)


def _lines_without_comments(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines_of(source), 1):
        text = line.partition("#")[0]
        if text.strip():
            yield number, text


def _off_header(lines: Iterator[tuple[int, str]]) -> tuple[int, int, int]:
    """Consume the header, and return the dimension and the numbers of vertices and faces."""
    number, line = next(lines, (1, ""))
    states_dimension = False
    keyword = _OFF_KEYWORD.match(line)
    if keyword:
        line = line[keyword.end() :]  # The counts may follow with no space.
        states_dimension = bool(keyword["dimension"])
        if keyword["homogeneous"] or "BINARY" in line.split():
            raise InputError("binary and homogeneous OFF files are not read; save it as plain OFF")
    cells = line.split()
    needed = 3 if states_dimension else 2
    while len(cells) < needed and (following := next(lines, None)):
        number, line = following
        cells += line.split()
    counts = [int(count) for count in numbers_of(cells, needed, number)]
    if states_dimension:
        return counts[0], counts[1], counts[2]
    return 3, counts[0], counts[1]


def _vertices(source: Source, points: Floats) -> Content:
    if not len(points):
        raise InputError("the mesh has no vertices")
    log.info("%s: %s vertices", source.name, f"{len(points):,}")
    return Content({"points": points})
