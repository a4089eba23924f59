"""A guess at the closest points of two hulls, by SciPy. Nothing rests on its being right."""

import numpy as np

from ..contract.mixtures import Mixture, nonnegative_fit
from ..inputs import Floats

#: Each round about squares the error of the last.
_ROUNDS = 5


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
