"""The vertices of meshes."""

import struct

import numpy as np
import pytest
from support import DATA, FAULTS, needs_data

from pivotlab.problems import InputError, read

HEADER = "property float x\nproperty float y\nproperty float z\n"


@needs_data
@pytest.mark.parametrize("name", ["bunny-binary.ply", "fuze.obj", "teapot.stl"])
def test_meshes_have_the_vertices_that_trimesh_finds(name):
    mesh = pytest.importorskip("trimesh").load_mesh(DATA / name, process=False, skip_materials=True)
    assert np.array_equal(
        np.unique(read(DATA / name).points, axis=0), np.unique(mesh.vertices, axis=0)
    )


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("ply", {}),
        ("ply", {"encoding": "ascii"}),
        ("stl", {}),
        ("stl_ascii", {}),
        ("obj", {}),
        ("off", {}),
    ],
)
def test_what_trimesh_writes(kind, options, saved):
    box = pytest.importorskip("trimesh").creation.box([1, 2, 3])
    box.visual.vertex_colors = [9, 8, 7, 255]
    content = box.export(file_type=kind, **options)
    assert sorted(read(saved(f"a.{kind[:3]}", content)).points.tolist()) == sorted(
        box.vertices.tolist()
    )
    if kind != "obj":  # It does not say how long it is.
        with pytest.raises(InputError):
            read(saved(f"b.{kind[:3]}", content[: 310 if kind != "off" else 120]))


def test_an_stl_vertex_counts_once():
    assert read(FAULTS / "tetrahedron.stl").shape == (4, 3)


def test_a_ply_file_may_have_its_parts_in_any_order(saved):
    header = (
        "ply\nformat {} 1.0\ncomment é: no end_header yet, nor element vertex 9\n"
        "element face 1\nproperty list uchar short corners\nelement vertex 2\n"
        f"property list uchar uchar seen\n{HEADER}element edge 1\nproperty odd thing\nend_header\n"
    )
    binary = struct.pack(">B2h 2B3f B3f", 2, 0, 1, 1, 7, 1, 2, 3, 0, 4, 5, 6)
    for kind, body in (("binary_big_endian", binary), ("ascii", b"2 0 1\n1 7 1 2 3\n0 4 5 6\n")):
        path = saved("a.ply", header.format(kind).encode() + body)
        assert read(path).points.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 1 1\n3 0 1 2\n"),
        ("a.ply", f"ply\nformat ascii 1.0\nelement vertex 2\n{HEADER}end_header\n0 0 0\n3 0 1 2\n"),
    ],
    ids=["off", "ply"],
)
def test_a_face_does_not_pass_for_a_lost_vertex(name, text, saved):
    with pytest.raises(InputError, match=r"promises 3|a vertex has 3"):
        read(saved(name, text))


def test_a_path_in_an_obj_file_swallows_no_vertex(saved):
    assert read(saved("a.obj", "mtllib C:\\a\\\nv 1 2 3 # b\\\nv 4 5 6\n")).shape == (2, 3)


@pytest.mark.parametrize(
    ("kind", "more", "body", "warning"),
    [
        ("ascii", "", b"1 2 3\n\n", ""),
        ("ascii", "", b"1 2 3\n7 8 9\n", "more than its header promises"),
        ("ascii", "property float radius\n", b"1 2 3 9\n", "without their radii"),
        ("binary_big_endian", "", struct.pack(">3f", 1, 2, 3) + b"\n", ""),
        ("binary_big_endian", "", struct.pack(">6f", 1, 2, 3, 7, 8, 9), "more than its header"),
    ],
)
def test_a_ply_file_loses_nothing_without_a_word(kind, more, body, warning, saved, caplog):
    header = f"ply\nformat {kind} 1.0\nelement vertex 1\n{HEADER}{more}end_header\n"
    assert read(saved("a.ply", header.encode() + body)).points.tolist() == [[1, 2, 3]]
    warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert [warning in text for text in warnings] == ([True] if warning else [])
