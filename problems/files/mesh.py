"""The vertices of a PLY, OBJ or STL mesh, through trimesh."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..base import Problem
from ..inputs import InputError
from ..memory import require_memory
from .decoding import log, read_lines

#: Bytes of memory that trimesh takes for a byte of file, at worst.
_GROWTH = 30


def read_mesh(path: Path, problem: type[Problem]) -> dict[str, Any]:
    """Every vertex, in the file's order. Faces, materials and textures are not read."""
    try:
        import trimesh
    except ImportError:
        raise InputError("meshes need trimesh: pip install 'pivotlab[mesh]'") from None
    size, kind = path.stat().st_size, path.suffix.lower()[1:]
    require_memory(_GROWTH * size, "reading this mesh")
    with path.open("rb") as file:
        source: Any = file
        promised = dict(re.findall(rb"element (\w+) +(\d+)", file.read(4096)))
        if kind == "ply" and any(int(count) > size for count in promised.values()):
            raise InputError("the header promises more elements than the file can hold")
        file.seek(0)
        if kind == "obj":  # Given faces, trimesh would drop or repeat vertices to suit them.
            vertices = [line.strip() for line in read_lines(path) if re.match(r"\s*v\s", line)]
            source = trimesh.util.wrap_as_stream("\n".join(vertices))
        scene = trimesh.load_scene(
            source, kind, process=False, fix_texture=False, skip_materials=True
        )
    parts = [np.asarray(part.vertices) for part in scene.geometry.values()]
    count = sum(map(len, parts))
    if not count or (kind == "ply" and count != int(promised.get(b"vertex", count))):
        raise InputError("the mesh has no vertices, or fewer than its header promises")
    log.info("%s: %s vertices", path.name, f"{count:,}")
    return {"points": np.vstack(parts)}
