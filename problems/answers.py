"""Reading what a solver returned, which may be anything."""

from typing import Any

import numpy as np

from .inputs import Floats, Rows


def read_point(value: Any, length: int) -> Floats | None:
    """`value` as a finite vector of this length, if it is one."""
    try:
        point = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        return None
    return point if point.shape == (length,) and np.isfinite(point).all() else None


def read_rows(value: Any, count: int) -> Rows | None:
    """`value` as one or more row numbers below `count`, if it is that."""
    rows = np.asarray(value)
    if rows.ndim != 1 or not rows.size or rows.dtype.kind not in "iu":
        return None
    return rows.astype(np.int64) if rows.min() >= 0 and rows.max() < count else None


def read_mixture(
    rows: Any, weights: Any, count: int, tolerance: float
) -> tuple[Rows, Floats] | None:
    """Rows and their convex weights, if the weights are convex within `tolerance`."""
    rows = read_rows(rows, count)
    weights = None if rows is None else read_point(weights, len(rows))
    if rows is None or weights is None:
        return None
    if weights.min() < -tolerance or abs(weights.sum() - 1) > tolerance:
        return None
    weights = np.maximum(weights, 0)
    return rows, weights / weights.sum()
