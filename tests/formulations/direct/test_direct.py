"""A user's gurobipy or PySCIPOpt model is a route like any other."""

import inspect
import re

import pytest
from support import ROOT, brute_force_k_ball, needs, small, verdicts

from pivotlab import compare, formulations
from pivotlab.formulations import examples
from pivotlab.problems import InputError

MINE = ROOT / "tests" / "users" / "models.py"
PROBLEM = small("k-ball")
RADIUS = brute_force_k_ball(PROBLEM.points, PROBLEM.k)


@needs("gurobipy")
@pytest.mark.parametrize("form", ["matrix", "list", "dict", "values", "expression"])
def test_gurobipy_gets_our_limits_and_tolerances_in_the_place_of_its_own(form):
    (record,) = compare.run(PROBLEM, [f"{MINE}:gurobi:gurobi:form={form}"], repeats=1)
    assert record.status == "optimal"
    assert (record.value, record.bound) == pytest.approx((RADIUS, RADIUS))


@needs("gurobipy")
def test_the_same_model_has_the_same_size_in_cvxpy_and_in_gurobipy():
    table = compare.run(PROBLEM, ["miqp:gurobi", f"{MINE}:direct:gurobi"], repeats=1)
    size = {"variables": 8 + 3, "integers": 8, "constraints": 8 + 1, "nonzeros": 8 * 4 + 8}
    assert [record.size for record in table] == [size, size]


@needs("gurobipy")
def test_what_gurobipy_cannot_do_is_said(tmp_path):
    (record,) = compare.run(PROBLEM, [f"{MINE}:gurobi:gurobi:form=numbers"], repeats=1)
    assert (record.verdict, "gurobipy variables" in record.message) == ("error", True)
    with pytest.raises(formulations.UnavailableError, match="licence too small"):
        formulations.solve(small("k-ball", points=300), examples.direct)
    with pytest.raises(InputError, match="gurobipy itself can write"):
        formulations.export(PROBLEM, tmp_path / "a.lp", examples.direct)
    assert formulations.solve(PROBLEM, examples.direct).radius == pytest.approx(RADIUS)


@pytest.mark.parametrize("function", [examples.nearest, examples.direct])
def test_the_suite_runs_the_models_that_the_manual_shows(function):
    without_types = re.sub(r": Any| -> tuple\[Any, Any]", "", inspect.getsource(function))
    page = (ROOT / "docs" / "formulations.md").read_text("utf-8")
    assert without_types.replace(": float = ", "=") in page


@pytest.mark.parametrize(
    ("options", "given"),
    [
        ("", ()),
        (":start=true", ("start",)),
        (":hint=true", ("start",)),
        (":hint=true:start=none", ()),
    ],
)
def test_a_start_in_pyscipopt_is_on_record(options, given):
    (record,) = compare.run(PROBLEM, [f"{MINE}:scip:scip{options}"], repeats=1)
    assert (record.help, record.value) == (given, pytest.approx(RADIUS))


def test_solve_gives_the_rows_and_the_bound_of_a_users_model():
    ball = formulations.solve(PROBLEM, examples.nearest, "scip")
    assert (ball.radius, ball.lower_bound) == pytest.approx((RADIUS, RADIUS), rel=1e-5)
    assert len(ball.inside) == PROBLEM.k


def test_pyscipopt():
    solvers = [f"{MINE}:scip:scip{more}" for more in ("", ":indicators=true", ":cutoff=1e-3")]
    table = compare.run(PROBLEM, solvers, repeats=1, explain=True)
    assert [record.verdict for record in table] == ["agree", "agree", "limit"]
    assert [record.bound for record in table[:2]] == pytest.approx([RADIUS] * 2)
    assert [record.relaxation for record in table[:2]] == [0, 0]
    assert table[0].size == {"variables": 12, "integers": 8, "constraints": 10, "nonzeros": 44}
    assert verdicts(small("k-ball", points=30, k=15), solvers[:1], time_limit=0.01) == ["limit"]
