"""The whole solve in one kernel, for few dimensions: pivot while the rows stream past.

The rows are read in blocks. A block that has a violator gives its worst row to a small pool, on
which the dual method runs. After the first few blocks the centre hardly moves. Each block keeps its
highest level, and how far the centre had travelled by then, so a later pass reads only the blocks
that the further travel may have made violated. The level rises with every pivot, so the method ends
as the published one does.

The input is read where it lies, in any memory order and precision, and checked on the way. When
anything looks wrong the kernel gives up. The general solver then names the fault, or copes with it.
"""

import math
from typing import Any

from ...problems.contract.tolerances import EPS, LARGEST, SMALLEST
from ...problems.inputs import Floats, Rows
from ..linalg.qr import squared_distance
from ..runtime.jit import inlined, kernel
from ..runtime.vectors import bits_of, from_bits, largest_in_order
from .basis import LEVEL, LIMIT, SIZE, SPAN, Basis, size_of
from .certificate import certify
from .pivot import enter, pivot_on
from .plane import MOST_ROWS, circle
from .workspace import BLOCK, PIVOTS, POOL, TAKEN, TRAVEL, Pool, Workspace, parts_of

#: The pool starts with so many evenly spaced rows, if there is more than one block.
_SAMPLE = 24
#: A pass stops to pivot at so many blocks at most. On sorted rows it would otherwise stop at each.
_STOPS_PER_PASS = 48
#: Levels this far inside the allowed magnitudes show that the input is inside them too.
_MARGIN = 1e10


@kernel
def solve(
    points: Any,
    reach: Floats,
    workspace: Workspace,
    center: Floats,
    support: Rows,
    weights: Floats,
) -> tuple[int, float, int]:
    """Fill `center`, `support` and `weights`.

    Returns the size of the support, the level and the number of pivots. The size is 0 if the
    kernel gives up.
    """
    m, n = points.shape
    blocks = (m + BLOCK - 1) // BLOCK
    basis, pool, readings = parts_of(workspace, blocks, len(reach) > 0)
    gave_up = (0, math.nan, 0)

    # Start from the ball of a sample.
    sample_size = _SAMPLE if blocks > 1 else 1
    pool.state[TAKEN] = pool.state[PIVOTS] = pool.state[TRAVEL] = 0.0
    basis.state[SIZE] = 0.0
    for i in range(sample_size):
        _add_to_pool(points, reach, i * (m // sample_size), basis, pool)
    enter(pool.points, pool.reach, basis, pool.places[0])
    _pivot_on_pool(basis, pool)
    pool.state[TRAVEL] = 0.0

    for pass_number in range(200 + 20 * (n + 2)):
        pivots_before = pool.state[PIVOTS]
        highest = basis.state[LEVEL]
        worst_block = blocks  # None so far.
        stops_left = _STOPS_PER_PASS
        for block in range(blocks):
            # Read the block, unless its last reading is still exact or rules out a violator.
            must_read = pass_number == 0
            if not must_read:
                moved = (pool.state[TRAVEL] - readings.travel[block]) * (1 + 1e-9)
                must_read = moved > 0.0
                bound = readings.highest[block] + moved + 8 * EPS * basis.state[SPAN]
                if must_read and bound <= basis.state[LEVEL]:
                    continue
            if must_read:
                readings.highest[block] = _highest_level(points, reach, block, basis.center)
                readings.travel[block] = pool.state[TRAVEL]
                if not abs(readings.highest[block]) < LARGEST / _MARGIN:
                    return gave_up

            if readings.highest[block] > highest:
                highest = readings.highest[block]
                worst_block = block
            if stops_left and readings.highest[block] > basis.state[LIMIT]:
                stops_left -= 1
                row = _worst_row(points, reach, block, basis.center)
                _add_to_pool(points, reach, row, basis, pool)
                made, satisfied = _pivot_on_pool(basis, pool)
                if not satisfied:
                    return gave_up
                # Without a pivot, the row was violated only by rounding, which the proof allows.
                if made:
                    highest = basis.state[LEVEL]

        # A pass that has run out of stops still takes the worst of the blocks after the last one.
        if not stops_left and highest > basis.state[LIMIT]:
            row = _worst_row(points, reach, worst_block, basis.center)
            _add_to_pool(points, reach, row, basis, pool)
            _, satisfied = _pivot_on_pool(basis, pool)
            if not satisfied:
                return gave_up
        if pool.state[PIVOTS] == pivots_before:
            size = _conclude(basis, pool, highest, center, support, weights)
            return size, highest, int(pivots_before)
    return gave_up


@inlined
def _add_to_pool(points: Any, reach: Floats, row: int, basis: Basis, pool: Pool) -> None:
    """Copy a row of the input to a free place, or else over an old row that is not in the basis."""
    taken = int(pool.state[TAKEN])
    place = taken % POOL
    if taken >= POOL:
        i = 0
        while i < size_of(basis):
            if basis.rows[i] == place:  # Try the next place against the whole basis.
                place = (place + 1) % POOL
                i = 0
            else:
                i += 1
    for j in range(pool.points.shape[1]):
        pool.points[place, j] = points[row, j]
    if len(reach):
        pool.reach[place] = reach[row]
    pool.sources[place] = row
    pool.state[TAKEN] = taken + 1


@inlined
def _pivot_on_pool(basis: Basis, pool: Pool) -> tuple[int, bool]:
    """Solve the pool. Returns the number of pivots, and whether its rows are all satisfied."""
    for j in range(len(basis.center)):
        pool.previous_center[j] = basis.center[j]
    filled = pool.places[: min(int(pool.state[TAKEN]), POOL)]
    budget = 99 * len(basis.rows)
    made, satisfied = pivot_on(pool.points, pool.reach, basis, filled, budget, math.inf)
    if made:
        pool.state[PIVOTS] += made
        # The travel is rounded up, and grows with every pivot, even if the step underflows.
        step = math.sqrt(squared_distance(pool.previous_center, basis.center))
        pool.state[TRAVEL] = (pool.state[TRAVEL] + step) * (1 + 4 * EPS) + 1e-300
    return made, satisfied


@inlined
def _square(points: Any, row: int, n: int, center: Floats) -> float:
    """A squared distance, added from left to right. Below eight columns NumPy does the same."""
    total = 0.0
    for j in range(n):
        total += (points[row, j] - center[j]) * (points[row, j] - center[j])
    return total


@kernel
def _highest_level(points: Any, reach: Floats, block: int, center: Floats) -> float:
    """The highest level in a block, or NaN if any level is NaN."""
    n = points.shape[1]
    first = block * BLOCK
    count = min(BLOCK, len(points) - first)
    if len(reach):
        highest = -math.inf
        for row in range(first, first + count):
            level = math.sqrt(_square(points, row, n, center)) + reach[row]
            if level > highest or math.isnan(level):
                highest = level
        return highest
    if n == 2:
        return math.sqrt(from_bits(largest_in_order(points, first, count, 2, center)))
    if n == 3:
        return math.sqrt(from_bits(largest_in_order(points, first, count, 3, center)))
    largest = 0
    for row in range(first, first + count):
        largest = max(largest, bits_of(abs(_square(points, row, n, center))))
    return math.sqrt(from_bits(largest))


@kernel
def _worst_row(points: Any, reach: Floats, block: int, center: Floats) -> int:
    """The row of a block with the highest level."""
    n = points.shape[1]
    worst = 0
    highest = -math.inf
    for row in range(block * BLOCK, min((block + 1) * BLOCK, len(points))):
        # A literal number of columns lets the compiler unroll the sum.
        if n == 2:
            level = _square(points, row, 2, center)
        elif n == 3:
            level = _square(points, row, 3, center)
        else:
            level = _square(points, row, n, center)
        if len(reach):
            level = math.sqrt(level) + reach[row]
        if level > highest:
            worst = row
            highest = level
    return worst


@inlined
def _conclude(
    basis: Basis, pool: Pool, level: float, center: Floats, support: Rows, weights: Floats
) -> int:
    """Write the answer and return the size of its support, or 0 unless the weights prove it."""
    state = basis.state
    size = size_of(basis)
    largest_coordinate = 0.0
    for j in range(len(center)):
        center[j] = basis.center[j]
        largest_coordinate = max(largest_coordinate, abs(center[j]))

    _, _, is_accurate = certify(pool.points, pool.reach, basis, level)
    magnitude = largest_coordinate + state[SPAN]
    if not (is_accurate and magnitude < LARGEST / _MARGIN):
        return 0
    if 0.0 < magnitude < SMALLEST * _MARGIN or (size == 1 and largest_coordinate == 0.0):
        return 0  # Squares may have underflowed.

    # Write the support in rising order of the input's rows.
    for i in range(size):
        row = pool.sources[basis.rows[i]]
        rank = 0
        for other in range(size):
            rank += pool.sources[basis.rows[other]] < row
        support[rank] = row
        weights[rank] = basis.weights[i]
    return size


@kernel
def solve_each(
    points: Floats,
    reach: Floats,
    starts: Rows,
    workspace: Workspace,
    levels: Floats,
    centers: Floats,
    supports: Rows,
    weights: Floats,
) -> None:
    """Solve the rows between each two `starts`, into that group's entry of the last four arrays.

    Where the kernel gives up, the level is NaN.
    """
    for group in range(len(starts) - 1):
        first = starts[group]
        last = starts[group + 1]
        rows = points[first:last]
        if points.shape[1] == 2 and not len(reach) and len(rows) <= MOST_ROWS:
            levels[group] = circle(rows, centers[group], supports[group], weights[group])
            if not math.isnan(levels[group]):
                continue
        size, level, _ = solve(
            rows, reach[first:last], workspace, centers[group], supports[group], weights[group]
        )
        levels[group] = level if size else math.nan
