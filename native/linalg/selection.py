"""Picking the largest entries of an array inside a kernel."""

import math

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel


@kernel
def keep_largest(values: Floats, chosen: Rows, keys: Floats) -> None:
    """Fill `chosen` with the positions of the largest values, with `keys` as scratch."""
    count = len(chosen)
    for i in range(count):
        chosen[i], keys[i] = i, values[i]
    make_heap(keys, chosen, 0, count)
    least = keys[0] if count else math.inf
    for position, value in enumerate(values[count:]):
        if value > least:
            chosen[0], keys[0] = count + position, value
            _sink(keys, chosen, 0, count, 0)
            least = keys[0]


@kernel
def split(keys: Floats, rows: Rows, start: int, stop: int, place: int) -> None:
    """Put at `place` what a descending sort of start..stop would, with the larger before it."""
    while stop - start > 1:
        last = stop - 1
        swap(keys, rows, (start + place + last) // 3, last)
        key, row, border = keys[last], rows[last], start
        for i in range(start, last):
            larger = _above(keys[i], rows[i], key, row)
            swap(keys, rows, i, border)  # Swapping every time is faster than a missed branch.
            border += larger
        swap(keys, rows, border, last)
        if border == place:
            return
        start, stop = (border + 1, stop) if border < place else (start, border)


@kernel
def make_heap(keys: Floats, rows: Rows, start: int, stop: int) -> None:
    """Make start..stop a heap with the least key first."""
    for hole in range((stop - start) // 2 - 1, -1, -1):
        _sink(keys, rows, start, stop, hole)


@inlined
def pop_least(keys: Floats, rows: Rows, start: int, stop: int) -> None:
    """Move the heap's least entry to stop − 1, leaving a heap before it."""
    swap(keys, rows, start, stop - 1)
    _sink(keys, rows, start, stop - 1, 0)


@inlined
def swap(keys: Floats, rows: Rows, i: int, j: int) -> None:
    """Exchange two entries of both arrays."""
    keys[i], keys[j] = keys[j], keys[i]
    rows[i], rows[j] = rows[j], rows[i]


@inlined
def _above(key: float, row: int, other_key: float, other_row: int) -> bool:
    """Rows break ties, so that no order depends on where the entries stood before."""
    return (key > other_key) | ((key == other_key) & (row > other_row))


@kernel
def _sink(keys: Floats, rows: Rows, start: int, stop: int, hole: int) -> None:
    while start + 2 * hole + 1 < stop:
        child = start + 2 * hole + 1
        if child + 1 < stop:
            child += _above(keys[child], rows[child], keys[child + 1], rows[child + 1])
        if not _above(keys[start + hole], rows[start + hole], keys[child], rows[child]):
            return
        swap(keys, rows, start + hole, child)
        hole = child - start
