"""The LP-type methods on a problem that a user has defined."""

import numpy as np
import pytest

from pivotlab import native
from pivotlab.problems import InputError


class Interval:
    """The shortest interval around numbers."""

    dimension = 2

    def __init__(self, values):
        self.values, self.size = values, len(values)

    def basis(self, rows):
        ends = rows[[self.values[rows].argmin(), self.values[rows].argmax()]]
        return np.unique(ends), self.values[ends]

    def violated(self, solution, rows):
        return (self.values[rows] < solution[0]) | (self.values[rows] > solution[1])


@pytest.mark.parametrize("method", ["subex", "clarkson1", "clarkson2"])
def test_a_users_problem_of_any_depth_is_solved_and_counted(method):
    values = np.arange(20_000.0)
    result = native.solve_lp_type(Interval(values), method, seed=3)
    assert result.solution.tolist() == [0, 19_999]
    assert result.counts["violation_tests"] >= len(values) - 1
    assert result.counts == native.solve_lp_type(Interval(values), method, seed=3).counts
    assert result.counts != native.solve_lp_type(Interval(values), method, seed=4).counts


@pytest.mark.parametrize("method", ["subex", "clarkson1", "clarkson2"])
def test_a_problem_that_breaks_the_rules_does_not_loop(method):
    class Forgetful(Interval):
        def basis(self, rows):
            return rows[-1:], self.values[rows[[-1, -1]]]

    assert native.solve_lp_type(Forgetful(np.arange(200.0)), method).status != "optimal"


def test_a_malformed_violation_test_is_named():
    class Scalar(Interval):
        def violated(self, solution, rows):
            return False

    with pytest.raises(InputError, match="one mark per row"):
        native.solve_lp_type(Scalar(np.arange(9.0)))
