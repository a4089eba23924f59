"""Exact bounds on levels, on the k-th distance and on the distance between hulls."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..contract.scales import row_slices
from ..inputs import Floats, Rows
from .numbers import Exact, rational, roots, whole

#: Given rows and a type of float, their values and a bound on the error of each.
Estimate = Callable[[Rows | slice, Any], tuple[Floats, Floats]]

#: Covers what squares and products lose when they underflow.
_UNDERFLOW = 1e-150
#: Fewer rows in doubt than this are not worth a second, finer filter.
_FEW = 64


def _in_doubt(estimate: Estimate, shape: tuple[int, int], rank: int) -> tuple[Rows, int]:
    """The rows that may have the `rank`-th smallest value, from 0, and that rank among them."""
    rows = np.arange(shape[0])
    for kind in (np.float64, np.longdouble):
        cuts = row_slices(len(rows), shape[1])
        parts = [estimate(cut if kind is np.float64 else rows[cut], kind) for cut in cuts]
        low = np.concatenate([value - error for value, error in parts])
        high = np.concatenate([value + error for value, error in parts])
        if rank == len(rows) - 1:
            least, most = low.max(), high.max()
        else:
            least, most = np.partition(low, rank)[rank], np.partition(high, rank)[rank]
        under = high < least
        rows, rank = rows[~under & ~(low > most)], rank - int(under.sum())
        if len(rows) <= _FEW:
            break
    return rows, rank


def _levels(points: Floats, reach: Floats, center: Floats) -> Estimate:
    def estimate(rows: Rows | slice, kind: Any) -> tuple[Floats, Floats]:
        gaps = points[rows].astype(kind, copy=False) - center
        lengths = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        extra = reach[rows] if reach.size else 0.0
        error = np.finfo(kind).eps * ((len(center) + 4) * lengths + 2 * np.abs(extra))
        return lengths + extra, error + _UNDERFLOW

    return estimate


def _squares(points: Floats, center: Floats) -> tuple[Exact, Fraction]:
    digits, unit = whole(np.vstack([center, points]))
    gaps = digits[1:] - digits[0]
    return (gaps * gaps).sum(axis=1), unit * unit


def level_above(points: Floats, reach: Floats, center: Floats) -> Fraction:
    """A fraction that max ‖p_i − center‖ + reach_i does not exceed, and all but meets."""
    rows, _ = _in_doubt(_levels(points, reach, center), points.shape, len(points) - 1)
    squares, unit = _squares(points[rows], center)
    if not reach.size:
        return roots(squares.max() * unit)[1]
    pairs = set(zip(squares.tolist(), reach[rows].tolist(), strict=True))
    return max(roots(square * unit)[1] + Fraction(extra) for square, extra in pairs)


def kth_above(points: Floats, center: Floats, k: int) -> Fraction:
    """The same for the k-th smallest distance from `center`."""
    rows, rank = _in_doubt(_levels(points, np.empty(0), center), points.shape, k - 1)
    squares, unit = _squares(points[rows], center)
    return roots(sorted(squares)[rank] * unit)[1]


def _mean(values: Exact, weights: Floats) -> Any:
    shares = whole(weights)[0]
    return (shares @ values) * Fraction(1, shares.sum())


def level_below(points: Floats, reach: Floats, weights: Floats) -> Fraction:
    """mean(reach) + √(var(p) − var(reach)) under the weights, or the largest reach."""
    digits, unit = whole(np.column_stack([reach, points]))
    means = _mean(digits, weights)
    variances = _mean(digits * digits, weights) - means * means
    spare = max(variances[1:].sum() - variances[0], Fraction(0))
    return max(means[0] + roots(spare)[0], digits[:, 0].max()) * unit


def gap_above(a: Floats, on_a: Floats, b: Floats, on_b: Floats) -> Fraction:
    """The distance between two mixtures."""
    digits, unit = whole(np.vstack([a, b]))
    gap = _mean(digits[len(a) :], on_b) - _mean(digits[: len(a)], on_a)
    return roots(gap @ gap)[1] * unit


def slab_below(a: Floats, b: Floats, normal: Floats) -> Fraction:
    """The width of the empty slab between the sets along `normal`, or 0."""
    width = -_highest(b, -normal) - _highest(a, normal)
    return width / roots((rational(normal) ** 2).sum())[1] if width > 0 else Fraction(0)


def _highest(points: Floats, normal: Floats) -> Fraction:
    def estimate(rows: Rows | slice, kind: Any) -> tuple[Floats, Floats]:
        gaps = points[rows].astype(kind, copy=False) - points[0]
        error = np.finfo(kind).eps * (len(normal) + 4) * (np.abs(gaps) @ np.abs(normal))
        return gaps @ normal, error + _UNDERFLOW**2

    rows, _ = _in_doubt(estimate, points.shape, len(points) - 1)
    (digits, unit), (way, size) = whole(points[rows]), whole(normal)
    return (digits @ way).max() * unit * size
