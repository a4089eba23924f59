"""Mixtures fitted to the points of an answer, and a guess at the closest points of two hulls."""

import numpy as np

from ..contract.mixtures import Mixture, nonnegative_fit, shortest_mixture
from ..contract.scales import length_of, lengths_of
from ..contract.tolerances import EPS
from ..inputs import Floats
from ..memory import TooLargeError
from ..rational.deadline import deadline
from .exact import closest_mixtures

#: Each round about squares the error of the last.
_ROUNDS = 5


def nearest_mixture(points: Floats, point: Floats, negligible: float) -> Mixture | None:
    """The mixture of `points` nearest to `point`; None if that is too far away to tell.

    A poor fit would put a right answer outside the hull. So a miss beyond the `negligible` length
    stands only if a hyperplane confirms it; otherwise the mixture is found in rationals.
    """
    arms = points - point
    weights = shortest_mixture(arms)
    if not (weights >= 0).all():
        return None
    rows = np.flatnonzero(weights)
    mixture = rows, weights[rows]
    step = weights[rows] @ arms[rows]
    miss = length_of(step)
    rounding = (len(point) + 8) * EPS * (weights[rows] @ lengths_of(arms[rows]))
    if miss <= max(rounding, negligible) or (arms @ step).min() >= 0.99 * miss * miss:
        return mixture
    try:
        only = np.zeros(1, dtype=np.int64), np.ones(1)
        closest = closest_mixtures(points, point[None], mixture, only, deadline())
    except TooLargeError:
        return mixture
    return mixture if closest is None else closest.on_a


def nearest_pair(a: Floats, b: Floats) -> tuple[Mixture, Mixture, Floats]:
    """Mixtures of the two sets that come closest, and a direction from the first to the second.

    Each set is seen from its own closest point so far. There the two sums of weights, which the
    fit only draws towards 1, have nothing to gain from leaving it.
    """
    b = b - a[0]
    a = a - a[0]
    size = float(max(np.abs(a).max(), np.abs(b).max())) or 1.0
    totals = np.eye(2).repeat([len(a), len(b)], axis=0)
    on_a = np.full(len(a), 1 / len(a))
    on_b = np.full(len(b), 1 / len(b))
    for _ in range(_ROUNDS):
        near_a, near_b = on_a @ a, on_b @ b
        rows = np.hstack([np.vstack([near_a - a, b - near_b]) / size, 4 * totals])
        fitted = nonnegative_fit(rows, np.append((near_a - near_b) / size, [4.0, 4.0]))
        if fitted[: len(a)].any() and fitted[len(a) :].any():
            on_a, on_b = (part / part.sum() for part in np.split(fitted, [len(a)]))
    rows_a, rows_b = np.flatnonzero(on_a), np.flatnonzero(on_b)
    # The direction of a short gap is mostly rounding, but the faces that it joins fix it.
    normal = on_b @ b - on_a @ a
    edges = np.vstack([a[rows_a[1:]] - a[rows_a[0]], b[rows_b[1:]] - b[rows_b[0]]]).T / size
    for _ in range(2 if edges.size else 0):
        normal = normal - edges @ np.linalg.lstsq(edges, normal, rcond=1e-14)[0]
    return (rows_a, on_a[rows_a]), (rows_b, on_b[rows_b]), normal
