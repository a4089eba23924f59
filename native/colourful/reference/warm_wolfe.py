"""A2 with the exact nearest point, by Wolfe's method started at A2's y (Deza et al. 2007, §3.2).

So it visits the simplices of A1, but each nearest point starts from the last one's face. A step of
Wolfe's method is one least-squares problem, O(d³).
"""

import numpy as np

from ....problems.inputs import Floats
from .walk import Walk, reference, stalled


def _descend(walk: Walk) -> None:
    weights, _ = walk.first_corner()
    while not walk.accept(weights := _nearest(walk, weights)):
        if walk.is_revisit():
            raise stalled("rounding brought a simplex back")
        point = weights @ walk.corners
        walk.replace_all(weights, point, 1)
        walk.end_iteration(distance=float(np.linalg.norm(point)))


def _nearest(walk: Walk, weights: Floats) -> Floats:
    """The weights of the simplex's nearest point, from those of any point in it."""
    corners = walk.corners
    face = weights > 0
    for _ in range(100 * len(weights)):
        walk.stop_if_expired()
        walk.counts["wolfe_steps"] = walk.counts.get("wolfe_steps", 0) + 1
        # The nearest point of the face's affine hull.
        first = corners[face][0]
        goal = np.zeros(len(weights))
        shares = np.linalg.lstsq((corners[face][1:] - first).T, -first)[0]
        goal[face] = [1 - shares.sum(), *shares]
        if (negative := np.flatnonzero(goal < 0)).size:
            steps = weights[negative] / (weights[negative] - goal[negative])
            weights = (weights + steps.min() * (goal - weights)).clip(min=0)
            weights[negative[steps.argmin()]] = 0.0
            face = weights > 0
            continue
        weights = goal
        point = goal @ corners
        products = np.where(face, np.inf, corners @ point)
        if walk.accept(weights) or not walk.improves(float(products.min()), point):
            return weights
        face[products.argmin()] = True
    raise stalled("rounding kept Wolfe's method from ending")


barany_wolfe = reference(_descend)
