"""Levels in rational arithmetic, and whether balls share a point."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..inputs import Floats, Rows
from ..rational.linear import Vector, dot, require_small, to_floats, to_rational, to_rationals
from ..rational.mixtures import Term, least_mixture, maybe_lowest, relative_to
from ..rational.numbers import Exact, roots, weighted_mean, whole
from ..rational.selection import UNDERFLOW, Estimate, in_doubt


class Deepest(NamedTuple):
    """The point whose largest power ‖c − pᵢ‖² − rᵢ² is least, rounded, with its weights."""

    #: Whether that power is at most 0, exactly.
    is_shared: bool
    center: Floats
    support: Rows
    weights: Floats


def _levels(points: Floats, reach: Floats, center: Floats) -> Estimate:
    def estimate(rows: Rows | slice, kind: Any) -> tuple[Floats, Floats]:
        gaps = points[rows].astype(kind, copy=False) - center
        lengths = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        extra = reach[rows] if reach.size else 0.0
        error = np.finfo(kind).eps * ((len(center) + 4) * lengths + 2 * np.abs(extra))
        return lengths + extra, error + UNDERFLOW

    return estimate


def _squares(points: Floats, center: Floats) -> tuple[Exact, Fraction]:
    digits, unit = whole(np.vstack([center, points]))
    gaps = digits[1:] - digits[0]
    return (gaps * gaps).sum(axis=1), unit * unit


def level_above(points: Floats, reach: Floats, center: Floats) -> Fraction:
    """A fraction that max ‖p_i − center‖ + reach_i does not exceed, and all but meets."""
    rows, _ = in_doubt(_levels(points, reach, center), points.shape, len(points) - 1)
    squares, unit = _squares(points[rows], center)
    if not reach.size:
        return roots(squares.max() * unit)[1]
    pairs = set(zip(squares.tolist(), reach[rows].tolist(), strict=True))
    return max(roots(square * unit)[1] + Fraction(extra) for square, extra in pairs)


def kth_above(points: Floats, center: Floats, k: int) -> Fraction:
    """The same for the k-th smallest distance from `center`."""
    rows, rank = in_doubt(_levels(points, np.empty(0), center), points.shape, k - 1)
    squares, unit = _squares(points[rows], center)
    return roots(sorted(squares)[rank] * unit)[1]


def level_below(points: Floats, reach: Floats, weights: Floats) -> Fraction:
    """mean(reach) + √(var(p) − var(reach)) under the weights, or the largest reach."""
    digits, unit = whole(np.column_stack([reach, points]))
    means = weighted_mean(digits, weights)
    variances = weighted_mean(digits * digits, weights) - means * means
    spare = max(variances[1:].sum() - variances[0], Fraction(0))
    return max(means[0] + roots(spare)[0], digits[:, 0].max()) * unit


def deepest_point(
    points: Floats, radii: Floats, start: Rows, expired: Callable[[], bool]
) -> Deepest | None:
    """Decide whether the balls share a point, from a guess at the support. None if time is up.

    Raises
    ------
    TooLargeError
        If there are too many columns.
    """
    require_small(min(points.shape))
    origin = points[start[0]]
    shifted = points - origin
    squares = np.einsum("ij,ij->i", shifted, shifted)

    def term(row: int) -> Term:
        vector = relative_to(origin, points[row])
        return Term(row, vector, to_rational(radii[row]) ** 2 - dot(vector, vector))

    def lowest(x: Vector) -> Term:
        rows = maybe_lowest(shifted, x, radii**2 - squares, radii**2 + squares)
        return min(map(term, rows), key=lambda candidate: candidate.gradient(x))

    found = least_mixture([term(row) for row in start.tolist()], lowest, expired)
    if found is None:
        return None
    center = to_floats(o + x for o, x in zip(to_rationals(origin), found.x, strict=True))
    rows = np.array([term.key for term in found.terms])
    order = rows.argsort()
    return Deepest(found.value >= 0, center, rows[order], to_floats(found.weights)[order])
