"""The operations of vectors.py as plain loops, which need only numba's public interface."""

from typing import Any

import numpy as np

LANES = 8


def prefetch(array: Any, index: int) -> None:
    """A prefetch is only a hint, so leaving it out changes no result."""


def largest_square(points: Any, row: int, center: Any) -> Any:
    """See `vectors.largest_square`."""
    largest = 0
    for i in range(row, row + LANES):
        square = 0.0
        for j in range(len(center)):
            square += (points[i, j] - center[j]) * (points[i, j] - center[j])
        largest = max(largest, np.float64(abs(square)).view(np.int64))
    return largest


def largest_in_order(points: Any, first: int, count: int, n: int, center: Any) -> Any:
    """See `vectors.largest_in_order`."""
    largest = 0
    for i in range(first, first + count):
        square = 0.0
        for j in range(n):
            square += (points[i, j] - center[j]) * (points[i, j] - center[j])
        largest = max(largest, np.float64(abs(square)).view(np.int64))
    return largest
