"""What a corral proves about all rows, in floating point."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.mixtures import Mixture
from ...problems.contract.scales import distances, length_of
from ...problems.contract.tolerances import EPS, VIOLATED
from ...problems.distance.problem import PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..runtime.jit import kernel
from .wolfe import (
    COMPUTED_LENGTH,
    LENGTH,
    OF_A,
    OF_B,
    PIVOTS,
    SIZE,
    SPAN,
    Corral,
    heights,
    is_accurate,
)

#: Up to so many numbers, contact is decided exactly. In a larger input, a distance of mere rounding
#: counts as none: flat sets have one whenever they overlap, and it could take minutes to find.
_FEW_NUMBERS = 200
#: That holds only if the rounding is at most this share of the distance to the rows nearby.
_NEGLIGIBLE = 1e-3


class Candidate(NamedTuple):
    """A point of each hull, and how good the two are."""

    on_a: Mixture
    on_b: Mixture
    #: From a to b, or None if the hulls seem to meet.
    normal: Floats | None
    #: The computed distance of the two points, and by how much that may be off.
    distance: float
    rounding: float
    #: Whether floating point shows that they are the closest, or that the hulls meet.
    is_settled: bool
    pivots: int

    @property
    def upper_bound(self) -> float:
        """The hulls are no farther apart than this."""
        return self.distance + self.rounding


def candidate_of(problem: PolytopeDistance, corral: Corral) -> Candidate:
    """The corral's two points, measured."""
    a = problem.a
    b = problem.b
    support_a, weights_a = on_a = _mixture(corral, OF_A)
    support_b, weights_b = on_b = _mixture(corral, OF_B)
    origin = a[support_a[weights_a.argmax()]]
    near_a = np.zeros(len(origin))
    near_b = np.zeros(len(origin))
    terms = _mix(a, support_a, weights_a, origin, near_a)
    terms += _mix(b, support_b, weights_b, origin, near_b)
    distance = length_of(near_b - near_a)
    rounding = (len(origin) + len(support_a) + len(support_b) + 8) * EPS * terms

    if corral.state[LENGTH]:
        # The lower bound is the width of the empty slab across the normal.
        normal = corral.normal
        top_of_a = float(heights(a, origin, normal).max())
        bottom_of_b = -float(heights(b, origin, -normal).max())
        size = int(corral.state[SIZE])
        is_settled = is_accurate(a, b, corral.pairs, size, distance, bottom_of_b - top_of_a)
    else:
        normal = None
        is_settled = distance <= rounding and (
            _surrounds_origin(corral) or _is_negligible(rounding, problem, origin + near_a)
        )
    return Candidate(on_a, on_b, normal, distance, rounding, is_settled, int(corral.state[PIVOTS]))


def _mixture(corral: Corral, side: int) -> Mixture:
    """The distinct rows of one set in the corral, and their weights."""
    size = int(corral.state[SIZE])
    rows = corral.pairs[side, :size]
    support = np.unique(rows)
    weights = np.bincount(support.searchsorted(rows), corral.weights[:size])
    return support, weights / weights.sum()


@kernel
def _mix(points: Floats, support: Rows, weights: Floats, origin: Floats, mean: Floats) -> float:
    """Add the mixture, relative to `origin`, to `mean`. Returns its rows' mean distance from it."""
    for i in range(len(support)):
        for j in range(len(origin)):
            mean[j] += weights[i] * (points[support[i], j] - origin[j])
    mean_distance = 0.0
    for i in range(len(support)):
        square = 0.0
        for j in range(len(origin)):
            square += ((points[support[i], j] - origin[j]) - mean[j]) ** 2
        mean_distance += weights[i] * math.sqrt(square)
    return mean_distance


def _is_negligible(length: float, problem: PolytopeDistance, point: Floats) -> bool:
    """Whether the input is large, and `length` is small beside the distance of rows from `point`.

    The nearest row is left out, since it may be the point itself.
    """
    if problem.a.size + problem.b.size <= _FEW_NUMBERS:
        return False
    lengths = np.concatenate([distances(problem.a, point), distances(problem.b, point)])
    return length <= _NEGLIGIBLE * lengths[lengths > lengths.min()].min(initial=np.inf)


def _surrounds_origin(corral: Corral) -> bool:
    """Whether the corral is the origin, or holds it farther from its sides than any drift."""
    size = int(corral.state[SIZE])
    if size == 1:
        return corral.state[COMPUTED_LENGTH] == 0.0
    if size <= len(corral.normal):  # It is flat, so a rounding can move it off the origin.
        return False
    # A corner's weight times its height is the distance to the opposite side.
    depth = corral.weights[:size].min() * np.abs(corral.r.diagonal()[: size - 1]).min()
    return depth > VIOLATED * corral.state[SPAN]
