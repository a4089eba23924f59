"""Points in single precision or in Fortran order are solved where they lie, and as exactly."""

import tracemalloc

import numpy as np
import pytest

from pivotlab import native, problems
from pivotlab.native.ball.solver import Solver
from pivotlab.problems import InputError

LAYOUTS = pytest.mark.parametrize(
    ("precision", "order"), [(np.float32, "C"), (np.float32, "F"), (np.float64, "F")]
)


def embeddings(m, n):
    points = np.random.default_rng(0).normal(size=(m, n)) / np.sqrt(np.arange(1, n + 1))
    return (points / np.linalg.norm(points, axis=1, keepdims=True)).astype(np.float32)


def assert_proved(points, radii, ball):
    problem = problems.EnclosingBall(points, radii)
    assert ball.status == "optimal"
    assert problem.check(ball, 1e-11).proved
    levels = np.linalg.norm(problem.points - ball.center, axis=1) + (0 if radii is None else radii)
    assert levels.max() <= ball.radius


@LAYOUTS
@pytest.mark.parametrize(
    ("m", "n"), [(40_001, 1), (30_001, 5), (20_003, 16), (2001, 67), (90, 400)]
)
def test_the_ball_is_proved_for_the_numbers_as_stored(m, n, precision, order):
    random = np.random.default_rng(n)
    for cloud in (random.normal(size=(m, n)) + 1000, embeddings(m, n)):
        points = cloud.astype(precision, order)
        for radii in (None, random.random(m)):
            assert_proved(points, radii, native.enclosing_ball(points, radii))
        warm = native.enclosing_ball(points, warm_start=[m - 1, 3])
        assert_proved(points, None, warm)


@LAYOUTS
def test_the_input_is_not_copied(precision, order):
    points = np.random.default_rng(0).normal(size=(100_000, 32)).astype(precision, order)
    native.enclosing_ball(points)
    tracemalloc.start()
    native.enclosing_ball(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < points.nbytes / 4


@LAYOUTS
@pytest.mark.parametrize("value", [np.nan, -np.inf])
@pytest.mark.parametrize("row", [0, 4999])
def test_a_bad_value_is_named(row, value, precision, order):
    points = embeddings(5000, 9).astype(precision, order)
    with pytest.raises(InputError, match="negative value"):
        native.enclosing_ball(points, -np.ones(5000))
    points[row, 8] = value
    for radii in (None, np.ones(5000)):
        with pytest.raises(InputError, match=f"row {row}, column 8"):
            native.enclosing_ball(points, radii)


def test_rounded_unit_vectors_take_few_scans(monkeypatch):
    scans = []
    scan = Solver.scan
    monkeypatch.setattr(Solver, "scan", lambda solver: scans.append(1) or scan(solver))
    points = embeddings(300_000, 16)
    assert_proved(points, None, native.enclosing_ball(points))
    assert len(scans) <= 10


def test_a_view_with_gaps_is_copied_in_its_own_precision():
    points = np.random.default_rng(0).normal(size=(40_000, 48)).astype(np.float32)[:, :32]
    assert_proved(points, None, native.enclosing_ball(points))
    tracemalloc.start()
    native.enclosing_ball(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * points.nbytes
