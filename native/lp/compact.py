"""A small LP from its data to its checked optimum in one kernel, where Python would be the cost.

It takes the steps of solver.py in the same units. Any other outcome is left to that.
"""

import math

import numpy as np

from ...problems.contract.tolerances import CERTIFIED, EPS, PIVOT, RESIDUAL
from ...problems.inputs import Floats, Rows
from ...problems.lp.problem import LinearProgram, LPResult
from ..linalg.qr import dot
from ..linalg.selection import split
from ..runtime.jit import inlined, kernel
from .pivot import PIVOTS, SATISFIED, SIZE, Active, locate, pivot_on

#: Up to this size, pivoting on all rows beats a working set.
MOST_ROWS, MOST_COLUMNS = 500, 20

_TINY = 2.2250738585072014e-308


def solve_small(problem: LinearProgram) -> LPResult | None:
    """The optimum, if there is one and its certificate holds."""
    m, n = problem.shape
    wide, square = np.empty((m + n + 5, n)), np.empty((n + 4, n + 1))
    tall, places = np.empty((3, max(m, n + 1))), np.empty(m + n + 3, np.int64)
    size = _solve(problem.c, problem.A, problem.b, wide, square, tall, places)
    if size < 0:
        return None
    x, basis, duals = wide[-1].copy(), places[-size - 2 : -2].copy(), tall[2, :size].copy()
    value, pivots = float(problem.c @ x), int(places[-1])
    return LPResult(x=x, value=value, basis=basis, duals=duals, iterations=pivots)


@kernel
def _solve(
    c: Floats, A: Floats, b: Floats, wide: Floats, square: Floats, tall: Floats, places: Rows
) -> int:
    """Leaves x in the last row of `wide`, the duals in that of `tall`, and the basis and the
    counters at the end of `places`. Returns the size of the basis, or −1.
    """
    m, n = A.shape
    a, columns, z, x, q = wide[:m], wide[m], wide[m + 1], wide[m + 2], wide[m + 3 : -1]
    rows, bounds, counters = tall[0, :m], tall[1, :m], places[-2:]
    active = Active(
        counters,
        places[: n + 1],
        square[n + 1],
        square[n + 2],
        square[n + 3],
        z,
        x,
        q,
        square[: n + 1],
    )
    cost = _scale(c, A, b, columns, rows, bounds, places)
    for j in range(n):
        z[j] = x[j] = -c[j] * columns[j] / cost
    for i in range(m):
        bounds[i] = 0.0
        for j in range(n):
            a[i, j] = A[i, j] * rows[i] * columns[j]
    counters[SIZE] = counters[PIVOTS] = 0
    for i in range(n + 1):
        active.duals[i] = active.pulls[i] = 0.0
    for bounded in (False, True):
        if pivot_on(a, bounds, active, 100 * (n + 2), bounded) != SATISFIED:
            return -1
        if not bounded:
            if math.sqrt(dot(x, x, n)) > PIVOT:
                return -1
            for i in range(n + 1):
                active.duals[i] = max(active.pulls[i], _TINY)
            for j in range(n):
                z[j] = 0.0
            for i in range(m):
                bounds[i] = b[i] * rows[i]
            locate(bounds, active)
    size, answer, duals = counters[SIZE], wide[-1], tall[2]
    for j in range(n):
        answer[j] = x[j] * columns[j] + 0.0
    for i in range(size):
        bounds[i] = active.rows[i]  # The basis moves within `places`.
    for i in range(size):
        rank = 0
        for other in range(size):
            rank += bounds[other] < bounds[i]
        row = int(bounds[i])
        places[len(places) - 2 - size + rank], duals[rank] = row, active.duals[i] * rows[row] * cost
    basis = places[len(places) - 2 - size : -2]
    return size if _is_proved(c, A, b, answer, basis, duals, rows, columns, cost) else -1


@inlined
def _scale(
    c: Floats, A: Floats, b: Floats, columns: Floats, rows: Floats, keys: Floats, places: Rows
) -> float:
    """Fill `columns` and `rows` as `LinearProgram.scaling` does. Returns its cost."""
    m, n = A.shape
    for j in range(n):
        columns[j] = 1.0
    for _ in range(3):
        for i in range(m):
            rows[i] = 1 / (_weighted_square(A[i], columns, False) or 1.0)
        for j in range(n):
            total = 0.0
            for i in range(m):
                total += rows[i] * A[i, j] * A[i, j]
            columns[j] = 1 / (total or 1.0)
    for j in range(n):
        columns[j] = 2.0 ** np.rint(np.log2(columns[j]) / 2)
    count = 0
    for i in range(m):
        rows[i] = math.sqrt(_weighted_square(A[i], columns, True))
        if rows[i] != 0.0 and b[i] != 0.0:
            keys[count], places[count], count = abs(b[i]) / rows[i], i, count + 1
    unit = 1.0
    if count:
        split(keys, places, 0, count, count // 2)
        unit = 2.0 ** np.rint(np.log2(keys[count // 2]))
    for i in range(m):
        rows[i] = 1 / (rows[i] * unit or abs(b[i]) or 1.0)
    cost = math.sqrt(_weighted_square(c, columns, True)) * unit or 1.0
    for j in range(n):
        columns[j] *= unit
    return cost


@inlined
def _weighted_square(vector: Floats, weights: Floats, squared: bool) -> float:
    total = 0.0
    for j in range(len(vector)):
        total += vector[j] * vector[j] * (weights[j] * weights[j] if squared else weights[j])
    return total


@inlined
def _is_proved(
    c: Floats,
    A: Floats,
    b: Floats,
    x: Floats,
    basis: Rows,
    duals: Floats,
    rows: Floats,
    columns: Floats,
    cost: float,
) -> bool:
    """The certificate on the user's own numbers, with no allowance for their rounding."""
    n, size, residual, bound, doubt = len(c), 0.0, 0.0, 0.0, 0.0
    for j in range(n):
        total, terms = c[j], 0.0
        for i, row in enumerate(basis):
            total, terms = total + duals[i] * A[row, j], terms + abs(duals[i] * A[row, j])
        size += (x[j] / columns[j]) ** 2
        residual += ((abs(total) + 8 * EPS * terms) * columns[j]) ** 2
    for i, row in enumerate(basis):
        bound, doubt = bound - duals[i] * b[row], doubt + 4 * EPS * abs(duals[i] * b[row])
    for row in range(len(b)):
        if not (dot(A[row], x, n) - b[row]) * rows[row] <= CERTIFIED:
            return False
    value, residual = dot(c, x, n), math.sqrt(residual)
    gap = abs(value - bound) + doubt + residual * (1 + math.sqrt(size))
    return residual <= CERTIFIED * cost and gap <= min(
        RESIDUAL * abs(value) + CERTIFIED * cost / 2, RESIDUAL * cost
    )
