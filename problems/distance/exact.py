"""The distance between hulls in rational arithmetic: bounds from an answer, and the optimum."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..contract.mixtures import Mixture
from ..inputs import Floats, Rows
from ..rational.linear import (
    Vector,
    dot,
    require_small,
    to_floats,
    to_fraction,
    to_rational,
    to_rationals,
)
from ..rational.mixtures import Minimum, Term, least_mixture, maybe_lowest, relative_to
from ..rational.numbers import rational, roots, weighted_mean, whole
from ..rational.selection import UNDERFLOW, in_doubt


class Closest(NamedTuple):
    """The squared distance, exactly; and the mixtures and the direction from a to b, rounded."""

    square: Fraction
    on_a: Mixture
    on_b: Mixture
    #: None if the hulls meet.
    normal: Floats | None


def gap_above(a: Floats, on_a: Floats, b: Floats, on_b: Floats) -> Fraction:
    """The distance between two mixtures."""
    digits, unit = whole(np.vstack([a, b]))
    gap = weighted_mean(digits[len(a) :], on_b) - weighted_mean(digits[: len(a)], on_a)
    return roots(gap @ gap)[1] * unit


def slab_below(a: Floats, b: Floats, normal: Floats) -> Fraction:
    """The width of the empty slab between the sets along `normal`, or 0."""
    width = -_highest(b, -normal) - _highest(a, normal)
    return width / roots((rational(normal) ** 2).sum())[1] if width > 0 else Fraction(0)


def _highest(points: Floats, normal: Floats) -> Fraction:
    def estimate(rows: Rows | slice, kind: Any) -> tuple[Floats, Floats]:
        gaps = points[rows].astype(kind, copy=False) - points[0]
        error = np.finfo(kind).eps * (len(normal) + 4) * (np.abs(gaps) @ np.abs(normal))
        return gaps @ normal, error + UNDERFLOW**2

    rows, _ = in_doubt(estimate, points.shape, len(points) - 1)
    (digits, unit), (way, size) = whole(points[rows]), whole(normal)
    return (digits @ way).max() * unit * size


def closest_mixtures(
    a: Floats, b: Floats, on_a: Mixture, on_b: Mixture, expired: Callable[[], bool]
) -> Closest | None:
    """Wolfe's method on the differences bⱼ − aᵢ, from these mixtures. None if time is up.

    Raises
    ------
    TooLargeError
        If there are too many columns.
    """
    require_small(min(a.shape[1], len(a) + len(b)))
    origin = a[on_a[0][on_a[1].argmax()]]
    sides = (a, a - origin), (b, b - origin)

    def term(row_a: int, row_b: int) -> Term:
        return Term((row_a, row_b), relative_to(a[row_a], b[row_b]), to_rational(0))

    def extreme(side: int, x: Vector) -> int:
        points, shifted = sides[side]
        return min(maybe_lowest(shifted, x), key=lambda row: dot(to_rationals(points[row]), x))

    def lowest(x: Vector) -> Term:
        return term(extreme(0, [-entry for entry in x]), extreme(1, x))

    start = [term(*pair) for pair in _pairs(on_a, on_b)][: a.shape[1] + 1]
    found = least_mixture(start, lowest, expired)
    if found is None:
        return None
    largest = max(map(abs, found.x))
    normal = to_floats(entry / largest for entry in found.x) if largest else None
    return Closest(to_fraction(found.value), _side(found, 0), _side(found, 1), normal)


def _pairs(on_a: Mixture, on_b: Mixture) -> list[tuple[int, int]]:
    """Few pairs of rows on which the two mixtures are one: the north-west corner rule."""
    ends_a, ends_b = on_a[1].cumsum()[:-1], on_b[1].cumsum()[:-1]
    cuts = np.unique(np.concatenate([[0.0], ends_a, ends_b]))
    rows_a = on_a[0][ends_a.searchsorted(cuts, side="right")]
    rows_b = on_b[0][ends_b.searchsorted(cuts, side="right")]
    return list(zip(rows_a.tolist(), rows_b.tolist(), strict=True))


def _side(found: Minimum, side: int) -> Mixture:
    weights: dict[int, Any] = {}
    for term, weight in zip(found.terms, found.weights, strict=True):
        weights[term.key[side]] = weights.get(term.key[side], 0) + weight
    rows = sorted(weights)
    return np.array(rows), to_floats(weights[row] for row in rows)
