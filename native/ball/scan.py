"""Finding the most violated rows, in as few passes over the input as possible.

The rows are cut into blocks, each with an upper bound on its highest level. When the centre
moves by δ the bounds grow by δ, and only blocks whose bound then passes the current level are
read again. So most inputs are read once, and the blocks that matter a few times.

Maxima are taken over the bits of doubles; runtime/vectors.py says why.
"""

import math
from typing import Any, NamedTuple

from ...problems.contract.tolerances import EPS
from ...problems.inputs import Floats, Rows
from ..linalg.qr import add_multiple, squared_distance
from ..runtime.jit import inlined, kernel
from ..runtime.vectors import LANES, bits_of, from_bits, largest_square, prefetch
from .basis import reach_of

#: NumPy adds fewer terms than this from left to right. Doing the same gives exactly its digits.
SHORT_ROW = 8
#: A mask for all bits of a double but its sign. Read as a double, it is NaN.
_ALL_BUT_SIGN = 2**63 - 1
_DOUBLES_IN_CACHE_LINE = 8
#: How many doubles ahead a scan asks for memory.
_PREFETCH_DOUBLES = 512
#: How many blocks ahead a scan that skips blocks asks for memory.
_PREFETCH_BLOCKS = 6


class Blocks(NamedTuple):
    """Bounds on the level of groups of consecutive rows."""

    length: int  # rows in a block
    bounds: Floats  # (blocks,) no row of the block has a higher level at `center`
    center: Floats  # (n,)
    queue: Rows  # (blocks,) scratch: the blocks that must be read again


@kernel
def sample_mean(points: Floats, count: int, mean: Floats) -> None:
    """Write the mean of about `count` evenly spaced rows to `mean`."""
    step = max(1, len(points) // count)
    taken = (len(points) + step - 1) // step
    for j in range(len(mean)):
        mean[j] = 0.0
    for row in range(0, len(points), step):
        add_multiple(mean, 1.0 / taken, points[row], len(mean))


@kernel
def survey(points: Floats, reach: Floats, blocks: Blocks) -> float:
    """Set all bounds at `blocks.center`, as fast as memory delivers the rows.

    A bound is the block's largest distance plus its largest reach, which spares the square roots.
    Returns the largest distance or reach, or NaN if there is a NaN or a negative reach.
    """
    m, n = points.shape
    bounds = blocks.bounds
    length = blocks.length
    if length == 1:
        for i in range(len(bounds)):
            bounds[i] = squared_distance(points[i], blocks.center)
    else:
        for i in range(len(bounds)):
            first = i * length
            last = min(first + length, m)
            # A literal number of columns lets the compiler unroll and vectorise the loop.
            if n == 2:
                bits = _largest_square_short(points, 2, first, last, blocks.center)
            elif n == 3:
                bits = _largest_square_short(points, 3, first, last, blocks.center)
            else:
                bits = _largest_square_long(points, first, last, blocks.center)
            bounds[i] = from_bits(bits)

    safety = safety_factor(n)
    largest = 0
    for i in range(len(bounds)):
        bounds[i] = abs(math.sqrt(bounds[i])) * safety  # `abs` clears the sign of a NaN.
        largest = max(largest, bits_of(bounds[i]))
    if len(reach):
        largest = max(largest, _add_reach(bounds, reach, length))
    return from_bits(largest)


@inlined
def _add_reach(bounds: Floats, reach: Floats, length: int) -> int:
    """Add each block's largest reach to its bound.

    Returns the bits of the largest reach of all, or those of NaN if any reach is negative.
    """
    largest = 0
    all_bits = 0  # Its sign bit is set if any reach is negative.
    if length == 1:
        for i in range(len(bounds)):
            bounds[i] += reach[i]
            largest = max(largest, bits_of(reach[i]))
            all_bits |= bits_of(reach[i])
    else:
        for i in range(len(bounds)):
            block = reach[i * length : (i + 1) * length]
            in_block = -_ALL_BUT_SIGN
            for j in range(len(block)):
                in_block = max(in_block, _ordered(bits_of(block[j])))
                all_bits |= bits_of(block[j])
            bounds[i] += from_bits(_ordered(in_block))
            largest = max(largest, in_block)
    if all_bits < 0:
        return _ALL_BUT_SIGN
    return largest


@inlined
def _largest_square_short(points: Floats, n: int, first: int, last: int, center: Floats) -> int:
    """The bits of the largest squared distance in a block, for few columns."""
    flat = points[first:last].flat
    largest = 0
    for i in range(last - first):
        largest = max(largest, bits_of(abs(_square_in_order(flat, i * n, n, center))))
    return largest


@inlined
def _largest_square_long(points: Floats, first: int, last: int, center: Floats) -> int:
    """The same for many columns: LANES rows at a time, and the last few one by one."""
    n = points.shape[1]
    largest = 0
    row = first
    while row < last:
        count = LANES if row + LANES <= last else 1
        for index in range(row * n, (row + count) * n, _DOUBLES_IN_CACHE_LINE):
            prefetch(points, index + _PREFETCH_DOUBLES)
        if count == LANES:
            largest = max(largest, largest_square(points, row, center))
        else:
            largest = max(largest, bits_of(abs(squared_distance(points[row], center))))
        row += count
    return largest


@kernel
def refresh(points: Floats, reach: Floats, blocks: Blocks, center: Floats, floor: float) -> float:
    """Make the bounds hold at the new `center`, and make those above `floor` exact.

    Returns the highest bound, or `floor` if that is higher. The caller then moves `blocks.center`.
    """
    m, n = points.shape
    bounds = blocks.bounds
    safety = safety_factor(n)
    loosen(blocks, center)

    # Queue the blocks that may hold a violator. There is no branch, since it would be mispredicted.
    queue = blocks.queue
    count = 0
    for i in range(len(bounds)):
        queue[count] = i
        count += not bounds[i] <= floor

    highest = floor
    doubles_in_block = blocks.length * n
    doubles_to_prefetch = min(doubles_in_block, _PREFETCH_DOUBLES // 4)
    for place in range(count):
        # The processor cannot guess which blocks are skipped, so ask for the start of a coming one.
        coming = queue[min(place + _PREFETCH_BLOCKS, count - 1)] * doubles_in_block
        for index in range(coming, coming + doubles_to_prefetch, _DOUBLES_IN_CACHE_LINE):
            prefetch(points, index)
        first = queue[place] * blocks.length
        last = min(first + blocks.length, m)
        if n == 2:
            bound = _highest_level_short(points, 2, reach, first, last, center)
        elif n == 3:
            bound = _highest_level_short(points, 3, reach, first, last, center)
        elif n < SHORT_ROW:
            bound = _highest_level_short(points, n, reach, first, last, center)
        else:
            bound = _highest_level_long(points, reach, first, last, center, safety)
        bounds[queue[place]] = bound
        highest = max(highest, bound)
    return highest


@inlined
def loosen(blocks: Blocks, center: Floats) -> None:
    """Raise the bounds by the distance to the new `center`, and by what rounding may add."""
    bounds = blocks.bounds
    doubt = safety_factor(len(center)) - 1.0
    moved = math.sqrt(squared_distance(blocks.center, center))
    for i in range(len(bounds)):
        bounds[i] += moved + (abs(bounds[i]) + 2 * moved) * doubt


@inlined
def safety_factor(n: int) -> float:
    """Sums in different orders differ by about √n roundings. This covers the user's order too."""
    return 1.0 + (2.0 + math.sqrt(n)) * EPS


@inlined
def _ordered(bits: int) -> int:
    """Maps the bits of a double of either sign to an integer of the same order, and back."""
    return bits ^ ((bits >> 63) & _ALL_BUT_SIGN)


@inlined
def _square_in_order(flat: Any, index: int, n: int, center: Floats) -> float:
    """The squared distance of the row that starts at the flat `index`, added from left to right."""
    square = 0.0
    for j in range(n):
        square += (flat[index + j] - center[j]) * (flat[index + j] - center[j])
    return square


@inlined
def _highest_level_short(
    points: Floats, n: int, reach: Floats, first: int, last: int, center: Floats
) -> float:
    """The highest level in a block, for few columns. It has exactly NumPy's digits."""
    flat = points[first:last].flat
    block_reach = reach[first:last]
    highest = -_ALL_BUT_SIGN
    for i in range(last - first):
        # Plain points are compared by their squared distance, which spares the square roots.
        level = _square_in_order(flat, i * n, n, center)
        if len(reach):
            level = math.sqrt(level) + block_reach[i]
        highest = max(highest, _ordered(bits_of(level)))
    if len(reach):
        return from_bits(_ordered(highest))
    return math.sqrt(from_bits(highest))


@inlined
def _highest_level_long(
    points: Floats, reach: Floats, first: int, last: int, center: Floats, safety: float
) -> float:
    """The highest level in a block, for many columns. It holds for any order of summation."""
    if not len(reach) and last - first >= LANES:
        return math.sqrt(from_bits(_largest_square_long(points, first, last, center))) * safety
    highest = -math.inf
    for row in range(first, last):
        distance = math.sqrt(squared_distance(points[row], center))
        highest = max(highest, distance * safety + reach_of(reach, row))
    return highest
