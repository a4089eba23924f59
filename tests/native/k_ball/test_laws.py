"""Beside far rows, near ties and in any units, the radius is the exact one, and is proved."""

import numpy as np
import pytest
from exact_optima import least_k_radius

from pivotlab import native, problems

EPS = 2.0**-52
SEEDS = range(15)


def whole_points(random):
    return random.integers(-3, 4, size=(random.integers(3, 8), random.integers(1, 4))).astype(float)


def nearly_tied_points(random):
    points = whole_points(random)
    return points + random.normal(size=points.shape) * 10.0 ** random.integers(-16, -8)


def clustered_points(random):
    """Some rows lie far closer to each other than to the rest."""
    points = random.normal(size=whole_points(random).shape)
    points[: random.integers(2, len(points))] *= 10.0 ** random.integers(-15, -3)
    return points + random.choice([0, 0, 1])


def far_rows(random, n, k):
    """Lone rows, and a cluster that is a row too small to matter."""
    lone = random.normal(size=(3, n)) * 10.0 ** random.choice([5, 9, 15, 15, 40], (3, 1))
    cluster = lone[0] + random.normal(size=(random.choice([0, k - 2]), n))
    return np.vstack([lone, cluster])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("draw", [whole_points, nearly_tied_points, clustered_points])
def test_the_radius_is_the_exact_one_in_any_disguise(draw, seed):
    random = np.random.default_rng(seed)
    points = draw(random)
    m, n = points.shape
    k = int(random.integers(2, m + 1))
    radius = least_k_radius(points, k)
    allowed = 1e-12 * radius + 4 * EPS * np.abs(points).max()

    other_unit = 2.0 ** random.integers(-100, 100)
    other_points = random.permutation(np.vstack([points, far_rows(random, n, k)]))
    for rows, unit in ((points, 1.0), (other_points, other_unit)):
        problem = problems.KEnclosingBall(rows * unit, k)
        for method in native.methods(problem):
            result = native.solve(problem, method, proof=True)
            assert result.status == "optimal", method
            assert abs(result.radius / unit - radius) <= allowed, method
            check = problem.check(result)
            assert check.proved, (method, check.reason)


@pytest.mark.parametrize("method", ["auto", "subsets", "cells"])
def test_a_far_row_does_not_spoil_the_proof(method):
    problem = problems.KEnclosingBall([[120000], [-3.4], [0.3]], 2)
    ball = native.solve(problem, method, proof=True)
    assert ball.radius == pytest.approx(1.85, rel=1e-15)
    assert problem.check(ball).proved


@pytest.mark.parametrize(("m", "n", "k"), [(300, 2, 150), (100, 3, 80), (60, 10, 55)])
@pytest.mark.parametrize("seed", range(3))
def test_far_rows_leave_the_ball_of_a_cloud_as_it_is(m, n, k, seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(m, n))
    far = random.normal(size=(3, n)) * [[1e6], [1e15], [1e40]]
    problem = problems.KEnclosingBall(np.vstack([far, points]), k)
    ball = native.solve(problem, proof=True)
    assert problem.check(ball).proved
    assert ball.radius == pytest.approx(native.k_enclosing_ball(points, k).radius, rel=1e-12)
