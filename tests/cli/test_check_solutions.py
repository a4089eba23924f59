"""`check` on what solvers write for a user's own LP file."""

import json
from functools import partial
from pathlib import Path

import pytest
from solution_writers import cbc, cplex, glpk, glpk_raw, gurobi, highs, needs_tool, scip, xpress
from support import needs

from pivotlab import formulations, problems

#: The maximum is 5.75, at bread = 0.75 and cake = 1.75.
BAKERY = """Maximize
 profit: 3 bread + 2 a_cake_with_a_long_name + 0 eggs
Subject To
 flour: 3 bread + a_cake_with_a_long_name <= 4
 oven: bread + 3 a_cake_with_a_long_name + eggs <= 6
Bounds
 bread <= 3
End
"""
UNBOUNDED = "Maximize\n o: x + y\nSubject To\n r: x - y <= 1\nEnd\n"
INFEASIBLE = "Maximize\n o: x + y\nSubject To\n r: x + y <= 1\n s: x + y >= 2\nEnd\n"

WITH_CBC = needs_tool("cbc")
WITH_GLPK = needs_tool("glpsol")
WITH_STATUS = [
    pytest.param(highs, id="highs"),
    pytest.param(partial(highs, style=1), id="highs-pretty"),
    pytest.param(partial(highs, style=2), id="highs-glpk-raw"),
    pytest.param(partial(highs, style=3), id="highs-glpk-table"),
    pytest.param(cbc, marks=WITH_CBC),
    pytest.param(glpk, marks=WITH_GLPK),
    pytest.param(glpk_raw, marks=WITH_GLPK),
]
WITHOUT_STATUS = [
    pytest.param(gurobi, marks=needs("gurobipy")),
    pytest.param(scip),
    pytest.param(xpress, marks=needs("xpress")),
]
OTHERS = [
    pytest.param(cplex, marks=needs("cplex")),
    pytest.param(partial(highs, style=4), id="highs-sparse"),
    pytest.param(lambda *paths: cbc(*paths, "printingOptions", "all"), marks=WITH_CBC, id="all"),
    pytest.param(lambda *paths: cbc(*paths, "printingOptions", "csv"), marks=WITH_CBC, id="csv"),
    pytest.param(lambda *paths: glpk_raw(*paths, "--interior"), marks=WITH_GLPK, id="interior"),
]


@pytest.fixture
def solved(tmp_path):
    """Has a solver write a.sol for a model's text."""

    def solving(writer, text):
        (tmp_path / "solved.lp").write_text(text)
        writer(tmp_path / "solved.lp", tmp_path / "a.sol")

    return solving


@pytest.fixture
def judged(run):
    """The JSON of `check` on a.sol, as an answer to a model's text."""

    def judging(text, flags=""):
        Path("a.lp").write_text(text)
        code, out, err = run(f"check lp a.lp a.sol --json {flags}")
        assert code != 2, err
        found = json.loads(out)
        assert (code == 0) == (found["verdict"] == "proved")
        return found

    return judging


@pytest.mark.parametrize("writer", WITH_STATUS + WITHOUT_STATUS + OTHERS)
def test_a_solution_of_the_file_itself_is_proved(writer, solved, judged):
    solved(writer, BAKERY)
    found = judged(BAKERY)
    assert (found["verdict"], found["value"]) == ("proved", pytest.approx(5.75))
    assert found["lower"] <= 5.75 <= found["upper"]


@pytest.mark.parametrize("writer", [highs, *WITHOUT_STATUS[1:]])  # Gurobi takes 10 for a name.
def test_variables_go_by_name_and_the_constant_counts(writer, solved, judged):
    with_constant = BAKERY.replace("0 eggs", "0 eggs + 10")
    solved(writer, with_constant)
    reordered = with_constant.replace("3 bread + 2 a_", "0 eggs + 3 bread + 2 a_")
    found = judged(reordered.replace("+ 0 eggs + 10", "+ 10"))
    assert (found["verdict"], found["value"]) == ("proved", 15.75)


@pytest.mark.parametrize("writer", [WITH_STATUS[0], *WITH_STATUS[4:], *WITHOUT_STATUS, OTHERS[0]])
def test_an_mps_file_with_odd_names_and_a_range(writer, run, tmp_path):
    (tmp_path / "a.mps").write_text(
        "NAME odd FREE\nROWS\n N o\n L r\nCOLUMNS\n 12 o -2 r 1\n x[0] o -3 r 1\n a@b o 1 r 1\n"
        "RHS\n b r 4\nRANGES\n g r 2\nBOUNDS\n UP u x[0] 1\nENDATA\n"
    )
    writer(tmp_path / "a.mps", tmp_path / "a.sol")
    code, out, err = run("check lp a.mps a.sol --json")
    assert code == 0, err
    assert json.loads(out)["value"] == pytest.approx(-9)


@pytest.mark.parametrize("writer", WITH_STATUS)
def test_a_false_optimum_is_wrong_in_the_files_terms(writer, solved, judged):
    solved(writer, BAKERY.replace("<= 6", "<= 4"))
    found = judged(BAKERY)
    assert found["verdict"] == "wrong"
    assert "0.75 smaller than possible: the value is 5, and 5.75 is possible" in found["reason"]
    found = judged(BAKERY.replace("<= 6", "<= 3"))
    assert found["verdict"] == "wrong"
    assert "(oven) by 1" in found["reason"]


@pytest.mark.parametrize("writer", WITHOUT_STATUS)
def test_a_file_without_a_status_claims_no_optimum(writer, solved, judged):
    solved(writer, BAKERY.replace("<= 6", "<= 4"))
    found = judged(BAKERY)
    assert (found["verdict"], found["value"]) == ("limit", pytest.approx(5))
    assert "claims no optimum" in found["reason"]
    assert formulations.read_solution("a.sol", problems.read("a.lp", "lp")).status == "stalled"


@needs("gurobipy")
def test_gurobis_file_of_a_stopped_search_is_not_wrong(run, tmp_path):
    problem = problems.generate("normal", problem="k-ball", points=20, dim=2, k=10)
    problems.write(problem, "k.csv")
    formulations.export(problem, "k.lp")
    gurobi("k.lp", "a.sol", SolutionLimit=1)
    found = json.loads(run("check k-ball k.csv a.sol --json")[1])
    assert (found["verdict"], found["ok"]) == ("limit", False)


@WITH_CBC
def test_a_stopped_run_says_so(solved, judged):
    solved(lambda *paths: cbc(*paths, "presolve", "off", "maxIterations", "0"), BAKERY)
    found = judged(BAKERY)
    assert found["verdict"] == "limit"
    assert "Stopped on iterations" in found["reason"]


@pytest.mark.parametrize("text", [UNBOUNDED, INFEASIBLE])
@pytest.mark.parametrize("writer", WITH_STATUS)
def test_a_claim_of_no_optimum_is_judged(writer, text, solved, judged):
    solved(writer, text)
    assert judged(text)["verdict"] == "proved"
    assert judged(UNBOUNDED.replace("x - y", "x + y"))["verdict"] == "wrong"


@pytest.mark.parametrize(
    "text", [UNBOUNDED, INFEASIBLE, "Minimize\n o: - x\nSubject To\n r: y <= 1\nEnd\n"]
)
def test_scips_file_for_no_optimum_is_not_wrong(text, solved, judged):
    solved(scip, text)
    assert judged(text)["verdict"] in ("proved", "limit")


def test_an_infinite_objective_claims_unboundedness(run, judged):
    Path("a.sol").write_text("objective value:   +infinity\nx   +infinity \t(obj:1)\n")
    assert judged(UNBOUNDED)["verdict"] == "proved"


@pytest.mark.parametrize("writer", [WITH_STATUS[1], *WITH_STATUS[4:6]])
def test_the_few_digits_of_a_file_make_no_solver_wrong(writer, solved, judged):
    # The terms of the objective cancel, so the optimum 1/3 is lost in the rounding of x and y.
    text = "Minimize\n o: x - y\nSubject To\n r: 3 x - 3 y >= 1\n s: 7 y >= 10000000\nEnd\n"
    solved(writer, text)
    found = judged(text)
    assert found["verdict"] == "inaccurate"
    assert "digits can explain" in found["reason"]
    assert judged(text.replace(">= 1\n", ">= 1000\n"))["verdict"] == "wrong"


@pytest.mark.parametrize("writer", [highs, scip, *WITH_STATUS[4:]])
@pytest.mark.parametrize("flags", ["", "--normalize"])
def test_a_solution_of_the_files_export_is_proved_too(writer, flags, run, tmp_path, judged):
    text = BAKERY.replace("0 eggs", "0 eggs + 10")
    Path("a.lp").write_text(text)
    assert run(f"export lp a.lp -o out.lp {flags}")[0] == 0
    writer(tmp_path / "out.lp", tmp_path / "a.sol")
    found = judged(text, flags)
    assert (found["verdict"], found["value"]) == ("proved", pytest.approx(15.75))


def test_names_that_an_export_has_in_another_order_prove_nothing(run, tmp_path, judged):
    text = "Maximize\n o: x_1 + 2 x_0\nSubject To\n r: x_1 <= 1\n s: x_0 <= 5\nEnd\n"
    Path("a.lp").write_text(text)
    highs(tmp_path / "a.lp", tmp_path / "a.sol")
    assert judged(text)["value"] == 11
    run("export lp a.lp -o out.lp")
    highs(tmp_path / "out.lp", tmp_path / "a.sol")
    code, _, err = run("check lp a.lp a.sol")
    assert code == 2 and "add --model lp" in err
    assert judged(text, "--model lp")["value"] == 11


@pytest.mark.parametrize("writer", WITH_STATUS)
def test_a_file_for_another_model_or_a_cut_one_is_refused(writer, solved, run):
    solved(writer, BAKERY)
    Path("a.lp").write_text(UNBOUNDED)
    assert run("check lp a.lp a.sol")[0] == 2
    text = Path("a.sol").read_text()
    Path("a.sol").write_text(text[: text.index("1.75")])
    assert run("check lp solved.lp a.sol")[0] == 2


@WITH_GLPK
def test_columns_without_names_are_not_taken_in_a_wrong_order(solved, run):
    solved(glpk_raw, BAKERY)
    Path("a.lp").write_text(
        BAKERY.replace("profit:", "profit: 0 eggs +").replace("+ 0 eggs\n", "\n")
    )
    code, _, err = run("check lp a.lp a.sol")
    assert code == 2 and "which variable is which" in err


def gurobi_file(ending):
    def write(model, solution):
        gurobi(model, solution.with_suffix(ending))
        solution.with_suffix(ending).replace(solution)

    return write


def mosek_json(model, solution):
    import mosek

    with mosek.Task() as task:
        task.readdata(str(model))
        task.putxx(mosek.soltype.itr, [1, 1, 0])
        task.writejsonsol(str(solution))


@pytest.mark.parametrize(
    ("writer", "name"),
    [
        pytest.param(gurobi_file(".mst"), "Gurobi's MIP start", marks=needs("gurobipy")),
        pytest.param(gurobi_file(".attr"), "Gurobi's attribute file", marks=needs("gurobipy")),
        pytest.param(gurobi_file(".mps"), "an MPS model", marks=needs("gurobipy")),
        pytest.param(mosek_json, ".jsol", marks=needs("mosek")),
        pytest.param(partial(xpress, write="writePrtSol"), ".prt", marks=needs("xpress")),
        pytest.param(partial(xpress, write="writeSol"), ".asc", marks=needs("xpress")),
        (partial(highs, style=-1), "HiGHS's old raw style"),
    ],
)
def test_a_format_that_is_not_read_is_named(writer, name, solved, run):
    solved(writer, BAKERY.replace("End", "General\n bread\nEnd"))
    Path("a.lp").write_text(BAKERY)
    code, _, err = run("check lp a.lp a.sol")
    assert code == 2 and name in err and "--model" not in err


@WITH_GLPK
@pytest.mark.parametrize("flag", ["-o", "-w"])
@pytest.mark.parametrize(
    ("claimed_for", "text", "verdict"),
    [
        (UNBOUNDED, UNBOUNDED, "proved"),
        (INFEASIBLE, INFEASIBLE, "proved"),
        (INFEASIBLE, INFEASIBLE.replace("<= 1", "<= 3"), "wrong"),
    ],
)
def test_glpks_interior_method_says_only_that_there_is_no_optimum(
    flag, claimed_for, text, verdict, solved, judged
):
    solved(lambda *paths: glpk(*paths, flag, "--interior"), claimed_for)
    assert judged(text)["verdict"] == verdict


@pytest.mark.parametrize("style", [0, 4])
def test_highs_is_not_blamed_for_its_13_decimals(style, solved, judged):
    small = "Maximize\n o: 1e6 x + y\nSubject To\n r: 3e10 x + y <= 1\n s: y <= 1e-5\nEnd\n"
    solved(partial(highs, style=style), small)  # It writes x as 3.33e-11.
    found = judged(small)
    assert found["verdict"] == "inaccurate" and "13 decimals" in found["reason"]
    assert judged(small.replace("<= 1\n", "<= 1.1\n"))["verdict"] == "wrong"


def test_a_row_for_the_objective_may_hold_the_constant(solved, judged):
    with_constant = BAKERY.replace("0 eggs", "0 eggs + 10")
    solved(partial(highs, style=2), with_constant)
    found = judged(with_constant)
    assert (found["verdict"], found["value"]) == ("proved", pytest.approx(15.75))


def test_a_table_of_highs_without_values_has_no_point(tmp_path, judged):
    import highspy

    (tmp_path / "unsolved.lp").write_text(BAKERY)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "unsolved.lp"))
    solver.writeSolution(str(tmp_path / "a.sol"), 1)
    found = judged(BAKERY)
    assert found["verdict"] == "limit" and "no point" in found["reason"]


@WITH_CBC
def test_names_that_cbc_makes_up_are_explained(solved, run):
    solved(cbc, BAKERY.replace("eggs", "eggs[0]"))
    code, _, err = run("check lp solved.lp a.sol")
    assert code == 2 and "CBC also makes up" in " ".join(err.split())


def test_an_empty_file_is_called_empty(tmp_path, run):
    (tmp_path / "a.lp").write_text(BAKERY)
    (tmp_path / "a.sol").touch()
    code, _, err = run("check lp a.lp a.sol --model lp")
    assert code == 2 and "empty" in err
