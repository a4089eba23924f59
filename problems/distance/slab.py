"""The empty slab between two sets along a direction, whose width no two of their points beat."""

from typing import NamedTuple

import numpy as np

from ..contract.scales import Frame, length_of
from ..contract.tolerances import EPS
from ..inputs import Floats
from ..rational.selection import UNDERFLOW


class Slab(NamedTuple):
    """Where a ends and b begins, with rounding forgiven; and a width that is proved, or 0."""

    start: float
    end: float
    width: float

    @property
    def most_width(self) -> float:
        """The width with rounding forgiven, that of the direction too."""
        return max(self.end - self.start, 0.0)


def slab_between(a: Floats, b: Floats, origin: Floats, normal: Floats, frame: Frame) -> Slab:
    """Places are measured from `origin`, which is to lie near the slab. `frame` holds all rows."""
    normal = normal / (length_of(normal) or 1.0)
    share = (len(normal) + 8) * EPS
    farthest = 2 * (frame.spread + length_of(origin - frame.origin))
    least_a, most_a = _highest(a, origin, normal, share, farthest)
    least_b, most_b = _highest(b, origin, -normal, share, farthest)
    width = (-most_b - most_a) * (1 - share)
    return Slab(least_a, -least_b, width if width > 0 else 0.0)


def _highest(
    points: Floats, origin: Floats, normal: Floats, share: float, farthest: float
) -> tuple[float, float]:
    """The least and the most that the highest row may lie beyond `origin`.

    Each row has an error of its own, so that a far one blurs nothing unless it is nearly highest.
    """
    arms = points - origin
    heights = arms @ normal
    rows = np.flatnonzero(~(heights < heights.max() - 2 * share * farthest))
    errors = share * np.abs(arms[rows]).sum(axis=1).clip(max=farthest) + UNDERFLOW**2
    return float((heights[rows] - errors).max()), float((heights[rows] + errors).max())
