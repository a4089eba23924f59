"""The one-kernel ways for few dimensions, held against the general methods and the checks."""

import json
import tracemalloc

import numpy as np
import pandas
import pytest

from pivotlab import native, problems
from pivotlab.cli import main

FAMILIES = ("normal", "sphere", "lattice", "duplicates", "collinear", "flat", "far", "rim", "thin")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["ball", "touching-ball", "cone", "lp", "distance"])
def test_auto_proves_its_answer_at_every_size(name, family):
    for seed, (points, dim) in enumerate([(4, 2), (100, 3), (257, 2), (500, 7), (3000, 3)]):
        problem = problems.generate(family, name, points=points, dim=dim, seed=seed)
        result = native.solve(problem)
        assert result.status in ("optimal", "infeasible", "unbounded") and problem.check(result)


@pytest.mark.parametrize("dim", [2, 3])
def test_any_layout_gives_the_answer_of_the_doubles_without_a_copy(dim):
    single = np.random.default_rng(1).normal(size=(100_001, dim)).astype(np.float32)
    doubles = single.astype(float)
    expected = native.enclosing_ball(doubles)
    for given in (single, np.asfortranarray(doubles), pandas.DataFrame(doubles)):
        native.enclosing_ball(given)
        tracemalloc.start()
        ball = native.enclosing_ball(given)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert ball.radius == expected.radius and np.array_equal(ball.center, expected.center)
        assert peak < single.nbytes / 10
    assert expected.radius == np.linalg.norm(doubles - expected.center, axis=1).max()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
@pytest.mark.parametrize("row", [0, 255, 256, 999])
def test_a_bad_number_is_named_wherever_it_lies(bad, row):
    points = np.random.default_rng(2).normal(size=(1000, 3))
    points[row, 1] = bad
    for given in (points, np.asfortranarray(points)):
        with pytest.raises(problems.InputError):
            native.enclosing_ball(given)


def test_sorted_rows_and_a_spiral_end():
    turns = np.linspace(0, 60, 50_000)
    for points in (np.c_[turns, turns], turns[:, None] * np.c_[np.cos(turns), np.sin(turns)]):
        assert (
            problems.EnclosingBall(points).check(native.enclosing_ball(points), exact=True).proved
        )


def test_a_support_of_hundreds_of_rows_keeps_its_certificate():
    for family in ("sphere", "cone"):
        problem = problems.generate(family, points=3000, dim=400)
        result = native.solve(problem)
        assert len(result.support) > 300 and result.status == "optimal" and problem.check(result)


@pytest.mark.parametrize("dim", [1, 2, 3, 9])
@pytest.mark.parametrize("with_radii", [False, True])
def test_each_group_is_a_single_call(dim, with_radii):
    random = np.random.default_rng(dim)
    sizes = [1, 2, 600, *random.integers(1, 30, 33)]
    parts = [
        problems.generate(FAMILIES[i % 6], points=int(size), dim=max(dim, 2), seed=i).points[
            :, :dim
        ]
        for i, size in enumerate(sizes)
    ]
    order = random.permutation(sum(sizes))
    points, labels = np.vstack(parts)[order], np.repeat(np.arange(36) * -7, sizes)[order]
    radii = random.random(len(points)) if with_radii else None
    balls = native.enclosing_ball_per_group(points, labels, radii)
    assert balls.groups.tolist() == sorted(set(labels)) and not balls.messages
    for place, label in enumerate(balls.groups):
        rows, used = np.flatnonzero(labels == label), balls.support[place] >= 0
        problem = problems.EnclosingBall(points[rows], radii[rows] if with_radii else None)
        ball = problems.BallResult(
            center=balls.center[place],
            radius=balls.radius[place],
            support=rows.searchsorted(balls.support[place][used]),
            weights=balls.weights[place][used],
        )
        assert problem.check(ball).proved
        assert ball.radius == pytest.approx(native.solve(problem).radius, rel=1e-12)


def test_a_group_that_fails_spoils_no_other():
    points = [[0, 0], [6, 8], [np.nan, 1], [1, 1], [2, 2]]
    balls = native.enclosing_ball_per_group(points, list("aabbc"), [0, 0, 0, 0, -1])
    assert balls.status.tolist() == ["optimal", "invalid", "invalid"]
    assert balls.radius[0] == 5 and np.isnan(balls.radius[1:]).all()
    assert set(balls.messages) == {"b", "c"}


@pytest.mark.parametrize("labels", [[1, 2], [1, None, 2], [1.0, np.nan, 2.0], [1, "1", 2]])
def test_unusable_labels_are_refused(labels):
    with pytest.raises(problems.InputError, match="groups"):
        native.enclosing_ball_per_group(np.eye(3), labels)


def test_the_command_solves_by_a_column(tmp_path, capfd):
    (path := tmp_path / "parcels.csv").write_text("parcel,x,y\n10,0,0\n9,1,1\n10,6,8\n")
    with pytest.raises(SystemExit) as ending:
        main(["solve", "ball", str(path), "--group-by", "parcel", "--json"])
    found = [(entry["group"], entry["radius"]) for entry in json.loads(capfd.readouterr().out)]
    assert ending.value.code == 0 and found == [(9, 0), (10, 5)]
