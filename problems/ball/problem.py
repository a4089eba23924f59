"""Enclosing, touching and inner balls, and the cone infimum. levels.py has what they share."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..contract.answers import read_point
from ..contract.problem import Column
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Frame, Ruler, lengths_of
from ..contract.tolerances import CERTIFIED, FEW_ROUNDINGS
from ..inputs import (
    Floats,
    InputError,
    Rows,
    as_matrix,
    as_positive,
    as_vector,
    pick,
    require_finite,
)
from ..memory import TooLargeError
from ..rational.deadline import deadline
from .exact import deepest_point, level_above
from .files import BallFiles
from .fitting import LevelBound
from .levels import NO_REACH, BallResult, Level, LevelProblem, Weighted

_RADIUS = Column("radius", "radii", "length", aliases=("radii",))
#: How far a centre lies outside a ball is measured against this share of the smallest radius.
#: Balls may be huge beside what they have in common.
_THIN = 1e-3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ConeResult(Result):
    """The infimum `x`, with ``x[1:] == weights @ points[support, 1:]``."""

    x: Floats = field(default_factory=no_floats)
    support: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


def random_radii(random: Generator, points: Floats) -> Floats:
    """Uniform up to 1; in halves for whole coordinates, so that ties remain."""
    whole = np.array_equal(points[:100], points[:100].round())
    return random.integers(3, size=len(points)) / 2 if whole else random.random(len(points))


def _swollen(points: Floats, radii: Floats, by: float | None, rows: Any) -> tuple[Floats, Floats]:
    """These rows' balls made larger, with their sides that face the origin left in place."""
    if by is None:
        return points, radii
    lengths = np.linalg.norm(points, axis=1)
    growth = np.where(rows & (lengths > 0), as_positive(by, "huge"), 0.0)
    return points * (1 + growth / np.where(lengths, lengths, 1.0))[:, None], radii + growth


def _as_radii(radii: ArrayLike, count: int) -> Floats:
    array = as_vector(radii, "radii", count, "point")
    if array.min() < 0:
        row = int((array < 0).argmax())
        raise InputError(f"radii has the negative value {array[row]:g} in row {row}")
    return array


def _frozen(array: Floats) -> Floats:
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


class EnclosingBall(LevelProblem[BallResult]):
    """The smallest ball that contains given points or balls.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,), optional
        Makes each point the centre of a ball.
    scan : bool
        False leaves the search for NaN and negative radii to a solver that reads all rows anyway.

    Examples
    --------
    >>> EnclosingBall([[0, 0], [4, 0], [1, 1]])
    <EnclosingBall 3×2>
    """

    name = "ball"
    columns = (_RADIUS._replace(required=False),)
    variants = ({}, {}, {}, {"radii": True}, {"huge": 1e4})
    files = BallFiles()

    def __init__(
        self, points: ArrayLike, radii: ArrayLike | None = None, *, scan: bool = True
    ) -> None:
        self.points = self.centers = as_matrix(points, "points", scan=scan)
        self._scanned = scan
        if radii is None:
            self.radii = None
        elif scan:
            self.radii = _as_radii(radii, len(self.points))
        else:
            self.radii = as_vector(radii, "radii", len(self.points), "point", scan=False)
        self.reach = NO_REACH if self.radii is None else self.radii

    def validate(self) -> None:
        if not self._scanned:
            require_finite(self.points, "points")
            if self.radii is not None:
                _as_radii(self.radii, len(self.points))

    @classmethod
    def from_cloud(
        cls, random: Generator, points: Floats, *, radii: bool = False, huge: float | None = None
    ) -> Self:
        """With `huge`, the radii are spread over all sizes up to that."""
        if huge is not None:
            sizes = as_positive(huge, "huge") ** random.uniform(-1, 1, (len(points), 1))
            return cls(points * sizes, random_radii(random, points) * sizes[:, 0])
        return cls(points, random_radii(random, points) if radii else None)


class TouchingBall(LevelProblem[BallResult]):
    """The smallest ball that meets every given ball. Its radius is 0 if they share a point.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,)
    enclose : array_like of bool, shape (m,), optional
        True for the balls that must lie wholly inside.
    """

    name = "touching-ball"
    columns = (_RADIUS, Column("enclose", "enclose", "flag", required=False))
    variants = ({}, {}, {"huge": 1e6})

    def __init__(
        self, points: ArrayLike, radii: ArrayLike, enclose: ArrayLike | None = None
    ) -> None:
        self.points = self.centers = as_matrix(points, "points")
        self.radii = _as_radii(radii, len(self.points))
        self.enclose = None
        if enclose is not None:
            marks = as_vector(enclose, "enclose", len(self.points), "point")
            if (bad := np.flatnonzero((marks != 0) & (marks != 1))).size:
                raise InputError(
                    f"enclose has {marks[bad[0]]:g} in row {bad[0]}; use True or False"
                )
            self.enclose = marks == 1
        inside = False if self.enclose is None else self.enclose
        self.reach = _frozen(np.where(inside, self.radii, -self.radii))

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats, *, huge: float | None = None) -> Self:
        """With `huge`, the balls to touch grow by that much, away from the origin."""
        radii = random_radii(random, points) / 2
        enclose = random.random(len(points)) < 0.2
        return cls(*_swollen(points, radii, huge, ~enclose), enclose)

    def value_at(self, level: float) -> float:
        return max(0.0, level)


class InnerBall(LevelProblem[BallResult]):
    """The largest ball inside all given balls; infeasible if they share no point.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,)
    """

    name = "inner-ball"
    columns = (_RADIUS,)
    variants = ({}, {}, {"huge": 1e6}, {"outcome": "infeasible"})
    may_be = (Status.INFEASIBLE,)
    maximises = True

    def __init__(self, points: ArrayLike, radii: ArrayLike) -> None:
        self.points = self.centers = as_matrix(points, "points")
        self.radii = _as_radii(radii, len(self.points))
        self.reach = _frozen(-self.radii)

    @classmethod
    def from_cloud(
        cls,
        random: Generator,
        points: Floats,
        *,
        huge: float | None = None,
        outcome: str = "optimal",
    ) -> Self:
        """With `huge`, the balls grow by that much, and what they share stays small.

        For the `outcome` infeasible, two balls shrink until they are apart, unless all centres
        are the same.
        """
        pick(dict.fromkeys(("optimal", "infeasible")), outcome, "outcome")
        radii = random_radii(random, points) + np.linalg.norm(points, axis=1).max()
        if outcome == "infeasible":
            first = int(random.integers(len(points)))
            lengths = lengths_of(points - points[first])
            radii[[first, lengths.argmax()]] = lengths.max() * random.integers(1, 4, 2) / 8
        return cls(*_swollen(points, radii, huge, True))

    def value_at(self, level: float) -> float:
        return max(0.0, -level)

    def ruler_at(self, level: Level) -> Ruler:
        """An error is a share of the smallest radius."""
        return super().ruler_at(level)._replace(relative=False)

    def _on_feasibility(self, findings: Findings, level: Level) -> Findings:
        if level.high <= 0:
            return findings
        assert findings.ruler
        smallest = findings.ruler.spread
        thin = Ruler(_THIN * smallest, level.rounding, terms=min(smallest, 1.0), blur=level.blur)
        outside = max(level.computed, 0.0)
        return findings._replace(
            reached=math.nan,
            violation=thin.error(outside, 0.0),
            least_violation=thin.least_error(outside, 0.0),
            residual=self.infeasibility(outside),
            fault=f"its centre lies {outside:.3g} outside the ball in row {level.row}",
        )

    def _on_infeasibility(
        self, findings: Findings, weighted: Weighted | None, bound: LevelBound | None
    ) -> Findings:
        findings = findings._replace(ruler=Ruler(float(self.radii.min())))
        if weighted is None or bound is None or bound.low > 0:  # Nothing is shown, or all.
            return findings
        # Balls that were smaller by this much would share no point.
        findings = findings._replace(residual=self.frame.share(-bound.low))
        sizes = weighted.weights @ (lengths_of(weighted.centers) - weighted.reach)
        if -bound.high > CERTIFIED * self.radii.min() + FEW_ROUNDINGS * sizes:
            return findings
        return findings._replace(tight=-math.inf, backward_error=CERTIFIED)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """Near tangency no centre or weights in doubles may settle the outcome, so it pivots on."""
        findings = super().measure_exactly(result, findings)
        is_feasible = findings.reached is not None and findings.reached >= 0
        if findings.flaw or findings.bound == -math.inf or is_feasible:
            return findings
        deepest = deepest_point(self.points, self.radii, np.unique(result.support), deadline())
        if deepest is None:
            return findings
        if not deepest.is_shared:
            return findings._replace(bound=-math.inf)
        return findings._replace(better=0.0)


class ConeInfimum(LevelProblem[ConeResult]):
    """The x with the largest x[0] such that ‖p[1:] − x[1:]‖ ≤ p[0] − x[0] for every row p.

    Parameters
    ----------
    points : array_like, shape (m, n), n ≥ 2
    """

    name = "cone"
    result_type = ConeResult
    answer_fields = ("x",)
    value_name = "height"
    columns = (Column("height", "heights", required=False),)
    maximises = True

    def __init__(self, points: ArrayLike) -> None:
        self.points = as_matrix(points, "points")
        if self.points.shape[1] < 2:
            raise InputError("points needs two columns or more: the height, then the coordinates")
        self.centers = _frozen(self.points[:, 1:])
        self.reach = _frozen(-self.points[:, 0])

    @classmethod
    def table_arguments(cls, table: dict[str, Any]) -> dict[str, Any]:
        """A column of heights comes first, wherever it stood."""
        rest = dict(table)
        if "heights" in rest and "points" in rest:
            rest["points"] = np.column_stack([rest.pop("heights"), rest["points"]])
        return rest

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.points)

    def value_at(self, level: float) -> float:
        return 0.0 - level

    def ruler_at(self, level: Level) -> Ruler:
        """An error is a share of how far the lowest row lies above the answer.

        Where the optimum is that very row, its height counts instead, up to the user's unit.
        """
        lowest, is_optimal = self._lowest_row
        ruler = super().ruler_at(level)._replace(relative=False)
        if is_optimal:
            return ruler._replace(spread=min(abs(lowest), 1.0), terms=abs(lowest))
        return ruler._replace(spread=lowest - self.value_at(level.computed))

    @cached_property
    def _lowest_row(self) -> tuple[float, bool]:
        """Its height, and whether it lies in the cones of all rows."""
        row = int(self.points[:, 0].argmin())
        level = self._level(self.centers[row])
        height = float(self.points[row, 0])
        if level.computed + height > 4 * level.rounding:
            return height, False
        try:
            return height, level_above(self.centers, self.reach, self.centers[row]) <= -height
        except TooLargeError:
            return height, False

    def result_at(self, center: Floats, level: float, **fields: Any) -> Result:
        return ConeResult(x=np.concatenate([[self.value_at(level)], center]), **fields)

    def _claim(self, result: Any) -> tuple[Floats | None, float]:
        x = read_point(result.x, self.points.shape[1])
        return (None, math.nan) if x is None else (x[1:], float(x[0]))
