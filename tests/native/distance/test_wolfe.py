"""Wolfe's method, through the single kernel for small sets and through the working set."""

import numpy as np
import pytest
from scipy.optimize import nnls

from pivotlab import native
from pivotlab.native.control import Control
from pivotlab.native.distance.wolfe import nearest_point


def distance_to_hull(points):
    """From the origin. Least squares with a row of ones finds a multiple of the nearest weights."""
    target = np.append(np.zeros(points.shape[1]), 1.0)
    weights, _ = nnls(np.vstack([points.T, np.ones(len(points))]), target)
    return np.linalg.norm(weights @ points / weights.sum())


@pytest.mark.parametrize(("size", "dim"), [(1, 1), (5, 1), (12, 3), (30, 8), (30, 25), (700, 2)])
def test_the_distance_equals_least_squares_on_all_differences(size, dim):
    random = np.random.default_rng(size + dim)
    a = random.normal(size=(size, dim))
    b = random.normal(size=(6, dim)) + 8
    differences = (b[:, None] - a).reshape(-1, dim)
    result = native.polytope_distance(a, b)
    assert result.status == "optimal"
    assert result.distance == pytest.approx(distance_to_hull(differences), rel=1e-9)
    assert result.weights_a @ a[result.support_a] == pytest.approx(result.closest_a)
    assert result.weights_b @ b[result.support_b] == pytest.approx(result.closest_b)


def test_the_nearest_point_has_exact_zeros_on_the_rows_that_it_does_not_use():
    points = np.array([[9.0, 9.0], [2.0, 1.0], [5.0, 0.0], [2.0, -3.0]])
    weights, direction, length = nearest_point(points, np.array([1, 2, 3]), Control())
    assert weights[1] == 0
    assert weights == pytest.approx([0.75, 0, 0.25])
    assert direction == pytest.approx([1, 0])
    assert length == pytest.approx(2)
