"""The vertices of a mesh. Faces, materials and textures are not read."""

import io
import re
from typing import Any

import numpy as np

from ..inputs import Floats, InputError
from ..memory import require_memory
from .cells import numbers_of
from .decoding import lines_of, log
from .request import Content, Request
from .source import Source

#: Bytes of memory that trimesh takes for a byte of file, at worst.
_GROWTH = 30


def read_ply(source: Source, _: Request) -> Content:
    """Every vertex, in the file's order."""
    require_memory(_GROWTH * source.size, "reading this mesh")
    header, end, body = source.read().partition(b"end_header")
    promised = dict(re.findall(rb"element (\w+) +(\d+)", header))
    if any(int(count) > source.size for count in promised.values()):
        raise InputError("the header promises more elements than the file can hold")
    if re.search(
        rb"format\s+ascii", header
    ):  # The digits count, whatever type they are said to be.
        header = re.sub(rb"property\s+float(32)?\b", b"property double", header)
    points = _through_trimesh(header + end + body, "ply")
    if len(points) != int(promised.get(b"vertex", len(points))):
        raise InputError("the mesh has fewer vertices than its header promises")
    return _vertices(source, points)


def read_stl(source: Source, _: Request) -> Content:
    """Each vertex once, in the order of first appearance: the file repeats it for each triangle."""
    require_memory(_GROWTH * source.size, "reading this mesh")
    corners = _through_trimesh(source.read(), "stl") + 0.0
    return _vertices(source, corners[np.sort(np.unique(corners, axis=0, return_index=True)[1])])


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
    rows, lines = [], enumerate(lines_of(source), 1)
    for number, line in lines:
        while line.rstrip().endswith("\\"):
            line = f"{line.rstrip()[:-1]} {next(lines, (0, ''))[1]}"
        if (cells := line.partition("#")[0].split())[:1] == ["v"]:
            rows.append(numbers_of(cells[1:], 3, number))
    return _vertices(source, np.array(rows))


def read_off(source: Source, _: Request) -> Content:
    """As many vertices as the line of counts says. Normals and colours may follow each."""
    bare = ((number, line.partition("#")[0]) for number, line in enumerate(lines_of(source), 1))
    lines = ((number, line) for number, line in bare if line.strip())
    number, line = next(lines, (1, ""))
    word = re.match(r"\s*(?:ST)?C?N?(4?)(n?)OFF", line)  # The counts may follow with no space.
    cells, sized = line[word.end() if word else 0 :].split(), bool(word and word[2])
    if word and (word[1] or "BINARY" in cells):
        raise InputError("binary and homogeneous OFF files are not read; save it as plain OFF")
    while len(cells) < 2 + sized and (more := next(lines, None)):
        number, cells = more[0], cells + more[1].split()
    counts = [int(count) for count in numbers_of(cells, 2 + sized, number)]
    n, count = counts[:2] if sized else (3, counts[0])
    rows = [
        numbers_of(line.split(), n, at) for _, (at, line) in zip(range(count), lines, strict=False)
    ]
    if len(rows) < count:
        raise InputError(f"the header promises {count:,} vertices, but there are {len(rows):,}")
    return _vertices(source, np.array(rows))


def _vertices(source: Source, points: Floats) -> Content:
    if not len(points):
        raise InputError("the mesh has no vertices")
    log.info("%s: %s vertices", source.name, f"{len(points):,}")
    return Content({"points": points})
