"""Where data lies, and how large an error is beside the numbers that fix the answer."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..inputs import Floats
from .tolerances import CERTIFIED, DIGITS, EPS


class Ruler(NamedTuple):
    """How errors in an instance's objective are measured.

    The error of a value is its distance from the optimum, less `rounding`, divided by `spread`.
    A distance beyond 5e-4 of the optimum is divided by the optimum, if that is smaller. At an
    optimum of zero the divisor is at most 1. Most problems need only `spread` and `rounding`.

    Attributes
    ----------
    spread : float
        The size of the data that fixes the answer, in the units of the objective. Rows that do
        not matter must not enter it.
    rounding : float
        A difference that doubles cannot resolve here.
    relative : bool
        Whether the size of the value itself counts as spread too.
    near : float, optional
        If given, the spread does not count: an error is always a share of the optimum, or of
        this length where the optimum is zero.
    size : float
        The size of the optimum, or 0 if that is zero to rounding. `between` sets it.
    terms : float
        The size of the terms that make up the value, if they may cancel. An error within the
        tolerance of them is inaccurate, but not wrong.
    extent : float
        The size of all the data, if the tolerances of a back end refer to that.
    blur : float
        A larger difference that a few roundings of the data could make. An error within it is
        inaccurate, but not wrong.
    """

    spread: float
    rounding: float = 0.0
    relative: bool = False
    near: float | None = None
    size: float = 0.0
    terms: float = 0.0
    extent: float = 0.0
    blur: float = 0.0

    def between(self, lower: float, upper: float) -> "Ruler":
        """The ruler for an optimum that is known to lie between these two."""
        if upper < lower < math.inf:
            upper = lower
        size = max((abs(end) for end in (lower, upper) if math.isfinite(end)), default=0.0)
        noise = 4 * self.rounding
        if self.near is None and lower <= noise and upper >= -noise:
            noise += CERTIFIED * self.spread  # No bounds around zero get closer than this.
        return self._replace(size=size if size > noise else 0.0)

    def strictly_between(self, lower: float, upper: float, tolerance: float) -> "Ruler":
        """The same for a proof or for `agree`.

        Here rounding excuses no wrong third digit, unless that is within the tolerance in the
        user's own units.
        """
        size = self.between(lower, upper).size
        if not size and (lower > tolerance or upper < -tolerance):
            size = self._replace(rounding=0.0).between(lower, upper).size
        most = max(DIGITS / 2 * (size or self._scale_at_zero(0.0)), tolerance)
        return self._replace(size=size, rounding=min(self.rounding, most))

    def share(self, value: float, best: float) -> float:
        """Their distance beyond rounding, as a share of the spread. NaN counts as infinite."""
        return self._part(value, best, self._spread_at(best))

    def error(self, value: float, best: float) -> float:
        """The error of `value`. It agrees only if that is within the tolerance."""
        if not self.size:
            return self._part(value, best, min(self._scale_at_zero(best), 1.0))
        if self.near is not None:
            return self._part(value, best, self.size)
        return self._with_digits(value, best, self._spread_at(best))

    def least_error(self, value: float, best: float) -> float:
        """The error at its most lenient. A value is wrong only if this is beyond the tolerance.

        It is measured in the user's units only where the data gives no scale at all. Since
        `error` then allows nothing but rounding, no change of units makes a wrong value agree.
        """
        if abs(value - best) <= self.blur:
            return 0.0
        if not self.size:
            return self._part(value, best, max(self._scale_at_zero(best), self.terms) or 1.0)
        return min(self.error(value, best), self._with_digits(value, best, self.terms))

    def _spread_at(self, best: float) -> float:
        return self.spread + abs(best) if self.relative else self.spread

    def _scale_at_zero(self, best: float) -> float:
        return self._spread_at(best) if self.near is None else self.near

    def _with_digits(self, value: float, best: float, whole: float) -> float:
        share = self._part(value, best, whole)
        of_optimum = self._part(value, best, self.size)
        return max(share, of_optimum) if of_optimum > DIGITS else share

    def _part(self, value: float, best: float, whole: float) -> float:
        excess = abs(value - best) - self.rounding
        if excess <= 0 or value == best:
            return 0.0
        return excess / whole if whole and math.isfinite(excess) else math.inf


@dataclass(frozen=True)
class Frame:
    """Where data lies: a ball around it, and how finely doubles resolve that place."""

    origin: Floats
    spread: float
    #: The sides of the data's box, which `around` gives.
    widths: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def around(cls, *clouds: Floats, margin: float = 0.0) -> "Frame":
        """The ball about the middle of the clouds' box that holds them, widened by `margin`."""
        low = np.min([cloud.min(axis=0) for cloud in clouds], axis=0)
        high = np.max([cloud.max(axis=0) for cloud in clouds], axis=0)
        origin = (low + high) / 2
        radius = max(float(distances(cloud, origin).max()) for cloud in clouds)
        return cls(origin, radius + margin, high - low)

    @property
    def rounding(self) -> float:
        """How far a computed point or length may be off for being stored in doubles."""
        return 2 * EPS * (length_of(self.origin) + self.spread)

    def share(self, length: float) -> float:
        """`length` beyond rounding, as a share of the spread. NaN counts as infinite."""
        return 0.0 if length <= 0 else Ruler(self.spread, self.rounding).share(length, 0.0)


def rounding_of_center(center: Floats, widths: Floats) -> float:
    """How far the nearest doubles may lie from a centre of rows whose box has these sides."""
    return length_of(np.minimum(2 * EPS * np.abs(center), widths))


def length_of(vector: Floats) -> float:
    """The Euclidean length."""
    return math.sqrt(vector @ vector)


def lengths_of(vectors: Floats) -> Floats:
    """The Euclidean length of each row."""
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def distances(points: Floats, center: Floats) -> Floats:
    """The distance of each row from `center`, shape (m,), without a copy of `points`."""
    parts = [lengths_of(points[rows] - center) for rows in row_slices(*points.shape)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def row_slices(m: int, n: int) -> list[slice]:
    """Runs of the rows of an (m, n) array whose temporaries stay in the cache."""
    step = max(1, 2**15 // n)
    return [slice(start, start + step) for start in range(0, m, step)]
