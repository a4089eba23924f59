"""Lower bounds on the radius of a ball that holds k points, each a formula of the data."""

import math

import numpy as np

from ..contract.tolerances import EPS
from ..inputs import Floats


def slab_bound(points: Floats, k: int) -> float:
    """A ball is as wide as the narrowest slab along an axis that holds k points."""
    widest = 0.0
    for column in points.T:
        places = np.sort(column)
        widths = places[k - 1 :] - places[: len(places) - k + 1]
        widest = max(widest, float(widths.min()))
    return widest / 2 * (1 - 2 * EPS)


def pair_bound(points: Floats, k: int) -> float:
    """The squared radius is at least the variance of k points: Σ‖p − q‖² / 2k² over their pairs."""
    sums = [_least(((points - point) ** 2).sum(axis=1), k) for point in points]
    return math.sqrt(_least(np.array(sums), k) / 2) / k * (1 - _doubt(points))


def spectral_bound(points: Floats, k: int, origin: Floats) -> float:
    """No centre is close to many rows at once, if they lie far from `origin` in all directions.

    Seen from there, a row in the ball (c, r) has ‖p‖² − r² + ‖c‖² ≤ 2 p·c. Sum that with weights
    w ≥ 0 on k such rows, and let λ be the largest eigenvalue of PᵀP. The right side is at most
    2‖w‖‖c‖√λ ≤ ‖w‖² + λ‖c‖². So if the weights sum to λ, then λr² ≥ Σ w‖p‖² − ‖w‖², wherever c is.
    The k rows are unknown, but the shortest ones give the least.
    """
    shifted = points - origin
    unit = 2.0 ** np.frexp(np.abs(shifted).max())[1]
    shifted = shifted / unit
    if not np.isfinite(shifted).all() or not shifted.any():
        return 0.0
    gram = shifted.T @ shifted if len(points) > len(origin) else shifted @ shifted.T
    doubt = _doubt(points)
    largest = float(np.linalg.eigvalsh(gram)[-1] + doubt * np.trace(gram))
    squares = np.sort(np.einsum("ij,ij->i", shifted, shifted))[:k][::-1]
    # The best weights are the projection of squares / 2 onto the simplex of total λ.
    threshold = ((squares.cumsum() / 2 - largest) / np.arange(1, k + 1)).max()
    weights = (squares / 2 - threshold).clip(min=0)
    weights *= largest / weights.sum()
    gain = weights @ squares * (1 - doubt)
    loss = weights @ weights * (1 + doubt)
    return math.sqrt(max(gain - loss, 0.0) / largest) * unit * (1 - doubt)


def _least(values: Floats, k: int) -> float:
    """The sum of the k smallest."""
    return float(np.partition(values, k - 1)[:k].sum())


def _doubt(points: Floats) -> float:
    """Bounds the relative error of a sum over these rows and columns."""
    return 4 * EPS * (sum(points.shape) + 4)
