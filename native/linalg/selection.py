"""Heaps and partial sorting inside kernels.

Most of these reorder two arrays together: `keys`, which are compared, and the `rows` that they
belong to. They work on the places from `start` up to `stop`, and leave the others alone.
"""

import math

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel


@kernel
def keep_largest(values: Floats, chosen: Rows, keys: Floats) -> None:
    """Fill `chosen` with the positions of the largest values. `keys` is scratch of its length."""
    count = len(chosen)
    for i in range(count):
        chosen[i] = i
        keys[i] = values[i]
    make_heap(keys, chosen, 0, count)
    least = keys[0] if count else math.inf
    for offset, value in enumerate(values[count:]):
        if value > least:
            chosen[0] = count + offset
            keys[0] = value
            _sift_down(keys, chosen, 0, count, 0)
            least = keys[0]


@kernel
def split(keys: Floats, rows: Rows, start: int, stop: int, place: int) -> None:
    """Quickselect: put at `place` what a descending sort would, with the larger keys before it."""
    while stop - start > 1:
        last = stop - 1
        swap(keys, rows, (start + place + last) // 3, last)
        pivot_key = keys[last]
        pivot_row = rows[last]
        border = start  # The entries before it are larger than the pivot.
        for i in range(start, last):
            is_larger = _is_larger(keys[i], rows[i], pivot_key, pivot_row)
            swap(keys, rows, i, border)  # Swapping every time is faster than a mispredicted branch.
            border += is_larger
        swap(keys, rows, border, last)
        if border == place:
            return
        if border < place:
            start = border + 1
        else:
            stop = border


@kernel
def make_heap(keys: Floats, rows: Rows, start: int, stop: int) -> None:
    """Arrange the entries as a heap with the least key first."""
    for node in range((stop - start) // 2 - 1, -1, -1):
        _sift_down(keys, rows, start, stop, node)


@inlined
def pop_least(keys: Floats, rows: Rows, start: int, stop: int) -> None:
    """Move the heap's least entry to stop − 1, leaving a heap before it."""
    swap(keys, rows, start, stop - 1)
    _sift_down(keys, rows, start, stop - 1, 0)


@inlined
def swap(keys: Floats, rows: Rows, i: int, j: int) -> None:
    """Exchange two entries of both arrays."""
    keys[i], keys[j] = keys[j], keys[i]
    rows[i], rows[j] = rows[j], rows[i]


@inlined
def _is_larger(key: float, row: int, other_key: float, other_row: int) -> bool:
    """Compare two entries, without a branch. Rows break ties, so earlier orders do not matter."""
    return (key > other_key) | ((key == other_key) & (row > other_row))


@kernel
def _sift_down(keys: Floats, rows: Rows, start: int, stop: int, node: int) -> None:
    """Move an entry down the heap until no child is less. `node` counts from `start`."""
    while start + 2 * node + 1 < stop:
        parent = start + node
        child = start + 2 * node + 1
        if child + 1 < stop:  # Take the lesser of the two children.
            child += _is_larger(keys[child], rows[child], keys[child + 1], rows[child + 1])
        if not _is_larger(keys[parent], rows[parent], keys[child], rows[child]):
            return
        swap(keys, rows, parent, child)
        node = child - start
