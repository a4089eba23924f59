"""The tuned path: Wolfe's method on a working set, with scans only to refill it or to finish."""

from typing import Any

import numpy as np

from ...problems.contract.results import Status
from ...problems.contract.scales import distances
from ...problems.contract.tolerances import VIOLATED
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..control import Control
from ..linalg.selection import keep_largest
from .certificate import Candidate, candidate_of
from .compact import MOST_COLUMNS, MOST_ROWS, solve_small
from .finishing import finished
from .wolfe import (
    COMPUTED_LENGTH,
    LENGTH,
    OF_A,
    OF_B,
    PIVOTS,
    SIZE,
    SPAN,
    Corral,
    enter,
    heights,
    new_corral,
    settle,
)

#: Rows of each set in the working set, for each dimension.
WORKING_SET = 8
#: The first direction comes from the means of about so many rows of each set.
_SAMPLE = 64
#: A new start keeps the rows that lie within this share of the last one's longest difference.
_NEARBY = 0.01
#: Pivots that may follow once the hulls seem to meet. A few are enough.
_CLOSING_PIVOTS = 20


def auto(problem: PolytopeDistance, control: Control) -> DistanceResult:
    """Solve on the rows that reach farthest towards the other set."""
    m, n = problem.shape
    if m <= MOST_ROWS and n <= MOST_COLUMNS:
        result = solve_small(problem)
        if result is not None:
            return result

    corral, limit = _pivot(problem.a, problem.b, control)
    candidate = _candidate(problem, corral)
    if not candidate.is_settled and limit != Status.TIME_LIMIT:
        candidate = _without_far_rows(problem, candidate, corral.state[SPAN], control)
    return finished(problem, control, candidate, limit)


def conclude(
    problem: PolytopeDistance,
    corral: Corral,
    limit: Status | None,
    control: Control,
    **fields: Any,
) -> DistanceResult:
    """The result of another method, which ended with this corral."""
    return finished(problem, control, _candidate(problem, corral), limit, **fields)


def _pivot(a: Floats, b: Floats, control: Control) -> tuple[Corral, Status | None]:
    """Pivot until no pair improves. Returns the corral, and the limit that came first, if any."""
    corral = new_corral(a, b)
    rows_a, rows_b, _ = _working_sets(a, b, corral, _sample_mean(b) - _sample_mean(a))
    settle(a, b, corral, rows_a, rows_b, control)
    while True:
        rows_a, rows_b, gain = _working_sets(a, b, corral, corral.normal)
        if control.expired():
            return corral, Status.TIME_LIMIT
        pivots_before = corral.state[PIVOTS]
        limit = None
        if min(gain, corral.state[LENGTH]) > VIOLATED * corral.state[SPAN]:
            limit = settle(a, b, corral, rows_a, rows_b, control)
        if limit or corral.state[PIVOTS] == pivots_before:
            return corral, limit


def _candidate(problem: PolytopeDistance, corral: Corral) -> Candidate:
    """The corral's candidate, after a few more pivots if the hulls only nearly meet in it.

    In high dimension the length falls little by little, and pivoting stops just short of rounding.
    """
    candidate = candidate_of(problem, corral)
    for _ in range(_CLOSING_PIVOTS):
        length = corral.state[COMPUTED_LENGTH]
        is_just_short = candidate.rounding < candidate.distance < 2 * length
        if candidate.normal is not None or not is_just_short:
            break
        heights_a = heights(problem.a, problem.a[corral.pairs[OF_A, 0]], corral.normal)
        heights_b = heights(problem.b, problem.b[corral.pairs[OF_B, 0]], -corral.normal)
        if heights_a.max() + heights_b.max() <= VIOLATED * corral.state[SPAN]:
            break
        enter(problem.a, problem.b, corral, int(heights_a.argmax()), int(heights_b.argmax()))
        corral.state[PIVOTS] += 1
        candidate = candidate_of(problem, corral)
    return candidate


def _without_far_rows(
    problem: PolytopeDistance, first: Candidate, span: float, control: Control
) -> Candidate:
    """Start again on fewer and fewer rows, until their answer holds for all. Returns the best.

    A far row that has passed through the corral leaves its rounding in the factors.
    """
    best = latest = first
    row_count = problem.shape[0]
    while not latest.is_settled and not control.expired():
        ends = problem.result_at(latest.on_a, latest.on_b, latest.normal)
        rows_a = np.flatnonzero(distances(problem.a, ends.closest_a) <= _NEARBY * span)
        rows_b = np.flatnonzero(distances(problem.b, ends.closest_b) <= _NEARBY * span)
        if not (rows_a.size and rows_b.size and rows_a.size + rows_b.size < row_count):
            break
        row_count = rows_a.size + rows_b.size
        nearby = PolytopeDistance(problem.a[rows_a], problem.b[rows_b])
        corral, _ = _pivot(nearby.a, nearby.b, control)
        span = corral.state[SPAN]

        # Measure the new corral against all rows.
        pairs = corral.pairs[:, : int(corral.state[SIZE])]
        pairs[OF_A] = rows_a[pairs[OF_A]]
        pairs[OF_B] = rows_b[pairs[OF_B]]
        corral.state[PIVOTS] += latest.pivots
        latest = _candidate(problem, corral)
        if latest.is_settled or latest.upper_bound < best.upper_bound:
            best = latest
    return best._replace(pivots=latest.pivots)


def _sample_mean(points: Floats) -> Floats:
    return points[:: 1 + len(points) // _SAMPLE].mean(axis=0)


def _working_sets(a: Floats, b: Floats, corral: Corral, normal: Floats) -> tuple[Rows, Rows, float]:
    """The working rows of a and of b, and how far the best pair reaches beyond the corral."""
    size = int(corral.state[SIZE])
    rows_a, gain_a = _working_set(a, corral.pairs[OF_A, :size], normal)
    rows_b, gain_b = _working_set(b, corral.pairs[OF_B, :size], -normal)
    return rows_a, rows_b, gain_a + gain_b


def _working_set(points: Floats, in_corral: Rows, direction: Floats) -> tuple[Rows, float]:
    """The rows farthest along `direction`, then those in the corral; and the greatest height."""
    all_heights = heights(points, points[in_corral[0]], direction)
    count = min(len(points), WORKING_SET * (4 + points.shape[1]))
    rows = np.concatenate([np.empty(count, dtype=np.int64), in_corral])
    keep_largest(all_heights, rows[:count], np.empty(count))
    return rows, float(all_heights[rows].max())
