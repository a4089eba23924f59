"""What the reference methods share: scaled data, the limits of a solve, and a checked result."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....problems.ball.levels import LevelProblem
from ....problems.ball.problem import EnclosingBall
from ....problems.contract.results import Result, Status
from ....problems.contract.tolerances import CERTIFIED
from ....problems.inputs import Floats, InputError
from ...accuracy import ACCURATE
from ...control import Control
from ..finishing import finished_exactly


def unit_of(points: Floats) -> float:
    """A power of two just above the largest coordinate. Dividing by it rounds nothing."""
    _, exponent = np.frexp(np.abs(points).max())
    return 2.0**exponent


def iteration_limit(points: Floats) -> int:
    """Far more iterations than any input needs. The methods are finite only in exact arithmetic."""
    return 10_000 + 1000 * min(points.shape)


def checked_result(
    problem: LevelProblem, control: Control, center: Floats, status: Status, **fields: Any
) -> Result:
    """The result at `center` if its weights prove it, and else the one that rationals give."""
    level = problem.level_at(center)
    result = problem.result_at(center, level, status=status, **fields)
    if status == Status.OPTIMAL:
        check = problem.verify(result, CERTIFIED)
        longest = level - problem.reach[fields["support"]].min() if problem.reach.size else level
        if not check:
            result = replace(result, status=Status.STALLED, message=check.reason)
        elif CERTIFIED * longest <= ACCURATE * abs(level):
            return result
    return finished_exactly(problem, control, result)


class Run:
    """One solve by a method for points. They are relative to the first, and scaled to size 1."""

    def __init__(self, problem: EnclosingBall, control: Control, trace: bool) -> None:
        if problem.radii is not None and np.ptp(problem.radii) > 0:
            raise InputError("this method is for points or equal radii; use auto or dual")
        self.problem = problem
        self.control = control
        shifted = problem.points - problem.points[0]
        self.unit = unit_of(shifted)
        self.points = shifted / self.unit
        self.iterations = 0
        self.wants_trace = trace
        self.trace: list[dict[str, Any]] = []

    def squares(self, center: Floats) -> Floats:
        """The squared distance of every point from `center`."""
        differences = self.points - center
        return np.einsum("ij,ij->i", differences, differences)

    def count_iteration(self, support: list[int], center: Floats) -> Status | None:
        """Count and log an iteration. Returns the limit that has been reached, if any."""
        self.iterations += 1
        if self.wants_trace:
            radius = float(np.linalg.norm(self.points[support[0]] - center) * self.unit)
            self.trace.append({"support": sorted(support), "radius": radius})
        if self.control.expired():
            return Status.TIME_LIMIT
        if self.iterations >= iteration_limit(self.points):
            return Status.ITERATION_LIMIT
        return None

    def result(
        self, support: list[int], center: Floats, weights: Floats, limit: Status | None
    ) -> Result:
        """The ball at `center`, in the user's coordinates."""
        is_positive = weights > 0
        rows = np.array(support)[is_positive]
        weights = weights[is_positive] / weights[is_positive].sum()
        order = rows.argsort()
        return checked_result(
            self.problem,
            self.control,
            self.problem.points[0] + center * self.unit,
            limit or Status.OPTIMAL,
            support=rows[order],
            weights=weights[order],
            iterations=self.iterations,
            trace=tuple(self.trace),
        )
