"""Loops over a box's undecided rows, written so that the compiler makes vector code of them.

The points are stored by columns and in the tree's order, so a box's list is a slice of each.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel, summing

#: Loops run over a multiple of so many rows. On a short list, a scalar remainder would take longer
#: than all the vector code.
_STRIDE = 16
#: Rows whose sums stay in the processor's first cache while the columns pass by.
_CHUNK = 64 * _STRIDE
#: A sample of a long list is so many evenly spaced runs of so many rows.
_SAMPLE_RUNS = 32
_SAMPLE_RUN = 4 * _STRIDE


class Columns(NamedTuple):
    """The points by columns, with room for a loop to run past their end."""

    values: Floats  # (n, m + _STRIDE) aligned with `Tree.order`
    squares: Floats  # (m + _STRIDE,) what `measure` has found, from place 0 on
    places: Rows  # (m,) scratch


def new_columns(points: Floats) -> Columns:
    """For rows in the order of the input."""
    m, n = points.shape
    values = np.zeros((n, m + _STRIDE))
    values[:, :m] = points.T
    return Columns(values, np.empty(m + _STRIDE), np.empty(m, dtype=np.int64))


@inlined
def _padded(size: int) -> int:
    return (size + _STRIDE - 1) // _STRIDE * _STRIDE


@kernel
def measure(columns: Columns, start: int, stop: int, low: Floats, high: Floats) -> None:
    """Set the squares to Σ max(low − p, p − high, 0)², for the rows from `start` up to `stop`.

    That is the squared distance to the nearest point of a box. With the corners exchanged it is
    that to the farthest point, and with one point for both it is that to the point.
    """
    size = stop - start
    padded = _padded(size)
    for first in range(0, padded, _CHUNK):
        squares = columns.squares[first : min(first + _CHUNK, padded)]
        for i in range(len(squares)):
            squares[i] = 0.0
        for j in range(len(low)):
            _add_squares(squares, columns.values[j][start + first :], low[j], high[j])
    for i in range(size, padded):
        columns.squares[i] = math.inf


@summing
def _add_squares(squares: Floats, column: Floats, low: float, high: float) -> None:
    for i in range(len(squares)):
        below = low - column[i]
        above = column[i] - high
        gap = below if below > above else above
        gap = gap if gap > 0.0 else 0.0
        squares[i] += gap * gap


@inlined
def count_below(columns: Columns, size: int, limit: float) -> int:
    """How many of the `size` measured rows have a square below `limit`."""
    count = 0
    for i in range(_padded(size)):
        count += columns.squares[i] < limit
    return count


@kernel
def compare_count(
    columns: Columns, start: int, stop: int, low: Floats, high: Floats, limit: float, needed: int
) -> int:
    """A guess from a sample at whether `needed` of the rows would be measured below `limit`.

    Returns 1 if clearly more would, −1 if clearly fewer, and 0 if in doubt or the rows are few.
    """
    size = stop - start
    if size < _SAMPLE_RUNS * _SAMPLE_RUN * 8:
        return 0
    count = 0
    for run in range(_SAMPLE_RUNS):
        first = start + run * (size // _SAMPLE_RUNS)
        measure(columns, first, first + _SAMPLE_RUN, low, high)
        count += count_below(columns, _SAMPLE_RUN, limit)
    taken = _SAMPLE_RUNS * _SAMPLE_RUN
    share = needed / size
    excess = count - share * taken
    if excess * excess <= 9 * taken * share * (1 - share):  # Within three standard deviations.
        return 0
    return 1 if excess > 0 else -1


@kernel
def count_near(
    columns: Columns, start: int, stop: int, low: Floats, high: Floats, limit: float
) -> int:
    """How many rows would be measured below `limit`. The squares never leave the cache."""
    count = 0
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        measure(columns, first, last, low, high)
        count += count_below(columns, last - first, limit)
    return count


@kernel
def move_to_front(columns: Columns, order: Rows, start: int, stop: int, limit: float) -> int:
    """Put the measured rows with a square of `limit` or more first. Returns where they end."""
    count = 0
    for i in range(stop - start):  # There is no branch, since it would be mispredicted.
        columns.places[count] = start + i
        count += columns.squares[i] >= limit
    for i in range(count):
        _exchange(columns.values, order, columns.places[i], start + i)
    return start + count


@kernel
def move_to_back(columns: Columns, order: Rows, start: int, stop: int, limit: float) -> int:
    """Put the measured rows with a square below `limit` last. Returns where they begin."""
    count = 0
    for i in range(stop - start):
        columns.places[count] = start + i
        count += columns.squares[i] < limit
    for i in range(count):
        _exchange(columns.values, order, columns.places[count - 1 - i], stop - 1 - i)
    return stop - count


@inlined
def _exchange(values: Floats, order: Rows, first: int, second: int) -> None:
    # Unsigned places spare the test for an index that counts from the end.
    a = np.uint64(first)
    b = np.uint64(second)
    order[a], order[b] = order[b], order[a]
    for j in range(len(values)):
        values[j, a], values[j, b] = values[j, b], values[j, a]
