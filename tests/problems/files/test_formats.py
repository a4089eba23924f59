"""The files that people have: each is read as its format, or refused by its name."""

import bz2
import gzip
import io
import json

import pandas as pd
import pytest

from pivotlab.problems import InputError, TooLargeError, read

POINTS = [[0, 0, 0], [6, 8, 0], [3, 4, 1.5]]


CLOUDS = {
    "a.off": "COFF # coloured\n\n3 1 0\n0 0 0 255 0 0 1\n6 8 0 0 9 0 1\n3 4 1.5 1 1 1 1\n3 0 1 2\n",
    "glued.off": "OFF3 0 0\n0 0 0\n6 8 0\n3 4 1.5\n",
    "off.txt": "nOFF\n3\n3 0 0\n0 0 0\n6 8 0\n3 4 1.5\n",
    "a.obj": "v\t0 0 0 # first\nvn 9 9 9\n  v 6 8 \\\n 0 0.2 0.3 0.9\nv 3 4 1.5 1.0\nf 1 2 3\n",
    "a.xyz": "//X,Y,Z,R,G,B\n0,0,0,1,2,3\n6,8,0,9,9,9\n3,4,1.5,0,0,0\n",
    "chemistry.xyz": "3\n2 frames follow\nO 0 0 0\nH 6 8 0 0.4\nH 3 4 1.5\n",
    "blocks.pts": "2\n0 0 0 -9 1 2 3\n6 8 0 5 1 2 3\n1\n3 4 1.5 7 1 2 3\n",
    "qhull.txt": "3 rbox 3 D3\n3\n0 0 0\n6 8 0\n3 4 1.5\n",
    "counted.txt": "3\n0 0 0\n6 8 0\n3 4 1.5\n",
    "sized.txt": "3 3\n0 0 0\n6 8 0\n3 4 1.5\n",
    "rows.json": json.dumps(POINTS),
    "json.txt": json.dumps({"points": POINTS}),
    "records.json": json.dumps({"towns": [dict(zip("xyz", p, strict=True)) for p in POINTS]}),
    "a.jsonl": "\n".join(json.dumps(dict(zip("xyz", p, strict=True))) for p in POINTS),
    "columns.json": pd.DataFrame(POINTS, columns=list("xyz")).to_json(),
    "split.json": pd.DataFrame(POINTS, columns=list("xyz")).to_json(orient="split"),
    "a.pdb": "MODEL        1\n"
    + "".join(
        f"ATOM  {i:5}  CA  GLY A   1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00 20.00\n"
        for i, (x, y, z) in enumerate(POINTS)
    )
    + "ENDMDL\nMODEL        2\nATOM      1  CA  GLY A   1      99.000  99.000  99.000\n",
}


@pytest.mark.parametrize("packing", ["", ".gz", ".bz2"])
@pytest.mark.parametrize("name", CLOUDS)
def test_each_format_gives_its_points_alone(name, packing, saved):
    pack = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress}[packing]
    assert read(saved(name + packing, pack(CLOUDS[name].encode()))).points.tolist() == POINTS


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.las", "1 2 3\n", "LAS files are not read"),
        ("a.txt", "# .PCD v0.7\nWIDTH 2\n1 2 3\n4 5 6\n", "PCD files"),
        ("a.csv", '<?xml version="1.0"?>\n1 2\n', "XML files"),
        ("a.dat", b"\x80\x04junk", "pickle files"),
        ("a.off", "OFF\n9 0 0\n1 2 3\n", "promises 9 vertices"),
        ("a.obj", "v 1 2\n", "line 1 needs 3 numbers"),
        ("a.pts", "5\n1 2 3\n4 5 6\n", "do not match their count"),
        ("a.xlsx", "x,y\n1,2\n", "not a sound Excel file"),
        ("a.json", "[[1, 2], [3]]", "row 1"),
        ("a.json", '[{"x": 1, "y": 2}, {"x": 3}]', r"row 1, column 2 \(y\): the cell is empty"),
        ("a.json", "[" * 100_000, "the limit is 64 levels"),
        ("a.csv.gz", "x,y\n1,2\n", "not compressed"),
        ("a.csv.gz", gzip.compress(b"1,2\n" * 99, mtime=0)[:-9], "not a sound gzip"),
        ("a.mps", "NAME\nROWS\n N c\n", "MPS files are for lp, not ball"),
        ("a.txt", "5 9\n" + "1.5 2\n" * 5, "--skip-rows 1 or --no-header"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_format_and_the_cause(name, content, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved(name, content))


def test_a_compressed_file_is_unpacked_up_to_a_stated_limit(saved, monkeypatch):
    monkeypatch.setattr("pivotlab.problems.files.source.free_memory", lambda: 12 * 2**20)
    with pytest.raises(TooLargeError, match="more than 1 MiB, the limit"):
        read(saved("a.csv.gz", gzip.compress(b"1,2\n" * 2**20)))


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"x,y\n1,2\n"))))
    assert read("-").points.tolist() == [[1, 2]]


def test_a_stray_byte_makes_no_second_colour(saved):
    path = saved("a.csv", "x,colour\n1,grün\n-1,weiß\n".encode() + "2,grün\n".encode("cp1252"))
    assert read(path, "colourful").labels == ["grün", "weiß"]


def test_a_ring_counts_each_corner_once(saved):
    ring = [[0, 0], [1, 0], [0, 1], [0, 0]]
    shapes = [
        {"type": "MultiPolygon", "coordinates": [[ring]]},
        {"type": "Point", "coordinates": [5, 5]},
    ]
    path = saved("a.geojson", json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    assert read(path).points.tolist() == [*ring[:3], [5, 5]]


def test_decimal_commas_take_the_fast_path_and_keep_labels(saved, monkeypatch):
    monkeypatch.setattr("pivotlab.problems.files.text.read_rows", pytest.fail)
    problem = read(saved("a.csv", "name;x;y\nSt. Gallen, CH;1,5;2\nb;1,250;-3,25\n"))
    assert (problem.points.tolist(), problem.origin.labels[0]) == (
        [[1.5, 2], [1.25, -3.25]],
        "St. Gallen, CH",
    )


@pytest.mark.parametrize("ending", [".npy", ".npz", ".mat", ".tsp", ".ply", ".obj", ".stl"])
def test_a_damaged_or_missing_file_is_named(ending, tmp_path):
    path = tmp_path / f"broken{ending}"
    with pytest.raises(InputError, match="broken"):
        read(path)
    path.write_bytes(bytes(range(200)))
    with pytest.raises(InputError, match="broken"):
        read(path)
