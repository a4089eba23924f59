"""The check of a k-ball without a proof, on instances whose answer is known by hand."""

import math

import pytest

from pivotlab.problems import KEnclosingBall

LINE = KEnclosingBall([[0], [2], [9], [30]], 2)


@pytest.mark.parametrize(
    ("inside", "words"),
    [([0, 0], "does not name 2"), ([0, 7], "does not name 2"), ([0, 2], "row 2 is said to be")],
)
def test_the_rows_inside_are_verified(inside, words):
    assert words in LINE.check({"center": [1], "inside": inside}).reason


def test_a_radius_of_zero_is_reached_only_by_equal_rows():
    assert KEnclosingBall([[1], [1], [5]], 2).check([1]).upper == 0
    assert KEnclosingBall([[0], [1e-170], [5]], 2).check([0]).upper > 0


def test_around_all_rows_the_exact_bound_is_the_nearest_double():
    check = KEnclosingBall([[0, 0], [2, 2]], 2).check([1, 1], exact=True)
    assert math.nextafter(check.lower, 2) == check.upper
