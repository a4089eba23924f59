"""Lower bounds on the radius that hold before any search, for answers at a time limit."""

import math

import numpy as np

from ...problems.inputs import Floats
from ...problems.tolerances import CERTIFIED

#: Multiplications that the bound from all pairs may take: some hundredths of a second.
_AFFORDABLE = 10_000_000


def quick_bound(points: Floats, k: int) -> float:
    """The better of two bounds, in O(m) memory.

    A ball is as wide as the narrowest slab along an axis that holds k points. And its squared
    radius is at least the variance of those points, which is Σ‖p − q‖² / 2k² over their pairs.
    """
    m, n = points.shape
    bound = 0.0
    for column in points.T:
        line = np.sort(column)
        bound = max(bound, float((line[k - 1 :] - line[: m - k + 1]).min()) / 2)
    if m * m * (n + 4) <= _AFFORDABLE:
        sums = [_least(((points - point) ** 2).sum(axis=1), k) for point in points]
        bound = max(bound, math.sqrt(_least(np.array(sums), k) / 2) / k)
    return bound * (1 - CERTIFIED)


def _least(values: Floats, k: int) -> float:
    """The sum of the k smallest."""
    return float(np.partition(values, k - 1)[:k].sum())
