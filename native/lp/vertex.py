"""Proving in a kernel, with a bound on every rounding, that a vertex is optimal.

Let B be the rows of the basis and R a computed inverse, and measure each variable in its own unit.
If ‖I − RB‖∞ ≤ 1/4, then B is regular, the true vertex lies within 2‖R·residual‖∞ of x, and the
true duals are as close to the computed ones. It remains to see that all of those duals are
positive, and that all of those points satisfy the other rows.
"""

import math
from typing import NamedTuple

from ...problems.contract.tolerances import CERTIFIED, EPS, RESIDUAL
from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined

#: Covers what products lose when they underflow.
_UNDERFLOW = 1e-290


class Vertex(NamedTuple):
    """A computed optimum with n rows in its basis, in the user's units."""

    x: Floats  # (n,)
    basis: Rows  # (n,) in rising order
    duals: Floats  # (n,)
    edges: Floats  # (n, n) the columns of R, one in each row
    units: Floats  # (n,) of the variables


@inlined
def is_proved(c: Floats, A: Floats, b: Floats, vertex: Vertex) -> bool:
    """Whether the true vertex is the optimum, and x and its value are as good as that."""
    n = len(c)
    rounding = (n + 3) * EPS
    if not (_inverts(A, vertex, rounding) and _duals_are_positive(c, A, vertex, rounding)):
        return False
    radius = _radius(A, b, vertex, rounding)
    value, doubt = _row_within(c, vertex, radius, rounding)
    if not doubt <= RESIDUAL / 10 * abs(value):
        return False
    place = 0
    for row in range(len(b)):
        if place < n and row == vertex.basis[place]:
            place += 1
            continue
        level, doubt = _row_within(A[row], vertex, radius, rounding)
        if not level + doubt <= b[row]:
            return False
    return True


@inlined
def _inverts(A: Floats, vertex: Vertex, rounding: float) -> bool:
    """Whether ‖I − RB‖∞ ≤ 1/4."""
    n = len(vertex.x)
    for i in range(n):
        defect = 0.0
        for j in range(n):
            entry = -1.0 if i == j else 0.0
            terms = 0.0
            for k in range(n):
                product = vertex.edges[k, i] * A[vertex.basis[k], j]
                entry += product
                terms += abs(product)
            defect += (abs(entry) + rounding * terms) * vertex.units[j]
        if not 4 * defect <= vertex.units[i]:
            return False
    return True


@inlined
def _duals_are_positive(c: Floats, A: Floats, vertex: Vertex, rounding: float) -> bool:
    """Whether the true duals are; and the computed ones cancel c to working precision."""
    n = len(c)
    residual = _UNDERFLOW
    for j in range(n):
        total = c[j]
        terms = abs(c[j])
        for k in range(n):
            product = vertex.duals[k] * A[vertex.basis[k], j]
            total += product
            terms += abs(product)
        if not abs(total) <= CERTIFIED * terms:
            return False
        residual += (abs(total) + rounding * terms + _UNDERFLOW) * vertex.units[j]
    for k in range(n):
        for i in range(n):
            if not vertex.duals[k] * vertex.units[i] > 2 * residual * abs(vertex.edges[k, i]):
                return False
    return True


@inlined
def _radius(A: Floats, b: Floats, vertex: Vertex, rounding: float) -> float:
    """How many units the true vertex may lie from x; infinite if x is off its rows."""
    radius = 0.0
    for k, row in enumerate(vertex.basis):
        level, doubt = _row_within(A[row], vertex, 0.0, rounding)
        residual = abs(level - b[row])
        if not residual <= CERTIFIED * abs(b[row]) + 2 * doubt:
            return math.inf
        longest = 0.0
        for i in range(len(vertex.x)):
            longest = max(longest, abs(vertex.edges[k, i]) / vertex.units[i])
        radius += 2 * longest * (residual + doubt)
    return float(radius)


@inlined
def _row_within(row: Floats, vertex: Vertex, radius: float, rounding: float) -> tuple[float, float]:
    """The row's product with x, and the most that it differs within `radius` units of x."""
    level = 0.0
    doubt = _UNDERFLOW
    for j in range(len(row)):
        level += row[j] * vertex.x[j]
        doubt += abs(row[j]) * (2 * radius * vertex.units[j] + rounding * abs(vertex.x[j]))
    return level, doubt
