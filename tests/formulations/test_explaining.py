"""Sizes, nodes, bounds and relaxations, against the solvers' own logs and other libraries."""

import itertools
import math
import re

import cvxpy as cp
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import ROOT, brute_force_k_ball, needs, small

from pivotlab import compare, formulations, problems
from pivotlab.formulations.backends import BACKENDS

MINE = ROOT / "tests" / "users" / "models.py"
PROBLEM = small("k-ball", points=10, k=9, scale=37.0)
RADIUS = brute_force_k_ball(PROBLEM.points, PROBLEM.k)


def one(solver, problem=PROBLEM, **options):
    backend = next(word for word in solver.split(":")[::-1] if word in BACKENDS)
    if reason := BACKENDS[backend].refusal():
        pytest.skip(reason)
    return compare.run(problem, [solver], repeats=1, **options)[0]


def numbers(pattern, log):
    return [int(number) for number in re.findall(pattern, log)[-1]]


def relaxed_miqp():
    """The plain model with 0 ≤ chosen ≤ 1, on Clarabel."""
    points = PROBLEM.points / 37
    center, w, chosen = cp.Variable(2), cp.Variable(), cp.Variable(10, bounds=[0, 1])
    slack = cp.multiply(cdist(points, points, "sqeuclidean").max(axis=1), 1 - chosen)
    rules = [2 * points @ center + w + slack >= (points**2).sum(axis=1), cp.sum(chosen) >= 9]
    square = cp.Problem(cp.Minimize(cp.sum_squares(center) + w), rules).solve(solver="CLARABEL")
    assert square > 0.01
    return 37 * math.sqrt(square)


@needs("gurobipy")
@pytest.mark.parametrize("model", ["miqp", "miqp-tight"])
def test_gurobi_reads_the_same_size_from_the_exported_model(model, tmp_path):
    import gurobipy

    formulations.export(PROBLEM, tmp_path / "a.mps", model, normalize=True)
    read = gurobipy.read(str(tmp_path / "a.mps"))
    size = [read.NumVars, read.NumIntVars, read.NumConstrs, read.NumNZs]
    assert list(one(f"{model}:gurobi").size.values()) == size


def test_gurobis_log(capfd):
    record = one("misocp:gurobi:verbose=true")
    log = capfd.readouterr().err
    rows, columns, nonzeros = numbers(r"(\d+) rows, (\d+) columns and (\d+) nonzeros", log)
    assert list(record.size.values()) == [columns, 10, rows + 10, nonzeros + 10 * 3]
    assert record.counts["nodes"] == int(re.findall(r"Explored (\d+) nodes", log)[-1])


def test_scips_log(capfd):
    record = one("miqp:scip:verbose=true")
    log = capfd.readouterr().err
    assert record.counts["nodes"] == int(re.findall(r"Solving Nodes +: (?:.*of )?(\d+)", log)[-1])
    # cvxpy adds a variable for the objective, and a cone of four entries.
    assert list(record.size.values())[:3] == [10 + 3 + 1 + 4, 10, 11 + 4 + 1]


def test_highs_log_and_progress(capfd):
    record = one("milp:highs:verbose=true", problems.generate("g3", dim=5), explain=True)
    log = capfd.readouterr().err
    rows, columns, nonzeros = numbers(r"has (\d+) rows; (\d+) cols; (\d+) nonzeros", log)
    assert list(record.size.values()) == [columns, 36, rows, nonzeros]
    assert record.counts["nodes"] == int(re.findall(r"\n +Nodes +(\d+)", log)[-1])
    assert (record.bound, record.relaxation, record.progress[-1][1:]) == (0, 0, (0, 0))


@pytest.mark.parametrize("backend", ["cplex", "xpress", "ecos_bb"])
def test_the_other_searches_give_size_nodes_and_bound(backend):
    record = one(f"miqp:{backend}", explain=True)
    assert (record.size["integers"], record.bound) == (10, pytest.approx(RADIUS))
    assert record.counts["nodes"] >= 0
    assert (record.progress, record.to_dict()["relaxation"]) == (None, None)


@pytest.mark.parametrize(
    "solver",
    [
        "miqp:gurobi",
        "miqp:gurobi:normalize=false:TimeLimit=50",
        "miqp:scip",
        "miqcp:gurobi",
        f"{MINE}:big:gurobi",
        f"{MINE}:big:gurobi:normalize=true:objective=negative:weight=0.5",
        f"{MINE}:big:scip:normalize=true:objective=negative",
        f"{MINE}:direct:gurobi:normalize=true",
    ],
)
def test_bounds_are_radii(solver):
    record = one(solver, explain=True)
    assert record.bound == pytest.approx(RADIUS, rel=1e-5)
    assert record.relaxation == pytest.approx(relaxed_miqp(), rel=1e-4)
    times, values, bounds = np.array(record.progress).T
    assert (np.diff(times) >= 0).all()
    assert (values[-1], bounds[-1]) == pytest.approx((RADIUS, RADIUS), rel=1e-5)
    for earlier, later in itertools.pairwise(record.progress):
        assert not later[1] > earlier[1] * (1 + 1e-9)
    assert np.nanmax(bounds) <= RADIUS * (1 + 1e-5) <= np.nanmin(values) * (1 + 2e-5)


@pytest.mark.parametrize(
    "function", ["big:gurobi:weight=3", "big:gurobi:constant=0.1", "scales_itself:gurobi"]
)
def test_an_objective_that_is_not_understood_gives_no_figure(function):
    record = one(f"{MINE}:{function}", explain=True).to_dict()
    assert (record["status"], record["bound"], record["relaxation"]) == ("optimal", None, None)


def test_a_radius_of_one_is_not_taken_for_its_square():
    problem = problems.KEnclosingBall([[-1, 0], [1, 0], [0, 0.5], [0.2, -0.3], [0, 1.1]], 5)
    problem = problem.moved(0.0, 1 / brute_force_k_ball(problem.points, 5))
    assert one(f"{MINE}:big:gurobi", problem, explain=True).relaxation == pytest.approx(1, 1e-5)


def test_a_diameter_of_four_is_not_taken_for_a_square():
    problem = PROBLEM.moved(0.0, 2 / RADIUS)
    twice, once = (
        one(f"{MINE}:{name}:gurobi", problem, explain=True) for name in ("diameter", "nearest")
    )
    assert twice.relaxation == pytest.approx(once.relaxation, rel=1e-4)


def test_scips_progress_ends_at_the_bound_where_it_stopped():
    problem = small("k-ball", points=14, k=8)
    record = one("miqp:scip:limits/nodes=1", problem, explain=True)
    assert record.progress[-1][2] == record.bound < brute_force_k_ball(problem.points, 8)
    assert record.message.startswith("node limit")


def test_a_search_that_is_cut_short_still_gives_its_bound_as_a_radius():
    problem = small("k-ball", points=30, k=27, scale=37.0)
    stop = "gurobi:start=none:normalize=true:NodeLimit=3:Cuts=0:Heuristics=0"
    ours, theirs = (one(f"{model}:{stop}", problem) for model in ("miqp", f"{MINE}:big"))
    assert (theirs.verdict, theirs.bound) == ("limit", pytest.approx(ours.bound))
    assert 1 < ours.bound < brute_force_k_ball(problem.points, 27)
    assert f"bound {theirs.bound:.10g}" in theirs.message


def test_a_continuous_model_has_a_size_and_no_search():
    record = one("qp:clarabel", small("points"), explain=True).to_dict()
    assert record["size"] == {"variables": 3, "integers": 0, "constraints": 16, "nonzeros": 48}
    assert [record[key] for key in ("bound", "relaxation", "progress")] == [None] * 3
    assert (record["counts"], record["memory"] > 0) == ({}, True)
