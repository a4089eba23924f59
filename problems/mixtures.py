"""Finding the weights of a certificate that an answer came without.

SciPy's non-negative least squares does the work. Nothing rests on its being right: whatever
weights it finds are judged by the same arithmetic as a solver's.
"""

import numpy as np

from .inputs import Floats, Rows
from .scales import Frame, distances


def nonnegative_fit(rows: Floats, target: Floats) -> Floats:
    """The w ≥ 0, shape (m,), that brings ``w @ rows`` closest to `target`."""
    from scipy.optimize import nnls  # A quarter of a second to import, and rarely needed.

    try:
        return nnls(rows.T, target, maxiter=1000 + 30 * min(rows.shape))[0]
    except RuntimeError:
        return np.zeros(len(rows))


def shortest_mixture(vectors: Floats) -> Floats:
    """The convex weights, shape (m,), that make ``weights @ vectors`` shortest."""
    size = float(np.abs(vectors).max()) or 1.0
    lifted = np.column_stack([vectors / size, np.ones(len(vectors))])
    weights = nonnegative_fit(lifted, np.eye(1, lifted.shape[1], lifted.shape[1] - 1)[0])
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))


def balancing_weights(
    points: Floats, reach: Floats, center: Floats, tolerance: float
) -> tuple[Rows, Floats]:
    """Rows near the boundary of the ball at `center`, and weights that nearly give that centre.

    The proved level loses the square of the imbalance, but the rows' slack in full. So slack
    is weighted to count the same at `tolerance`.
    """
    lengths = distances(points, center)
    levels = lengths + reach if reach.size else lengths
    arm = float(lengths[levels.argmax()])
    slack = (levels.max() - levels - 8 * Frame(center, arm).rounding).clip(min=0) / (arm or 1.0)
    near = np.flatnonzero(slack <= max(np.sqrt(tolerance), 1e-3))
    size = float(lengths[near].max()) or 1.0
    vectors = np.column_stack([(points[near] - center) / size, slack[near] / np.sqrt(tolerance)])
    weights = shortest_mixture(vectors)
    return near[weights > 0], weights[weights > 0]
