"""Small sets that lie apart, solved and certified in one kernel, where Python would be the cost."""

import math

import numpy as np

from ...problems.contract.tolerances import CERTIFIED
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..linalg.qr import dot
from ..runtime.jit import inlined, kernel
from .wolfe import LENGTH, PIVOTS, SIZE, SPAN, Corral, enter, extreme, pivot_on

#: Up to this size, pivoting on all rows beats a working set.
MOST_ROWS, MOST_COLUMNS = 600, 20

_ROWS = np.arange(MOST_ROWS)


def solve_small(problem: PolytopeDistance) -> DistanceResult | None:
    """The closest points, if the hulls do not meet and the hyperplane proves them."""
    n = problem.a.shape[1]
    wide, square = np.empty((n + 5, n)), np.zeros((n + 7, max(n + 2, 6)))
    places = np.empty((4, n + 2), np.int64)
    count_a, count_b = _solve(problem.a, problem.b, _ROWS, wide, square, places)
    if not count_a:
        return None
    *_, pivots, distance, offset = square[0, :6].tolist()
    return DistanceResult(
        distance=distance,
        closest_a=wide[1],
        closest_b=wide[2],
        support_a=places[2, :count_a],
        weights_a=square[3, :count_a],
        support_b=places[3, :count_b],
        weights_b=square[4, :count_b],
        normal=wide[0],
        offset=offset,
        iterations=int(pivots),
    )


@kernel
def _solve(
    a: Floats, b: Floats, rows: Rows, wide: Floats, square: Floats, places: Rows
) -> tuple[int, int]:
    """Returns the sizes of the two supports, or zeros. `solve_small` shows where the rest is."""
    n, state, normal = a.shape[1], square[0], wide[0]
    corral = Corral(state, places[:2], square[1, : n + 2], normal, wide[3:], square[5:], square[2])
    rows_a, rows_b = rows[: len(a)], rows[: len(b)]
    enter(a, b, corral, 0, 0)
    if not pivot_on(a, b, corral, rows_a, rows_b, 100 * (n + 2)) or not state[LENGTH]:
        return 0, 0
    size = int(state[SIZE])
    count_a = _merge(corral.pairs[0, :size], corral.weights, places[2], square[3])
    count_b = _merge(corral.pairs[1, :size], corral.weights, places[3], square[4])
    first_a, first_b, length, middle, between = places[2, 0], places[3, 0], 0.0, 0.0, 0.0
    for j in range(n):
        origin, near_a, near_b = a[first_a, j], 0.0, 0.0
        for i in range(count_a):
            near_a += square[3, i] * (a[places[2, i], j] - origin)
        for i in range(count_b):
            near_b += square[4, i] * (b[places[3, i], j] - origin)
        wide[1, j], wide[2, j] = origin + near_a, origin + near_b
        length += (near_b - near_a) ** 2
        middle += normal[j] * (origin + (near_a + near_b) / 2)
        between += normal[j] * (b[first_b, j] - origin)
    state[PIVOTS + 1], state[PIVOTS + 2] = math.sqrt(length), middle
    beyond = (
        extreme(a, rows_a, first_a, normal, 1.0)[1] + extreme(b, rows_b, first_b, normal, -1.0)[1]
    )
    proved = (between - beyond) / math.sqrt(dot(normal, normal, n))
    sound = proved > 0.0 and math.sqrt(length) - proved <= CERTIFIED * state[SPAN]
    return (count_a, count_b) if sound else (0, 0)


@inlined
def _merge(rows: Rows, weights: Floats, support: Rows, shares: Floats) -> int:
    """The distinct rows in rising order, with their weights summed to 1. Returns their number."""
    count, total = 0, 0.0
    for i in range(len(rows)):
        total += weights[i]
    while True:
        least, share = -1, 0.0
        for i, row in enumerate(rows):
            if (count == 0 or row > support[count - 1]) and (least < 0 or row <= least):
                least, share = row, weights[i] + (share if row == least else 0.0)
        if least < 0:
            return count
        support[count], shares[count], count = least, share / total, count + 1
