"""Small sets that lie apart, solved and certified in one kernel call.

On such inputs the time goes to Python and to each array that is allocated or passed. So the kernel
gets few arrays, whose rows have the names below.
"""

import math

import numpy as np

from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..linalg.qr import dot
from ..runtime.jit import inlined, kernel
from .wolfe import (
    LENGTH,
    OF_A,
    OF_B,
    PIVOTS,
    SIZE,
    STATE_LENGTH,
    Corral,
    enter,
    extreme,
    is_accurate,
    pivot_on,
)

#: Up to this size, pivoting on all rows is faster than a working set.
MOST_ROWS = 600
MOST_COLUMNS = 20

_ALL_ROWS = np.arange(MOST_ROWS)

# Rows of `vectors`, which have n entries.
_NORMAL = 0
_CLOSEST_A = 1
_CLOSEST_B = 2
_Q = 3  # the corral's Q fills the rows from here on
# Rows of `numbers`, which have an entry for each pair of the corral.
_STATE = 0
_WEIGHTS = 1
_AFFINE = 2
_WEIGHTS_A = 3
_WEIGHTS_B = 4
_R = 5  # the corral's R fills the rows from here on
# Rows of `indices`, likewise.
_SUPPORT_A = 0
_SUPPORT_B = 1
_PAIRS = 2  # the corral's pairs fill the two rows from here on


def solve_small(problem: PolytopeDistance) -> DistanceResult | None:
    """The closest points, or None unless the hulls are apart and a hyperplane proves it."""
    n = problem.a.shape[1]
    room = n + 2
    vectors = np.empty((_Q + room, n))
    numbers = np.zeros((_R + room, max(room, STATE_LENGTH)))
    indices = np.empty((_PAIRS + 2, room), np.int64)
    size_a, size_b, distance, offset, pivots = _solve(
        problem.a, problem.b, _ALL_ROWS, vectors, numbers, indices
    )
    if not size_a:
        return None
    return DistanceResult(
        distance=distance,
        closest_a=vectors[_CLOSEST_A],
        closest_b=vectors[_CLOSEST_B],
        support_a=indices[_SUPPORT_A, :size_a],
        weights_a=numbers[_WEIGHTS_A, :size_a],
        support_b=indices[_SUPPORT_B, :size_b],
        weights_b=numbers[_WEIGHTS_B, :size_b],
        normal=vectors[_NORMAL],
        offset=float(offset),
        iterations=pivots,
    )


@kernel
def _solve(
    a: Floats, b: Floats, all_rows: Rows, vectors: Floats, numbers: Floats, indices: Rows
) -> tuple[int, int, float, float, int]:
    """Returns the sizes of the two supports, the distance, the hyperplane's offset and the pivots.

    The sizes are 0 if the kernel gives up.
    """
    n = a.shape[1]
    room = n + 2
    state = numbers[_STATE]
    normal = vectors[_NORMAL]
    corral = Corral(
        state,
        indices[_PAIRS:],
        numbers[_WEIGHTS, :room],
        normal,
        vectors[_Q:],
        numbers[_R:],
        numbers[_AFFINE],
    )
    rows_a = all_rows[: len(a)]
    rows_b = all_rows[: len(b)]
    gave_up = (0, 0, math.nan, math.nan, 0)

    enter(a, b, corral, rows_a[0], rows_b[0])
    finished = pivot_on(a, b, corral, rows_a, rows_b, 100 * room)
    if not finished or not state[LENGTH]:
        return gave_up

    # Turn the weights on pairs into weights on the rows of each set.
    size = int(state[SIZE])
    support_a, weights_a = indices[_SUPPORT_A], numbers[_WEIGHTS_A]
    support_b, weights_b = indices[_SUPPORT_B], numbers[_WEIGHTS_B]
    size_a = _merge(corral.pairs[OF_A, :size], corral.weights, support_a, weights_a)
    size_b = _merge(corral.pairs[OF_B, :size], corral.weights, support_b, weights_b)

    # Find the closest points, relative to a row of a so that a far offset cancels.
    first_a = support_a[0]
    first_b = support_b[0]
    squared_distance = 0.0
    offset = 0.0  # normal · the midpoint of the closest points
    between_firsts = 0.0  # normal · (b[first_b] − a[first_a])
    for j in range(n):
        origin = a[first_a, j]
        near_a = 0.0
        for i in range(size_a):
            near_a += weights_a[i] * (a[support_a[i], j] - origin)
        near_b = 0.0
        for i in range(size_b):
            near_b += weights_b[i] * (b[support_b[i], j] - origin)
        vectors[_CLOSEST_A, j] = origin + near_a
        vectors[_CLOSEST_B, j] = origin + near_b
        squared_distance += (near_b - near_a) ** 2
        offset += normal[j] * (origin + (near_a + near_b) / 2)
        between_firsts += normal[j] * (b[first_b, j] - origin)
    distance = math.sqrt(squared_distance)

    # The lower bound is the width of the empty slab across the normal.
    _, beyond_a = extreme(a, rows_a, first_a, normal, 1.0)
    _, beyond_b = extreme(b, rows_b, first_b, normal, -1.0)
    bound = (between_firsts - (beyond_a + beyond_b)) / math.sqrt(dot(normal, normal, n))
    if is_accurate(a, b, corral.pairs, size, distance, bound):
        return size_a, size_b, distance, offset, int(state[PIVOTS])
    return gave_up


@inlined
def _merge(rows: Rows, weights: Floats, support: Rows, merged_weights: Floats) -> int:
    """Write the distinct rows in rising order, with weights that sum to 1. Returns their number."""
    total = 0.0
    for i in range(len(rows)):
        total += weights[i]
    count = 0
    previous = -1
    while True:
        # Find the least row above the previous one, and add up its weights.
        least = -1
        weight = 0.0
        for i, row in enumerate(rows):
            if row == least:
                weight += weights[i]
            elif row > previous and (least < 0 or row < least):
                least = row
                weight = weights[i]
        if least < 0:
            return count
        support[count] = least
        merged_weights[count] = weight / total
        previous = least
        count += 1
