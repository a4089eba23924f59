"""A user's problem for the tests: the x with the least `factor * max |points − x|`."""

from dataclasses import dataclass, field

import numpy as np

from pivotlab.problems import Findings, Option, Problem, Result, Ruler


@dataclass(frozen=True, kw_only=True)
class Answer(Result):
    x: np.ndarray = field(default_factory=lambda: np.empty(0))
    reach: float = np.nan


class Middle(Problem):
    name = "middle"
    result_type = Answer
    answer_fields = ("x", "reach")
    options = (Option("factor", "factor", help="what the reach is multiplied by"),)

    def __init__(self, points, factor=1.0):
        self.points = np.asarray(points, float)
        self.factor = float(factor)

    @classmethod
    def from_cloud(cls, random, points, *, factor=1.0):
        return cls(points, factor)

    def ruler(self, result=None):
        rounding = 1e-15 * self.factor * np.abs(self.points).max()
        return Ruler(self.factor * np.ptp(self.points, axis=0).max(), rounding)

    def measure(self, result, tolerance):
        if result.x.shape != self.points.shape[1:]:
            return Findings(fault="its x has the wrong length")
        value = self.factor * np.abs(self.points - result.x).max()
        bound = self.factor * np.ptp(self.points, axis=0).max() / 2
        return Findings(value, bound, stated=result.reach)

    def improve(self, result, tolerance):
        return right(self)


def right(problem):
    assert isinstance(problem, Middle)
    return Answer(x=(problem.points.min(axis=0) + problem.points.max(axis=0)) / 2)


def mean(problem):
    return problem.points.mean(axis=0)


def model(problem):
    import cvxpy as cp

    x = cp.Variable(problem.shape[1], name="x")
    return cp.Problem(cp.Minimize(problem.factor * cp.max(cp.abs(problem.points - x[None])))), x
