"""The scan of scan.py for points in Fortran order, where a run of rows is read column by column."""

import math
from typing import Any

import numpy as np

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel
from ..runtime.vectors import bits_of, from_bits
from .basis import reach_of
from .scan import SHORT_ROW, Blocks, loosen, safety_factor

#: Rows of a run: enough to read each column in long stretches, while their sums stay in the cache.
RUN = 2048
#: Single rows are picked out if fewer than one in so many must be read. Otherwise all are read.
_SPARSE = 6


@kernel
def refresh_columns(
    columns: Any, reach: Floats, blocks: Blocks, center: Floats, floor: float, squares: Floats
) -> float:
    """As `scan.refresh`, for `columns` of shape (n, m). Returns NaN if a level is NaN.

    `squares` is scratch for a run, and at least as long as a block.
    """
    n, m = columns.shape
    bounds = blocks.bounds
    length = blocks.length
    loosen(blocks, center)
    safety = 1.0 if n < SHORT_ROW else safety_factor(n)
    queue = blocks.queue
    count = 0
    for i in range(len(bounds)):  # There is no branch, since it would be mispredicted.
        queue[count] = i
        count += not bounds[i] <= floor

    if length == 1 and _SPARSE * count < m:
        for place in range(0, count, len(squares)):
            rows = queue[place : min(place + len(squares), count)]
            _measure_scattered(columns, rows, center, squares)
            for i, row in enumerate(rows):
                bounds[row] = math.sqrt(squares[i]) * safety + reach_of(reach, row)
    else:
        place = 0
        while place < count:
            # A run takes in the blocks between queued ones, if they are single rows.
            block = queue[place]
            end = block
            while place < count and (queue[place] + 1 - block) * length <= len(squares):
                if length > 1 and queue[place] > end:
                    break
                end = queue[place] + 1
                place += 1
            first = block * length
            run = squares[: min(end * length, m) - first]
            _measure(columns, first, center, run)
            if length == 1:
                _set_levels(bounds[first:end], run, reach[first:], safety)
                continue
            for i in range(end - block):
                in_block = run[i * length : (i + 1) * length]
                bounds[block + i] = _highest_level(in_block, reach[first + i * length :], safety)

    highest = floor
    for block in queue[:count]:
        if bounds[block] > highest or math.isnan(bounds[block]):
            highest = float(bounds[block])
    return highest


@inlined
def _measure_scattered(columns: Any, rows: Rows, center: Floats, squares: Floats) -> None:
    """The squared distances of these rows. Column by column, many loads are under way at once."""
    for i in range(len(rows)):
        squares[i] = 0.0
    for j in range(len(center)):
        column = columns[j]
        w = center[j]
        for i in range(len(rows)):
            value = column[np.uint64(rows[i])]
            squares[i] += (value - w) * (value - w)


@inlined
def _measure(columns: Any, first: int, center: Floats, squares: Floats) -> None:
    """The squared distances of the rows from `first` on, added from left to right."""
    n = len(center)
    for i in range(len(squares)):
        squares[i] = 0.0
    # Four columns at a time keep four streams of memory going, and spare most of the stores.
    for j in range(0, n - 3, 4):
        a, b = columns[j][first:], columns[j + 1][first:]
        c, d = columns[j + 2][first:], columns[j + 3][first:]
        w, x, y, z = center[j], center[j + 1], center[j + 2], center[j + 3]
        for i in range(len(squares)):
            square = squares[i] + (a[i] - w) * (a[i] - w) + (b[i] - x) * (b[i] - x)
            squares[i] = square + (c[i] - y) * (c[i] - y) + (d[i] - z) * (d[i] - z)
    for j in range(n - n % 4, n):
        a = columns[j][first:]
        w = center[j]
        for i in range(len(squares)):
            squares[i] += (a[i] - w) * (a[i] - w)


@inlined
def _set_levels(levels: Floats, squares: Floats, reach: Floats, safety: float) -> None:
    """Of each row by itself. `reach` begins at the first of them."""
    for i in range(len(levels)):
        levels[i] = math.sqrt(squares[i]) * safety
    if len(reach):
        for i in range(len(levels)):
            levels[i] += reach[i]


@inlined
def _highest_level(squares: Floats, reach: Floats, safety: float) -> float:
    """Of the rows with these squared distances. `reach` begins at the first of them."""
    largest = 0
    for i in range(len(squares)):
        largest = max(largest, bits_of(abs(squares[i])))
    distance = math.sqrt(from_bits(largest)) * safety
    if not len(reach) or math.isnan(distance):
        return distance
    highest = -math.inf
    for i in range(len(squares)):
        highest = max(highest, math.sqrt(squares[i]) * safety + reach[i])
    return highest
