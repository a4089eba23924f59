"""The shapes of a table in JSON."""

import json

import pandas as pd
import pytest

from pivotlab.problems import InputError, read

POINTS = [[0.5, 0.25], [6.5, 8.25], [3.5, 3.0], [1.5, 2.75], [4.5, 5.5]]
NAMES = ["Ulm", "Bern", "Rom", "Oslo", "Wien"]
RECORDS = [{"x": x, "y": y} for x, y in POINTS]


@pytest.mark.parametrize("orient", ["split", "records", "index", "columns", "values", "table"])
@pytest.mark.parametrize("index", [None, NAMES, pd.Index([7, 3, 40, 2, 9], name="patient")])
@pytest.mark.parametrize("columns", [["x", "y"], ["height", "weight"]])
def test_each_orientation_of_pandas(orient, index, columns, saved):
    problem = read(saved("a.json", pd.DataFrame(POINTS, index, columns).to_json(orient=orient)))
    assert problem.points.tolist() == POINTS
    if index is not None and orient not in ("records", "values"):
        assert list(map(str, problem.origin.labels)) == list(map(str, index))


@pytest.mark.parametrize(
    "data",
    [
        {"meta": {"units": "m"}, "result": {"items": RECORDS}},
        {"x": [x for x, _ in POINTS], "y": [y for _, y in POINTS], "title": "a", "tags": ["b"]},
        {"towns": dict(zip(NAMES, RECORDS, strict=True))},
        {"coords": POINTS, "count": 5},
        {"points": POINTS, "faces": [[0, 1, 2], [0, 1, 2, 3]], "note": None},
        {"nodes": RECORDS, "links": [{"from": 0, "to": 1}], "edges": [[0, 1]]},
        {"meta": {"n": 5}, "data": {"points": POINTS}},
        {"points": POINTS, "authors": [{"x": 1, "y": 2}]},
        [["x", "y"], *POINTS],
        [record | {"tags": ["a"], "speed": {"x": 1, "y": 2}} for record in RECORDS],
        [{"name": name, "at": record} for name, record in zip(NAMES, RECORDS, strict=True)],
        [{"name": name, "at": point} for name, point in zip(NAMES, POINTS, strict=True)],
        [record | {"type": "Point"} for record in RECORDS],
    ],
)
def test_the_shapes_that_people_write(data, saved):
    assert read(saved("a.json", json.dumps(data))).points.tolist() == POINTS


def test_a_key_beside_the_table_is_used_or_named(saved, caplog):
    problem = read(saved("a.json", json.dumps({"k": 3, "scale": 2, "rows": RECORDS})), "k-ball")
    assert problem.k == 3
    assert "not used: scale" in caplog.text


def test_the_user_settles_what_the_keys_are(saved):
    path = saved("a.json", pd.DataFrame(POINTS).to_json(orient="index"))
    with pytest.raises(InputError, match="5 points of 2 coordinates, or 2 of 5; --header"):
        read(path)
    assert read(path, header=False).points.tolist() == POINTS
    assert read(path, header=True).points.T.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": [0, 0], "a": [1, 1]}', "key 'a' twice"),
        ('{"x": [1, 2], "y": [1]}', "y has 1 entries"),
        (json.dumps({"old": RECORDS, "new": RECORDS}), "several keys hold records"),
        (json.dumps({"rows": RECORDS, "radius": 2}), "radius stands beside the table"),
        ('[{"at": [1, 2], "mass": 3}]', "--columns at"),
        ('{"x": 1}\n{"x": 2}\n{"x": ', "line 3 is not sound JSON"),
    ],
    ids=range(6),
)
def test_a_doubtful_document_is_refused(text, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved("a.json", text))
