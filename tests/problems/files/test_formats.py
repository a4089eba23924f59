"""The files that people have: each is read as its format, or refused by its name."""

import bz2
import gzip
import io
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat
from support import DATA, FAULTS, needs, needs_data, small

from pivotlab import formulations, native, problems
from pivotlab.problems import InputError, TooLargeError, read

POINTS = [[0, 0, 0], [6, 8, 0], [3, 4, 1.5]]
TOWNS = pd.DataFrame(
    {
        "id": [7, 9, 8],
        "name": ["Ulm", "Bern", "Graz"],
        "x": [0, 6, 3.5],
        "y": [0, 8, 4],
        "radius": [1, 1, 0],
    }
)
DEGREE = 6371.0088 * math.pi / 180


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def answer(problem):
    return problem.origin.outward(problem, native.solve(problem).to_dict())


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


@pytest.mark.parametrize(
    "holder", ["frame", "xlsx", pytest.param("parquet", marks=needs("pyarrow"))]
)
def test_typed_tables_follow_the_rules_for_text(holder, tmp_path):
    if holder != "frame":
        save = TOWNS.to_excel if holder == "xlsx" else TOWNS.to_parquet
        save(tmp_path / f"a.{holder}")
    problem = read(TOWNS if holder == "frame" else tmp_path / f"a.{holder}")
    assert (problem.shape, problem.radii.tolist()) == ((3, 2), [1, 1, 0])
    assert answer(problem)["labels"] == ["Ulm", "Bern"]


def test_a_direct_call_keeps_its_meaning_and_warns():
    with pytest.warns(UserWarning, match="id, radius too; problems.read"):
        assert native.enclosing_ball(TOWNS.drop(columns="name")).center.shape == (4,)


def test_a_sheet_is_picked_and_may_have_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for row in (["Survey"], [], [None, "x", "y"], [None, 0.1 + 0.2, 1], [None, 2, 1e-20]):
        (book["Data"] if "Data" in book else book.create_sheet("Data")).append(row)
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"'Sheet', 'Data'.*--sheet"):
        read(path)
    for sheet in ("data", "2"):
        assert read(path, sheet=sheet).points == pytest.approx(
            np.array([[0.3, 1], [2, 1e-20]]), abs=0
        )


@pytest.mark.parametrize("senses", [">=,≥,<=,=", "G,ge,L,E", "=>,>,=<,'="])
@pytest.mark.parametrize("head", ["", "x,y,kind,rhs\n"])
def test_senses_in_their_usual_spellings(head, senses, saved):
    rows = zip(
        ("1,0", "0,1", "1,1", "1,-1"), senses.split(","), ("2", "3", "Inf", "4"), strict=True
    )
    path = saved("a.csv", head + "\n".join(map(",".join, rows)))
    assert native.solve(read(path, "lp", objective=[1, 1])).x.tolist() == pytest.approx([7, 3])
    with pytest.raises(InputError, match="'!=' is not <=, >= or ="):
        read(saved("b.csv", f"{path.read_text()}\n1,1,!=,0"), "lp", objective=[1, 1])


def test_an_lp_with_infinite_bounds_or_no_rows(saved):
    assert native.linear_program([1], [[-1], [1]], [2, np.inf]).value == -2
    assert native.linear_program([1], [[-1], [1]], [2, -np.inf]).status == "infeasible"
    assert native.linear_program([0, 0], np.empty((0, 2)), []).value == 0
    assert native.solve(read(saved("a.csv", "x,b\n"), "lp", objective=[1])).status == "unbounded"
    assert native.solve(read(pd.DataFrame({"x": [], "b": []}), "lp", objective=[0])).value == 0


@pytest.mark.parametrize("text", ["", "\n\n", "Not found", "# x,b", "x,b\nlost,lost"])
def test_a_file_without_a_table_is_no_lp(saved, text):
    with pytest.raises(InputError, match="no rows"):
        read(saved("a.csv", text), "lp", objective=[1])


LP = "Maximize\n obj: 3 x + 2 y + 7\nSubject To\n top: x + y <= 4\nBounds\n x <= 3\n{}End\n"


def test_an_lp_file_keeps_its_sense_constant_and_names(saved):
    found = answer(read(saved("a.lp", LP.format("")), "lp"))
    assert (found["value"], found["x"], found["labels"]) == (
        pytest.approx(18),
        pytest.approx([3, 1]),
        ["top", "bound of x"],
    )
    with pytest.raises(InputError, match="y is an integer"):
        read(saved("a.lp", LP.format("General\n y\n")), "lp")


@pytest.mark.parametrize("ending", [".lp", ".mps.gz"])
def test_an_exported_lp_reads_back(ending, tmp_path):
    formulations.export(problem := small("lp"), tmp_path / f"a{ending}")
    assert np.array_equal(read(tmp_path / f"a{ending}", "lp").A, problem.A)
    formulations.export(small("points"), tmp_path / f"b{ending}", "qp")
    with pytest.raises(InputError, match="quadratic"):
        read(tmp_path / f"b{ending}", "lp")


def test_an_lp_from_matlab(tmp_path):
    arrays = {"c": [1, 1], "A": sparse.csc_array(-np.eye(2)), "b": [-2, -3]}
    for more, value in (({}, 5), ({"Aeq": [[1, -1]], "beq": 4}, 10), ({"lb": [6, -np.inf]}, 9)):
        savemat(tmp_path / "a.mat", arrays | more)
        assert native.solve(read(tmp_path / "a.mat", "lp")).value == pytest.approx(value)


def test_a_cones_height_may_stand_anywhere(saved):
    assert read(saved("a.csv", "x,Height,y\n1,2,3\n"), "cone").points.tolist() == [[2, 1, 3]]


def test_two_files_are_the_two_sets(saved):
    first, second = (
        saved("a.csv", "name,x,y\np,0,0\nq,0,1\n"),
        saved("b.csv", "y,x,id\n1,3,r\n9,9,s\n"),
    )
    found = answer(read([first, second], "distance"))
    assert (found["distance"], found["labels_a"], found["labels_b"]) == (3, ["q"], ["r"])
    mixed = saved("c.csv", "name,x,set\nfar,9,B\np,0,A\nr,3,B\n")
    assert answer(read(mixed, "distance"))["labels_b"] == ["r"]


@pytest.mark.parametrize(
    ("text", "center", "degrees"),
    [
        ("lat,lon\n0,179\n0,-177\n", [0, -179], 2),
        ("Longitude,Latitude,people\n0,80,5\n180,80,9\n90,85,1\n", [None, 90], 10),
        ("x,y\n10,-30\n10,30\n", [10, 0], 30),
        ("lat,lng\n48,11\n48.000002,11\n", [48.000001, 11], 1e-6),
    ],
)
def test_balls_on_the_sphere(text, center, degrees, saved):
    found = answer(read(saved("a.csv", text), geographic=True))
    assert found["radius"] == pytest.approx(degrees * DEGREE, rel=1e-7)
    assert all(
        c is None or c == pytest.approx(f, abs=1e-9)
        for c, f in zip(center, found["center"], strict=True)
    )


def test_what_is_not_on_one_hemisphere_or_not_named(saved, caplog):
    path = saved("a.csv", "name,lat,lon\na,0,0\nb,0,120\nc,0,-120\nd,0,1\n")
    read(path)
    assert "--geographic" in caplog.text
    with pytest.raises(InputError, match="no hemisphere"):
        answer(read(path, geographic=True))
    found = answer(read(path, "k-ball", k=2, geographic=True))
    assert (found["radius"], found["outside_labels"]) == (pytest.approx(DEGREE / 2), ["b", "c"])
    bare = saved("b.csv", "100.5,1\n101.5,1\n")
    with pytest.raises(InputError, match="--columns lat=1,lon=2"):
        read(bare, geographic=True)
    with pytest.raises(InputError, match=r"latitude 100\.5"):
        read(bare, geographic=True, columns="lat=1,lon=2")


def test_a_ring_counts_each_corner_once(saved):
    ring = [[0, 0], [1, 0], [0, 1], [0, 0]]
    shapes = [
        {"type": "MultiPolygon", "coordinates": [[ring]]},
        {"type": "Point", "coordinates": [5, 5]},
    ]
    path = saved("a.geojson", json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    assert read(path).points.tolist() == [*ring[:3], [5, 5]]


@needs_data
def test_tsplibs_geo_numbers_are_degrees_and_minutes():
    assert read(DATA / "gr666.tsp").points[1] == pytest.approx([71 + 17 / 60, -156 - 47 / 60])


def test_decimal_commas_take_the_fast_path_and_keep_labels(saved, monkeypatch):
    monkeypatch.setattr("pivotlab.problems.files.text.read_rows", pytest.fail)
    problem = read(saved("a.csv", "name;x;y\nSt. Gallen, CH;1,5;2\nb;1,250;-3,25\n"))
    assert (problem.points.tolist(), problem.origin.labels[0]) == (
        [[1.5, 2], [1.25, -3.25]],
        "St. Gallen, CH",
    )


@needs("trimesh")
def test_an_stl_vertex_counts_once():
    assert problems.read(FAULTS / "tetrahedron.stl").shape == (4, 3)
