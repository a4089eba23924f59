"""Between doubles and rationals."""

import math
from fractions import Fraction

import pytest

from pivotlab.problems.rational import numbers


@pytest.mark.parametrize(
    "value", [Fraction(1, 3), Fraction(-1, 10), Fraction(5), Fraction(10**400)]
)
def test_rounding_goes_outwards(value):
    low, high = numbers.below(value), numbers.above(value)
    assert low <= value <= high <= math.nextafter(low, math.inf)
    assert (low == high) == (value == 5)
