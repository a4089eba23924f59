"""The best weights on a working set of rows, by Newton's method.

With q = (x, 1) and M = Σ u q qᵀ, it maximises log det M − Σ u over u ≥ 0. A row's leverage is
qᵀ M⁻¹ q. At the optimum each slack s = 1 − leverage is at least 0, u s = 0, and Σ u = n + 1.
The derivative of the slacks by the weights is the entrywise square of Q M⁻¹ Qᵀ (Sun and Freund
2004), so a step on k rows costs k³/3.

Mehrotra's interior-point steps find the support, whatever ties there are. Plain Newton steps on
that support then give exact zeros elsewhere. All loops are counted, and the best weights are kept.
"""

from typing import NamedTuple

import numpy as np

from ...problems.contract.mixtures import nonnegative_fit
from ...problems.contract.tolerances import CERTIFIED
from ...problems.inputs import Floats
from ..control import Control
from .blas import linalg

#: The gap at which weights are final. Leverages are sums of n terms, so this is near their noise.
CLOSED = CERTIFIED / 10

_MOST_STEPS = 60
_POLISHING_STEPS = 4
#: Keeps the system definite where rows on the boundary are dependent, as a cube's corners are.
_RIDGE = 1e-12
#: A step goes at most this share of the way to where a weight or a slack would be 0.
_TO_BOUNDARY = 0.99
#: A weight below this share of the largest is the rounding of a 0.
_NEGLIGIBLE = 1e-13


class Weighting(NamedTuple):
    """Weights on lifted rows, with what follows from them."""

    weights: Floats
    #: The rows in coordinates in which M is the identity, shape (k, n + 1).
    images: Floats
    leverages: Floats
    #: The map to those coordinates.
    whitening: Floats
    #: The leverage on the boundary of the ellipsoid of these weights.
    boundary: float
    #: By what share the highest leverage exceeds that. The bounds differ by about half of it.
    gap: float

    def leverages_of(self, lifted: Floats) -> Floats:
        """Those of other rows."""
        images = lifted @ self.whitening
        return np.einsum("ij,ij->i", images, images)


def weighting(lifted: Floats, weights: Floats) -> Weighting | None:
    """None if the rows that have weight do not span the space."""
    root, failure = linalg().lapack.dpotrf((lifted.T * weights) @ lifted)
    if failure:
        return None
    whitening = linalg().lapack.dtrtri(root)[0]
    images = lifted @ whitening
    leverages = np.einsum("ij,ij->i", images, images)
    boundary = len(root) / float(weights.sum())
    gap = float(leverages.max()) / boundary - 1
    return Weighting(weights, images, leverages, whitening, boundary, gap)


class InteriorPoint:
    """The steps on one working set. They can be taken up again for a smaller gap."""

    def __init__(self, lifted: Floats, start: Weighting) -> None:
        self.lifted = lifted
        self.current = start
        self.best = start
        self.steps = 0
        excess = max(float(start.leverages.max()) - 1, 0.0)
        self.slacks = (1 - start.leverages).clip(min=0) + min(excess, 1.0) / 2 + 1e-3

    def advance(self, gap: float, control: Control) -> None:
        """Step until the gap is this small, or no step can be taken."""
        while self.best.gap > gap and self.steps < _MOST_STEPS and not control.is_late():
            self.steps += 1
            if not self._step():
                return
            if self.current.gap < self.best.gap:
                self.best = self.current

    def finish(self, control: Control) -> Weighting:
        """Final weights, with as many zeros as can be had."""
        for gap in (1e-4, 1e-6, 1e-8, 1e-11, CLOSED):
            self.advance(gap, control)
            if control.is_late():
                break
            polished = self._polished()
            if polished is not None:
                return polished
        return self.best

    def _step(self) -> bool:
        weights, images, leverages, *_ = self.current
        slacks = self.slacks
        ratios = slacks / weights
        root = _factorised(images, ratios + _RIDGE * leverages**2)
        if root is None:
            return False
        # The predictor aims at u s = 0, and how far it gets says what the corrector aims at.
        step = linalg().lapack.dpotrs(root, leverages - 1, lower=1)[0]
        slack_step = -slacks - ratios * step
        length = self._longest(step, slack_step, 1.0)
        product = weights @ slacks
        reached = (weights + length * step) @ (slacks + length * slack_step)
        target = max((reached / product) ** 2 * product, (leverages.max() - 1) / 10) / len(weights)
        aim = (target - length * step * slack_step) / weights
        step = linalg().lapack.dpotrs(root, aim + leverages - 1, lower=1)[0]
        slack_step = aim - slacks - ratios * step
        length = self._longest(step, slack_step, _TO_BOUNDARY)
        # The model of log det M holds only while M changes by less than its own size.
        change = (images.T * step) @ images
        length = min(length, 0.7 / max(float(np.abs(change.diagonal()).max()), 0.7))
        moved = weighting(self.lifted, weights + length * step)
        if moved is None or not np.isfinite(moved.gap):
            return False
        self.current = moved
        self.slacks = slacks + length * slack_step
        return True

    def _longest(self, step: Floats, slack_step: Floats, share: float) -> float:
        """The step length, up to 1, that goes this share of the way to the boundary."""
        steepest = -min((step / self.current.weights).min(), (slack_step / self.slacks).min())
        return share / max(float(steepest), share)

    def _polished(self) -> Weighting | None:
        """The optimum, if the rows whose weight outweighs their slack are its support."""
        weights = self.current.weights
        weights = np.where(weights > self.slacks * weights.max(), weights, 0.0)
        for _ in range(_POLISHING_STEPS + 1):
            state = weighting(self.lifted, weights)
            if state is None or state.gap <= CLOSED:
                return state
            support = weights.nonzero()[0]
            leverages = state.leverages[support]
            if np.abs(leverages - 1).max() < state.gap / 100:
                return None  # A row of the support is missing.
            root = _factorised(state.images[support], 1e3 * _RIDGE * leverages**2)
            if root is None:
                return None
            self.steps += 1
            weights = weights.copy()
            weights[support] += linalg().lapack.dpotrs(root, leverages - 1, lower=1)[0]
            weights[weights < _NEGLIGIBLE * weights.max()] = 0.0
        return None


def _factorised(images: Floats, diagonal: Floats) -> Floats | None:
    """The lower Cholesky factor of the entrywise square of Z Zᵀ, plus a diagonal."""
    system = linalg().blas.dsyrk(1.0, images.T, trans=1, lower=1)
    system *= system
    system.T.reshape(-1)[:: len(system) + 1] += diagonal
    root, failure = linalg().lapack.dpotrf(system, lower=1, clean=0, overwrite_a=1)
    return None if failure else root


def on_a_basis(lifted: Floats, state: Weighting) -> Weighting:
    """The same ellipsoid from at most n(n + 3)/2 rows, where more have weight (Carathéodory)."""
    size = lifted.shape[1]
    support = state.weights.nonzero()[0]
    if len(support) < size * (size + 1) // 2:
        return state
    first, second = np.triu_indices(size)
    images = state.images[support]
    weights = np.zeros(len(lifted))
    weights[support] = nonnegative_fit(
        images[:, first] * images[:, second], 1.0 * (first == second)
    )
    weights[weights < _NEGLIGIBLE * weights.max()] = 0.0
    fewer = weighting(lifted, weights)
    return fewer if fewer is not None and fewer.gap <= max(state.gap, CLOSED) else state
