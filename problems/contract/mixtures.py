"""Non-negative least squares, and the nearest points of hulls that follow from it."""

import numpy as np

from ..inputs import Floats, Rows

Mixture = tuple[Rows, Floats]

#: Each round of `nearest_pair` about squares the error of the last.
_ROUNDS = 5


def nonnegative_fit(rows: Floats, target: Floats) -> Floats:
    """The w ≥ 0, shape (m,), that brings ``w @ rows`` closest to `target`; zeros on a failure."""
    from scipy.optimize import nnls  # A quarter of a second to import, and rarely needed.

    try:
        return nnls(rows.T, target, maxiter=1000 + 30 * min(rows.shape))[0]
    except (RuntimeError, ValueError):
        return np.zeros(len(rows))


def shortest_mixture(vectors: Floats) -> Floats:
    """The convex weights, shape (m,), that make ``weights @ vectors`` shortest."""
    size = float(np.abs(vectors).max()) or 1.0
    lifted = np.column_stack([vectors / size, np.ones(len(vectors))])
    weights = nonnegative_fit(lifted, np.eye(1, lifted.shape[1], lifted.shape[1] - 1)[0])
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))


def nearest_pair(a: Floats, b: Floats) -> tuple[Mixture, Mixture, Floats]:
    """Mixtures of the two sets that come closest, and a direction from the first to the second.

    Each set is seen from its own closest point so far. There the two sums of weights, which the
    fit only draws towards 1, have nothing to gain from leaving it.
    """
    a, b = a - a[0], b - a[0]
    size = float(max(np.abs(a).max(), np.abs(b).max())) or 1.0
    totals = np.eye(2).repeat([len(a), len(b)], axis=0)
    weights = totals[:, 0] / len(a), totals[:, 1] / len(b)
    on_a, on_b = weights[0][: len(a)], weights[1][len(a) :]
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
