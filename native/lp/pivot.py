"""A dual active-set method for projecting a point z onto {x : Ax ≤ b} (Goldfarb and Idnani 1983).

An LP is the limit of that projection for z = −Mc as M grows. The multipliers then have two parts:
the `duals`, which go with M and balance c, and the `pulls`, which balance x. Comparing them in that
order is a dual simplex method whose ties are broken towards the shortest optimal x.

Invariant: the active rows are independent and tight, and their multipliers are not negative in
that order. A pivot makes a violated row tight and raises the strictly convex objective, so no
active set comes twice in exact arithmetic. Rounding can bring one back, and solver.py watches for
that. It costs O(sn) for each row that enters or leaves. Rows have length 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import EPS, PIVOT, VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..linalg.qr import (
    add_multiple,
    append_column,
    back_substitute,
    dot,
    forward_substitute,
    remove_column,
)
from ..runtime.jit import inlined, kernel

# Entries of `Active.counters`.
SIZE, PIVOTS = 0, 1
# Ways in which `pivot_on` ends.
PAUSED, SATISFIED, CONTRADICTED = 0, 1, 2
#: The dual of a row that the first projection has left without one: positive, but barely.
SMALLEST_DUAL = 2.0**-1022


class Active(NamedTuple):
    """The active rows, with the QR factors of their normals."""

    counters: Rows
    rows: Rows  # (room,)
    duals: Floats  # (room,)
    pulls: Floats  # (room,)
    rates: Floats  # (room,) the entering row in terms of the active ones
    z: Floats  # (n,)
    x: Floats  # (n,)
    q: Floats  # (room, n)
    r: Floats  # (room, room)


def new_active(z: Floats, m: int) -> Active:
    """No active row, so that x is z."""
    room = min(len(z), m) + 1
    require_memory(8 * room * (room + len(z)), f"an LP with {len(z):,} variables")
    return Active(
        counters=np.zeros(2, dtype=np.int64),
        rows=np.empty(room, dtype=np.int64),
        duals=np.zeros(room),
        pulls=np.zeros(room),
        rates=np.zeros(room),
        z=z,
        x=z.copy(),
        q=np.empty((room, len(z))),
        r=np.empty((room, room)),
    )


@inlined
def allowance(size: float, bound: float) -> float:
    """The violation that counts as rounding, at an x of length `size`."""
    return VIOLATED * (1.0 + abs(bound)) + 16 * EPS * size


@kernel
def pivot_on(a: Floats, b: Floats, active: Active, budget: int, bounded: bool) -> int:
    """Enter the most violated row until there is none, or `budget` pivots are made.

    Unless `bounded`, b is zero and x a ray, whose violations count against its own length.
    """
    n = a.shape[1]
    for _ in range(budget):
        size = math.sqrt(dot(active.x, active.x, n))
        worst = -1
        most = 0.0
        if not bounded and size <= VIOLATED:
            return SATISFIED
        for row in range(len(b)):
            excess = dot(a[row], active.x, n) - b[row]
            if excess > most and excess > (allowance(size, b[row]) if bounded else VIOLATED * size):
                worst = row
                most = excess
        if worst < 0:
            return SATISFIED
        active.counters[PIVOTS] += 1
        if not _enter(a, b, active, worst, most):
            return CONTRADICTED
    return PAUSED


@inlined
def _enter(a: Floats, b: Floats, active: Active, row: int, excess: float) -> bool:
    """Make `row` active. False if `rates`, with −1 for it, then proves the rows contradictory."""
    size = active.counters[SIZE]
    duals, pulls, rates = active.duals, active.pulls, active.rates
    for j in range(a.shape[1]):
        active.q[size, j] = a[row, j]
    append_column(active.q, active.r, size)
    active.rows[size] = row
    duals[size] = pulls[size] = 0.0
    while True:
        # The entering row in terms of the active ones, and its height above their span.
        total = 1.0
        for i in range(size):
            rates[i] = active.r[size, i]
        back_substitute(active.r, size, rates)
        for i in range(size):
            total += abs(rates[i])
        rates[size] = -1.0
        height = float(active.r[size, size])
        if height <= 16 * EPS * total and duals[size] == 0.0:
            height = 0.0
        leaving, dual_step, step = _ratio_test(active, size, total, height > 0.0)
        if height > 0.0 and excess <= step * height * height:
            leaving = -1  # The row becomes tight before any other must leave.
            step = excess / (height * height)
        elif leaving < 0:
            if excess > total * allowance(math.sqrt(dot(active.x, active.x, len(active.x))), 0.0):
                return False
            b[row] += excess  # The active rows' own rounding explains it.
            return True
        for i in range(size + 1):
            dual = duals[i] - dual_step * rates[i]
            duals[i] = dual if dual > VIOLATED * duals[i] else 0.0
            pulls[i] -= step * rates[i]
        if leaving < 0:
            active.counters[SIZE] = size + 1
            locate(b, active)
            return True
        excess -= step * height * height
        remove_column(active.q, active.r, size + 1, leaving)
        for i in range(leaving, size):
            active.rows[i] = active.rows[i + 1]
            duals[i] = duals[i + 1]
            pulls[i] = pulls[i + 1]
        size -= 1
        active.counters[SIZE] = size


@inlined
def _ratio_test(active: Active, size: int, total: float, moving: bool) -> tuple[int, float, float]:
    """The row whose multiplier reaches zero first, and the two parts of the entering one's gain.

    While x is `moving` the gain is finite, so that only rows without a dual can leave.
    """
    leaving = -1
    dual_step = step = math.inf
    for i in range(size):
        rate = active.rates[i]
        if rate > PIVOT * 1e-2 * total and not (moving and active.duals[i] > 0.0):
            dual = active.duals[i] / rate
            pull = active.pulls[i] / rate
            if dual < dual_step * (1 - VIOLATED) or (
                dual <= dual_step * (1 + VIOLATED) and pull < step
            ):
                leaving = i
                dual_step = dual
                step = pull
    return leaving, dual_step if leaving >= 0 else 0.0, step if dual_step else max(step, 0.0)


@kernel
def locate(b: Floats, active: Active) -> None:
    """Derive x and the pulls from the active rows, so that neither drifts."""
    size = active.counters[SIZE]
    x, pulls = active.x, active.pulls
    for j in range(len(x)):
        x[j] = active.z[j]
    for i in range(size):
        pulls[i] = 0.0
        active.rates[i] = b[active.rows[i]]
    forward_substitute(active.r, size, active.rates)
    for _ in range(2):  # The second pass makes even a short ray run along its rows.
        for i in range(size):
            share = dot(active.q[i], x, len(x)) - active.rates[i]
            add_multiple(x, -share, active.q[i], len(x))
            pulls[i] += share
    back_substitute(active.r, size, pulls)
