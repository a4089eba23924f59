"""The smallest ball that contains k of m points (Cavaleiro 2020, chapter 3)."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .answers import read_point, read_rows
from .balls import NO_REACH, level_bound
from .base import Problem
from .inputs import Floats, InputError, Rows, as_matrix
from .mixtures import balancing_weights
from .results import Check, Result, no_floats, no_rows
from .scales import Frame, Ruler, distances


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class KBallResult(Result):
    """A ball, the rows `inside` it (more than k only on ties), and a radius that none beats."""

    center: Floats = field(default_factory=no_floats)
    radius: float = math.nan
    inside: Rows = field(default_factory=no_rows)
    lower_bound: float = math.nan


class KEnclosingBall(Problem):
    """The smallest ball that contains at least k of the points.

    The problem is NP-hard. `check` proves that a ball holds k points and is the smallest ball
    around them; that no other k points do better rests on the solver's search.

    Parameters
    ----------
    points : array_like, shape (m, n)
    k : int or str
        A count from 1 to m, or a percentage such as ``"90%"``, which is rounded up.

    Examples
    --------
    >>> KEnclosingBall([[0], [1], [2], [9]], "60%").k
    3
    """

    name = "k-ball"
    result_type = KBallResult
    answer_fields = ("center", "radius")

    def __init__(self, points: ArrayLike, k: int | str) -> None:
        self.points = as_matrix(points, "points")
        self.k = _as_k(k, len(self.points))

    @property
    def shape(self) -> tuple[int, int]:
        return self.points.shape[0], self.points.shape[1]

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.points)

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points, "k": self.k}

    def ruler(self) -> Ruler:
        return self.frame.ruler()

    def kth(self, lengths: Floats) -> float:
        """The radius that holds k points, given their distances from a centre."""
        return float(np.partition(lengths, self.k - 1)[self.k - 1])

    def result_at(self, center: Floats, lower_bound: float, **fields: Any) -> KBallResult:
        """The smallest ball at this centre."""
        lengths = distances(self.points, center)
        radius = self.kth(lengths)
        # Rows on the boundary differ by rounding; a ball that dropped one would lose its support.
        inside = np.flatnonzero(lengths <= radius + Frame(center, radius).rounding)
        radius = float(lengths[inside].max())
        bound = min(lower_bound, radius)
        return KBallResult(center=center, radius=radius, inside=inside, lower_bound=bound, **fields)

    def verify(self, result: Any, tolerance: float) -> Check:
        center = read_point(result.center, self.points.shape[1])
        if center is None:
            return Check(False, "the result has no finite centre of the right dimension")
        lengths = distances(self.points, center)
        needed = self.kth(lengths)
        stated = needed if math.isnan(result.radius) else float(result.radius)
        # Outliers may dwarf the ball, so what it holds is measured against the ball itself.
        ball = Frame(center, needed)
        swollen = self.frame.share(stated - needed - ball.rounding)
        violation = max(ball.share(needed - stated), swollen)
        inside = read_rows(result.inside, len(lengths))
        if not violation <= tolerance or math.isnan(result.radius):
            reason = f"the radius is {result.radius:.12g}, but this centre needs {needed:.12g}"
        elif inside is None or len(np.unique(inside)) < self.k:
            reason = f"inside does not name {self.k} different rows"
        elif ball.share(lengths[inside].max() - stated) > tolerance:
            reason = f"row {inside[lengths[inside].argmax()]} is said to be inside, but is not"
        elif self.frame.share(result.lower_bound - stated) > tolerance and result.lower_bound > 0:
            reason = f"the lower bound {result.lower_bound:.12g} is above the radius"
        else:
            reason = self._looseness(self.points[inside], center, needed, tolerance)
        return Check(not reason, reason, 0.0, needed, violation, needed)

    def _looseness(self, points: Floats, center: Floats, radius: float, tolerance: float) -> str:
        rows, weights = balancing_weights(points, NO_REACH, center, tolerance)
        proved = level_bound(points[rows], np.zeros(len(rows)), weights)
        if self.frame.share(radius - proved) > tolerance:
            return f"the ball is not tight: its rows prove a radius of only {proved:.12g}"
        return ""


def _as_k(k: Any, m: int) -> int:
    count = k
    if isinstance(k, str):
        if share := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", k):
            count = math.ceil(Fraction(share[1]) * m / 100)
        elif re.fullmatch(r"\s*[-+]?\d{1,18}\s*", k):
            count = int(k)
    if isinstance(count, bool) or not isinstance(count, (int, np.integer)):
        raise InputError(f"k must be a whole number or a percentage such as '90%', not {k!r}")
    if not 1 <= count <= m:
        raise InputError(f"k must be from 1 to the number of points ({m}), not {k}")
    return int(count)
