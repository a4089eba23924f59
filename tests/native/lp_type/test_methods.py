"""The three randomised methods, on a problem whose optimum NumPy gives directly."""

import numpy as np
import pytest

from pivotlab import native

EVERY_METHOD = pytest.mark.parametrize("method", ["subex", "clarkson1", "clarkson2"])


class BoundingBox:
    def __init__(self, points):
        self.points = points
        self.size = len(points)
        self.dimension = 2 * points.shape[1]
        self.most_rows_solved = 0

    def basis(self, rows):
        self.most_rows_solved = max(self.most_rows_solved, len(rows))
        few = self.points[rows]
        extreme = np.unique([few.argmin(axis=0), few.argmax(axis=0)])
        return rows[extreme], (few.min(axis=0), few.max(axis=0))

    def violated(self, box, rows):
        lower, upper = box
        return ((self.points[rows] < lower) | (self.points[rows] > upper)).any(axis=1)


@EVERY_METHOD
@pytest.mark.parametrize("size", [1, 50, 5000])
def test_the_basis_is_the_extreme_rows_and_no_large_set_is_solved(method, size):
    points = np.random.default_rng(size).normal(size=(size, 2))
    problem = BoundingBox(points)
    result = native.solve_lp_type(problem, method)
    assert result.status == "optimal"
    assert set(result.basis) == {*points.argmin(axis=0), *points.argmax(axis=0)}
    assert problem.most_rows_solved <= problem.dimension + 1


@EVERY_METHOD
def test_a_time_limit_returns_the_last_basis(method):
    points = np.random.default_rng(0).normal(size=(5000, 2))
    result = native.solve_lp_type(BoundingBox(points), method, time_limit=0)
    assert result.status == "time_limit"
    assert np.array_equal(result.solution[0], points[result.basis].min(axis=0))
