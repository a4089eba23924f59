"""The four problems that are one: enclosing, touching and inner balls, and the cone infimum.

Each asks for the centre c with the least *level*, max_i ‖p_i − c‖ + reach_i. The reach is r_i
for a ball to enclose, −r_i for one to touch or stay inside, and −p_i0 for the cone
(Cavaleiro 2020, §4.1).
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .answers import read_mixture, read_point
from .base import Problem
from .inputs import Floats, InputError, Rows, as_matrix, as_vector, require_finite
from .results import Check, Result, Status, no_floats, no_rows
from .scales import Frame, Ruler, distances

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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ConeResult(Result):
    """The infimum `x`, with ``x[1:] == weights @ points[support, 1:]``."""

    x: Floats = field(default_factory=no_floats)
    support: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


def level_bound(centers: Floats, reach: Floats, weights: Floats) -> float:
    """A level that no centre can beat, from convex weights w on some rows.

    Averaging ‖p_i − c‖² ≤ (level − reach_i)² with w gives
    level ≥ mean(reach) + √(var(p) − var(reach)), with equality at the optimal weights.
    """
    anchor = int(weights.argmax())
    shifted, extra = centers - centers[anchor], reach - reach[anchor]
    mean_extra = weights @ extra
    variance = weights @ (
        ((shifted - weights @ shifted) ** 2).sum(axis=1) - (extra - mean_extra) ** 2
    )
    return float(max(reach[anchor] + mean_extra + math.sqrt(max(variance, 0.0)), reach.max()))


class LevelProblem(Problem):
    """The shared form. Subclasses say how a level reads as their own value."""

    result_type = BallResult
    answer_fields = ("center", "radius")
    points: Floats
    centers: Floats
    reach: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.points.shape[0], self.points.shape[1]

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.centers, margin=float(np.abs(self.reach).max(initial=0.0)))

    def ruler(self) -> Ruler:
        return self.frame.ruler()

    def validate(self) -> None:
        """Look at every value, if the constructor was told to leave that to the solver."""

    def value_at(self, level: float) -> float:
        return level

    def result_at(self, center: Floats, level: float, **fields: Any) -> Result:
        """The result with this centre, whose level the caller has measured."""
        return BallResult(center=center, radius=self.value_at(level), **fields)

    def _claim(self, result: Any) -> tuple[Any, float]:
        return result.center, result.radius

    def level_at(self, center: Floats) -> float:
        lengths = distances(self.centers, center)
        return float((lengths + self.reach if self.reach.size else lengths).max())

    def _bound(self, result: Any, tolerance: float) -> float:
        mixture = read_mixture(result.support, result.weights, len(self.points), tolerance)
        if mixture is None:
            return -math.inf
        rows, weights = mixture
        reach = self.reach[rows] if self.reach.size else np.zeros(len(rows))
        return level_bound(self.centers[rows], reach, weights)

    def infeasibility(self, level: float) -> float:
        return 0.0

    def verify(self, result: Any, tolerance: float) -> Check:
        point, stated = self._claim(result)
        center = read_point(point, self.centers.shape[1])
        if center is None:
            return Check(False, "the result has no finite centre of the right dimension")
        level, bound = self.level_at(center), self._bound(result, tolerance)
        value, proved = self.value_at(level), self.value_at(bound)
        lower, upper = (value, proved) if self.maximises else (proved, value)
        if outside := self.infeasibility(level):
            lower = -math.inf
        misstated = self.error(stated, value)
        reason = ""
        if outside > tolerance:
            reason = f"the centre lies {level:.6g} outside a given ball"
        elif misstated > tolerance:
            what = "radius" if isinstance(result, BallResult) else "height"
            reason = f"the {what} is {stated:.12g}, but this centre needs {value:.12g}"
        elif self.error(value, proved) > tolerance:
            reason = (
                "the support and weights are missing or are no convex combination"
                if bound == -math.inf
                else f"the centre gives {value:.12g}, but the weights prove only {proved:.12g}"
            )
        violation = max(outside, 0.0 if math.isnan(stated) else misstated)
        return Check(not reason, reason, lower, upper, violation, value)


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


class EnclosingBall(LevelProblem):
    """The smallest ball that contains given points or balls.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,), optional
        Makes each point the centre of a ball.

    Examples
    --------
    >>> EnclosingBall([[0, 0], [4, 0], [1, 1]])
    <EnclosingBall 3×2>
    """

    name = "ball"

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

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points, "radii": self.radii}


class TouchingBall(LevelProblem):
    """The smallest ball that meets every given ball. Its radius is 0 if they share a point.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,)
    enclose : array_like of bool, shape (m,), optional
        True for the balls that must lie wholly inside.
    """

    name = "touching-ball"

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

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points, "radii": self.radii, "enclose": self.enclose}

    def value_at(self, level: float) -> float:
        return max(0.0, level)


class InnerBall(LevelProblem):
    """The largest ball inside all given balls; infeasible if they share no point.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,)
    """

    name = "inner-ball"
    may_be = (Status.INFEASIBLE,)
    maximises = True

    def __init__(self, points: ArrayLike, radii: ArrayLike) -> None:
        self.points = self.centers = as_matrix(points, "points")
        self.radii = _as_radii(radii, len(self.points))
        self.reach = _frozen(-self.radii)

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points, "radii": self.radii}

    def value_at(self, level: float) -> float:
        return max(0.0, -level)

    def infeasibility(self, level: float) -> float:
        return self.frame.share(level)

    def verify(self, result: Any, tolerance: float) -> Check:
        if result.status != Status.INFEASIBLE:
            return super().verify(result, tolerance)
        if self._bound(result, tolerance) > 0:
            return Check(True, lower=-math.inf, upper=-math.inf)
        return Check(False, "the weights do not prove that the balls share no point")


class ConeInfimum(LevelProblem):
    """The x with the largest x[0] such that ‖p[1:] − x[1:]‖ ≤ p[0] − x[0] for every row p.

    Parameters
    ----------
    points : array_like, shape (m, n), n ≥ 2
    """

    name = "cone"
    result_type = ConeResult
    answer_fields = ("x",)
    maximises = True

    def __init__(self, points: ArrayLike) -> None:
        self.points = as_matrix(points, "points")
        if self.points.shape[1] < 2:
            raise InputError("points needs two columns or more: the height, then the coordinates")
        self.centers = _frozen(self.points[:, 1:])
        self.reach = _frozen(-self.points[:, 0])

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.points)

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points}

    def value_at(self, level: float) -> float:
        return 0.0 - level

    def result_at(self, center: Floats, level: float, **fields: Any) -> Result:
        return ConeResult(x=np.concatenate([[self.value_at(level)], center]), **fields)

    def _claim(self, result: Any) -> tuple[Any, float]:
        x = read_point(result.x, self.points.shape[1])
        return (None, math.nan) if x is None else (x[1:], float(x[0]))
