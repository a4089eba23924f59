"""The end of a solve in rational arithmetic, where floating point cannot settle it.

A level t is reached if the balls of radius t − reach_i share a point. That is decided exactly, by
the centre whose largest power ‖c − p_i‖² − (t − reach_i)² is least. If they share none, the weights
of that centre prove a bound above t, which is tried next. This is Dinkelbach's iteration, and from
the weights of floating point it takes one round or a few.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.ball.exact import Deepest, level_above, level_below
from ...problems.ball.levels import BallResult, LevelProblem
from ...problems.ball.problem import EnclosingBall, InnerBall
from ...problems.contract.results import Result, Status
from ...problems.contract.tolerances import EPS
from ...problems.inputs import Floats, Rows
from ...problems.memory import TooLargeError
from ...problems.rational.linear import (
    Vector,
    dot,
    require_small,
    to_floats,
    to_rational,
    to_rationals,
)
from ...problems.rational.mixtures import Term, least_mixture, maybe_lowest, relative_to
from ...problems.rational.numbers import above
from ..accuracy import FINISHED_EXACTLY
from ..control import Control

#: The bounds converge faster than linearly, so no input should come near this.
_MOST_ROUNDS = 200


def finished_exactly(problem: LevelProblem, control: Control, result: Any) -> Result:
    """The optimum, found from the support of `result`; or `result`, if that cannot be done."""
    if result.status == Status.TIME_LIMIT:
        return result
    try:
        require_small(len(result.support))
        return _Finish(problem, control, result).run()
    except TooLargeError:
        return result
    except TimeoutError:
        return replace(result, status=Status.TIME_LIMIT, message="")


class _Finish:
    """The best lower bound so far, with its support and weights."""

    def __init__(self, problem: LevelProblem, control: Control, start: Any) -> None:
        self.problem = problem
        self.control = control
        self.start = start
        self.points = problem.centers
        self.reach = problem.reach if problem.reach.size else np.zeros(len(self.points))

        # Differences are taken from a row that is likely to lie near the centre.
        self.origin = self.points[start.support[self.reach[start.support].argmax()]]
        self.shifted = self.points - self.origin
        self.squares = np.einsum("ij,ij->i", self.shifted, self.shifted)

        # No level is below the largest reach, so no radius that is tried is negative.
        self.support = np.array([self.reach.argmax()])
        self.weights = np.ones(1)
        self.bound = level_below(self.points[self.support], self.reach[self.support], self.weights)
        if np.isfinite(start.weights).all() and start.weights.any():
            self._offer(start.support, start.weights)

    def run(self) -> Result:
        """Raises TimeoutError if the time limit comes first."""
        support = self.start.support
        if isinstance(self.problem, InnerBall):
            deepest = self._deepest(0.0, support)
            support = deepest.support
            if not deepest.is_shared:
                fields = self._fields(Status.INFEASIBLE)
                return BallResult(support=support, weights=deepest.weights, **fields)

        level = above(self.bound)
        largest_reach = float(self.reach.max())
        for _ in range(_MOST_ROUNDS):
            deepest = self._deepest(level, support)
            support = deepest.support
            self._offer(support, deepest.weights)
            if deepest.is_shared:
                return self.problem.result_at(
                    deepest.center,
                    self._level_at(deepest.center),
                    support=self.support,
                    weights=self.weights,
                    **self._fields(Status.OPTIMAL),
                )
            # Rounded weights may prove no more than before, so rise by a rounding at least.
            least_step = EPS * (level - largest_reach)
            level = max(above(self.bound), math.nextafter(level + least_step, math.inf))
        return self.start

    def _level_at(self, center: Floats) -> float:
        """The exact level, rounded up. But an enclosing ball holds its rows as NumPy measures."""
        if isinstance(self.problem, EnclosingBall):
            return self.problem.level_at(center)
        return above(level_above(self.points, self.reach, center))

    def _offer(self, support: Rows, weights: Floats) -> None:
        """Keep these weights, unless they prove less than the best so far."""
        bound = level_below(self.points[support], self.reach[support], weights)
        if bound >= self.bound:
            self.bound = bound
            self.support = support
            self.weights = weights

    def _deepest(self, level: float, start: Rows) -> Deepest:
        """The centre of least power at this level. The radii are exact, since they may be huge."""
        rounded_radii = level - self.reach
        costs = rounded_radii**2 - self.squares
        cost_terms = rounded_radii**2 + self.squares

        def term(row: int) -> Term:
            vector = relative_to(self.origin, self.points[row])
            radius = to_rational(level) - to_rational(self.reach[row])
            return Term(row, vector, radius * radius - dot(vector, vector))

        def lowest(x: Vector) -> Term:
            rows = maybe_lowest(self.shifted, x, costs, cost_terms)
            return min(map(term, rows), key=lambda candidate: candidate.gradient(x))

        found = least_mixture([term(row) for row in start.tolist()], lowest, self.control.expired)
        if found is None:
            raise TimeoutError
        center = to_floats(o + x for o, x in zip(to_rationals(self.origin), found.x, strict=True))
        rows = np.array([found_term.key for found_term in found.terms])
        order = rows.argsort()
        return Deepest(found.value >= 0, center, rows[order], to_floats(found.weights)[order])

    def _fields(self, status: Status) -> dict[str, Any]:
        """The counts remain those of floating point."""
        return {
            "status": status,
            "message": FINISHED_EXACTLY,
            "iterations": self.start.iterations,
            "counts": self.start.counts,
            "trace": self.start.trace,
        }
