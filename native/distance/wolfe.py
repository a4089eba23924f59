"""Wolfe's nearest-point method (1976), on the differences b_j − a_i of two point sets.

Invariant: the corral is a set of affinely independent differences, and x, the point of their
affine hull nearest to the origin, is inside their convex hull. A pivot adds the difference that
lies farthest against x and drops those whose weight reaches zero, exactly. ‖x‖ falls each time, so
no corral comes twice. With s pairs, each change of the corral costs O(sn).
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.results import Status
from ...problems.contract.tolerances import CERTIFIED, VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..accuracy import ACCURATE, BLUR
from ..control import Control
from ..linalg.qr import (
    add_multiple,
    append_column,
    back_substitute,
    dot,
    remove_vertex,
    squared_distance,
)
from ..runtime.jit import inlined, kernel, slice_size, summing

# Entries of `Corral.state`. Kernels can change only arrays, so the scalars live in one.
SIZE = 0  # pairs in the corral
SPAN = 1  # the longest difference so far: the scale of drift
LENGTH = 2  # ‖x‖, or 0 once that is mere rounding
COMPUTED_LENGTH = 3  # ‖x‖, however short
PIVOTS = 4
STATE_LENGTH = 5

# Rows of `Corral.pairs`.
OF_A = 0
OF_B = 1


class Corral(NamedTuple):
    """Pairs of rows, with the QR factors of the edges between their differences.

    `room` is the number of pairs that the arrays can hold.
    """

    state: Floats  # (STATE_LENGTH,)
    pairs: Rows  # (2, room) rows of a, and rows of b
    weights: Floats  # (room,)
    normal: Floats  # (n,) x / ‖x‖, pointing from a to b
    q: Floats  # (room, n)
    r: Floats  # (room, room)
    affine: Floats  # (room,) scratch: the weights of the affine hull's nearest point


def new_corral(a: Floats, b: Floats, row_a: int = 0, row_b: int = 0) -> Corral:
    """The corral of one pair."""
    n = a.shape[1]
    room = min(n + 2, len(a) + len(b) + 1)
    require_memory(8 * room * (room + n), f"a nearest point in {n:,} dimensions")
    corral = Corral(
        state=np.zeros(STATE_LENGTH),
        pairs=np.empty((2, room), dtype=np.int64),
        weights=np.empty(room),
        normal=np.empty(n),
        q=np.empty((room, n)),
        r=np.empty((room, room)),
        affine=np.empty(room),
    )
    enter(a, b, corral, row_a, row_b)
    return corral


def settle(
    a: Floats, b: Floats, corral: Corral, rows_a: Rows, rows_b: Rows, control: Control
) -> Status | None:
    """Pivot until no pair of these rows improves. Returns the limit that came first, if any."""
    room = len(corral.weights)
    multiplications_per_pivot = a.shape[1] * (len(rows_a) + len(rows_b) + 6 * room)
    pivots_per_call = 1 + slice_size() // multiplications_per_pivot
    while not pivot_on(a, b, corral, rows_a, rows_b, pivots_per_call):
        if control.expired():
            return Status.TIME_LIMIT
        if corral.state[PIVOTS] > 10_000 + 1000 * room:
            return Status.ITERATION_LIMIT
    return None


def nearest_point(points: Floats, rows: Rows, control: Control) -> tuple[Floats, Floats, float]:
    """The point of the rows' hull nearest to the origin.

    Returns its weights, shape (len(rows),) with exact zeros, its direction and its length.
    """
    origin = np.zeros((1, points.shape[1]))
    chosen = points[rows]
    # Problems hold read-only arrays, and numba would compile again for writeable ones.
    origin.flags.writeable = False
    chosen.flags.writeable = False
    corral = new_corral(origin, chosen)
    settle(origin, chosen, corral, np.arange(1), np.arange(len(rows)), control)
    size = int(corral.state[SIZE])
    weights = np.bincount(corral.pairs[OF_B, :size], corral.weights[:size], len(rows))
    return weights.astype(np.float64), corral.normal, float(corral.state[LENGTH])


@summing
def height(point: Floats, anchor: Floats, normal: Floats) -> float:
    """normal · (point − anchor). A far offset cancels before it is multiplied."""
    total = 0.0
    for j in range(len(normal)):
        total += (point[j] - anchor[j]) * normal[j]
    return total


def heights(points: Floats, anchor: Floats, normal: Floats) -> Floats:
    """How far each row lies beyond `anchor` along `normal`, shape (m,)."""
    found = np.empty(len(points))
    _fill_heights(points, anchor, normal, found)
    return found


@kernel
def _fill_heights(points: Floats, anchor: Floats, normal: Floats, found: Floats) -> None:
    for row in range(len(points)):
        found[row] = height(points[row], anchor, normal)


@kernel
def extreme(
    points: Floats, rows: Rows, anchor: int, normal: Floats, sign: float
) -> tuple[int, float]:
    """The row that lies farthest beyond row `anchor` along `sign` times the normal, and how far."""
    best = anchor
    highest = 0.0
    for row in rows:
        beyond = sign * height(points[row], points[anchor], normal)
        if beyond > highest:
            best = row
            highest = beyond
    return best, highest


@kernel
def is_accurate(
    a: Floats, b: Floats, pairs: Rows, size: int, distance: float, bound: float
) -> bool:
    """Whether a lower `bound` settles the `distance` of the first `size` pairs.

    Only those pairs set the tolerance.
    """
    longest = 0.0
    for i in range(size):
        longest = max(longest, squared_distance(a[pairs[OF_A, i]], b[pairs[OF_B, i]]))
    longest = math.sqrt(longest)
    gap = abs(distance - bound)
    return gap <= CERTIFIED * longest and gap + BLUR * longest <= ACCURATE * distance


@kernel
def pivot_on(a: Floats, b: Floats, corral: Corral, rows_a: Rows, rows_b: Rows, budget: int) -> bool:
    """Make up to `budget` pivots. Returns whether no pair of these rows improves."""
    state = corral.state
    for _ in range(budget):
        if state[LENGTH] == 0.0:  # The hulls meet.
            return True
        row_a, gain_a = extreme(a, rows_a, corral.pairs[OF_A, 0], corral.normal, 1.0)
        row_b, gain_b = extreme(b, rows_b, corral.pairs[OF_B, 0], corral.normal, -1.0)
        if gain_a + gain_b <= VIOLATED * state[SPAN]:
            return True
        if not enter(a, b, corral, row_a, row_b):
            return True
        state[PIVOTS] += 1
    return False


@kernel
def enter(a: Floats, b: Floats, corral: Corral, row_a: int, row_b: int) -> bool:
    """One of Wolfe's major cycles. Returns False if the pair adds nothing but rounding."""
    state = corral.state
    pairs = corral.pairs
    size = int(state[SIZE])
    square = 0.0
    for j in range(a.shape[1]):
        square += (b[row_b, j] - a[row_a, j]) ** 2
    state[SPAN] = max(state[SPAN], math.sqrt(square))
    if size == len(corral.weights):
        return False

    # Append the pair with weight zero, unless it lies in the corral's affine hull.
    if size:
        for j in range(a.shape[1]):
            edge = (b[row_b, j] - b[pairs[OF_B, 0], j]) - (a[row_a, j] - a[pairs[OF_A, 0], j])
            corral.q[size - 1, j] = edge
        append_column(corral.q, corral.r, size - 1)
        if corral.r[size - 1, size - 1] == 0.0:
            return False
    pairs[OF_A, size] = row_a
    pairs[OF_B, size] = row_b
    corral.weights[size] = 0.0
    state[SIZE] = size + 1

    # The minor cycles: drop pairs until the affine hull's nearest point is in the convex hull.
    while True:
        _project(a, b, corral)
        leaving = _ratio_test(corral)
        if leaving < 0:
            last = int(state[SIZE]) - 1
            return pairs[OF_A, last] == row_a and pairs[OF_B, last] == row_b
        _drop(corral, leaving)


@inlined
def _project(a: Floats, b: Floats, corral: Corral) -> None:
    """Find the affine hull's nearest point x: its weights, its direction and its length."""
    n = a.shape[1]
    edges = int(corral.state[SIZE]) - 1
    affine = corral.affine
    x = corral.normal  # It is normalised at the end.
    for j in range(n):
        x[j] = b[corral.pairs[OF_B, 0], j] - a[corral.pairs[OF_A, 0], j]
    for i in range(edges):
        affine[1 + i] = 0.0
    for _ in range(2):  # The second pass makes even a short x orthogonal to the edges.
        for i in range(edges):
            coefficient = dot(corral.q[i], x, n)
            add_multiple(x, -coefficient, corral.q[i], n)
            affine[1 + i] -= coefficient
    back_substitute(corral.r, edges, affine[1:])
    affine[0] = 1.0
    for i in range(edges):
        affine[0] -= affine[1 + i]

    length = math.sqrt(dot(x, x, n))
    corral.state[COMPUTED_LENGTH] = length
    corral.state[LENGTH] = length if length > VIOLATED * corral.state[SPAN] else 0.0
    for j in range(n):
        x[j] = x[j] / length if length else 0.0


@inlined
def _ratio_test(corral: Corral) -> int:
    """Move the weights towards the affine ones. Returns the first to reach zero, or −1."""
    weights = corral.weights
    affine = corral.affine
    size = int(corral.state[SIZE])
    step = 1.0
    leaving = -1
    for i in range(size):
        if affine[i] <= 0.0:
            step_to_zero = weights[i] / (weights[i] - affine[i]) if weights[i] > 0.0 else 0.0
            if step_to_zero <= step:
                step = step_to_zero
                leaving = i
    for i in range(size):
        weights[i] = max((1 - step) * weights[i] + step * affine[i], 0.0)
    return leaving


@inlined
def _drop(corral: Corral, position: int) -> None:
    """Take the pair at this position out of the corral."""
    size = int(corral.state[SIZE])
    remove_vertex(corral.q, corral.r, size, position)
    for j in range(position, size - 1):
        corral.pairs[OF_A, j] = corral.pairs[OF_A, j + 1]
        corral.pairs[OF_B, j] = corral.pairs[OF_B, j + 1]
        corral.weights[j] = corral.weights[j + 1]
    corral.state[SIZE] = size - 1
