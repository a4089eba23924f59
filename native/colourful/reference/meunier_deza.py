"""The method of Meunier and Deza, as Algorithm 3 of Rong (2012) gives it.

It keeps a facet that lacks one colour, and a ray through the facet's centroid. Each iteration
finds a facet that the ray meets earlier: by a point of the missing colour, O(d³), or else among
the 2^d facets made of the present corners and their twins on the origin's side. Rong aims the ray
anew each time, so nothing is bound to fall; a repeated facet ends the method.
"""

import itertools

import numpy as np

from ....problems.contract.tolerances import PIVOT
from ....problems.inputs import Floats, Rows
from .walk import Walk, reference, stalled


def _approach(walk: Walk) -> None:
    missing = 0
    while not walk.holds_origin(walk.barycentric()):
        if walk.is_revisit(missing):
            raise stalled("it returned to a facet")
        others = np.delete(np.arange(len(walk.simplex)), missing)
        inverse = _inverse(walk.corners[others])
        if inverse is None:
            raise stalled("it needs d + 1 colours in general position")
        rows = walk.groups[missing]
        shares = walk.points[rows] @ inverse
        closer = np.flatnonzero(shares.sum(axis=1) < 1 - PIVOT)
        if closer.size:
            walk.simplex[missing] = rows[closer[0]]
            missing = int(others[shares[closer[0]].argmax()])
        else:
            _find_closer_facet(walk, others, missing, inverse.sum(axis=1))
        walk.end_iteration()


def _inverse(facet: Floats) -> Floats | None:
    try:
        inverse = np.linalg.inv(facet)
    except np.linalg.LinAlgError:
        return None
    return inverse if np.abs(inverse).max(initial=0.0) < 1 / PIVOT else None


def _find_closer_facet(walk: Walk, others: Rows, missing: int, normal: Floats) -> None:
    """Rong's Subroutine 1. The facet lies in normal · x = 1."""
    pairs = []
    for colour in others:
        rows = walk.groups[colour]
        twins = rows[walk.points[rows] @ normal < 1 - PIVOT]
        if not twins.size:
            label = walk.problem.labels[colour]
            raise stalled(f"the Meunier–Deza condition fails: colour {label!r} has no twin")
        pairs.append((twins[0], walk.simplex[colour]))
    ends = np.array([walk.corners[others].mean(axis=0), -walk.corners[missing]])
    for choice in itertools.islice(itertools.product(*pairs), min(2 ** len(pairs) - 1, walk.limit)):
        walk.stop_if_expired()
        inverse = _inverse(walk.points[list(choice)])
        if inverse is not None and ((ends @ inverse).min(axis=1) >= -PIVOT).any():
            walk.simplex[others] = choice
            return
    raise stalled("none of the facets that it tried is closer")


meunier_deza = reference(_approach)
