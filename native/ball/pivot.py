"""The dual pivot for the cone infimum (Cavaleiro 2020, §4.3), on which all compiled ball code runs.

Invariant: the basis rows are affinely independent and tight (‖p_i − c‖ + reach_i = level), and
the centre c is their convex combination. So the basis is optimal for itself, and its level is a
lower bound. A pivot makes a violated row tight and raises the level, so no basis comes twice.
It takes one curve search, plus one for each row that leaves, at O(sn) each for s rows.
"""

import math

from ...problems.contract.tolerances import EPS, VIOLATED
from ...problems.inputs import Floats, Rows
from ..linalg.qr import add_columns, add_multiple, append_column, remove_vertex, squared_distance
from ..runtime.jit import inlined, kernel, summing
from .basis import FIRST_DISTANCE, LEVEL, LIMIT, SIZE, SPAN, Basis, reach_of, size_of
from .curve import curve_search

#: Up to this size the centre is summed from the basis rows. A larger basis gets it from the
#: factors, which are in the processor's cache when the rows are not.
_SMALL_BASIS = 16


@kernel
def pivot_on(
    points: Floats, reach: Floats, basis: Basis, rows: Rows, budget: int, cutoff: float
) -> tuple[int, bool]:
    """Enter the worst violator among `rows` until there is none.

    Stops early after `budget` pivots, at a level of `cutoff`, or when the basis has no room.
    Returns the number of pivots, and whether the rows are all satisfied.
    """
    pivots = 0
    while basis.state[LEVEL] < cutoff:
        row, level = farthest(points, reach, rows, basis.center)
        if not level > basis.state[LIMIT]:  # Written so that NaN also ends the loop.
            return pivots, True
        if pivots >= budget or size_of(basis) == len(basis.rows):
            break
        enter(points, reach, basis, row)
        pivots += 1
    return pivots, False


@kernel
def farthest(points: Floats, reach: Floats, rows: Rows, center: Floats) -> tuple[int, float]:
    """The one of `rows` with the highest level at `center`, and that level. −1 if there is none."""
    worst = -1
    highest = -math.inf
    # This never holds. Without it LLVM unrolls the case in each caller, which adds 20 s to compile.
    if len(center) < 1:
        return worst, highest
    for row in rows:
        # Plain points are compared by their squared distance, which spares the square roots.
        level = squared_distance(points[row], center)
        if len(reach):
            level = math.sqrt(level) + float(reach[row])
        if level > highest:
            worst = row
            highest = level
    if len(reach) or worst < 0:
        return worst, highest
    return worst, math.sqrt(highest)


@kernel
def enter(points: Floats, reach: Floats, basis: Basis, row: int) -> None:
    """Pivot the violated `row` into the basis: one iteration of Algorithm 4.4."""
    state = basis.state
    size = size_of(basis)
    if size == 0 or reach_of(reach, row) > state[LEVEL]:
        # This ball alone is a higher basis. Taking it also rules out false roots of the squares.
        basis.rows[0] = row
        basis.weights[0] = 1.0
        state[SIZE] = 1
        state[FIRST_DISTANCE] = 0.0
        state[SPAN] = 0.0
    else:
        # Append the row with weight zero. Its excess is its violation in squared lengths.
        first = basis.rows[0]
        edge = basis.q[size - 1]
        for j in range(len(edge)):
            edge[j] = points[row, j] - points[first, j]
        allowed = state[FIRST_DISTANCE] - (reach_of(reach, row) - reach_of(reach, first))
        excess = max(squared_distance(edge, basis.offset) - allowed * allowed, 0.0)
        append_column(basis.q, basis.r, size - 1)
        basis.rows[size] = row
        basis.weights[size] = 0.0
        state[SIZE] = size + 1

        # Raise its weight until it is tight, and drop each row whose weight reaches zero.
        while size_of(basis) > 2:
            leaving, excess = curve_search(reach, basis, excess)
            if leaving < 0:
                break
            _drop(reach, basis, leaving)
        if size_of(basis) == 2:
            _solve_pair(points, reach, basis)
    only_grew = size_of(basis) > size and not len(reach)
    _update_center(points, reach, basis, only_grew)


@inlined
def _drop(reach: Floats, basis: Basis, position: int) -> None:
    """Take the row at this position out of the basis."""
    size = size_of(basis)
    rows = basis.rows
    if position == 0:
        basis.state[FIRST_DISTANCE] -= reach_of(reach, rows[1]) - reach_of(reach, rows[0])
    remove_vertex(basis.q, basis.r, size, position)
    for j in range(position, size - 1):
        rows[j] = rows[j + 1]
        basis.weights[j] = basis.weights[j + 1]
    basis.state[SIZE] = size - 1


@inlined
def _solve_pair(points: Floats, reach: Floats, basis: Basis) -> None:
    """The closed form for two rows (Theorem 4.20)."""
    first = basis.rows[0]
    second = basis.rows[1]
    length = math.sqrt(squared_distance(points[first], points[second]))
    extra_reach = reach_of(reach, second) - reach_of(reach, first)
    if length <= abs(extra_reach):  # One ball contains the other.
        basis.rows[0] = second if extra_reach > 0.0 else first
        basis.weights[0] = 1.0
        basis.state[SIZE] = 1
        basis.state[FIRST_DISTANCE] = 0.0
        basis.state[SPAN] = 0.0
    else:
        basis.state[FIRST_DISTANCE] = (length + extra_reach) / 2
        basis.weights[0] = (length - extra_reach) / (2 * length)
        basis.weights[1] = (length + extra_reach) / (2 * length)


@inlined
def _update_center(points: Floats, reach: Floats, basis: Basis, only_grew: bool) -> None:
    """Derive the centre, the level and the limit from the weights.

    `only_grew` says that a basis of plain points has gained a row and lost none. The centre has
    then moved along the last vector of Q alone.
    """
    state = basis.state
    offset = basis.offset
    first = basis.rows[0]
    size = size_of(basis)
    if only_grew and size > _SMALL_BASIS:
        step = basis.r[size - 2, size - 2] * basis.weights[size - 1]
        add_multiple(offset, step, basis.q[size - 2], len(offset))
    else:
        for j in range(len(offset)):
            offset[j] = 0.0
        if size > _SMALL_BASIS:
            scratch = basis.rates[0]
            add_columns(offset, basis.q, basis.r, basis.weights[1:size], scratch)

    state[LEVEL] = state[FIRST_DISTANCE] + reach_of(reach, first)
    state[SPAN] = max(state[SPAN], state[FIRST_DISTANCE])
    for i in range(1, size):
        row = basis.rows[i]
        if size <= _SMALL_BASIS:
            _add_edge(offset, basis.weights[i], points[row], points[first])
        state[SPAN] = max(state[SPAN], state[LEVEL] - reach_of(reach, row))

    # Rounding the centre to the user's coordinates moves it, and the limit must allow for that.
    squared_rounding = 0.0
    for j in range(len(offset)):
        basis.center[j] = points[first, j] + offset[j]
        squared_rounding += ((basis.center[j] - points[first, j]) - offset[j]) ** 2
    slack = VIOLATED * state[SPAN] + EPS * abs(state[LEVEL]) + math.sqrt(squared_rounding)
    state[LIMIT] = state[LEVEL] + slack


@summing
def _add_edge(target: Floats, weight: float, head: Floats, tail: Floats) -> None:
    for j in range(len(target)):
        target[j] += weight * (head[j] - tail[j])
