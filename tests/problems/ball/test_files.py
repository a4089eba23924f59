"""Balls on the Earth, and a cone's column of heights."""

import itertools
import math

import numpy as np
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
    assert answer_in_files_terms(read(path, geographic=True))["radius"] == pytest.approx(
        90 * DEGREE
    )
    with pytest.raises(InputError, match="no hemisphere, and a larger circle is found only by"):
        answer_in_files_terms(read(path, "k-ball", k=4, geographic=True))
    found = answer_in_files_terms(read(path, "k-ball", k=2, geographic=True))
    assert (found["radius"], found["outside_labels"]) == (pytest.approx(DEGREE / 2), ["b", "c"])
    bare = saved("b.csv", "100.5,1\n101.5,1\n")
    with pytest.raises(InputError, match="--columns lat=1,lon=2"):
        read(bare, geographic=True)
    with pytest.raises(InputError, match=r"latitude 100\.5"):
        read(bare, geographic=True, columns="lat=1,lon=2")


@pytest.mark.parametrize(
    ("places", "degrees"),
    [
        ("90,0 -90,0", 90),
        ("0,0 0,180 45,90", 90),
        ("90,0 -90,0 0,0 0,90 0,180 0,-90", 180 - math.degrees(math.acos(3**-0.5))),
        ("90,0 -10,0 -10,120 -10,-120", 100),
    ],
)
def test_a_circle_may_be_larger_than_a_hemisphere(places, degrees, saved):
    path = saved("a.csv", "\n".join(["lat,lon", *places.split()]))
    found = answer_in_files_terms(read(path, geographic=True))
    assert found["radius"] == pytest.approx(degrees * DEGREE, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_large_circle_is_the_best_through_any_three_points(seed, saved):
    random = np.random.default_rng(seed)
    rows = "".join(f"{random.uniform(-90, 90)},{random.uniform(-180, 180)}\n" for _ in range(14))
    problem = read(saved("a.csv", f"lat,lon\n{rows}"), geographic=True)
    points = problem.points / np.linalg.norm(problem.points[0])
    poles = np.array([np.cross(b - a, c - a) for a, b, c in itertools.permutations(points, 3)])
    poles /= np.linalg.norm(poles, axis=1)[:, None]
    best = np.degrees(np.arccos((poles @ points.T).min(axis=1).max()))
    found = answer_in_files_terms(problem)
    assert best > 90
    assert (found["radius"], len(found["support"])) == (pytest.approx(best * DEGREE), 3)


def test_other_problems_are_not_taken_to_the_sphere(saved):
    with pytest.raises(InputError, match="--geographic is for ball and k-ball"):
        read(saved("a.csv", "lat,lon\n0,1\n"), "cone", geographic=True)
