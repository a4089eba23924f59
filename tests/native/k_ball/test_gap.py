"""A search that stops at a gap has a true bound, and a proof of it."""

from itertools import pairwise

import numpy as np
import pytest
from exact_optima import least_k_radius
from support import small

from pivotlab import native, problems
from pivotlab.native.k_ball import boxes, cells, search
from pivotlab.problems import InputError

METHODS = pytest.mark.parametrize("method", ["auto", "subsets", "cells"])


@pytest.fixture
def no_shortcut(monkeypatch):
    """Even the smallest instance goes through the passes, and is pruned at its gap at once."""
    monkeypatch.setattr(cells, "_FIRST_ATTEMPT", 0)
    monkeypatch.setattr(search, "_EXACT_WORK", -1)


def assert_within(problem, ball, gap, optimum):
    assert ball.status in ("within_gap", "optimal")
    assert ball.radius - ball.lower_bound <= gap * ball.radius
    blur = 1e-12 * optimum + 4 * np.spacing(np.abs(ball.center).max())
    assert ball.radius >= optimum - blur
    assert ball.proof.bound <= optimum
    if ball.status == "optimal":
        assert ball.radius <= optimum + blur
    check = problem.check(ball)
    assert check.ok, check.reason
    assert check.lower >= ball.proof.bound
    assert ball.status == "optimal" or ball.proof.bound == ball.lower_bound


def awkward_points(random, kind):
    shape = random.integers(5, 9), random.integers(1, 4)
    points = random.integers(-3, 4, size=shape).astype(float)
    if kind == "duplicates":
        points[2:4] = points[0]
    elif kind == "near ties":
        points += random.normal(size=shape) * 1e-12
    elif kind == "far rows":
        points[:2] = random.normal(size=(2, shape[1])) * [[1e9], [1e40]]
    elif kind == "offset":
        points = points + random.normal(size=shape) + 10.0 ** random.integers(6, 13)
    return points


@METHODS
@pytest.mark.parametrize("kind", ["ties", "duplicates", "near ties", "far rows", "offset"])
def test_the_bound_is_below_the_optimum_in_rationals(kind, method, no_shortcut, monkeypatch):
    statuses = set()
    for seed in range(6):
        random = np.random.default_rng(seed)
        points = awkward_points(random, kind)
        k = int(random.integers(2, len(points) - 1))
        optimum = least_k_radius(points, k)
        problem = problems.KEnclosingBall(points, k)
        # Boxes are halved to the end, or else go to the tree early.
        monkeypatch.setattr(cells, "_FEW_PER_DIMENSION", 2 * (seed % 2))
        monkeypatch.setattr(cells, "_FEW", 3 * (seed % 2))
        for gap in (0.5, 0.02, 0.0):
            ball = native.solve(problem, method, gap=gap, proof=True, start="random", seed=seed)
            assert_within(problem, ball, gap, optimum)
            statuses.add(ball.status)
    assert statuses == {"within_gap", "optimal"}


@pytest.mark.parametrize("family", ["normal", "lattice", "duplicates", "clusters", "outliers"])
@pytest.mark.parametrize(("m", "n"), [(200, 2), (70, 3)])
def test_passes_agree_with_the_search_over_subsets(family, m, n, no_shortcut):
    for k in ("15%", "85%"):
        problem = small("k-ball", family, points=m, dim=n, k=k, offset=1e4)
        optimum = native.solve(problem, "subsets").radius
        for gap in (0.1, 0.003, 0.0):
            ball = native.solve(problem, "cells", gap=gap, proof=True, start="random")
            assert_within(problem, ball, gap, optimum)


def test_a_long_list_spares_the_tree_no_row_that_matters():
    """The optimum of many rows on a line is the narrowest run of k of them."""
    for seed in range(4):
        places = np.sort(np.random.default_rng(seed).normal(size=4 * boxes._LONG_LIST))
        k = len(places) * (2 + seed) // 6
        narrowest = (places[k - 1 :] - places[: 1 - k]).min() / 2
        points = np.random.default_rng(seed).permutation(places)[:, None]
        ball = native.k_enclosing_ball(points, k, start="random")
        assert ball.radius == pytest.approx(narrowest, rel=1e-12)


@pytest.mark.parametrize(("m", "n", "k", "gap"), [(1000, 5, 500, 0.05), (70, 10, 40, 0.1)])
def test_a_gap_saves_work(m, n, k, gap):
    problem = small("k-ball", points=m, dim=n, k=k)
    work = [sum(native.solve(problem, gap=one).counts.values()) for one in (gap, gap / 5)]
    assert 2 * work[0] < work[1]


def test_a_bound_beside_the_search_reaches_the_gap_in_high_dimension():
    problem = small("k-ball", points=600, dim=100, k=540)
    ball = native.solve(problem, gap=0.15, proof=True, time_limit=60)
    check = problem.check(ball)
    assert (ball.status, check.ok) == ("within_gap", True)
    assert check.lower >= 0.85 * ball.radius


def test_a_limit_comes_before_a_gap_that_is_out_of_reach():
    problem = small("k-ball", points=600, dim=30, k=300)
    assert native.solve(problem, gap=1e-3, time_limit=0).status == "time_limit"


def test_the_reported_gap_falls_from_a_first_report_on():
    problem, reports = small("k-ball", points=1000, dim=5, k=500), []
    ball = native.solve(problem, gap=0.02, progress=lambda *state: reports.append(state))
    radii, bounds, nodes = zip(*reports, strict=True)
    assert nodes[0] == 0
    assert all(a >= b for a, b in pairwise(radii))
    assert all(a <= b for a, b in pairwise(bounds))
    assert len(set(bounds)) >= 3
    assert bounds[-1] <= ball.radius


@pytest.mark.parametrize("gap", [-0.1, 1, 5, np.nan, "1%", True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(InputError, match="gap must be"):
        native.k_enclosing_ball(np.eye(3), 2, gap=gap)
