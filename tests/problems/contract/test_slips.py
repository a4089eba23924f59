"""A slip is named only if the answer is right once it is undone."""

import pytest

from pivotlab import problems

BALL = problems.EnclosingBall([[0, 0], [6, 8]])


def test_a_right_point_with_a_slip_in_its_certificate_is_still_judged():
    check = BALL.check({"center": [3, 4], "support": [1, 2], "weights": [0.5, 0.5]})
    assert (check.misread, check.value) == (False, 5)
    assert "count rows from 1" in check.reason


def test_all_rows_counted_from_one_are_no_mask():
    triangle = problems.ColourfulLP([[-1, -1], [2, 0], [0, 5]], [0, 1, 2])
    assert "count rows from 1" in triangle.check([1, 2, 3]).reason


def test_a_short_list_of_ones_is_no_mask():
    single = problems.ColourfulLP([[0, 0], [1, 1], [2, 2]], [0, 0, 0], target=[0, 0])
    assert single.check([1]).refuted
    nothing = problems.ColourfulLP([[0, 0], [1, 1]], [0, 1])
    assert not nothing.check([1]).misread


def test_a_stated_value_that_is_no_square_is_no_slip():
    assert BALL.check(([3, 4], -25)).refuted


def test_a_right_answer_is_not_reread():
    assert problems.EnclosingBall([[0], [2]]).check(([1], 1)).proved


LINE = problems.ColourfulLP([[1], [2], [3], [-1], [5]], [0, 0, 1, 1, 1])
K_BALL = problems.KEnclosingBall([[0, 0], [6, 8], [3, 3], [50, 50]], 3)


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (BALL, ([5, 3], 4), "the radius before the center"),
        (K_BALL, {"center": [3, 4], "radius": 25, "lower_bound": 25}, "the square"),
        (
            LINE,
            ([1, 0, 0, 1, 0], [0.5, 0, 0, 0.5, 0]),
            "mask; give row numbers, counted from 0, and",
        ),
        (LINE, ([0, 3], [0.5, 0, 0, 0.5, 0]), "weights seem to be for all rows"),
        (LINE, ([0.5, 0.5], [0, 3]), "the weights before the simplex"),
    ],
)
def test_the_slip_is_named(problem, answer, words):
    check = problem.check(answer)
    assert (check.misread, check.refuted) == (True, False)
    assert words in check.reason


def test_on_a_line_the_centre_may_be_a_plain_number():
    assert problems.EnclosingBall([[10], [14]]).check((12.0, 2.0)).proved
