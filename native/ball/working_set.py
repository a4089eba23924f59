"""Choosing the rows to pivot on: the worst of a scan, and in high dimension the worst of those."""

import math

from ...problems.inputs import Floats, Rows
from ..linalg.qr import squared_distance
from ..linalg.selection import keep_largest
from ..runtime.jit import kernel
from .pivot import Basis, farthest, pivot_on, reach_of, size_of
from .scan import Blocks


@kernel
def select(
    points: Floats, reach: Floats, blocks: Blocks, chosen: Rows, keys: Floats, scratch: Rows
) -> None:
    """Fill `chosen` with the highest row of each of the highest blocks."""
    keep_largest(blocks.bounds, chosen, keys)
    if blocks.length > 1:
        for i in range(len(chosen)):
            first = chosen[i] * blocks.length
            count = min(blocks.length, len(points) - first)
            for j in range(count):
                scratch[j] = first + j
            chosen[i] = farthest(points, reach, scratch[:count], blocks.center)[0]


@kernel
def pivot_in_batches(
    points: Floats, reach: Floats, basis: Basis, rows: Rows, batch: Rows, keys: Floats, budget: int
) -> tuple[int, bool]:
    """`pivot_on`, but after each pass over `rows` several pivots among its worst, the `batch`.

    `keys` is scratch for a number per row and per place in the batch.
    """
    pivots, levels = 0, keys[: len(rows)]
    while pivots < budget and size_of(basis) < len(basis.rows):
        for i, row in enumerate(rows):
            levels[i] = math.sqrt(squared_distance(points[row], basis.center)) + reach_of(
                reach, row
            )
        keep_largest(levels, batch, keys[len(rows) :])
        for i in range(len(batch)):
            batch[i] = rows[batch[i]]
        made, _ = pivot_on(points, reach, basis, batch, (len(batch) + 1) // 2, math.inf)
        if made == 0:
            return pivots, True
        pivots += made
    return pivots, False
