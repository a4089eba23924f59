"""A small LP from its data to its proved optimum in one kernel, where Python would be the cost.

It takes the steps of solver.py, and leaves to that all but an optimum that vertex.py can prove.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import PIVOT
from ...problems.inputs import Floats, Rows
from ...problems.lp.problem import LinearProgram, LPResult
from ..linalg.qr import add_multiple, dot, forward_substitute
from ..linalg.selection import split
from ..runtime.jit import inlined, kernel
from .pivot import PIVOTS, SATISFIED, SIZE, SMALLEST_DUAL, Active, locate, pivot_on
from .vertex import Vertex, is_proved

#: Up to this size, pivoting on all rows beats a working set.
MOST_ROWS, MOST_COLUMNS = 500, 20

#: An entry of x that is this much smaller than the whole, in the scaled units, is rounding.
_NOISE = 1e-14


class _Scaled(NamedTuple):
    """The program in the units of `LinearProgram.scaling`."""

    a: Floats  # (m, n)
    b: Floats  # (m,)
    rows: Floats  # (m,) the factor of each row
    columns: Floats  # (n,) the unit of each variable


def solve_small(problem: LinearProgram) -> LPResult | None:
    """The optimum, if there is one and floating point proves it."""
    m, n = problem.shape
    # Each argument of a kernel costs time, so arrays of one width travel as one.
    n_wide = np.empty((m + 2 * n + 4, n))
    basis_wide = np.empty((n + 4, n + 1))
    m_wide = np.empty((2, m))
    indices = np.empty(m + n + 3, np.int64)
    answer = np.empty((2, n))
    basis = np.empty(n, np.int64)
    pivots = _solve(
        problem.c, problem.A, problem.b, n_wide, basis_wide, m_wide, indices, answer, basis
    )
    if pivots < 0:
        return None
    x = answer[0]
    return LPResult(
        x=x, value=float(problem.c @ x), basis=basis, duals=answer[1], iterations=pivots
    )


@inlined
def _parts(
    n_wide: Floats, basis_wide: Floats, m_wide: Floats, indices: Rows
) -> tuple[_Scaled, Active, Floats]:
    """The scratch arrays by their names. The last is for the inverse of the basis."""
    m, n = m_wide.shape[1], n_wide.shape[1]
    scaled = _Scaled(a=n_wide[:m], b=m_wide[0], rows=m_wide[1], columns=n_wide[m])
    active = Active(
        counters=indices[-2:],
        rows=indices[: n + 1],
        duals=basis_wide[n + 1],
        pulls=basis_wide[n + 2],
        rates=basis_wide[n + 3],
        z=n_wide[m + 1],
        x=n_wide[m + 2],
        q=n_wide[m + 3 : m + n + 4],
        r=basis_wide[: n + 1],
    )
    return scaled, active, n_wide[m + n + 4 :]


@kernel
def _solve(
    c: Floats,
    A: Floats,
    b: Floats,
    n_wide: Floats,
    basis_wide: Floats,
    m_wide: Floats,
    indices: Rows,
    answer: Floats,
    basis: Rows,
) -> int:
    """Fills `answer` with x and the duals, and `basis`. Returns the pivots, or −1 if it fails."""
    scaled, active, inverse = _parts(n_wide, basis_wide, m_wide, indices)
    cost = _scale(c, A, b, scaled, indices)
    if not _project_twice(c, b, cost, scaled, active) or active.counters[SIZE] != len(c):
        return -1
    vertex = Vertex(answer[0], basis, answer[1], inverse, scaled.columns)
    _unscale(scaled, active, cost, vertex)
    return active.counters[PIVOTS] if is_proved(c, A, b, vertex) else -1


@inlined
def _project_twice(c: Floats, b: Floats, cost: float, scaled: _Scaled, active: Active) -> bool:
    """The two projections of solver.py. Returns whether they end at an optimum."""
    m, n = scaled.a.shape
    for j in range(n):
        active.z[j] = active.x[j] = -c[j] * scaled.columns[j] / cost
    for i in range(m):
        scaled.b[i] = 0.0
    active.counters[SIZE] = active.counters[PIVOTS] = 0
    for i in range(n + 1):
        active.duals[i] = active.pulls[i] = 0.0
    for bounded in (False, True):  # One call for both, so that the kernel is compiled once.
        if pivot_on(scaled.a, scaled.b, active, 100 * (n + 2), bounded) != SATISFIED:
            return False
        if bounded:
            break
        if math.sqrt(dot(active.x, active.x, n)) > PIVOT:
            return False
        for i in range(n + 1):
            active.duals[i] = max(active.pulls[i], SMALLEST_DUAL)
        for j in range(n):
            active.z[j] = 0.0
        for i in range(m):
            scaled.b[i] = b[i] * scaled.rows[i]
        locate(scaled.b, active)
    return True


@inlined
def _unscale(scaled: _Scaled, active: Active, cost: float, vertex: Vertex) -> None:
    """Fill `vertex` in the user's units, with the rows of the basis in rising order."""
    n = len(vertex.x)
    noise = _NOISE * math.sqrt(dot(active.x, active.x, n))
    for j in range(n):
        vertex.x[j] = active.x[j] * scaled.columns[j] if abs(active.x[j]) > noise else 0.0
    for i in range(n):
        row = active.rows[i]
        rank = 0
        for other in range(n):
            rank += active.rows[other] < row
        vertex.basis[rank] = row
        vertex.duals[rank] = active.duals[i] * scaled.rows[row] * cost
        # The way that x moves if this row's bound does.
        edge = vertex.edges[rank]
        for j in range(n):
            active.rates[j] = scaled.rows[row] if j == i else 0.0
            edge[j] = 0.0
        forward_substitute(active.r, n, active.rates)
        for k in range(n):
            add_multiple(edge, active.rates[k], active.q[k], n)
        for j in range(n):
            edge[j] *= scaled.columns[j]


@inlined
def _scale(c: Floats, A: Floats, b: Floats, scaled: _Scaled, indices: Rows) -> float:
    """Fill `scaled` but for b, much as `LinearProgram.scaling` does. Returns the cost's unit."""
    m, n = A.shape
    rows, columns = scaled.rows, scaled.columns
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

    # The unit of length is the rows' median distance from the origin.
    distances = scaled.b
    count = 0
    for i in range(m):
        rows[i] = math.sqrt(_weighted_square(A[i], columns, True))
        if rows[i] != 0.0 and b[i] != 0.0:
            distances[count] = abs(b[i]) / rows[i]
            indices[count] = i
            count += 1
    unit = 1.0
    if count:
        split(distances, indices, 0, count, count // 2)
        unit = 2.0 ** np.rint(np.log2(distances[count // 2]))

    cost = math.sqrt(_weighted_square(c, columns, True)) * unit or 1.0
    for j in range(n):
        columns[j] *= unit
    for i in range(m):
        rows[i] = 1 / (rows[i] * unit or abs(b[i]) or 1.0)
        for j in range(n):
            scaled.a[i, j] = A[i, j] * rows[i] * columns[j]
    return cost


@inlined
def _weighted_square(vector: Floats, weights: Floats, squared: bool) -> float:
    total = 0.0
    for j in range(len(vector)):
        total += vector[j] * vector[j] * (weights[j] * weights[j] if squared else weights[j])
    return total
