"""The dual pivot for the cone infimum (Cavaleiro 2020, §4.3), on which all compiled ball code runs.

Invariant: the basis rows are affinely independent and tight (‖p_i − c‖ + reach_i = level), and
the centre c is their convex combination. So the basis is optimal for itself, and its level is a
lower bound. A pivot makes a violated row tight and raises the level, so no basis comes twice.
It takes one curve search, plus one for each row that leaves, at O(sn) each for s rows.

Everything is held relative to the first basis row: far offsets and huge radii cancel once, in a
subtraction of the user's own numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import EPS, VIOLATED
from ...problems.inputs import Floats, Rows
from ..linalg.qr import (
    add_columns,
    add_multiple,
    append_column,
    back_substitute,
    dot,
    forward_substitute,
    remove_vertex,
    squared_distance,
)
from ..runtime.jit import inlined, kernel, summing

# Entries of `Basis.state`.
SIZE = 0  # rows in the basis
ARM = 1  # distance from the centre to the first row
LEVEL = 2  # the level: for an enclosing ball, its radius
LIMIT = 3  # a row whose level at `center` exceeds this is surely violated
SPAN = 4  # the longest distance from the centre to a basis row so far: the scale of rounding
STATE = 5

#: A larger basis gets its centre from the factors, which are in the cache when its rows are not.
_CACHED = 16


class Basis(NamedTuple):
    """A dual feasible pair, with the QR factors of its edges p_j − p_0."""

    state: Floats  # (STATE,)
    rows: Rows  # (room,)
    weights: Floats  # (room,) barycentric coordinates of the centre
    center: Floats  # (n,) the centre, rounded to the user's coordinates
    offset: Floats  # (n,) the centre less the first row, free of that rounding
    q: Floats  # (room, n)
    r: Floats  # (room, room)
    rates: Floats  # (2, room) scratch: change of the weights per entering weight, and per level


class Conic(NamedTuple):
    """The curve of a search, on which the basis rows stay tight.

    At t the entering weight has gained Δ = 2t(gain + t·gain_slope)/D, and the level
    h = 2t(rise + t·rise_slope)/D, where D = 1 − bend·t².
    """

    bend: float
    gain: float
    gain_slope: float
    rise: float
    rise_slope: float


def new_basis(room: int, n: int) -> Basis:
    """An empty basis that can pivot while it has fewer than `room` rows."""
    return Basis(
        np.zeros(STATE),
        np.empty(room, dtype=np.int64),
        np.empty(room),
        np.empty(n),
        np.empty(n),
        np.empty((room, n)),
        np.empty((room, room)),
        np.empty((2, room)),
    )


@inlined
def size_of(basis: Basis) -> int:
    """The number of rows in the basis."""
    return int(basis.state[SIZE])


@inlined
def reach_of(reach: Floats, row: int) -> float:
    """The row's reach; plain points have an empty array."""
    return reach[row] if len(reach) else 0.0


@kernel
def enter(points: Floats, reach: Floats, basis: Basis, row: int) -> None:
    """Pivot the violated `row` into the basis: one iteration of Algorithm 4.4."""
    size, state = size_of(basis), basis.state
    if size == 0 or reach_of(reach, row) > state[LEVEL]:
        # This ball alone is a higher basis. Taking it also rules out false roots of the squares.
        basis.rows[0], basis.weights[0] = row, 1.0
        state[SIZE], state[ARM] = 1, 0.0
    else:
        first, edge = basis.rows[0], basis.q[size - 1]
        for j in range(len(edge)):
            edge[j] = points[row, j] - points[first, j]
        arm = state[ARM] - (reach_of(reach, row) - reach_of(reach, first))
        excess = max(squared_distance(edge, basis.offset) - arm * arm, 0.0)
        append_column(basis.q, basis.r, size - 1)
        basis.rows[size], basis.weights[size] = row, 0.0
        state[SIZE] = size + 1
        while size_of(basis) > 2:
            leaving, excess = _curve_search(reach, basis, excess)
            if leaving < 0:
                break
            _drop(reach, basis, leaving)
        if size_of(basis) == 2:
            _solve_pair(points, reach, basis)
    _locate(points, reach, basis, size_of(basis) > size and not len(reach))


@inlined
def _curve_search(reach: Floats, basis: Basis, excess: float) -> tuple[int, float]:
    """Move until the last row is tight or another's weight is zero (§4.3.1 and §4.3.2).

    The other rows stay tight while the entering weight a gains Δ and the level gains h, if
    ζ((a + Δ)² − a²) = 2Bh + Ah², where ζ is the entering row's squared height over the others.
    That conic has the rational form Δ = 2t(B + tζAa)/D, h = 2tζ(a + tB)/D, D = 1 − ζAt², in which
    every event is a quadratic in t. It also holds at ζ = 0, the thesis's dependent case.

    `excess` is the entering row's ‖p − c‖² − (level − reach)². Returns the position that must
    leave, or −1 after a full step, and what remains of the excess.
    """
    last, weights, rates = size_of(basis) - 1, basis.weights, basis.rates
    unit = basis.state[SPAN]  # Lengths are in this unit, or their sixth powers would overflow.
    big_a, big_b, kappa = _rates(reach, basis)
    big_b, kappa = big_b / unit, kappa / unit
    zeta, a = (basis.r[last - 1, last - 1] / unit) ** 2, weights[last]
    conic = Conic(zeta * big_a, big_b, zeta * big_a * a, zeta * a, zeta * big_b)

    t, leaving = _first_zero(excess / (unit * unit), -2 * zeta, 2 * kappa, conic), -1
    for j in range(last):
        when = _first_zero(weights[j], rates[0, j], rates[1, j] * unit, conic)
        if when <= t and when < math.inf:
            t, leaving = when, j
    if t == math.inf:  # Only rounding can hide every event. The final certificate judges this.
        return last, 0.0
    scale = 2 * t / (1 - conic.bend * t * t)
    gain, rise = (
        scale * (conic.gain + t * conic.gain_slope),
        scale * (conic.rise + t * conic.rise_slope),
    )
    for j in range(last):
        weights[j] = max(weights[j] + gain * rates[0, j] + rise * unit * rates[1, j], 0.0)
    weights[last] += gain
    basis.state[ARM] += rise * unit
    return leaving, max(excess + 2 * (kappa * rise - zeta * gain) * unit * unit, 0.0)


@inlined
def _rates(reach: Floats, basis: Basis) -> tuple[float, float, float]:
    """Fill `basis.rates`. Return the conic's A and B, and half the excess's slope in the level."""
    edges, rows = size_of(basis) - 2, basis.rows
    entering, base = basis.r[edges], reach_of(reach, rows[0])
    by_gain, by_rise = basis.rates[0, 1:], basis.rates[1, 1:]
    big_a, big_b, kappa = 1.0, basis.state[ARM], 0.0
    for j in range(edges):
        by_gain[j] = -entering[j]
        by_rise[j] = reach_of(reach, rows[j + 1]) - base
    back_substitute(basis.r, edges, by_gain)
    if len(reach):
        big_b -= dot(by_rise, basis.weights[1:], edges)
        forward_substitute(basis.r, edges, by_rise)
        interpolated = dot(by_rise, entering, edges)
        big_a -= dot(by_rise, by_rise, edges)
        big_b -= basis.weights[edges + 1] * interpolated
        kappa = reach_of(reach, rows[edges + 1]) - base - interpolated
        back_substitute(basis.r, edges, by_rise)
    basis.rates[0, 0], basis.rates[1, 0] = -1.0, 0.0
    for j in range(edges):
        basis.rates[0, 0] -= by_gain[j]
        basis.rates[1, 0] -= by_rise[j]
    return big_a, big_b, kappa


@inlined
def _first_zero(value: float, by_gain: float, by_rise: float, conic: Conic) -> float:
    """The least t ≥ 0 at which value + by_gain·Δ + by_rise·h falls to zero, or infinity."""
    b = by_gain * conic.gain + by_rise * conic.rise
    c = 2 * (by_gain * conic.gain_slope + by_rise * conic.rise_slope) - value * conic.bend
    discriminant = b * b - c * value
    if discriminant < 0.0 or (b >= 0.0 and c >= 0.0):
        return math.inf
    root = math.sqrt(discriminant)
    t = value / (root - b) if b < 0.0 else (root + b) / -c
    return t if conic.bend * t * t < 1.0 else math.inf


@inlined
def _drop(reach: Floats, basis: Basis, position: int) -> None:
    size, rows = size_of(basis), basis.rows
    if position == 0:
        basis.state[ARM] -= reach_of(reach, rows[1]) - reach_of(reach, rows[0])
    remove_vertex(basis.q, basis.r, size, position)
    for j in range(position, size - 1):
        rows[j], basis.weights[j] = rows[j + 1], basis.weights[j + 1]
    basis.state[SIZE] = size - 1


@inlined
def _solve_pair(points: Floats, reach: Floats, basis: Basis) -> None:
    """The closed form for two rows (Theorem 4.20)."""
    first, second = basis.rows[0], basis.rows[1]
    length = math.sqrt(squared_distance(points[first], points[second]))
    extra = reach_of(reach, second) - reach_of(reach, first)
    if length <= abs(extra):
        basis.rows[0], basis.weights[0] = second if extra > 0.0 else first, 1.0
        basis.state[SIZE], basis.state[ARM] = 1, 0.0
    else:
        basis.state[ARM] = (length + extra) / 2
        basis.weights[0] = (length - extra) / (2 * length)
        basis.weights[1] = (length + extra) / (2 * length)


@inlined
def _locate(points: Floats, reach: Floats, basis: Basis, grown: bool) -> None:
    """Derive the centre, level and limit from the weights.

    If a basis of points has only `grown`, the centre has moved along the last column of Q alone.
    """
    state, offset, first, size = basis.state, basis.offset, basis.rows[0], size_of(basis)
    if grown and size > _CACHED:
        step = basis.r[size - 2, size - 2] * basis.weights[size - 1]
        add_multiple(offset, step, basis.q[size - 2], len(offset))
    else:
        for j in range(len(offset)):
            offset[j] = 0.0
        if size > _CACHED:
            add_columns(offset, basis.q, basis.r, basis.weights[1:size], basis.rates[0])
    state[LEVEL] = state[ARM] + reach_of(reach, first)
    state[SPAN] = max(state[SPAN], state[ARM])
    for i in range(1, size):
        row = basis.rows[i]
        if size <= _CACHED:
            _add_edge(offset, basis.weights[i], points[row], points[first])
        state[SPAN] = max(state[SPAN], state[LEVEL] - reach_of(reach, row))
    moved = 0.0
    for j in range(len(offset)):
        basis.center[j] = points[first, j] + offset[j]
        moved += ((basis.center[j] - points[first, j]) - offset[j]) ** 2
    slack = VIOLATED * state[SPAN] + EPS * abs(state[LEVEL]) + math.sqrt(moved)
    state[LIMIT] = state[LEVEL] + slack


@summing
def _add_edge(target: Floats, weight: float, head: Floats, tail: Floats) -> None:
    for j in range(len(target)):
        target[j] += weight * (head[j] - tail[j])


@kernel
def farthest(points: Floats, reach: Floats, rows: Rows, center: Floats) -> tuple[int, float]:
    """The one of `rows` with the highest level at `center`, and that level."""
    worst, highest = -1, -math.inf
    if len(center) < 1:  # Never so; but LLVM would unroll that case anew in each caller, for 20 s.
        return worst, highest
    for row in rows:
        level = squared_distance(points[row], center)
        if len(reach):
            level = math.sqrt(level) + float(reach[row])
        if level > highest:
            worst, highest = row, level
    return worst, highest if len(reach) or worst < 0 else math.sqrt(highest)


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
        if not level > basis.state[LIMIT]:
            return pivots, True
        if pivots >= budget or size_of(basis) == len(basis.rows):
            break
        enter(points, reach, basis, row)
        pivots += 1
    return pivots, False


@kernel
def proved_level(points: Floats, reach: Floats, basis: Basis) -> float:
    """The lower bound that the weights give, whatever drift the pivots have gathered."""
    size, weights, first = size_of(basis), basis.weights, basis.rows[0]
    weights[0], mean = 1.0, 0.0
    for i in range(1, size):
        weights[0] -= weights[i]
        mean += weights[i] * (reach_of(reach, basis.rows[i]) - reach_of(reach, first))
    weights[0] = max(weights[0], 0.0)
    variance = 0.0
    for i in range(size):
        row, square = basis.rows[i], 0.0
        for j in range(points.shape[1]):
            square += ((points[row, j] - points[first, j]) - basis.offset[j]) ** 2
        extra = reach_of(reach, row) - reach_of(reach, first) - mean
        variance += weights[i] * (square - extra * extra)
    return reach_of(reach, first) + mean + math.sqrt(max(variance, 0.0))
