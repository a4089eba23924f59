"""Bárány's method A1 and its multi-update form A3 (Deza et al. 2007, §3.1 and §3.3).

Invariant: x is the point of the simplex nearest to the origin. A colour that x does not need gets
its point most opposite to x, which brings the simplex strictly closer, so none comes twice. An
iteration costs one nearest point, about O(d³).
"""

from .walk import Walk, reference, stalled


def nearest_point_step(walk: Walk, limit: int | None) -> bool:
    """One iteration that replaces up to `limit` colours. Returns False at a solution instead."""
    weights, point = walk.nearest()
    if walk.accept(weights):
        return False
    walk.stop_if_expired()
    distance = float(point @ point) ** 0.5
    walk.replace_all(weights, point, limit)
    walk.end_iteration(distance=distance)
    return True


def _descend(walk: Walk, limit: int | None) -> None:
    while nearest_point_step(walk, limit):
        if walk.is_revisit():
            raise stalled("rounding brought a simplex back")


barany = reference(lambda walk: _descend(walk, 1))
barany_multi = reference(lambda walk: _descend(walk, None))
