"""The streaming kernel, which solves few dimensions in one call."""

import tracemalloc

import numpy as np
import pandas
import pytest

from pivotlab import native, problems


@pytest.mark.parametrize("dim", [2, 3])
def test_any_layout_gives_the_answer_of_the_doubles_without_a_copy(dim):
    single = np.random.default_rng(1).normal(size=(100_001, dim)).astype(np.float32)
    doubles = single.astype(float)
    expected = native.enclosing_ball(doubles)
    for given in (single, np.asfortranarray(doubles), pandas.DataFrame(doubles)):
        native.enclosing_ball(given)
        tracemalloc.start()
        ball = native.enclosing_ball(given)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert ball.radius == expected.radius and np.array_equal(ball.center, expected.center)
        assert peak < single.nbytes / 10
    assert expected.radius == np.linalg.norm(doubles - expected.center, axis=1).max()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
@pytest.mark.parametrize("row", [0, 255, 256, 999])
def test_a_bad_number_is_named_wherever_it_lies(bad, row):
    points = np.random.default_rng(2).normal(size=(1000, 3))
    points[row, 1] = bad
    for given in (points, np.asfortranarray(points)):
        with pytest.raises(problems.InputError):
            native.enclosing_ball(given)


def test_sorted_rows_and_a_spiral_end():
    turns = np.linspace(0, 60, 50_000)
    for points in (np.c_[turns, turns], turns[:, None] * np.c_[np.cos(turns), np.sin(turns)]):
        assert (
            problems.EnclosingBall(points).check(native.enclosing_ball(points), exact=True).proved
        )
