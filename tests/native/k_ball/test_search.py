import numpy as np
import pytest
from support import DATA, brute_force_k_ball, needs_data, small

from pivotlab import native, problems
from pivotlab.native import k_enclosing_ball
from pivotlab.problems import InputError

BOTH = pytest.mark.parametrize("method", ["subsets", "cells"])


@pytest.mark.parametrize("family", ["normal", "sphere", "lattice", "duplicates", "collinear"])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_both_searches_equal_brute_force(family, dim):
    for k, scale in zip((1, 2, 4, 7, 9, 10), (1, 1e-60, 1e60, 1, 1e-3, 1e3), strict=True):
        problem = small("k-ball", family, points=10, dim=dim, k=k, seed=k, scale=scale)
        best = brute_force_k_ball(problem.points / scale, k)
        for method in ("subsets", "cells"):
            ball = native.solve(problem, method)
            assert ball.radius / scale == pytest.approx(best, abs=1e-11)
            assert ball.lower_bound == ball.radius
            assert len(ball.inside) >= k


@pytest.mark.parametrize("family", ["normal", "exponential", "lattice", "duplicates", "outliers"])
@pytest.mark.parametrize(("size", "dim"), [(250, 2), (90, 3)])
def test_the_searches_agree_where_boxes_matter(family, size, dim):
    for k in ("10%", "50%", "90%"):
        problem = small("k-ball", family, points=size, dim=dim, k=k, offset=1e3)
        cells, subsets = (native.solve(problem, method) for method in ("cells", "subsets"))
        assert cells.radius == pytest.approx(subsets.radius, abs=1e-11)
        assert cells.counts["boxes"] > 1


@needs_data
@pytest.mark.parametrize(
    ("name", "k", "radius", "methods"),
    [
        ("usa13509", 12159, 208565.64292130613, ["auto"]),
        ("ca4663", 3498, 28844.32611207883, ["auto"]),
        ("ca4663", 4197, 35125.57132487069, ["auto", "subsets"]),
        ("ca4663", "95%", 37368.19619195188, ["auto", "subsets"]),
    ],
)
def test_known_city_radii(name, k, radius, methods):
    problem = problems.read(DATA / f"{name}.tsp", "k-ball", k=k)
    for method in methods:
        assert native.solve(problem, method).radius == pytest.approx(radius, rel=1e-12)


@pytest.mark.parametrize("order", ["distance", "radius", "lexicographic"])
@pytest.mark.parametrize("start", ["ordering", "peeling", "neighbours", [9.0, 9.0, 9.0]])
def test_orders_and_starts_change_only_the_work(order, start):
    problem = small("k-ball", points=30, dim=3, k=17)
    ball = native.solve(problem, "subsets", order=order, start=start)
    assert ball.radius == pytest.approx(native.solve(problem, "cells").radius, rel=1e-12)
    assert ball.counts["nodes"] > 0
    assert ball.counts["pivots"] == ball.iterations


@BOTH
def test_stopping_early_leaves_a_true_ball_and_bound(method):
    problem, reports = small("k-ball", "ball", points=1500, dim=5, k=700), []
    ball = native.solve(problem, method, progress=lambda *state: reports.append(state) or True)
    assert (ball.status, ball.message) == ("time_limit", "interrupted")
    assert problem.check(ball).ok
    assert 0 < reports[0][1] <= ball.lower_bound < ball.radius


@BOTH
def test_the_bound_at_a_limit_is_below_the_optimum(method):
    problem = small("k-ball", points=3000, dim=3, k=1500)
    early = native.solve(problem, method, time_limit=0)
    assert early.status == "time_limit"
    assert early.lower_bound <= native.solve(problem).radius <= early.radius


@pytest.mark.parametrize("family", ["normal", "lattice"])
def test_threads_give_the_same_ball(family):
    problem = small("k-ball", family, points=70, dim=5, k=40)
    one, two = (native.solve(problem, "subsets", threads=count) for count in (1, 2))
    assert np.array_equal(one.center, two.center)


@pytest.mark.parametrize("k", [0, 4, "0%", "101%", 1.5, "half", True])
def test_a_bad_k_is_refused(k):
    with pytest.raises(InputError, match="k must be"):
        k_enclosing_ball(np.eye(3), k)
