"""The vertices of meshes."""

import pytest
from support import DATA, FAULTS, needs, needs_data

from pivotlab import problems
from pivotlab.problems import read


@needs_data
@needs("trimesh")
@pytest.mark.parametrize("name", ["bunny-binary.ply", "fuze.obj", "teapot.stl"])
def test_meshes(name):
    rows, columns = read(DATA / name).shape
    assert rows > 100
    assert columns == 3


@needs("trimesh")
def test_an_stl_vertex_counts_once():
    assert problems.read(FAULTS / "tetrahedron.stl").shape == (4, 3)
