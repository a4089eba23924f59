"""Solution files that the solvers really write come back as results."""

import pytest
from solution_writers import cbc, cplex, glpk, glpk_raw, gurobi, highs, needs_tool, scip, xpress
from support import KINDS, needs, optimum, small

from pivotlab import formulations
from pivotlab.formulations import export, read_solution
from pivotlab.problems import InputError, LinearProgram

WRITERS = [
    pytest.param(gurobi, marks=needs("gurobipy")),
    scip,
    highs,
    pytest.param(cplex, marks=needs("cplex")),
    pytest.param(xpress, marks=needs("xpress")),
]
LINEAR_WRITERS = [
    pytest.param(cbc, marks=needs_tool("cbc")),
    pytest.param(glpk, marks=needs_tool("glpsol")),
    pytest.param(glpk_raw, marks=needs_tool("glpsol")),
]
MODELS = [
    (kind, model)
    for kind in KINDS
    for model in formulations.models(small(kind))
    if model != "socp-dual" and kind != "ellipsoid"  # LP and MPS cannot hold its cones.
]


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_every_model_comes_back(writer, normalize, tmp_path):
    for place, (kind, model) in enumerate(MODELS):
        if writer is highs and model not in ("qp", "qp-dual", "milp", "lp"):
            continue
        problem = small(kind, scale=3, offset=0 if kind == "lp" else 2)
        path = tmp_path / ("model.lp", "model.mps")[place % 2]
        export(problem, path, model, normalize=normalize)
        writer(path, tmp_path / "model.sol")
        result = read_solution(tmp_path / "model.sol", problem, model, normalize=normalize)
        assert (type(result), result.status) == (problem.result_type, "optimal"), (kind, model)
        assert problem.check(result).value == pytest.approx(optimum(problem), rel=1e-4), (
            kind,
            model,
        )


@pytest.mark.parametrize(
    ("writer", "name"),
    [
        pytest.param(gurobi, "model.json", marks=needs("gurobipy")),
        (lambda *paths: highs(*paths, style=1), "pretty.sol"),
        (lambda *paths: highs(*paths, style=4), "sparse.sol"),
    ],
)
def test_other_styles(writer, name, tmp_path):
    export(problem := small("lp"), tmp_path / "model.lp")
    writer(tmp_path / "model.lp", tmp_path / name)
    assert read_solution(tmp_path / name, problem).value == pytest.approx(optimum(problem), 1e-5)


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("writer", LINEAR_WRITERS)
def test_linear_models_come_back(writer, normalize, ending, tmp_path):
    # Without a cost on the first variables, an LP file names the columns in another order.
    rows = [[0, 0, 0], [0, -1, 0], [-1, 0, 0], [1, 2, -1]]
    shuffled = LinearProgram([0, 0, 1], rows, [1, -2, -1, 0])
    for problem, model in ((small("lp"), "lp"), (small("colourful"), "milp"), (shuffled, "lp")):
        export(problem, path := tmp_path / f"model{ending}", model, normalize=normalize)
        writer(path, tmp_path / "model.sol")
        result = read_solution(tmp_path / "model.sol", problem, model, normalize=normalize)
        assert result.status == "optimal"
        assert problem.check(result, 1e-4).proved
    assert result.x == pytest.approx([1, 2, 5])


def test_a_claim_of_infeasibility_comes_back(tmp_path):
    export(problem := small("lp", outcome="infeasible"), tmp_path / "model.lp")
    highs(tmp_path / "model.lp", tmp_path / "model.sol")
    assert problem.check(read_solution(tmp_path / "model.sol", problem)).proved
    assert small("lp").check(read_solution(tmp_path / "model.sol", small("lp"))).refuted


@needs("mosek")
@pytest.mark.parametrize("ending", [".ptf", ".cbf"])
def test_moseks_own_writer_on_a_solution_put_in_by_hand(ending, tmp_path):
    import mosek

    problem = small("points")
    best = formulations.solve(problem)
    export(problem, path := tmp_path / f"model{ending}", "socp")
    with mosek.Task() as task:
        task.readdata(str(path))
        first = "Column 0: radius" in path.read_text() or task.getvarname(0) == "radius"
        x = [best.radius, *best.center] if first else [*best.center, best.radius]
        task.putxx(mosek.soltype.itr, x)
        task.writesolution(mosek.soltype.itr, str(solution := tmp_path / "model.sol"))
    assert problem.check(read_solution(solution, problem, "socp")).proved


@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_for_something_else_is_refused(writer, tmp_path):
    problem, solution = small("points", scale=50), tmp_path / "model.sol"
    export(problem, tmp_path / "model.lp", "qp", normalize=True)
    writer(tmp_path / "model.lp", solution)
    for other, model, normalize, message in (
        (problem, "qp", False, "add --normalize"),
        (problem, "socp", True, "another --model"),
        (small("points", seed=5, points=99), "qp", True, "another instance"),
        (small("points", dim=1), "qp", True, "no variable 'center_1'"),
        (small("k-ball"), "miqp", True, "another instance"),
    ):
        with pytest.raises(InputError, match=message):
            read_solution(solution, other, model, normalize=normalize)
    solution.write_text("Dear Sir,\n")
    with pytest.raises(InputError, match="no solution file of Gurobi"):
        read_solution(solution, problem)
