"""The tuned path: Wolfe's method on a working set, with scans only to refill it or to finish."""

from typing import Any

import numpy as np

from ...problems.contract.results import Status
from ...problems.contract.tolerances import CERTIFIED, VIOLATED
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..control import Control
from ..linalg.selection import keep_largest
from ..runtime.jit import kernel
from .compact import MOST_COLUMNS, MOST_ROWS, solve_small
from .wolfe import LENGTH, OF_A, OF_B, PIVOTS, SIZE, SPAN, Corral, height, new_corral, settle

#: Rows of each set in the working set, for each dimension.
WORKING_SET = 8
#: The first direction comes from the means of about so many rows of each set.
_SAMPLE = 64


def auto(problem: PolytopeDistance, control: Control) -> DistanceResult:
    """Solve on the rows that reach farthest towards the other set."""
    m, n = problem.shape
    if m <= MOST_ROWS and n <= MOST_COLUMNS:
        result = solve_small(problem)
        if result is not None:
            return result

    a = problem.a
    b = problem.b
    corral = new_corral(a, b)
    rows_a, rows_b, _ = _working_sets(problem, corral, _sample_mean(b) - _sample_mean(a))
    settle(a, b, corral, rows_a, rows_b, control)
    while True:
        rows_a, rows_b, gain = _working_sets(problem, corral, corral.normal)
        if control.expired():
            return conclude(problem, corral, Status.TIME_LIMIT)
        pivots_before = corral.state[PIVOTS]
        limit = None
        if min(gain, corral.state[LENGTH]) > VIOLATED * corral.state[SPAN]:
            limit = settle(a, b, corral, rows_a, rows_b, control)
        if limit or corral.state[PIVOTS] == pivots_before:
            return conclude(problem, corral, limit)


def conclude(
    problem: PolytopeDistance, corral: Corral, limit: Status | None, **fields: Any
) -> DistanceResult:
    """The result at the corral: optimal if its points and its hyperplane give the same distance."""
    support_a, weights_a = _mixture(corral, OF_A)
    support_b, weights_b = _mixture(corral, OF_B)
    origin = problem.a[support_a[0]]
    near_a = weights_a @ (problem.a[support_a] - origin)
    near_b = weights_b @ (problem.b[support_b] - origin)

    # The lower bound is the width of the empty slab across the normal.
    normal = None
    bound = 0.0
    if corral.state[LENGTH]:
        normal = corral.normal
        top_of_a = float(heights(problem.a, origin, normal).max())
        bottom_of_b = -float(heights(problem.b, origin, -normal).max())
        bound = max(bottom_of_b - top_of_a, 0.0)

    if np.linalg.norm(near_b - near_a) - bound <= CERTIFIED * corral.state[SPAN]:
        fields["status"] = Status.OPTIMAL
    elif limit:
        fields["status"] = limit
    else:
        fields.update(status=Status.STALLED, message="rounding keeps the two bounds apart")
    fields.setdefault("iterations", int(corral.state[PIVOTS]))
    return problem.result_at((support_a, weights_a), (support_b, weights_b), normal, **fields)


def _sample_mean(points: Floats) -> Floats:
    return points[:: 1 + len(points) // _SAMPLE].mean(axis=0)


def _mixture(corral: Corral, side: int) -> tuple[Rows, Floats]:
    """The distinct rows of one set in the corral, and their weights."""
    size = int(corral.state[SIZE])
    rows = corral.pairs[side, :size]
    support = np.unique(rows)
    weights = np.bincount(support.searchsorted(rows), corral.weights[:size])
    return support, weights / weights.sum()


def _working_sets(
    problem: PolytopeDistance, corral: Corral, normal: Floats
) -> tuple[Rows, Rows, float]:
    """The working rows of a and of b, and how far the best pair reaches beyond the corral."""
    size = int(corral.state[SIZE])
    rows_a, gain_a = _working_set(problem.a, corral.pairs[OF_A, :size], normal)
    rows_b, gain_b = _working_set(problem.b, corral.pairs[OF_B, :size], -normal)
    return rows_a, rows_b, gain_a + gain_b


def _working_set(points: Floats, in_corral: Rows, direction: Floats) -> tuple[Rows, float]:
    """The rows farthest along `direction`, then those in the corral; and the greatest height."""
    all_heights = heights(points, points[in_corral[0]], direction)
    count = min(len(points), WORKING_SET * (4 + points.shape[1]))
    rows = np.concatenate([np.empty(count, dtype=np.int64), in_corral])
    keep_largest(all_heights, rows[:count], np.empty(count))
    return rows, float(all_heights[rows].max())


def heights(points: Floats, anchor: Floats, normal: Floats) -> Floats:
    """How far each row lies beyond `anchor` along `normal`, shape (m,)."""
    found = np.empty(len(points))
    _fill_heights(points, anchor, normal, found)
    return found


@kernel
def _fill_heights(points: Floats, anchor: Floats, normal: Floats, found: Floats) -> None:
    for row in range(len(points)):
        found[row] = height(points[row], anchor, normal)
