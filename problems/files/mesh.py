"""The vertices of a mesh. Faces, materials and textures are not read."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..inputs import Floats, InputError
from ..memory import require_memory
from .cells import numbers_of
from .decoding import lines_of
from .request import Request
from .source import Source

#: Bytes of memory that trimesh takes for a byte of file, at worst.
_MEMORY_PER_BYTE = 30
_OFF_KEYWORD = re.compile(r"\s*(?:ST)?C?N?(?P<homogeneous>4?)(?P<dimension>n?)OFF")


def read_ply(source: Source, _: Request) -> Content:
    """Every vertex, in the file's order."""
    require_memory(_MEMORY_PER_BYTE * source.size, "reading this mesh")
    header, end, body = source.read().partition(b"end_header")
    promised = dict(re.findall(rb"element (\w+) +(\d+)", header))
    if any(int(count) > source.size for count in promised.values()):
        raise InputError("the header promises more elements than the file can hold")
    # In a text file all digits count, even if the header calls them single precision.
    if re.search(rb"format\s+ascii", header):
        header = re.sub(rb"property\s+float(32)?\b", b"property double", header)
    points = _through_trimesh(header + end + body, "ply")
    if len(points) != int(promised.get(b"vertex", len(points))):
        raise InputError("the mesh has fewer vertices than its header promises")
    return _vertices(source, points)


def read_stl(source: Source, _: Request) -> Content:
    """Each vertex once, in the order of first appearance: the file repeats it for each triangle."""
    require_memory(_MEMORY_PER_BYTE * source.size, "reading this mesh")
    corners = _through_trimesh(source.read(), "stl") + 0.0  # Adding zero turns −0 into 0.
    first_rows = np.unique(corners, axis=0, return_index=True)[1]
    return _vertices(source, corners[np.sort(first_rows)])


def _through_trimesh(data: bytes, kind: str) -> Floats:
    try:
        import trimesh
    except ImportError:
        raise InputError("PLY and STL need trimesh: pip install 'pivotlab[mesh]'") from None
    settings: Any = {"process": False, "fix_texture": False, "skip_materials": True}
    scene = trimesh.load_scene(io.BytesIO(data), kind, **settings)
    return np.vstack([np.empty((0, 3)), *(part.vertices for part in scene.geometry.values())])


def read_obj(source: Source, _: Request) -> Content:
    """The first three numbers of each ``v`` line. A weight or a colour may follow them."""
    lines = enumerate(lines_of(source), 1)
    rows = []
    for number, line in lines:
        while line.rstrip().endswith("\\"):  # It continues on the next line.
            continuation = next(lines, (0, ""))[1]
            line = f"{line.rstrip()[:-1]} {continuation}"
        cells = line.partition("#")[0].split()
        if cells and cells[0] == "v":
            rows.append(numbers_of(cells[1:], 3, number))
    return _vertices(source, np.array(rows))


def read_off(source: Source, _: Request) -> Content:
    """As many vertices as the line of counts says. Normals and colours may follow each."""
    lines = _lines_without_comments(source)
    dimension, count = _off_header(lines)
    rows = []
    for number, line in lines:
        if len(rows) >= count:
            break
        rows.append(numbers_of(line.split(), dimension, number))
    if len(rows) < count:
        raise InputError(f"the header promises {count:,} vertices, but there are {len(rows):,}")
    return _vertices(source, np.array(rows))


def _lines_without_comments(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines_of(source), 1):
        text = line.partition("#")[0]
        if text.strip():
            yield number, text


def _off_header(lines: Iterator[tuple[int, str]]) -> tuple[int, int]:
    """Consume the header, and return the dimension and the number of vertices."""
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
        return counts[0], counts[1]
    return 3, counts[0]


def _vertices(source: Source, points: Floats) -> Content:
    if not len(points):
        raise InputError("the mesh has no vertices")
    log.info("%s: %s vertices", source.name, f"{len(points):,}")
    return Content({"points": points})
