"""The greedy heuristic A6 (Deza et al. 2007, §3.6).

It moves to the largest neighbour across a facet that separates the simplex from the origin. With
one inverse, the volume of a neighbour is a weight of its new point, so an iteration costs O(d³).
Nothing is bound to improve, and it can cycle.
"""

import math

import numpy as np

from .walk import Walk, reference, stalled


def _climb(walk: Walk) -> None:
    visits = {}
    while not walk.holds_origin(inverse := walk.barycentric()):
        if inverse is None:
            raise stalled("it needs d + 1 colours and simplices that have a volume")
        first = visits.setdefault(walk.simplex.tobytes(), walk.iterations)
        if first < walk.iterations:
            raise stalled(f"it cycles with period {walk.iterations - first}")
        moves = []
        for colour in np.flatnonzero(inverse[:, -1] < 0).tolist():
            row, product = walk.opposite(colour, inverse[colour, :-1])
            moves.append((product + inverse[colour, -1], colour, row))
        growth, colour, row = min(moves, default=(0.0, 0, 0))
        if growth >= 0:
            raise stalled(
                "no point lies beyond a separating facet, so the target is not in the core"
            )
        walk.simplex[colour] = row
        size = -np.linalg.slogdet(inverse)[1] - math.lgamma(len(inverse))
        walk.end_iteration(volume=float(-growth * math.exp(size)))


max_volume = reference(_climb)
