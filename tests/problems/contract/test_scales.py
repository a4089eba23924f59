"""The scale of error, on numbers that can be worked out by hand."""

import math

import numpy as np
import pytest

from pivotlab.problems import Ruler
from pivotlab.problems.contract.scales import Frame, distances

INF = math.inf


def at(ruler, best):
    return ruler.between(best, best)


@pytest.mark.parametrize(
    ("ruler", "value", "best", "error", "least"),
    [
        (Ruler(100.0), 10.001, 10, 1e-5, 1e-5),
        (Ruler(100.0), 10.1, 10, 1e-2, 1e-2),  # A wrong third digit counts against the optimum.
        (Ruler(1.0), 10.1, 10, 0.1, 0.1),
        (Ruler(10.0, relative=True), 10.001, 10, 5e-5, 5e-5),
        (Ruler(100.0, rounding=1e-3), 10.003, 10, 2e-5, 2e-5),
        (Ruler(100.0, rounding=1e-2), 10.003, 10, 0, 0),
        (Ruler(100.0, near=5.0), 10.001, 10, 1e-4, 1e-4),
        (Ruler(100.0, near=5.0, terms=1e3), 10.001, 10, 1e-4, 1e-6),
        (Ruler(100.0, near=5.0, terms=1e9), 10.1, 10, 1e-2, 1e-2),
        # At an optimum of zero, the strict error is never less than in the user's units.
        (Ruler(100.0), 1e-3, 0, 1e-3, 1e-5),
        (Ruler(0.01), 1e-3, 0, 0.1, 0.1),
        (Ruler(100.0, near=0.5), 1e-3, 0, 2e-3, 2e-3),
        (Ruler(100.0, near=0.5, terms=10.0), 1e-3, 0, 2e-3, 1e-4),
        (Ruler(0.0), 1e-3, 0, INF, 1e-3),
        (Ruler(1.0), math.nan, 1, INF, INF),
        (Ruler(1.0), 1, INF, INF, INF),
        (Ruler(1.0), INF, INF, 0, 0),
    ],
)
def test_the_strict_and_the_lenient_error(ruler, value, best, error, least):
    assert at(ruler, best).error(value, best) == pytest.approx(error)
    assert at(ruler, best).least_error(value, best) == pytest.approx(least)


@pytest.mark.parametrize(
    ("ruler", "lower", "upper", "size"),
    [
        (Ruler(1.0), -3, 2, 3),
        (Ruler(1.0), -INF, 2, 2),
        (Ruler(1.0), -INF, INF, 0),
        (Ruler(1.0), 2, -5, 2),
        (Ruler(1.0), INF, 5, 5),
        (Ruler(1.0, rounding=1e-9), 3e-9, 3e-9, 0),
        (Ruler(1.0, rounding=1e-9), 5e-9, 5e-9, 5e-9),
        (Ruler(1.0), 0, 1e-13, 0),
        (Ruler(1.0), 1e-13, 2e-13, 2e-13),
        (Ruler(1.0), -2e-13, -1e-13, 2e-13),
        (Ruler(1.0, near=1.0), 0, 1e-13, 1e-13),
    ],
)
def test_the_size_of_the_optimum(ruler, lower, upper, size):
    assert ruler.between(lower, upper).size == size


def test_a_frame_holds_its_clouds():
    frame = Frame.around(np.array([[0.0, 0]]), np.array([[6.0, 8]]), margin=1.0)
    assert (frame.origin.tolist(), frame.spread) == ([3, 4], 6)
    assert (frame.share(-1), frame.share(3)) == (0, pytest.approx(0.5))
    assert Frame(np.array([1e16]), 1.0).share(2) == 0


def test_distances_cover_every_row():
    points = np.random.default_rng(0).normal(size=(40_000, 3))
    assert distances(points, points[0]) == pytest.approx(np.linalg.norm(points - points[0], axis=1))
