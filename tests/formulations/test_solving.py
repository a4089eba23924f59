import importlib.util
import math

import cvxpy as cp
import numpy as np
import pytest
from support import FAULTS, KINDS, needs, optimum, small

from pivotlab import formulations, native, problems
from pivotlab.formulations import UnavailableError
from pivotlab.formulations.backends import BACKENDS, gurobi
from pivotlab.formulations.catalogue import MODELS, find_model
from pivotlab.formulations.route import Route
from pivotlab.formulations.solving import attempt
from pivotlab.problems import InputError

ROUTES = [
    (kind, model, backend.name)
    for kind in KINDS
    for model in formulations.models(small(kind))
    for backend in BACKENDS.values()
    if backend.takes(MODELS[KINDS[kind]["problem"]][model].kind)
]


def solve_or_skip(problem, model, backend, **options):
    try:
        return formulations.solve(problem, model, backend, **options)
    except UnavailableError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize(("kind", "model", "backend"), ROUTES)
def test_every_route_reaches_the_native_optimum_in_awkward_units(kind, model, backend):
    problem = small(kind, scale=1e-3, offset=0 if kind == "lp" else 1e3)
    result = solve_or_skip(problem, model, backend)
    check = problem.check(result)
    error = problem.error(check.value, optimum(problem))
    assert type(result) is type(native.solve(problem))
    if model == "socp-dual" and BACKENDS[backend].squares_cones:
        assert error <= BACKENDS[backend].promise(find_model(problem, model)[1], 1e-6)[0]
        assert (result.status == "optimal") == check.ok
    elif kind == "cone" and BACKENDS[backend].squares_cones:
        # One row is close to the optimum, which makes its scale a twentieth of the data's.
        assert abs(check.value - optimum(problem)) <= 1e-6 * problem.frame.spread
        assert (result.status == "optimal") == check.ok
    else:
        assert result.status == "optimal", result.message
        assert error <= 1e-6


@pytest.mark.parametrize("backend", [name for name, b in BACKENDS.items() if b.takes("LP")])
@pytest.mark.parametrize("outcome", ["infeasible", "unbounded"])
def test_an_lp_without_an_optimum_comes_with_its_certificate(backend, outcome):
    problem = small("lp", outcome=outcome)
    result = solve_or_skip(problem, "lp", backend)
    assert result.status == outcome
    assert problem.check(result).ok


@pytest.mark.parametrize("model", ["socp", "socp-dual"])
def test_overlapping_and_disjoint_balls(model):
    points = [[0, 0], [3, 0], [0, 3]]
    assert formulations.solve(problems.TouchingBall(points, [4, 4, 4]), model).radius == 0
    apart = problems.InnerBall(points, [1, 1, 1])
    result = formulations.solve(apart, model)
    assert result.status == "infeasible"
    assert apart.check(result).ok


@pytest.mark.parametrize("kind", ["points", "cone", "k-ball", "colourful", "lp"])
def test_one_point_in_one_dimension(kind):
    options = {"k": 1} if kind == "k-ball" else {}
    problem = small(kind, points=1, dim=2 if kind == "cone" else 1, **options)
    for model in formulations.models(problem):
        assert formulations.solve(problem, model).status == native.solve(problem).status


@pytest.mark.parametrize("model", ["qp", "socp"])
def test_hulls_that_meet_have_distance_zero(model):
    result = formulations.solve(small("distance", gap=-0.95), model)
    assert (result.status, result.distance) == ("optimal", 0)


def test_a_claim_that_fails_the_check_is_withdrawn():
    problem = small("points", points=200)
    result = formulations.solve(problem, "socp", "scs", options={"eps_abs": 0.1, "eps_rel": 0.1})
    assert result.status == "stalled"
    assert "larger than needed" in result.message


def test_a_far_row_does_not_make_a_poor_ball_optimal():
    problem = problems.read(FAULTS / "far-outlier.csv", "k-ball", k=5)
    for model in ("miqp", "miqcp", "misocp"):
        ball = formulations.solve(problem, model, "scip")
        assert ball.status == "stalled" or ball.radius == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("family", ["normal", "far", "lattice", "duplicates", "collinear"])
def test_the_tight_model_cuts_off_no_optimum(family):
    for k, dim in zip((1, 2, 5, 9, 12, 13), (1, 2, 3, 2, 2, 2), strict=True):
        problem = small("k-ball", family, points=13, dim=dim, k=k, seed=k, offset=1e3)
        ball = formulations.solve(problem, "miqp-tight", "scip")
        assert ball.radius == pytest.approx(optimum(problem), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("backend", ["scip", "gurobi", "cplex"])
def test_a_row_at_a_billion_costs_the_tight_model_no_digit(backend):
    points = np.vstack([small("points", points=20).points, [1e9, 1e9]])
    problem = problems.KEnclosingBall(points, 16)
    ball = solve_or_skip(problem, "miqp-tight", backend)
    assert (ball.status, ball.radius) == ("optimal", pytest.approx(optimum(problem), rel=1e-6))


def test_the_tight_model_of_a_thousand_rows_fits_gurobis_bundled_licence():
    problem = problems.KEnclosingBall(np.random.default_rng(7).normal(size=(1000, 2)), 980)
    variables = formulations.build(problem, "miqp-tight").problem.variables()
    assert sum(variable.size for variable in variables) <= 200


def test_a_wide_gap_is_no_optimum():
    problem = small("k-ball", points=14, k=8)
    options = {"scip_params": {"limits/absgap": 10.0}}
    assert formulations.solve(problem, "miqp", "scip", options=options).status == "stalled"


@pytest.mark.parametrize(
    "backend", ["clarabel", "scs", "osqp", "highs", "scip", "gurobi", "cplex", "xpress"]
)
def test_a_limit_is_never_reported_as_an_answer(backend):
    problem = small("points", points=900, dim=30)
    assert solve_or_skip(problem, "qp", backend, time_limit=0).status == "time_limit"


@pytest.mark.parametrize("backend", ["highs", "scip", "gurobi", "cplex", "xpress"])
def test_no_incumbent_gives_no_simplex(backend):
    result = solve_or_skip(problems.generate("g3", dim=14), "milp", backend, time_limit=0)
    assert (result.status, result.simplex.size) == ("time_limit", 0)


@pytest.mark.parametrize("backend", ["scip", "gurobi", "cplex", "xpress"])
def test_a_limit_keeps_a_true_bound_and_incumbent(backend):
    problem = small("k-ball", points=100, dim=10, k=55)
    result = solve_or_skip(problem, "miqp", backend, time_limit=0.5)
    assert result.status == "time_limit"
    assert 0 <= result.lower_bound <= optimum(problem)
    assert math.isnan(result.radius) or result.radius >= optimum(problem) * (1 - 1e-12)


@needs("gurobipy")
def test_gurobi_is_given_the_start():
    problem = small("k-ball", points=100, dim=10, k=55)
    best = native.solve(problem)
    options = {"NodeLimit": 0, "Heuristics": 0}
    result = formulations.solve(problem, "miqp", "gurobi", start=best, options=options)
    assert result.radius == pytest.approx(best.radius, rel=1e-6)


@needs("gurobipy")
@pytest.mark.parametrize(
    ("kind", "model", "largest"), [("points", "socp", 65), ("points", "qp", 2000)]
)
def test_gurobis_size_limit_is_found_exactly(kind, model, largest, capfd):
    if not gurobi.is_restricted():
        pytest.skip("this Gurobi has a full licence")
    assert formulations.solve(small(kind, points=largest), model, "gurobi").status == "optimal"
    with pytest.raises(UnavailableError, match=r"licence too small.*full Gurobi licence"):
        formulations.solve(small(kind, points=largest + 1), model, "gurobi")
    assert capfd.readouterr().out == ""


def test_a_missing_package_names_the_remedy(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(UnavailableError, match="not installed; pip install piqp"):
        formulations.solve(small("points"), "qp", "PIQP")


@needs("mosek")
def test_mosek_without_a_licence_names_the_remedy():
    if not BACKENDS["mosek"].refusal():
        pytest.skip("this MOSEK has a licence")
    with pytest.raises(UnavailableError, match=r"no licence.*mosek\.lic"):
        formulations.solve(small("points"), "socp", "MOSEK")


def test_highs_takes_another_thread_count():
    for threads in (1, 2, 1):
        assert formulations.solve(small("lp"), "lp", "highs", threads=threads).status == "optimal"


def test_modelling_is_timed_apart():
    tried = attempt(small("points"), Route("socp", "clarabel"))
    assert tried.modelling_seconds > 0
    assert tried.solver_seconds > 0


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        ("balls", ("qp",), "takes points without radii"),
        ("points", ("sopc",), "did you mean 'socp'"),
        ("points", ("socp", "highs"), "highs cannot solve the socp model"),
        ("points", ("socp", "cplx"), "unknown back end"),
    ],
)
def test_bad_routes_are_named(kind, arguments, message):
    with pytest.raises(InputError, match=message):
        formulations.solve(small(kind), *arguments)


def test_a_model_beyond_memory_is_refused(monkeypatch):
    monkeypatch.setattr("pivotlab.formulations.catalogue._BYTES_PER_ENTRY", 1e15)
    with pytest.raises(problems.TooLargeError, match="socp model"):
        formulations.build(small("points"))


@pytest.mark.parametrize("normalize", [True, False])
def test_an_extended_model_speaks_the_users_units(normalize):
    points = np.array([[10.0, 10], [16, 10]])
    model = formulations.build(problems.EnclosingBall(points), "socp", normalize=normalize)
    rules = [*model.problem.constraints, model["center"][1] == 14]
    cp.Problem(model.problem.objective, rules).solve(solver="CLARABEL")
    assert model["radius"].value == pytest.approx(5)
    assert model["center"].value == pytest.approx([13, 14])


@pytest.mark.parametrize("seed", range(3))
def test_mid_sized_miqp_equals_both_searches(seed):
    problem = small("k-ball", points=22, dim=3, k=14, seed=seed)
    theirs = formulations.solve(problem, "miqp-tight", "scip")
    assert theirs.status == "optimal"
    for method in ("subsets", "cells"):
        assert native.solve(problem, method).radius == pytest.approx(theirs.radius, rel=1e-6)


def test_a_heuristic_ball_as_small_as_rounding_far_from_the_origin():
    problem = problems.generate("thin", "k-ball", points=12, dim=2, k=2, offset=1e9)
    result = formulations.solve(problem, "miqp-tight", "scip", time_limit=5)
    assert result.status == "optimal"
    assert result.radius <= 2 * np.spacing(1e9)


def test_a_start_that_cannot_be_used_is_refused():
    with pytest.raises(InputError, match="this model of ball takes no start"):
        formulations.solve(small("points"), start=[0, 0])
    with pytest.raises(
        InputError, match="start must be true, none, or a result or its center, of 2 numbers"
    ):
        formulations.solve(small("k-ball"), start=[0, 0, 0])
