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
from ..contract.results import Result, Status, no_floats, no_rows
from ..contract.scales import Frame
from ..inputs import Floats, InputError, Rows, as_matrix, as_positive, as_vector, require_finite
from .levels import NO_REACH, BallResult, LevelProblem

_RADIUS = Column("radius", "radii", "length", aliases=("radii",))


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
        radii, enclose = random_radii(random, points) / 2, random.random(len(points)) < 0.2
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
    variants = ({}, {}, {"huge": 1e6})
    may_be = (Status.INFEASIBLE,)
    maximises = True

    def __init__(self, points: ArrayLike, radii: ArrayLike) -> None:
        self.points = self.centers = as_matrix(points, "points")
        self.radii = _as_radii(radii, len(self.points))
        self.reach = _frozen(-self.radii)

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats, *, huge: float | None = None) -> Self:
        """With `huge`, the balls grow by that much, and what they share stays small."""
        radii = random_radii(random, points) + np.linalg.norm(points, axis=1).max()
        return cls(*_swollen(points, radii, huge, True))

    def value_at(self, level: float) -> float:
        return max(0.0, -level)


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

    def result_at(self, center: Floats, level: float, **fields: Any) -> Result:
        return ConeResult(x=np.concatenate([[self.value_at(level)], center]), **fields)

    def _claim(self, result: Any) -> tuple[Floats | None, float]:
        x = read_point(result.x, self.points.shape[1])
        return (None, math.nan) if x is None else (x[1:], float(x[0]))
