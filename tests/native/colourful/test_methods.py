import itertools
import math

import cvxpy as cp
import numpy as np
import pytest
from support import hull_holds, small

from pivotlab import native
from pivotlab.native import colourful_condition, colourful_depth, colourful_simplex
from pivotlab.native.control import Control
from pivotlab.native.distance.wolfe import nearest_point
from pivotlab.problems import ColourfulLP, TooLargeError, generate

REFERENCES = ["a1", "a2", "a3", "a4", "a5", "a6", "a7", "md"]


def solutions(problem):
    """The number of simplices that hold the target, in fractions."""
    groups = [np.flatnonzero(problem.colours == label) for label in problem.labels]
    simplices = itertools.product(*groups)
    return sum(hull_holds(problem.points[list(rows)], problem.target) for rows in simplices)


def test_the_flip_flop_example():
    result = native.solve(generate("flip-flop"), "barany-onn", start=[0, 4, 8, 12])
    assert result.iterations == 40_847
    assert (result.simplex % 4 + 1).tolist() == [4, 3, 2, 2]


def test_the_example_on_which_max_volume_cycles():
    problem = generate("max-volume-cycles")
    result = native.solve(problem, "max-volume", trace=True)
    path = [tuple(step["simplex"]) for step in result.trace]
    assert result.status == "stalled"
    assert len(path) - 1 - path.index(path[-1]) == 6
    assert colourful_depth(problem) == 170


def test_rongs_example():
    problem = generate("three-colours")
    weights = native.solve(problem, "meunier-deza", start=[0, 3, 8]).weights
    assert weights == pytest.approx([0.3802, 0.4062, 0.2136], abs=1e-4)


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_the_depths_of_the_special_generators(d):
    depths = [colourful_depth(generate(family, dim=d)) for family in ("g4", "g5", "g6")]
    assert depths == [d ** (d + 1) + 1, math.factorial(d + 1), d * d + 1]


@pytest.mark.parametrize(
    ("d", "published"),
    [(12, [4.84, 13.93, 2.42]), (24, [8.84, 27.70, 3.07]), (48, [16.14, 54.88, 3.77])],
)
def test_mean_iterations_are_those_of_table_3(d, published):
    instances = [generate("g1", dim=d, seed=seed) for seed in range(40)]
    means = [
        np.mean([native.solve(p, m).iterations for p in instances]) for m in ("a1", "a2", "a3")
    ]
    assert means == pytest.approx(published, rel=0.15)


@pytest.mark.parametrize("family", ["normal", "lattice", "duplicates", "collinear"])
def test_auto_and_depth_equal_enumeration(family):
    random, outcomes = np.random.default_rng(0), set()
    for seed in range(60):
        dim, size = random.integers(1, 4), random.integers(2, 11)
        points = small("points", family, points=size, dim=dim, seed=seed).points
        problem = ColourfulLP(points, random.integers(random.integers(1, 6), size=size))
        count, result = solutions(problem), native.solve(problem)
        outcomes.add(result.status)
        assert result.status == ("optimal" if count else "infeasible")
        assert problem.check(result, 1e-9).ok
        assert colourful_depth(problem) == count
    assert outcomes == {"optimal", "infeasible"}


@pytest.mark.parametrize("family", ["g1", "g2", "g3", "g4", "g5", "g6", "th1", "th2", "th3"])
def test_the_simplex_alone_solves_every_generator(family):
    for seed, dim in enumerate((2, 3, 6, 12, 40)):
        problem = generate(family, dim=dim, seed=seed)
        assert problem.check(native.solve(problem, "simplex"), 1e-9).ok


@pytest.mark.parametrize("method", [*REFERENCES, "simplex"])
def test_a_method_without_its_precondition_stalls_and_says_why(method):
    points = np.random.default_rng(0).random((9, 2)) + 1
    result = colourful_simplex(points, [0, 1, 2] * 3, method=method)
    assert result.status in ("stalled", "iteration_limit")
    assert result.message


@pytest.mark.parametrize("method", [*REFERENCES, "auto"])
def test_the_trace_leads_from_the_start_to_the_answer(method):
    problem, start = generate("g6", dim=2), [2, 5, 7]
    result = native.solve(problem, method, start=start, trace=True)
    assert result.trace[0]["simplex"] == start or method == "auto"
    assert result.trace[-1]["simplex"] == result.simplex.tolist()


def test_the_start_from_one_pass_saves_iterations():
    problem = generate("g1", dim=24)
    plain, prepared = (native.solve(problem, "a1", start=start) for start in (None, "a4"))
    assert prepared.iterations < plain.iterations


def test_results_refer_to_the_users_points_and_labels():
    points = np.array([[9, 5], [100, 100], [5, 50], [4, 4], [9, 5], [70, 60.0]])
    colours = ["red", ("a", 1), ("a", 1), 7, "red", 7]
    result = colourful_simplex(points, colours, target=[5, 5])
    assert [colours[row] for row in result.simplex] == ["red", ("a", 1), 7]
    assert result.weights @ points[result.simplex] == pytest.approx([5, 5])
    on_target = colourful_simplex(points, colours, target=[70, 60])
    assert on_target.weights @ points[on_target.simplex] == pytest.approx([70, 60])


def test_the_sufficient_conditions():
    assert colourful_condition(generate("g2", dim=5)) == "core"
    assert colourful_condition(generate("th2", dim=5)) == "pairwise"
    assert colourful_condition(generate("th3", dim=5)) is None


def test_too_many_simplices_are_refused():
    with pytest.raises(TooLargeError, match="too many to enumerate"):
        colourful_depth(generate("g1", dim=12))


@pytest.mark.parametrize("seed", range(8))
def test_the_nearest_point_equals_the_qp(seed):
    points = np.random.default_rng(seed).normal(size=(7, 6)) + seed / 8
    weights = cp.Variable(7, nonneg=True)
    qp = cp.Problem(cp.Minimize(cp.sum_squares(points.T @ weights)), [cp.sum(weights) == 1])
    qp.solve(solver="CLARABEL")
    found = nearest_point(points, np.arange(7), Control())[0]
    assert found @ points == pytest.approx(weights.value @ points, abs=1e-5)


@pytest.mark.parametrize("method", native.methods("colourful"))
def test_the_units_of_the_columns_change_no_outcome(method):
    base = generate("g1", dim=3, seed=2)
    scaled = ColourfulLP(base.points * [2.0**-60, 1, 2.0**70], base.colours)
    result = native.solve(scaled, method)
    assert result.status == "optimal"
    assert solutions(base.take(result.simplex)) == 1
    assert scaled.check(result).proved
    assert colourful_depth(scaled) == solutions(base)


@pytest.mark.parametrize("method", ["auto", "search", "simplex", "a1", "a2", "a7"])
def test_a_simplex_that_misses_by_a_rounding_is_not_taken(method):
    """The target lies a rounding off the line from (−1, −1) to (2, 2), on either side."""
    points = [[-1, -1], [2, 2], [0, 5]]
    inside, outside = ([1, math.nextafter(1, side)] for side in (2, 0))
    assert colourful_simplex(points, [0, 1, 2], inside, method=method).status == "optimal"
    assert colourful_simplex(points, [0, 1, 2], outside, method=method).status == "infeasible"
    both = colourful_simplex([*points, [5, 0]], [0, 1, 2, 2], outside, method=method)
    assert (both.status, both.simplex.tolist()) == ("optimal", [0, 1, 3])
