"""Finding the rows that stick out most, in as few passes over the input as possible.

The rows are cut into blocks, each with an upper bound on its highest level. When the centre
moves by δ the bounds grow by δ, and only blocks whose bound then passes the current level are
read again. So most inputs are read once, and the blocks that matter a few times.
"""

import math
from typing import Any, NamedTuple

from ...problems.contract.tolerances import EPS
from ...problems.inputs import Floats, Rows
from ..linalg.qr import add_multiple, squared_distance
from ..runtime.jit import inlined, kernel
from ..runtime.vectors import LANES, bits_of, from_bits, largest_square, prefetch
from .pivot import reach_of

#: NumPy sums fewer terms than this in order. Doing the same gives its very digits.
_SHORT = 8
_ALL_BUT_SIGN = 2**63 - 1
#: Doubles in a cache line, and how many ahead of its place a scan asks for them.
_LINE, _AHEAD = 8, 512
#: How many blocks ahead a scan that skips some asks for them.
_SOON = 6


class Blocks(NamedTuple):
    """Bounds on the level of consecutive groups of rows."""

    length: int  # rows in a block
    bounds: Floats  # (blocks,) no row of the block has a higher level at `center`
    center: Floats  # (n,)
    queue: Rows  # (blocks,) scratch


@kernel
def sample_mean(points: Floats, count: int, mean: Floats) -> None:
    """The mean of about `count` evenly spaced rows."""
    step = max(1, len(points) // count)
    for j in range(len(mean)):
        mean[j] = 0.0
    for row in range(0, len(points), step):
        add_multiple(mean, 1.0 / ((len(points) + step - 1) // step), points[row], len(mean))


@kernel
def survey(points: Floats, reach: Floats, blocks: Blocks) -> float:
    """Set the bounds at `blocks.center`, as fast as memory delivers the rows.

    A bound is the block's largest distance plus its largest reach, which spares the square roots.
    Returns the largest magnitude met: NaN for NaN, and for a negative reach.
    """
    m, n = points.shape
    bounds, length = blocks.bounds, blocks.length
    if length == 1:
        for i in range(len(bounds)):
            bounds[i] = squared_distance(points[i], blocks.center)
    else:
        for i in range(len(bounds)):
            first = i * length
            last = min(first + length, m)
            if n == 2:
                square = _largest_short(points, 2, first, last, blocks.center)
            elif n == 3:
                square = _largest_short(points, 3, first, last, blocks.center)
            else:
                square = _largest_long(points, first, last, blocks.center)
            bounds[i] = from_bits(square)
    widen, largest = _widening(n), 0
    for i in range(len(bounds)):
        bounds[i] = abs(math.sqrt(bounds[i])) * widen
        largest = max(largest, bits_of(bounds[i]))
    if len(reach):
        largest = max(largest, _add_reach(bounds, reach, length))
    return from_bits(largest)


@inlined
def _add_reach(bounds: Floats, reach: Floats, length: int) -> int:
    """Add each block's largest reach. Returns the bits of the largest, or NaN's for a negative."""
    largest, signs = 0, 0
    if length == 1:
        for i in range(len(bounds)):
            bounds[i] += reach[i]
            largest, signs = max(largest, bits_of(reach[i])), signs | bits_of(reach[i])
    else:
        for i in range(len(bounds)):
            part, top = reach[i * length : (i + 1) * length], -_ALL_BUT_SIGN
            for j in range(len(part)):
                top, signs = max(top, _ordered(bits_of(part[j]))), signs | bits_of(part[j])
            bounds[i] += from_bits(_ordered(top))
            largest = max(largest, top)
    return _ALL_BUT_SIGN if signs < 0 else largest


@inlined
def _largest_short(points: Floats, n: int, first: int, last: int, center: Floats) -> int:
    flat, top = points[first:last].flat, 0
    for i in range(last - first):
        top = max(top, bits_of(abs(_square_in_order(flat, i * n, n, center))))
    return top


@inlined
def _largest_long(points: Floats, first: int, last: int, center: Floats) -> int:
    n, top, row = points.shape[1], 0, first
    while row < last:
        count = LANES if row + LANES <= last else 1
        for index in range(row * n, (row + count) * n, _LINE):
            prefetch(points, index + _AHEAD)
        if count == LANES:
            top = max(top, largest_square(points, row, center))
        else:
            top = max(top, bits_of(abs(squared_distance(points[row], center))))
        row += count
    return top


@kernel
def refresh(
    points: Floats,
    reach: Floats,
    blocks: Blocks,
    center: Floats,
    floor: float,
) -> float:
    """Make the bounds hold at `center`, exactly so where they exceed `floor`.

    Returns the highest, or `floor` if that is higher. The caller then moves `blocks.center`.
    """
    m, n = points.shape
    bounds, widen = blocks.bounds, _widening(n)
    moved = math.sqrt(squared_distance(blocks.center, center))
    queue, count = blocks.queue, 0
    for i in range(len(bounds)):
        bounds[i] += moved + (abs(bounds[i]) + 2 * moved) * (widen - 1.0)
    for i in range(len(bounds)):
        queue[count] = i
        count += not bounds[i] <= floor
    highest, size = floor, blocks.length * n
    for place in range(count):
        # The processor cannot guess which blocks are skipped, so name one that is not.
        coming = queue[min(place + _SOON, count - 1)] * size
        for index in range(coming, coming + min(size, _AHEAD // 4), _LINE):
            prefetch(points, index)
        first = queue[place] * blocks.length
        last = min(first + blocks.length, m)
        if n == 2:
            bound = _highest_short(points, 2, reach, first, last, center)
        elif n == 3:
            bound = _highest_short(points, 3, reach, first, last, center)
        elif n < _SHORT:
            bound = _highest_short(points, n, reach, first, last, center)
        else:
            bound = _highest_long(points, reach, first, last, center, widen)
        blocks.bounds[queue[place]] = bound
        highest = max(highest, bound)
    return highest


@inlined
def _widening(n: int) -> float:
    """Sums in another order differ by about √n roundings; cover the user's order too."""
    return 1.0 + (2.0 + math.sqrt(n)) * EPS


@inlined
def _ordered(bits: int) -> int:
    """Maps the bits of a double of either sign to an integer of the same order, and back."""
    return bits ^ ((bits >> 63) & _ALL_BUT_SIGN)


@inlined
def _square_in_order(flat: Any, index: int, n: int, center: Floats) -> float:
    square = 0.0
    for j in range(n):
        square += (flat[index + j] - center[j]) * (flat[index + j] - center[j])
    return square


@inlined
def _highest_short(
    points: Floats, n: int, reach: Floats, first: int, last: int, center: Floats
) -> float:
    flat, extra, top = points[first:last].flat, reach[first:last], -_ALL_BUT_SIGN
    for i in range(last - first):
        square = _square_in_order(flat, i * n, n, center)
        top = max(top, _ordered(bits_of(math.sqrt(square) + extra[i] if len(reach) else square)))
    return from_bits(_ordered(top)) if len(reach) else math.sqrt(from_bits(top))


@inlined
def _highest_long(
    points: Floats, reach: Floats, first: int, last: int, center: Floats, widen: float
) -> float:
    if not len(reach) and last - first >= LANES:
        return math.sqrt(from_bits(_largest_long(points, first, last, center))) * widen
    highest = -math.inf
    for row in range(first, last):
        length = math.sqrt(squared_distance(points[row], center))
        highest = max(highest, length * widen + reach_of(reach, row))
    return highest
