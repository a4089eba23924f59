"""The form that four problems share: enclosing, touching and inner balls, and the cone infimum.

Each asks for the centre c with the least *level*, max_i ‖p_i − c‖ + reach_i. The reach is r_i
for a ball to enclose, −r_i for one to touch or stay inside, and −p_i0 for the cone
(Cavaleiro 2020, §4.1).
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..contract.answers import no_point, read_mixture, read_point
from ..contract.problem import Problem, R
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Frame, Ruler, distances
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from ..rational.geometry import level_above, level_below
from ..rational.numbers import above, below
from .fitting import balance, level_bound

#: The reach of plain points. It has no entries, so that points cost no memory traffic for it.
NO_REACH = no_floats()
NO_REACH.flags.writeable = False


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BallResult(Result):
    """A ball, and the rows that hold it in place: ``center == weights @ points[support]``."""

    center: Floats = field(default_factory=no_floats)
    radius: float = math.nan
    support: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


class LevelProblem(Problem[R]):
    """The shared form. Subclasses say how a level reads as their own value."""

    result_type = BallResult
    answer_fields = ("center", "radius")
    certificate_fields = ("support", "weights")
    value_name = "radius"
    points: Floats
    #: The p_i, shape (m, n), and their reach, shape (m,) or `NO_REACH`.
    centers: Floats
    reach: Floats

    @cached_property
    def frame(self) -> Frame:
        """Where the data lies."""
        return Frame.around(self.centers, margin=float(np.abs(self.reach).max(initial=0.0)))

    def ruler(self, result: Any = None) -> Ruler:
        return self.frame.ruler()

    def validate(self) -> None:
        """Look at every value, if the constructor was told to leave that to the solver."""

    def value_at(self, level: float) -> float:
        """The problem's own value at this level."""
        return level

    def result_at(self, center: Floats, level: float, **fields: Any) -> Result:
        """The result with this centre, whose level the caller has measured."""
        return BallResult(center=center, radius=self.value_at(level), **fields)

    def level_at(self, center: Floats) -> float:
        """The highest level of any row at this centre."""
        return float(self._levels(center).max())

    def infeasibility(self, level: float) -> float:
        """By what share of the spread a centre of this level is not allowed."""
        return self.frame.share(level) if self.may_be else 0.0

    def measure(self, result: Any, tolerance: float) -> Findings:
        bound, flaw = math.nan, "the support and weights are missing or are no convex combination"
        if mixture := self._mixture(result, tolerance):
            level, flaw = level_bound(*mixture), ""
            bound = self._bound(level, 4 * EPS * float(np.abs(mixture[1]).max()))
        if result.status == Status.INFEASIBLE:
            return Findings(bound=bound, flaw=flaw)
        center, stated = self._claim(result)
        if center is None:
            name = self.answer_fields[0]
            return Findings(bound=bound, fault=no_point(name, getattr(result, name), self.shape[1]))
        levels = self._levels(center)
        row = int(levels.argmax())
        level = float(levels[row])
        fault = f"its centre lies {level:.3g} outside the ball in row {row}"
        violation = self.infeasibility(level)
        return Findings(self.value_at(level), bound, stated, violation, fault, flaw, row=row)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        bound, reached, flaw = math.nan, math.nan, findings.flaw
        if not flaw and (mixture := self._mixture(result, 1.0)):
            bound = self._bound(below(level_below(*mixture)), 0.0)
        if math.isfinite(findings.value) and (center := self._claim(result)[0]) is not None:
            level = above(level_above(self.centers, self.reach, center))
            if self.may_be and level > 0:
                flaw = f"in exact arithmetic its centre lies {level:.3g} outside a given ball"
            else:
                reached = self.value_at(level)
        return findings._replace(bound=bound, reached=reached, flaw=flaw)

    def fit(self, result: Any, tolerance: float) -> Result:
        found = balance(self.centers, self.reach, self._claim(result)[0])
        return replace(result, support=found.rows, weights=found.weights)

    def improve(self, result: Any, tolerance: float) -> Result | None:
        found = balance(self.centers, self.reach, self._claim(result)[0])
        return self.result_at(found.center, found.level, support=found.rows, weights=found.weights)

    def _claim(self, result: Any) -> tuple[Floats | None, float]:
        """The result's centre if it has a usable one, and the value that it states."""
        return read_point(result.center, self.shape[1]), result.radius

    def _levels(self, center: Floats) -> Floats:
        lengths = distances(self.centers, center)
        return lengths + self.reach if self.reach.size else lengths

    def _mixture(self, result: Any, tolerance: float) -> tuple[Floats, Floats, Floats] | None:
        """The centres, the reach and the weights of the result's support."""
        mixture = read_mixture(result.support, result.weights, len(self.points), tolerance)
        if mixture is None:
            return None
        rows, weights = mixture
        reach = self.reach[rows] if self.reach.size else np.zeros(len(rows))
        return self.centers[rows], reach, weights

    def _bound(self, level: float, rounding: float) -> float:
        """What a lower bound on the level says of the value."""
        return -math.inf if self.may_be and level > rounding else self.value_at(level)
