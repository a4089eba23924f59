"""The check's own way to the best weights, for answers that bring none or are poor.

A plain primal-dual barrier method maximises log det Σ u (x, 1)(x, 1)ᵀ on some of the rows, and
rows that lie outside its ellipsoid join them. Nothing rests on its being right: what it finds is
measured like any answer.
"""

import numpy as np

from ..contract.scales import lengths_of
from ..contract.tolerances import CERTIFIED
from ..inputs import Floats, Rows
from ..rational.deadline import deadline
from .factors import ellipsoid_of, factor_rounding, radii_in
from .subspace import Subspace

_MOST_ROUNDS = 200
_MOST_STEPS = 80
#: In so many rounds, rows well inside leave again. After them the set only grows, so it ends.
_ROUNDS_WITH_DROPS = 30
_WELL_INSIDE = 0.97
#: The rows whose covariance gives the first guess.
_SAMPLE = 2000


def best_weights(subspace: Subspace) -> tuple[Rows, Floats]:
    """Rows and convex weights whose ellipsoid holds all rows, or the best that it has reached."""
    count = len(subspace.points)
    is_late = deadline()
    room = 20 + int(2 * subspace.rank**1.5)
    rows = np.union1d(subspace.corners, np.arange(0, count, 1 + count // _SAMPLE))
    guess = ellipsoid_of(subspace.coordinates(rows), np.ones(len(rows)))
    rows = np.union1d(subspace.corners, np.argsort(-radii_in(subspace, *guess))[:room])
    weights = _barrier(subspace.coordinates(rows))
    for turn in range(_MOST_ROUNDS):
        center, factor = ellipsoid_of(subspace.coordinates(rows), weights)
        radii = radii_in(subspace, center, factor)
        noise = factor_rounding(lengths_of(factor), subspace.high[subspace.columns] - center)
        outside = np.flatnonzero(radii > radii[rows].max() + noise + CERTIFIED / 10)
        if not outside.size or is_late():
            break
        # The farthest rows may all be neighbours, so others come with them.
        outside = outside[np.argsort(-radii[outside])]
        joining = np.union1d(outside[: room // 2], outside[:: 1 + 2 * len(outside) // room])
        if turn < _ROUNDS_WITH_DROPS:
            rows = rows[radii[rows] > _WELL_INSIDE * radii[rows].max()]
        rows = np.union1d(np.union1d(rows, subspace.corners), joining)
        weights = _barrier(subspace.coordinates(rows))
    return rows, weights


def _barrier(points: Floats) -> Floats:
    """The best convex weights on a few points. None is quite 0.

    With u of any sum, and K = Q (Qᵀ U Q)⁻¹ Qᵀ, the optimum has slacks s = 1 − diag K ≥ 0 and
    u s = 0. The derivative of s by u is the entrywise square of K.
    """
    count, rank = points.shape
    center, factor = ellipsoid_of(points, np.ones(count))
    lifted = np.column_stack([(points - center) @ factor, np.ones(count)])
    weights = np.full(count, (rank + 1) / count)
    slacks = np.ones(count)
    best = weights
    least_gap = np.inf
    for _ in range(_MOST_STEPS):
        try:
            root = np.linalg.cholesky((lifted.T * weights) @ lifted)
            images = np.linalg.solve(root, lifted.T)
            kernel = images.T @ images
            levels = kernel.diagonal()
            gap = levels.max() * weights.sum() / (rank + 1) - 1
            if gap < least_gap:
                best = weights
                least_gap = gap
            if not gap > CERTIFIED / 20:
                break
            target = max(weights @ slacks, (levels.max() - 1) / 10) / count / 10
            system = kernel * kernel + np.diag(slacks / weights + CERTIFIED * levels**2)
            step = np.linalg.solve(system, target / weights + levels - 1)
        except np.linalg.LinAlgError:
            break
        slack_step = (target - slacks * (weights + step)) / weights
        steepest = max(-(step / weights).min(), -(slack_step / slacks).min())
        length = 0.95 / max(steepest, 0.95)
        weights = weights + length * step
        slacks = slacks + length * slack_step
    return best / best.sum()
