"""Balls on the Earth, and a cone's column of heights."""

import math

import pytest
from support import answer_in_files_terms

from pivotlab.problems import InputError, read

DEGREE = 6371.0088 * math.pi / 180


def test_a_cones_height_may_stand_anywhere(saved):
    assert read(saved("a.csv", "x,Height,y\n1,2,3\n"), "cone").points.tolist() == [[2, 1, 3]]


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
    found = answer_in_files_terms(read(saved("a.csv", text), geographic=True))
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
        answer_in_files_terms(read(path, geographic=True))
    found = answer_in_files_terms(read(path, "k-ball", k=2, geographic=True))
    assert (found["radius"], found["outside_labels"]) == (pytest.approx(DEGREE / 2), ["b", "c"])
    bare = saved("b.csv", "100.5,1\n101.5,1\n")
    with pytest.raises(InputError, match="--columns lat=1,lon=2"):
        read(bare, geographic=True)
    with pytest.raises(InputError, match=r"latitude 100\.5"):
        read(bare, geographic=True, columns="lat=1,lon=2")


def test_other_problems_are_not_taken_to_the_sphere(saved):
    with pytest.raises(InputError, match="--geographic is for ball and k-ball"):
        read(saved("a.csv", "lat,lon\n0,1\n"), "cone", geographic=True)
