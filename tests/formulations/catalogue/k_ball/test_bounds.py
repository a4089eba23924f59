import itertools
import math

import numpy as np
import pytest
from support import optimum, small

from pivotlab import native
from pivotlab.formulations import pairwise_bound, relaxation_bound
from pivotlab.formulations.catalogue.k_ball import big_m
from pivotlab.problems import InputError


@pytest.mark.parametrize("k", [1, 2, 6, 9])
def test_no_bound_exceeds_the_optimum(k):
    problem = small("k-ball", points=9, k=k, scale=1e4, offset=50)
    bounds = [pairwise_bound(problem), *(relaxation_bound(problem, f) for f in ("qp", "socp"))]
    assert 0 <= min(bounds) <= max(bounds) <= optimum(problem) * (1 + 1e-12)


@pytest.mark.parametrize("form", ["qp", "socp"])
def test_with_every_point_the_relaxations_are_exact(form):
    problem = small("k-ball", k="100%")
    assert relaxation_bound(problem, form) == pytest.approx(optimum(problem), rel=1e-5)


def test_for_two_points_the_pairwise_bound_is_exact():
    problem = small("k-ball", k=2)
    assert pairwise_bound(problem) == pytest.approx(optimum(problem))


@pytest.mark.parametrize("form", ["qp", "socp"])
def test_a_nodes_bound_lies_between_its_ball_and_its_best_completion(form):
    problem, fixed, free = small("k-ball", points=9, k=6), [0, 1], [3, 4, 5, 6, 8]
    best = min(
        native.enclosing_ball(problem.points[[*fixed, *rest]]).radius
        for rest in itertools.combinations(free, 4)
    )
    bound = relaxation_bound(problem, form, enclosed=fixed, candidates=free)
    assert native.enclosing_ball(problem.points[fixed]).radius - 1e-5 <= bound <= best
    assert relaxation_bound(problem, form, enclosed=fixed, candidates=[3]) == math.inf


def test_the_cheap_big_m_is_never_too_small(monkeypatch):
    points = small("points", "exponential", points=200, dim=4).points
    exact = big_m.farthest_squares(points)
    monkeypatch.setattr(big_m, "_EXACT_M", 0)
    assert np.all(big_m.farthest_squares(points) >= exact * (1 - 1e-12))


def test_other_problems_are_refused():
    with pytest.raises(InputError, match="KEnclosingBall"):
        pairwise_bound(small("points"))
