"""The general solver, through `auto` and `dual`."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from support import DATA, needs_data

from pivotlab import native, problems
from pivotlab.native import enclosing_ball
from pivotlab.problems import InputError

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.normal(size=(700, 4))
BOTH = pytest.mark.parametrize("method", ["auto", "dual"])


@needs_data
@BOTH
def test_published_radii(method):
    for case in json.loads((DATA / "miniball" / "expected.json").read_text()):
        ball = enclosing_ball(np.load(DATA / "miniball" / case["file"]), method=method)
        assert ball.radius == pytest.approx(case["radius"], rel=1e-12), case["file"]
    for name, radius in (("usa13509", 287873.3131949792), ("ca4663", 45261.78864424285)):
        ball = native.solve(problems.read(DATA / f"{name}.tsp"), method)
        assert ball.radius == pytest.approx(radius, rel=1e-12)


@BOTH
@pytest.mark.parametrize(
    ("points", "radii", "radius"),
    [
        ([[3, 4]], None, 0),
        ([[3, 4]] * 500, None, 0),
        ([[0], [5], [1]], None, 2.5),
        (np.eye(6, 40), None, (5 / 6) ** 0.5),
        (np.indices((2,) * 9).reshape(9, -1).T, None, 1.5),
        ([[0, 0], [0, 0]], [1, 10], 10),
        ([[1, 0], [0, 0], [0, 2]], [1, 10, 3], 10),
        ([[0, 0], [1e8 + 1, 0]], [1e8, 1e-8], 1e8 + 0.5 + 5e-9),
        ([[1e9, 1e9], [1e9 + 2, 1e9], [1e9, 1e9], [1e9 + 1, 1e9 + 1]], None, 1),
    ],
)
def test_degenerate_input(points, radii, radius, method):
    ball = enclosing_ball(points, radii, method=method)
    assert ball.status == "optimal"
    assert ball.radius == pytest.approx(radius, rel=1e-12, abs=0)


@pytest.mark.parametrize("dim", [1, 2, 3, 5, 8, 13, 20, 60, 200])
@pytest.mark.parametrize("family", ["normal", "sphere", "lattice", "flat", "clusters"])
def test_the_users_own_test_holds_on_every_row(family, dim):
    for seed, size in enumerate((7, 300, 9000 if dim < 60 else 700)):
        offset = 1e9 * (seed == 1)
        problem = problems.generate(family, points=size, dim=dim, seed=seed, offset=offset)
        ball = native.solve(problem)
        assert np.all(np.linalg.norm(problem.points - ball.center, axis=1) <= ball.radius)
        assert ball.status == "optimal"
        assert problem.check(ball, 1e-12).ok
        mixed = ball.weights @ (problem.points[ball.support] - ball.center)
        assert np.abs(mixed).max() <= 1e-9 * ball.radius + 1e-15 * offset


@pytest.mark.parametrize("kind", ["ball", "touching-ball", "inner-ball", "cone"])
@pytest.mark.parametrize("dim", [2, 3, 9, 30])
def test_the_working_set_changes_nothing(kind, dim):
    options = {"radii": True} if kind == "ball" else {}
    problem = problems.generate("cube", kind, points=20_000, dim=dim, **options)
    checks = [problem.check(native.solve(problem, m), 1e-12) for m in ("auto", "dual")]
    assert all(checks)
    assert checks[0].value == pytest.approx(checks[1].value, rel=1e-12)


def test_touching_and_inner_balls():
    pair = [[0, 0], [10, 0]]
    assert native.touching_ball(pair, [1, 3]).radius == pytest.approx(3)
    assert native.touching_ball(pair, [1, 3], [True, False]).radius == pytest.approx(4)
    assert native.touching_ball(pair, [6, 7]).radius == 0
    assert native.inner_ball(pair, [6, 7]).radius == pytest.approx(1.5)
    assert native.inner_ball(pair, [5, 5]).radius == 0
    apart = problems.InnerBall(pair, [4, 5])
    assert native.solve(apart).status == "infeasible"
    assert apart.check(native.solve(apart)).ok


def test_arrays_of_every_kind(tmp_path):
    whole = RANDOM.integers(-50, 50, (600, 3))
    np.save(tmp_path / "points.npy", whole.astype(float))
    forms = [whole.tolist(), whole, whole.astype(np.float32), pd.DataFrame(whole)]
    forms += [np.asfortranarray(whole, float), whole.astype(float).repeat(2, axis=1)[:, ::2]]
    forms += [np.load(tmp_path / "points.npy", mmap_mode="r")]
    assert {enclosing_ball(form).radius for form in forms} == {enclosing_ball(whole).radius}
    assert all(np.array_equal(form, whole) for form in forms)
    assert forms[5].flags.writeable


@pytest.mark.parametrize("size", [10, 5000])
@pytest.mark.parametrize("dim", [2, 9, 25])
@pytest.mark.parametrize(("bad", "word"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_a_bad_value_is_named_with_its_row(size, dim, bad, word):
    points, radii = RANDOM.normal(size=(size, dim)), np.ones(size)
    radii[7] = -1
    with pytest.raises(InputError, match=r"radii has the negative value -1 in row 7"):
        enclosing_ball(points, radii)
    radii[7] = bad
    with pytest.raises(InputError, match=f"radii has {word} in row 7"):
        enclosing_ball(points, radii)
    points[size - 1, 1] = bad
    with pytest.raises(InputError, match=f"points has {word} in row {size - 1}, column 1"):
        enclosing_ball(points)


@pytest.mark.parametrize(
    ("points", "message"),
    [([], "points is empty"), ([[1, 2], [3]], "ragged: row 1"), ([[1, "a"]], "'a' in row 0")],
)
def test_bad_shapes_are_named(points, message):
    with pytest.raises(InputError, match=message):
        enclosing_ball(points)


@BOTH
def test_a_warm_start_saves_pivots(method):
    points = RANDOM.normal(size=(2000, 30))
    cold = enclosing_ball(points, method=method)
    warm = enclosing_ball(points, method=method, warm_start=cold)
    assert warm.radius == pytest.approx(cold.radius, rel=1e-13)
    assert warm.iterations < len(cold.support) <= cold.iterations + 1
    elsewhere = enclosing_ball(points, method=method, warm_start=[5, 5, 6])
    assert elsewhere.radius == pytest.approx(cold.radius, rel=1e-13)


def test_the_log_ends_without_a_violation():
    ball = enclosing_ball(POINTS, method="dual", trace=True)
    assert len(ball.trace) == ball.iterations + 1
    assert all(step["violated"] > 0 for step in ball.trace[:-1])
    assert ball.trace[-1]["violated"] == 0
    assert ball.trace[-1]["basis_size"] == len(ball.support)


def test_a_ball_at_the_time_limit_still_encloses():
    points = problems.generate("sphere", points=4000, dim=400).points
    ball = enclosing_ball(points, time_limit=0)
    assert ball.status == "time_limit"
    assert np.linalg.norm(points - ball.center, axis=1).max() <= ball.radius


def test_large_input_is_not_copied_and_threads_change_nothing():
    points = RANDOM.normal(size=(400_000, 5))
    one = enclosing_ball(points)
    tracemalloc.start()
    two = enclosing_ball(points, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < points.nbytes / 2
    assert one.to_dict() == two.to_dict()


def test_a_support_of_hundreds_of_rows_keeps_its_certificate():
    for family in ("sphere", "cone"):
        problem = problems.generate(family, points=3000, dim=400)
        result = native.solve(problem)
        assert len(result.support) > 300 and result.status == "optimal" and problem.check(result)
