"""Non-negative least squares, and the nearest point of a hull that follows from it.

SciPy does the work. Nothing rests on its being right: what it finds is measured like any answer.
"""

import numpy as np

from ..inputs import Floats, Rows
from .scales import length_of, lengths_of
from .tolerances import EPS

Mixture = tuple[Rows, Floats]

#: One fit resolves vectors whose lengths differ by up to this factor.
_RANGE = 1e5


def nonnegative_fit(rows: Floats, target: Floats) -> Floats:
    """The w ≥ 0, shape (m,), that brings ``w @ rows`` closest to `target`; zeros on a failure."""
    from scipy.optimize import nnls  # A quarter of a second to import, and rarely needed.

    try:
        return nnls(rows.T, target, maxiter=1000 + 30 * min(rows.shape))[0]
    except (RuntimeError, ValueError):
        return np.zeros(len(rows))


def shortest_mixture(vectors: Floats) -> Floats:
    """The convex weights, shape (m,), that make ``weights @ vectors`` shortest.

    Long vectors would drown short ones, so it is sought at each scale that the lengths have.
    """
    lengths = lengths_of(vectors)
    if lengths.min() == 0:
        return (np.arange(len(lengths)) == lengths.argmin()).astype(np.float64)
    sizes = [float(lengths.max())]
    while np.isfinite(sizes[-1]) and (shorter := lengths[lengths < sizes[-1] / _RANGE]).any():
        sizes.append(float(shorter.max()))
    found = [_shortest_at(vectors, lengths, size) for size in sizes]
    if len(found) == 1:
        return found[0]
    return min(
        found, key=lambda weights: length_of(weights @ vectors) + 8 * EPS * weights @ lengths
    )


def _shortest_at(vectors: Floats, lengths: Floats, size: float) -> Floats:
    factors = size / np.maximum(lengths, size)
    lifted = np.column_stack([vectors * (factors / size)[:, None], factors])
    weights = factors * nonnegative_fit(lifted, np.append(np.zeros(vectors.shape[1]), 1.0))
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))
