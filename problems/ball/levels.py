"""The form that four problems share: enclosing, touching and inner balls, and the cone infimum.

Each asks for the centre c with the least *level*, max_i ‖p_i − c‖ + reach_i. The reach is r_i
for a ball to enclose, −r_i for one to touch or stay inside, and −p_i0 for the cone
(Cavaleiro 2020, §4.1).
"""

import contextlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..contract.answers import no_point, read_mixture, read_point
from ..contract.problem import Problem, R
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Frame, Ruler, distances, length_of, rounding_of_center
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from ..memory import TooLargeError
from ..rational.numbers import above, below
from ..rational.selection import UNDERFLOW
from .exact import level_above, level_below
from .fitting import LevelBound, balance, enclosed_level_bound

#: An instance of so few numbers, with a short value, is an example: it gets exact bounds at once.
_EXAMPLE = 32

#: A level that huge radii leave in more doubt than this share is worked out in rationals.
_COARSE = 1e-8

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


class Level(NamedTuple):
    """The highest level at a centre, as computed, and its row."""

    row: int
    computed: float
    #: A level that the true one does not exceed.
    high: float
    #: What doubles cannot resolve of it, in the rows that set it or all but do.
    rounding: float
    #: The same if the centre is rounded also in columns that all rows have alike.
    blur: float


class Weighted(NamedTuple):
    """The centres and the reach of some rows, with convex weights."""

    centers: Floats
    reach: Floats
    weights: Floats


class LevelProblem(Problem[R]):
    """The shared form. Subclasses say how a level reads as their own value."""

    result_type = BallResult
    answer_fields = ("center", "radius")
    certificate_fields = ("support", "weights")
    value_name = "radius"
    repeatable = True
    points: Floats
    #: The p_i, shape (m, n), and their reach, shape (m,) or `NO_REACH`.
    centers: Floats
    reach: Floats

    @cached_property
    def frame(self) -> Frame:
        """Where the data lies."""
        return Frame.around(self.centers, margin=float(np.abs(self.reach).max(initial=0.0)))

    def ruler(self, result: Any = None) -> Ruler:
        center = None if result is None else self._claim(result)[0]
        if center is None:
            center = balance(self.centers, self.reach, None).center
        level = self._level(center)
        ruler = self.ruler_at(level)
        if ruler.relative:  # Callers may read the spread, so let it be the whole scale.
            spread = ruler.spread + abs(self.value_at(level.computed))
            return ruler._replace(spread=spread, relative=False)
        return ruler

    def ruler_at(self, level: Level) -> Ruler:
        """An error is a share of the optimum, and of the smallest ball that is to be met."""
        smallest = max(-self._largest_reach, 0.0)
        return Ruler(
            smallest, level.rounding, relative=True, extent=self.frame.spread, blur=level.blur
        )

    @cached_property
    def _largest_reach(self) -> float:
        return float(self.reach.max()) if self.reach.size else 0.0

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
        return self._level(center).computed

    def infeasibility(self, level: float) -> float:
        """By what share of all the data's spread a centre of this level is not allowed."""
        return self.frame.share(level) if self.may_be else 0.0

    def measure(self, result: Any, tolerance: float) -> Findings:
        weighted = self._weighted(result, tolerance)
        bound = None if weighted is None else enclosed_level_bound(*weighted)
        findings = Findings(flaw="the support and weights are missing or are no convex combination")
        if bound is not None:
            findings = Findings(bound=self._bound(bound.low))
        if result.status == Status.INFEASIBLE:
            return self._on_infeasibility(findings, weighted, bound)
        center, stated = self._claim(result)
        if center is None:
            name = self.answer_fields[0]
            fault = no_point(name, getattr(result, name), self.shape[1])
            return findings._replace(fault=fault, ruler=Ruler(1.0))
        level = self._level(center)
        findings = findings._replace(
            value=self.value_at(level.computed),
            stated=stated,
            reached=self.value_at(level.high),
            tight=bound and self.value_at(min(max(level.computed, bound.low), bound.high)),
            row=level.row,
            ruler=self.ruler_at(level),
            residual=0.0,
        )
        findings = self._on_feasibility(findings, level)
        is_short = float(np.float32(level.computed)) == level.computed
        if is_short and self.points.size <= _EXAMPLE:
            return self._with_exact_bounds(result, findings)
        return findings

    def _on_infeasibility(
        self, findings: Findings, weighted: Weighted | None, bound: LevelBound | None
    ) -> Findings:
        """The findings on a claim of infeasibility, for the problem that can have it."""
        return findings

    def _on_feasibility(self, findings: Findings, level: Level) -> Findings:
        """The findings with any violation, for the problem whose centres can have one."""
        return findings

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        return self._with_exact_bounds(result, findings)

    def _with_exact_bounds(self, result: Any, findings: Findings) -> Findings:
        weighted = None if findings.flaw else self._weighted(result, 1.0)
        if weighted is not None:
            # Weights such as 1/2 are often right, and fitted ones are off in their last digits.
            rounded = weighted._replace(weights=weighted.weights.round(9))
            level = max(level_below(*weighted), level_below(*rounded))
            findings = findings._replace(bound=self._bound(below(level)))
        center = self._claim(result)[0]
        if center is not None and math.isfinite(findings.value):  # It may have overflowed.
            level = above(level_above(self.centers, self.reach, center))
            is_outside = self.may_be and level > 0
            findings = findings._replace(reached=math.nan if is_outside else self.value_at(level))
        return findings

    def fit(self, result: Any, tolerance: float) -> Result:
        found = balance(self.centers, self.reach, self._claim(result)[0])
        return replace(result, support=found.rows, weights=found.weights)

    def improve(self, result: Any, tolerance: float) -> Result | None:
        found = balance(self.centers, self.reach, self._claim(result)[0])
        return self.result_at(found.center, found.level, support=found.rows, weights=found.weights)

    def _claim(self, result: Any) -> tuple[Floats | None, float]:
        """The result's centre if it has a usable one, and the value that it states."""
        return read_point(result.center, self.shape[1]), result.radius

    def _level(self, center: Floats) -> Level:
        lengths = distances(self.centers, center)
        share = (len(center) + 4) * EPS
        levels = lengths + self.reach if self.reach.size else lengths
        row = int(levels.argmax())
        level = float(levels[row])
        arm = level
        if self.reach.size:  # A huge ball that all but sets the level blurs it too.
            arm = float(lengths[~(levels + (share + 4 * EPS) * lengths < level)].max())
        high = level + share * arm + 2 * EPS * abs(level) + UNDERFLOW
        if share * arm > _COARSE * abs(level) and math.isfinite(high):
            with contextlib.suppress(TooLargeError):
                level = high = above(level_above(self.centers, self.reach, center))
        of_level = 2 * EPS * (arm + abs(level - arm))
        rounding = of_level + rounding_of_center(center, self.frame.widths[-len(center) :])
        return Level(row, level, high, rounding, of_level + 2 * EPS * length_of(center))

    def _weighted(self, result: Any, tolerance: float) -> Weighted | None:
        """The rows of the result's support, with their weights."""
        mixture = read_mixture(result.support, result.weights, len(self.points), tolerance)
        if mixture is None:
            return None
        rows, weights = mixture
        reach = self.reach[rows] if self.reach.size else np.zeros(len(rows))
        return Weighted(self.centers[rows], reach, weights)

    def _bound(self, level: float) -> float:
        """What a lower bound on the level says of the value."""
        return -math.inf if self.may_be and level > 0 else self.value_at(level)
