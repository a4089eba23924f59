"""What the vector code of lanes.py computes, for when kernels run as plain Python."""

from typing import Any

import numpy as np

from ...problems.inputs import Floats
from .jit import inlined, intrinsic

LANES = 8


@inlined
def bits_of(value: float) -> int:
    """A maximum of bits runs on vector units, which one of doubles may not, for NaN's sake."""
    return np.float64(value).view(np.int64)  # type: ignore


@inlined
def from_bits(bits: int) -> float:
    """The double that has these bits."""
    return np.int64(bits).view(np.float64)  # type: ignore


@intrinsic
def prefetch(array: Any, index: int) -> None:
    """Ask for the cache line of the flat `index`. An index past the end is harmless."""


@intrinsic
def largest_square(points: Floats, row: int, center: Floats) -> int:
    """The largest squared distance from `center` of LANES rows from `row` on, as its bits.

    The bits of such numbers have their order, and NaN comes out on top.
    """
    return bits_of(abs(((points[row : row + LANES] - center) ** 2).sum(axis=1).max()))


@intrinsic
def largest_in_order(points: Any, first: int, count: int, n: int, center: Floats) -> int:
    """The same for `count` rows of two or three columns, each summed in order in doubles."""
    return bits_of(abs(((points[first : first + count] - center) ** 2).sum(axis=1).max()))
