"""Linear programs and simplices, solved again in rationals from the basis of an answer."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..contract.results import Status
from ..contract.scales import row_slices
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from ..rational.numbers import Exact, rational, whole
from ..rational.simplex import minimise, require_small


class Solution(NamedTuple):
    """The outcome of min c·x subject to Ax ≤ b, in fractions."""

    status: Status
    x: Exact
    #: The rows that have a multiplier: a dual, or an entry of the Farkas vector.
    basis: Rows
    multipliers: Exact
    ray: Exact


def holds_target(corners: Floats, target: Floats) -> bool:
    """Whether the hull of the rows contains `target`."""
    require_small(len(target))
    digits = whole(np.vstack([target, corners]))[0]
    rows = np.column_stack([digits[1:] - digits[0], np.ones(len(corners), object)])
    total = np.array([0] * len(target) + [1], object)
    return minimise(rows, total, np.zeros(len(rows), object)).status == Status.OPTIMAL


def solve_program(
    c: Floats, A: Floats, b: Floats, start: Rows, expired: Callable[[], bool] = lambda: False
) -> Solution:
    """Solve on the rows of `start`, adding violated ones until there are none.

    Each round adds a row, so it ends; with status ``time_limit`` if `expired` says so first.
    """
    require_small(len(c))
    rows, nothing = np.unique(start), np.empty(0, object)
    (cost, unit), ray = whole(c), nothing
    while not expired():
        parts = [whole(np.append(A[row], b[row])) for row in rows]
        table = np.array([digits for digits, _ in parts], object).reshape(len(rows), len(c) + 1)
        status, scaled, prices = minimise(table[:, :-1], -cost, table[:, -1])  # The dual program.
        y = scaled * np.array([unit / size for _, size in parts], object)
        if status == Status.UNBOUNDED:
            return Solution(Status.INFEASIBLE, nothing, rows[y > 0], y[y > 0], nothing)
        violated = _violated(A, b if status == Status.OPTIMAL else 0 * b, prices)
        if violated.size:
            rows = np.union1d(rows, violated)
        elif status == Status.INFEASIBLE:  # A ray. It remains to find any point.
            ray, cost = prices, 0 * cost
        elif ray.size:
            return Solution(Status.UNBOUNDED, prices, rows[:0], nothing, ray)
        else:
            return Solution(Status.OPTIMAL, prices, rows[y > 0], y[y > 0], nothing)
    return Solution(Status.TIME_LIMIT, nothing, rows[:0], nothing, nothing)


def proved_value(c: Floats, A: Floats, b: Floats, found: Solution) -> Fraction | float:
    """The optimum, or an infinity, if the solution's certificate holds; else NaN.

    This shares no step with the pivots, so a fault in those cannot pass.
    """
    y = found.multipliers
    combined, bound = y @ rational(A[found.basis]), -(y @ rational(b[found.basis]))
    if (y < 0).any():
        return math.nan
    if found.status == Status.INFEASIBLE:
        return math.inf if bound > 0 and not combined.any() else math.nan
    if _violated(A, b, found.x).size:
        return math.nan
    if found.status == Status.UNBOUNDED:
        descends = rational(c) @ found.ray < 0 and not _violated(A, 0 * b, found.ray).size
        return -math.inf if descends else math.nan
    closed = not (combined + rational(c)).any() and rational(c) @ found.x == bound
    return Fraction(bound) if closed else math.nan


def _violated(A: Floats, b: Floats, x: Exact) -> Rows:
    """Some of the rows with A·x > b, the worst among them; none only if there are none."""
    n, size = len(x), max(max(map(abs, x)), Fraction(1))
    shrink = Fraction(1, 1 << math.ceil(size).bit_length())  # Keeps a huge x within doubles.
    near, limits = (x * shrink).astype(np.float64), b * float(shrink)
    excess, error = np.empty((2, len(b)))
    for rows in row_slices(*A.shape):
        sizes = np.abs(A[rows]) @ (np.abs(near) + 1e-290) + np.abs(limits[rows])
        excess[rows], error[rows] = A[rows] @ near - limits[rows], (n + 4) * EPS * sizes + 1e-190
    doubtful = np.flatnonzero(excess > -error)
    doubtful = doubtful[np.argsort(-excess[doubtful] / error[doubtful], kind="stable")]
    scale = math.lcm(*(Fraction(entry).denominator for entry in x))
    digits = np.array([int(entry * scale) for entry in x] + [-scale], object)
    for part in row_slices(len(doubtful), 64 * n):
        rows = doubtful[part]
        if (found := rows[whole(np.column_stack([A[rows], b[rows]]))[0] @ digits > 0]).size:
            return found[: n + 1]
    return doubtful[:0]
