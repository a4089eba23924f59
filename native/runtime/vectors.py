"""Operations for which the compiler finds no good vector code by itself.

This module says what each computes, in the NumPy that runs while kernels are uncompiled. Compiled
kernels use lanes.py instead, or loops.py where that does not work.

Squared distances are compared by their bits, read as integers. Doubles that are not negative have
the same order as their bits, and NaN comes above them all. Unlike a maximum of doubles, which must
treat NaN apart, a maximum of integers runs on vector units.
"""

from typing import Any

import numpy as np

from ...problems.inputs import Floats
from .jit import inlined, vectorised

#: Rows that vector code handles at a time. lanes.py and loops.py have the same number.
LANES = 8


@inlined
def bits_of(value: float) -> int:
    """The bits of a double, as an integer."""
    return np.float64(value).view(np.int64)  # type: ignore


@inlined
def from_bits(bits: int) -> float:
    """The double that has these bits."""
    return np.int64(bits).view(np.float64)  # type: ignore


@vectorised
def prefetch(array: Any, index: int) -> None:
    """Ask for the cache line of the flat `index`. An index past the end is harmless."""


@vectorised
def largest_square(points: Any, row: int, center: Floats) -> int:
    """The bits of the largest squared distance from `center` among LANES rows from `row` on.

    The rows are in C order, in single or double precision. The sums are in double precision.
    """
    squares = ((points[row : row + LANES] - center) ** 2).sum(axis=1)
    return bits_of(abs(squares.max()))


@vectorised
def largest_in_order(points: Any, first: int, count: int, n: int, center: Floats) -> int:
    """The same for `count` rows, each summed from left to right in double precision.

    `n` is the number of columns, and must be written as a literal. The rows may be in C or Fortran
    order, and in single or double precision.
    """
    squares = ((points[first : first + count] - center) ** 2).sum(axis=1)
    return bits_of(abs(squares.max()))
