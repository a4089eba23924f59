"""The whole solve in one kernel, for few dimensions: pivot while the rows stream past.

A block that has a violator gives its worst row to a small pool, on which the dual method runs. The
centre soon all but stops. Each block keeps its highest level, and how far the centre had travelled
by then, so later passes read only those blocks that the rest of its way may have uncovered. The
level rises with every pivot, so it ends as the published method does.

The input is read where it lies, in any order and precision, and checked on the way. Whatever looks
odd is left to the general solver, which names the fault or copes.
"""

import math
from typing import Any

from ...problems.contract.tolerances import CERTIFIED, EPS, LARGEST, SMALLEST, VIOLATED
from ...problems.inputs import Floats, Rows
from ..linalg.qr import squared_distance
from ..runtime.jit import inlined, kernel
from ..runtime.vectors import bits_of, from_bits, largest_in_order
from .pivot import LEVEL, LIMIT, SIZE, SPAN, STATE, Basis, enter, pivot_on, proved_level, size_of
from .plane import MOST_ROWS, circle

#: Rows in a block: enough to hide its overhead, few enough that most are never read again.
BLOCK = 256
#: Rows in the pool, and how many of them start as a sample of a long input.
POOL, _SAMPLE = 64, 24
#: A pass pivots on so many blocks at most. Sorted rows could otherwise have it pivot on each.
_EAGER = 48
#: A level this far inside the allowed magnitudes vouches for the input.
_MARGIN = 1e10

# Entries of the result `out`, which the centre and then the weights follow.
OUT_LEVEL, OUT_PIVOTS, OUT_CENTER = 0, 1, 2


@kernel
def solve(
    points: Any,
    reach: Floats,
    wide: Floats,
    square: Floats,
    notes: Floats,
    places: Rows,
    out: Floats,
    support: Rows,
) -> int:
    """Fill `out` and `support`. Returns the support's size, or 0 if it is not sure of the answer.

    The four arrays between are scratch, as `compact.workspace` makes them.
    """
    (m, n), room = points.shape, len(square) - 4
    basis = Basis(
        square[room, :STATE],
        places[2],
        square[room + 1],
        wide[POOL],
        wide[POOL + 1],
        wide[POOL + 2 :],
        square[:room],
        square[room + 2 :],
    )
    pool, pool_reach = wide[:POOL], notes[: POOL if len(reach) else 0]
    blocks = (m + BLOCK - 1) // BLOCK
    bounds, travels = notes[POOL : POOL + blocks], notes[POOL + blocks :]
    count = _SAMPLE if blocks > 1 else 1
    for place in range(count):
        _put(points, reach, place * (m // count), pool, pool_reach, places, place)
    basis.state[SIZE] = basis.state[SPAN] = 0.0
    enter(pool, pool_reach, basis, 0)
    pivots = pivot_on(pool, pool_reach, basis, places[0, :count], 99 * room, math.inf)[0]
    travel, fresh = 0.0, True
    for _ in range(200 + 20 * room):
        highest, worst, eager, before = basis.state[LEVEL], 0, _EAGER, pivots
        for block in range(blocks + 1):
            if block < blocks:
                moved = 0.0 if fresh else (travel - travels[block]) * (1 + 1e-9)
                if fresh or (
                    moved > 0.0
                    and not bounds[block] + moved + 8 * EPS * basis.state[SPAN]
                    <= basis.state[LEVEL]
                ):
                    bounds[block], travels[block] = (
                        _highest(points, reach, block, basis.center),
                        travel,
                    )
                    if not abs(bounds[block]) < LARGEST / _MARGIN:
                        return 0
                elif moved > 0.0:
                    continue
                if bounds[block] > highest:
                    highest, worst = bounds[block], block
                if not (eager and bounds[block] > basis.state[LIMIT]):
                    continue
            elif eager or not highest > basis.state[LIMIT]:
                break
            eager = max(eager - 1, 0)
            row = _worst_row(points, reach, block if block < blocks else worst, basis.center)
            _put(points, reach, row, pool, pool_reach, places, _vacancy(basis, count))
            count += 1
            for j in range(n):
                out[OUT_CENTER + j] = basis.center[j]
            made, done = pivot_on(
                pool, pool_reach, basis, places[0, : min(count, POOL)], 99 * room, math.inf
            )
            if not done:
                return 0
            if made:  # Else the two sums differ by their rounding only, which the proof allows.
                step = math.sqrt(squared_distance(out[OUT_CENTER:], basis.center))
                pivots, travel = pivots + made, (travel + step) * (1 + 4 * EPS) + 1e-300
                highest = basis.state[LEVEL]
        fresh = False
        if pivots == before:
            out[OUT_LEVEL], out[OUT_PIVOTS] = highest, pivots
            return _conclude(pool, pool_reach, basis, places[1], out, support)
    return 0


@inlined
def _put(
    points: Any, reach: Floats, row: int, pool: Floats, pool_reach: Floats, places: Rows, place: int
) -> None:
    for j in range(pool.shape[1]):
        pool[place, j] = points[row, j]
    if len(reach):
        pool_reach[place] = reach[row]
    places[1, place] = row


@inlined
def _vacancy(basis: Basis, count: int) -> int:
    """The place for the pool's next row: a new one, or an old one that is not in the basis."""
    place, i = count % POOL, 0
    while count >= POOL and i < size_of(basis):
        place, i = ((place + 1) % POOL, 0) if basis.rows[i] == place else (place, i + 1)
    return place


@inlined
def _square(points: Any, row: int, n: int, center: Floats) -> float:
    """Summed in order, which gives NumPy's very digits below eight columns."""
    total = 0.0
    for j in range(n):
        total += (points[row, j] - center[j]) * (points[row, j] - center[j])
    return total


@kernel
def _highest(points: Any, reach: Floats, block: int, center: Floats) -> float:
    """The highest level in a block; NaN if any is."""
    first, n = block * BLOCK, points.shape[1]
    count = min(BLOCK, len(points) - first)
    if len(reach):
        highest = -math.inf
        for row in range(first, first + count):
            level = math.sqrt(_square(points, row, n, center)) + reach[row]
            highest = level if level > highest or level != level else highest
        return highest
    if n == 2:
        return math.sqrt(from_bits(largest_in_order(points, first, count, 2, center)))
    if n == 3:
        return math.sqrt(from_bits(largest_in_order(points, first, count, 3, center)))
    top = 0
    for row in range(first, first + count):
        top = max(top, bits_of(abs(_square(points, row, n, center))))
    return math.sqrt(from_bits(top))


@kernel
def _worst_row(points: Any, reach: Floats, block: int, center: Floats) -> int:
    worst, highest, n = 0, -math.inf, points.shape[1]
    for row in range(block * BLOCK, min((block + 1) * BLOCK, len(points))):
        level = (
            _square(points, row, 2, center)
            if n == 2
            else _square(points, row, 3, center)
            if n == 3
            else _square(points, row, n, center)
        )
        if len(reach):
            level = math.sqrt(level) + reach[row]
        if level > highest:
            worst, highest = row, level
    return worst


@inlined
def _conclude(
    pool: Floats, reach: Floats, basis: Basis, sources: Rows, out: Floats, support: Rows
) -> int:
    """Test the certificate, and write the answer with its support in rising order."""
    state, n, size, extent = basis.state, pool.shape[1], size_of(basis), 0.0
    for j in range(n):
        out[OUT_CENTER + j] = basis.center[j]
        extent = max(extent, abs(basis.center[j]))
    slack = (CERTIFIED - 2 * VIOLATED) * state[SPAN] + 2 * (state[LIMIT] - state[LEVEL])
    sound = out[OUT_LEVEL] - proved_level(pool, reach, basis) <= slack
    if not (sound and extent + state[SPAN] < LARGEST / _MARGIN):
        return 0
    if 0.0 < extent + state[SPAN] < SMALLEST * _MARGIN or (size == 1 and extent == 0.0):
        return 0  # Squares may have vanished.
    for i in range(size):
        rank = 0
        for other in range(size):
            rank += sources[basis.rows[other]] < sources[basis.rows[i]]
        support[rank], out[OUT_CENTER + n + rank] = sources[basis.rows[i]], basis.weights[i]
    return size


@kernel
def solve_each(
    points: Floats,
    reach: Floats,
    starts: Rows,
    wide: Floats,
    square: Floats,
    notes: Floats,
    places: Rows,
    outs: Floats,
    supports: Rows,
) -> None:
    """`solve` for each run of rows between two `starts`. Where it is not sure, the level is NaN."""
    for group in range(len(starts) - 1):
        first, last = starts[group], starts[group + 1]
        part, out = points[first:last], outs[group]
        if points.shape[1] == 2 and not len(reach) and len(part) <= MOST_ROWS:
            center, weights = out[OUT_CENTER:], out[OUT_CENTER + 2 :]
            out[OUT_LEVEL] = circle(part, center, weights, supports[group])
            if not math.isnan(out[OUT_LEVEL]):
                continue
        size = solve(part, reach[first:last], wide, square, notes, places, out, supports[group])
        if not size:
            out[OUT_LEVEL] = math.nan
