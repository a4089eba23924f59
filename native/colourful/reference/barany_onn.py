"""Bárány and Onn's A2, its multi-update form A4, and the hybrid A5 (Deza et al. 2007, §3).

Invariant: y is a point on the boundary of the simplex. A colour that y does not need gets its
point most opposite to y; y moves to the nearest point of that segment, and then along its ray to
where the ray enters the new simplex. That takes one inverse, O(d³). ‖y‖ falls by a factor that
depends on the depth of the origin in the core, and a simplex may come back many times.
"""

import numpy as np

from ....problems.contract.tolerances import PIVOT
from ....problems.inputs import Floats
from .barany import nearest_point_step
from .walk import ITERATIONS, Walk, reference, stalled


def _descend(walk: Walk, limit: int | None, hybrid: bool = False, waits: bool = False) -> None:
    """Replace up to `limit` colours an iteration. `hybrid` takes a step of A3 at each revisit."""
    weights, point = walk.first_corner()
    if waits:
        point = _fill_a_facet(walk, weights, point)
    inverse = walk.barycentric()
    while not walk.holds_origin(inverse):
        is_revisit = walk.is_revisit()
        if is_revisit and hybrid:
            if not nearest_point_step(walk, None):
                return
            inverse = walk.barycentric()
            weights, point = walk.nearest()
            continue
        if is_revisit:
            _require_core(walk, weights, point)
        point = walk.replace_all(weights, point, limit)
        inverse, weights, point = _follow_ray(walk, weights, point)
        walk.end_iteration(distance=float(np.linalg.norm(point)))


def _follow_ray(walk: Walk, weights: Floats, point: Floats) -> tuple[Floats | None, Floats, Floats]:
    """The simplex's `barycentric` matrix, and y's weights and place after the ray step."""
    inverse = walk.barycentric()
    if inverse is None:  # A flat simplex has no inside for a ray to enter.
        weights, point = walk.nearest()
    elif inverse[:, -1].min() < 0:
        weights, point = _entry(weights, point, inverse[:, -1])
    return inverse, weights, point


def _fill_a_facet(walk: Walk, weights: Floats, point: Floats) -> Floats:
    """Steps with no ray and no test, until y has weight on all colours but one."""
    for colour in range(1, len(weights)):
        _, product = walk.opposite(colour, point)
        is_at_origin = not walk.improves(0.0, point)
        if is_at_origin or not walk.improves(product, point):
            break
        point = walk.replace_all(weights, point, 1)
        walk.end_iteration(distance=float(np.linalg.norm(point)))
        if np.count_nonzero(weights) >= len(weights) - 1:
            break
    return point


def _sweep(walk: Walk) -> None:
    """A4 read so: after the first pass, each is a sweep of A2 steps from the last colour down."""
    weights, point = walk.first_corner()
    inverse = walk.barycentric()
    steps = 0
    while not walk.holds_origin(inverse):
        if walk.is_revisit():
            _require_core(walk, weights, point)
        before = steps
        for colour in reversed(range(len(weights) if walk.iterations else 0)):
            while weights[colour] == 0 and steps < ITERATIONS and not walk.holds_origin(inverse):
                row, product = walk.opposite(colour, point)
                if product > PIVOT * np.linalg.norm(point) or not walk.improves(product, point):
                    break
                point = walk.replace(weights, point, colour, row)
                steps += 1
                inverse, weights, point = _follow_ray(walk, weights, point)
                walk.stop_if_expired()
        if steps == before:
            point = walk.replace_all(weights, point)
            inverse, weights, point = _follow_ray(walk, weights, point)
        walk.end_iteration(distance=float(np.linalg.norm(point)))


def _entry(weights: Floats, point: Floats, origin: Floats) -> tuple[Floats, Floats]:
    """Where the ray from the origin to `point` enters the simplex, given the weights of both."""
    outside = np.flatnonzero(origin < 0)
    shares = origin[outside] / (origin[outside] - weights[outside])
    share = shares.max()
    weights = (share * weights + (1 - share) * origin).clip(min=0)
    weights[outside[shares.argmax()]] = 0.0
    return weights, share * point


def _require_core(walk: Walk, weights: Floats, point: Floats) -> None:
    """Outside the core y can creep for ever, so going round there ends the method."""
    direction = point / np.linalg.norm(point)
    if walk.opposite(int(weights.argmin()), direction)[1] > PIVOT:
        raise stalled("it returned to a simplex, and the target is not in the core")


barany_onn = reference(lambda walk: _descend(walk, 1))
barany_onn_multi = reference(lambda walk: _descend(walk, None))
barany_onn_waiting = reference(lambda walk: _descend(walk, 1, waits=True))
barany_onn_sweep = reference(_sweep)
hybrid = reference(lambda walk: _descend(walk, None, hybrid=True))
