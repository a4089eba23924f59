"""Choosing the rows to pivot on: the worst of a scan, and in high dimension the worst of those."""

import math

from ...problems.inputs import Floats, Rows
from ..linalg.qr import squared_distance
from ..linalg.selection import keep_largest
from ..runtime.jit import kernel
from .basis import Basis, reach_of, size_of
from .pivot import farthest, pivot_on
from .scan import Blocks


@kernel
def select(
    points: Floats, reach: Floats, blocks: Blocks, chosen: Rows, keys: Floats, block_rows: Rows
) -> None:
    """Fill `chosen` with the highest row of each of the highest blocks.

    `keys` is scratch as long as `chosen`, and `block_rows` is scratch as long as a block.
    """
    keep_largest(blocks.bounds, chosen, keys)
    if blocks.length == 1:
        return
    for i in range(len(chosen)):
        first = chosen[i] * blocks.length
        count = min(blocks.length, len(points) - first)
        for j in range(count):
            block_rows[j] = first + j
        row, _ = farthest(points, reach, block_rows[:count], blocks.center)
        chosen[i] = row


@kernel
def pivot_in_batches(
    points: Floats,
    reach: Floats,
    basis: Basis,
    rows: Rows,
    budget: int,
    levels: Floats,
    batch: Rows,
    keys: Floats,
) -> tuple[int, bool]:
    """Like `pivot_on`, but each pass over `rows` is followed by several pivots among its worst.

    The last three arrays are scratch: `levels` is as long as `rows`, `batch` has a place for each
    of the worst rows, and `keys` is as long as `batch`.
    """
    pivots = 0
    while pivots < budget and size_of(basis) < len(basis.rows):
        for i, row in enumerate(rows):
            distance = math.sqrt(squared_distance(points[row], basis.center))
            levels[i] = distance + reach_of(reach, row)
        keep_largest(levels, batch, keys)
        for i in range(len(batch)):
            batch[i] = rows[batch[i]]
        made, _ = pivot_on(points, reach, basis, batch, (len(batch) + 1) // 2, math.inf)
        if made == 0:
            return pivots, True
        pivots += made
    return pivots, False
