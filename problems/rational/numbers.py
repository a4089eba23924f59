"""Between doubles and rationals: exactly inwards, and rounded in a known direction outwards."""

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from ..inputs import Floats
from ..memory import TooLargeError

#: An array of Python's integers or fractions.
Exact = Any

#: The numbers that one step may work out in rationals: some seconds' worth.
MOST_NUMBERS = 5_000_000
#: A root is found to so many bits, far beyond what a later cancellation can take.
_ROOT_BITS = 200


def whole(values: Floats) -> tuple[Exact, Fraction]:
    """Integers, and the power of two that makes the `values` of them."""
    if values.size > MOST_NUMBERS:
        raise TooLargeError(
            f"an exact check would work out {values.size:,} numbers in rationals; "
            f"the limit is {MOST_NUMBERS:,}"
        )
    fractions, powers = np.frexp(values)
    least = int(powers[values != 0].min(initial=1024))
    digits = (fractions * 2.0**53).astype(np.int64).astype(object)
    return digits << (powers - least).clip(min=0).astype(object), Fraction(2) ** (least - 53)


def rational(values: Floats) -> Exact:
    """The same numbers as fractions."""
    digits, unit = whole(np.asarray(values, dtype=np.float64))
    return digits * unit


def weighted_mean(values: Exact, weights: Floats) -> Any:
    """The mean of the rows, under weights that need not sum to 1."""
    shares = whole(weights)[0]
    return (shares @ values) * Fraction(1, shares.sum())


def below(value: Fraction) -> float:
    """The largest double that does not exceed `value`."""
    if abs(value) > sys.float_info.max:
        return sys.float_info.max if value > 0 else -math.inf
    near = float(value)
    return near if Fraction(near) <= value else math.nextafter(near, -math.inf)


def above(value: Fraction) -> float:
    """The smallest double that is not less than `value`."""
    return 0.0 - below(-value)


def roots(square: Fraction) -> tuple[Fraction, Fraction]:
    """Two close fractions around the square root; equal if the root is a fraction."""
    product = square.numerator * square.denominator << 2 * _ROOT_BITS
    root, scale = math.isqrt(product), square.denominator << _ROOT_BITS
    return Fraction(root, scale), Fraction(root + (root * root < product), scale)
