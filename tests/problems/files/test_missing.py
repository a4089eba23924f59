"""Rows without a coordinate are passed over on request, and still counted."""

import json

import numpy as np
import pandas as pd
import pytest
from support import answer_in_files_terms, needs

from pivotlab.problems import InputError, read

TABLE = pd.DataFrame({"x": [np.nan, 0.5, np.nan, 3.5, 6.5], "y": [np.nan, 0.5, np.nan, None, 8.5]})
WRITERS = {
    "a.csv": lambda path: TABLE.to_csv(path, index=False),
    "named.csv": lambda path: TABLE.set_axis(list("abcde")).to_csv(path, index_label="name"),
    "r.txt": lambda path: TABLE.to_csv(path, sep=" ", na_rep="NA", index=False),
    "a.xlsx": lambda path: TABLE.to_excel(path, index=False),
    "a.parquet": TABLE.to_parquet,
    "a.json": TABLE.to_json,
    "records.json": lambda path: TABLE.to_json(path, orient="records"),
    "rows.json": lambda path: TABLE.to_json(path, orient="values"),
    "a.npy": lambda path: np.save(path, TABLE.to_numpy()),
    "a.npz": lambda path: np.savez(path, points=TABLE.to_numpy(), radii=np.zeros(5)),
}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=needs("pyarrow")) if "parq" in n else n for n in WRITERS]
)
def test_indices_count_the_skipped_rows(name, tmp_path, caplog):
    WRITERS[name](path := tmp_path / name)
    with pytest.raises(InputError, match="--skip-missing"):
        read(path)
    problem = read(path, skip_missing=True)
    assert "skipped 3 of 5 rows" in caplog.text
    found = answer_in_files_terms(problem)
    assert (found["radius"], sorted(found["support"])) == (pytest.approx(5), [1, 4])
    assert problem.check(problem.origin.inward(problem, found)).proved


def test_a_k_ball_names_the_inputs_rows(saved):
    text = "name,x,y\na,0,0\nb,,\nc,90,0\nd,1\ne,2,0\n"
    found = answer_in_files_terms(read(saved("a.csv", text), "k-ball", k=2, skip_missing=True))
    assert (found["inside"], found["outside"], found["outside_labels"]) == ([0, 4], [2], ["c"])


def test_each_set_of_a_distance_counts_its_own_rows(saved):
    one = saved("a.csv", "x,set\n,b\n9,b\n,a\n,\n0,a\n5,b\n1,a\n,a\n")
    two = (saved("b.txt", "nan\n0\n1\n"), saved("c.txt", "nan\n9\n5\n"))
    for path in (one, two):
        found = answer_in_files_terms(read(path, "distance", skip_missing=True))
        assert (found["distance"], found["support_a"], found["support_b"]) == (4, [2], [2])


def test_an_answer_cannot_rest_on_a_skipped_row():
    problem = read(TABLE, skip_missing=True)
    with pytest.raises(InputError, match="support has row 2"):
        problem.origin.inward(problem, {"center": [0, 0], "support": [1, 2]})


def test_a_reason_names_the_inputs_row():
    assert "row 4" in read(TABLE, skip_missing=True).check(([0.5, 0.5], 1)).reason


def test_a_feature_without_a_place(saved, caplog):
    places = [None, *({"type": "Point", "coordinates": [x, 0]} for x in (0, 2))]
    features = [{"type": "Feature", "geometry": place} for place in places]
    path = saved("a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert read(path).shape == (2, 2)
    assert "without a geometry" in caplog.text
    assert sorted(answer_in_files_terms(read(path, skip_missing=True))["support"]) == [1, 2]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2,\n", "column 3 .radius.: the cell is empty$"),
        ("inf,2,1\n", "not a finite number$"),
        ("1,two,1\n", "not a number"),
    ],
)
def test_nothing_else_is_skipped(rows, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved("a.csv", f"x,y,radius\n0.5,1,1\n2.5,1,1\n{rows}"), skip_missing=True)


def test_some_row_must_be_left():
    with pytest.raises(InputError, match="every row"):
        read(TABLE[:1], skip_missing=True)


def test_two_rows_that_are_left_are_too_few_to_suggest_an_id(saved, caplog):
    read(saved("a.csv", "nan,nan\n1.5,2\n4,5\n"), skip_missing=True)
    assert "may be an id" not in caplog.text
