"""An answer is held to the gap that it was asked for."""

import pytest
from support import ROOT, brute_force_k_ball, needs, small

from pivotlab import compare, formulations, problems
from pivotlab.formulations.backends import BACKENDS

#: The best ball is around 1 with radius 1, so a centre at 1 + d has the radius 1 + d.
LINE = problems.KEnclosingBall([[0], [1], [2], [9]], 3)
MINE = ROOT / "tests" / "users" / "models.py"


def stops(problem, center, gap=None):
    return {"center": [center], "status": "within_gap"}


@pytest.mark.parametrize(
    ("options", "verdict", "is_solved"),
    [
        ("center=1:gap=0.1", "agree", True),
        ("center=1.11:gap=0.1", "inaccurate", True),
        ("center=1.12:gap=0.1", "wrong", False),
        ("center=1.01", "wrong", False),
    ],
)
def test_a_gap_is_a_share_of_the_answers_own_value(options, verdict, is_solved):
    solvers = [f"{__file__}:stops:{options}", f"{__file__}:stops:center=1.05:gap=0.5"]
    table = compare.run(LINE, solvers, repeats=1)
    assert (table[0].verdict, table[0].kept_gap, table.ok) == (verdict, is_solved, is_solved)


@pytest.mark.parametrize("backend", ["gurobi", "scip", "cplex", "xpress"])
def test_a_model_stops_at_a_gap_in_the_radius_and_not_in_its_square(backend):
    if reason := BACKENDS[backend].refusal():
        pytest.skip(reason)
    problem = small("k-ball", points=22, dim=3, k=15)
    ball = formulations.solve(problem, "miqp", backend, gap=0.4)
    assert ball.status == "within_gap"
    assert ball.lower_bound <= brute_force_k_ball(problem.points, 15) <= ball.radius * (1 + 1e-9)
    assert ball.lower_bound >= 0.6 * ball.radius
    # A gap of 0.4 in the square would be one of 0.23 in the radius. SCIP's may close in one leap.
    assert ball.lower_bound < 0.77 * ball.radius or backend == "scip"


@needs("gurobipy")
def test_a_users_model_stops_at_the_same_gap():
    problem = small("k-ball", points=22, dim=3, k=15)
    solvers = ["miqp:gurobi:start=none:gap=0.4", f"{MINE}:big:gurobi:normalize=true:gap=0.4"]
    ours, theirs = compare.run(problem, solvers, repeats=1)
    assert (theirs.status, theirs.kept_gap) == ("within_gap", True)
    assert theirs.bound == pytest.approx(ours.bound)


@needs("gurobipy")
@pytest.mark.parametrize(
    "solver", [f"{MINE}:big:gurobi:constant=1000:gap=0.6", "miqp:gurobi:gap=0.01:MIPGap=0.9"]
)
def test_another_gap_than_the_one_asked_is_a_limit(solver):
    (record,) = compare.run(small("k-ball", points=22, dim=3, k=15), [solver], repeats=1)
    assert (record.verdict, record.kept_gap) == ("limit", False)
