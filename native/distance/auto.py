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
from .wolfe import LENGTH, PIVOTS, SIZE, SPAN, Corral, height, new_corral, settle

#: Rows of each set in the working set, for each dimension.
WORKING_SET = 8


def auto(problem: PolytopeDistance, control: Control) -> DistanceResult:
    """Solve on the rows that reach farthest towards the other set."""
    a, b, (m, n) = problem.a, problem.b, problem.shape
    if m <= MOST_ROWS and n <= MOST_COLUMNS and (found := solve_small(problem)):
        return found
    corral = new_corral(a, b)
    between = b[:: 1 + len(b) // 64].mean(axis=0) - a[:: 1 + len(a) // 64].mean(axis=0)
    rows_a, rows_b, _ = _frontier(problem, corral, between)
    settle(a, b, corral, rows_a, rows_b, control)
    while True:
        rows_a, rows_b, gain = _frontier(problem, corral, corral.normal)
        pivots, limit = corral.state[PIVOTS], Status.TIME_LIMIT if control.expired() else None
        if not limit and min(gain, corral.state[LENGTH]) > VIOLATED * corral.state[SPAN]:
            limit = settle(a, b, corral, rows_a, rows_b, control)
        if corral.state[PIVOTS] == pivots or limit:
            return conclude(problem, corral, limit)


def conclude(
    problem: PolytopeDistance, corral: Corral, limit: Status | None, **fields: Any
) -> DistanceResult:
    """The result at the corral: optimal if its points and its hyperplane agree."""
    size, span = int(corral.state[SIZE]), corral.state[SPAN]
    mixtures = []
    for rows in corral.pairs[:, :size]:
        support = np.unique(rows)
        weights = np.bincount(support.searchsorted(rows), corral.weights[:size])
        mixtures.append((support, weights / weights.sum()))
    (rows_a, weights_a), (rows_b, weights_b) = mixtures
    origin = problem.a[rows_a[0]]
    gap = weights_b @ (problem.b[rows_b] - origin) - weights_a @ (problem.a[rows_a] - origin)
    normal, proved = None, 0.0
    if corral.state[LENGTH]:
        normal = corral.normal
        proved = max(-_reach(problem.b, origin, -normal) - _reach(problem.a, origin, normal), 0.0)
    if np.linalg.norm(gap) - proved <= CERTIFIED * span:
        fields["status"] = Status.OPTIMAL
    elif limit:
        fields["status"] = limit
    else:
        fields.update(status=Status.STALLED, message="rounding keeps the two bounds apart")
    fields.setdefault("iterations", int(corral.state[PIVOTS]))
    return problem.result_at(mixtures[0], mixtures[1], normal, **fields)


def _frontier(
    problem: PolytopeDistance, corral: Corral, normal: Floats
) -> tuple[Rows, Rows, float]:
    """Each set's working rows, and by how much the farthest pair passes the corral."""
    size, found, gain = int(corral.state[SIZE]), [], 0.0
    for side, (points, direction) in enumerate(((problem.a, normal), (problem.b, -normal))):
        levels = heights(points, points[corral.pairs[side, 0]], direction)
        count = min(len(points), WORKING_SET * (4 + points.shape[1]))
        rows = np.concatenate([np.empty(count, dtype=np.int64), corral.pairs[side, :size]])
        keep_largest(levels, rows[:count], np.empty(count))
        found.append(rows)
        gain += float(levels[rows].max())
    return found[0], found[1], gain


def _reach(points: Floats, origin: Floats, normal: Floats) -> float:
    return float(heights(points, origin, normal).max())


def heights(points: Floats, anchor: Floats, normal: Floats) -> Floats:
    """How far each row lies beyond `anchor` along `normal`, shape (m,)."""
    levels = np.empty(len(points))
    _fill_heights(points, anchor, normal, levels)
    return levels


@kernel
def _fill_heights(points: Floats, anchor: Floats, normal: Floats, levels: Floats) -> None:
    for row in range(len(points)):
        levels[row] = height(points[row], anchor, normal)
