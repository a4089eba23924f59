"""Where data lies, and how large an error is beside it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..inputs import Floats
from .tolerances import CERTIFIED, DIGITS, EPS


class Ruler(NamedTuple):
    """How errors in an instance's objective are measured.

    An error is a share of the `spread`. Once it touches the first three digits of the optimum
    it is a share of the optimum, if that is more.
    """

    #: The size of the data, in the units of the objective.
    spread: float
    #: A difference that doubles cannot resolve here.
    rounding: float = 0.0
    #: Whether the size of the value itself counts as spread too.
    relative: bool = False
    #: If given, the spread does not count: an error is always a share of the optimum, or of this
    #: length where the optimum is zero.
    near: float | None = None
    #: The size of the optimum, or 0 if that is zero to rounding. `between` sets it.
    size: float = 0.0

    def between(self, lower: float, upper: float) -> "Ruler":
        """The ruler for an optimum that is known to lie between these two."""
        upper = max(lower, upper) if lower < math.inf else upper  # A point may cheat a little.
        size = max((abs(end) for end in (lower, upper) if math.isfinite(end)), default=0.0)
        noise = 4 * self.rounding
        if self.near is None and lower <= noise and upper >= -noise:
            noise += CERTIFIED * self.spread  # No bounds around zero get closer than this.
        return self._replace(size=size if size > noise else 0.0)

    def share(self, value: float, best: float) -> float:
        """Their distance beyond rounding, as a share of the spread. NaN counts as infinite."""
        return self._part(value, best, self.spread + abs(best) if self.relative else self.spread)

    def error(self, value: float, best: float) -> float:
        """The error of `value`, to be held against a tolerance."""
        if self.near is not None:
            return self._part(value, best, self.size or self.near)
        share = self.share(value, best)
        own = self._part(value, best, self.size) if self.size else 0.0
        return max(share, own) if own > DIGITS else share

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

    @classmethod
    def around(cls, *clouds: Floats, margin: float = 0.0) -> "Frame":
        """The ball about the middle of the clouds' box that holds them, widened by `margin`."""
        low = np.min([cloud.min(axis=0) for cloud in clouds], axis=0)
        high = np.max([cloud.max(axis=0) for cloud in clouds], axis=0)
        origin = (low + high) / 2
        return cls(origin, max(float(distances(c, origin).max()) for c in clouds) + margin)

    @property
    def rounding(self) -> float:
        """How far a computed point or length may be off for being stored in doubles."""
        return 2 * EPS * (float(np.linalg.norm(self.origin)) + self.spread)

    def ruler(self) -> Ruler:
        """The measure of lengths in this place."""
        return Ruler(self.spread, self.rounding)

    def share(self, length: float) -> float:
        """`length` beyond rounding, as a share of the spread. NaN counts as infinite."""
        return 0.0 if length <= 0 else self.ruler().share(length, 0.0)


def distances(points: Floats, center: Floats) -> Floats:
    """The distance of each row from `center`, shape (m,), without a copy of `points`."""
    parts = (points[rows] for rows in row_slices(*points.shape))
    return np.concatenate([np.linalg.norm(part - center, axis=1) for part in parts])


def row_slices(m: int, n: int) -> list[slice]:
    """Runs of the rows of an (m, n) array whose temporaries stay in the cache."""
    step = max(1, 2**15 // n)
    return [slice(start, start + step) for start in range(0, m, step)]
