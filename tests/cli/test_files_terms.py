"""An LP's values, bounds and messages are in its file's sense, and have its constant."""

import json
import math
import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import highspy
import pytest

from pivotlab import compare, formulations, native, problems
from pivotlab.compare.judging.referee import judge
from pivotlab.compare.judging.terms import in_own_terms

#: The terms in bread and cake are at most 11, at (3, 1).
BAKERY = """Maximize
 profit: 3 bread + 2 cake + {}
Subject To
 flour: bread + cake <= 4
 oven: bread + 3 cake <= 6
Bounds
 bread <= 3
End
"""
TIMID = "def timid(problem):\n    return [3, 0]\n"


@pytest.fixture
def bakery(run):
    """Writes a.lp with a constant, and reads it."""

    def writing(constant=12):
        Path("a.lp").write_text(BAKERY.format(constant))
        Path("shy.py").write_text(TIMID)
        return problems.read("a.lp", "lp")

    return writing


def test_compare_speaks_in_the_files_terms(bakery):
    solvers = ["lp:highs", "shy.py:timid", lambda _: ([3, 1], 23)]
    *records, mixed_up = compare.run(bakery(), solvers, repeats=1).to_dicts()
    assert "a solver returns the problem's own, here -11" in mixed_up["message"]
    assert [(r["verdict"], r["value"]) for r in records] == [("agree", 23), ("wrong", 21)]
    assert "2 smaller than possible: the value is 21, and 23 is possible" in records[1]["message"]


def test_a_problem_and_its_results_still_minimise(bakery):
    problem = bakery()
    result = native.solve(problem)
    assert (result.value, problem.check(result).value) == (-11, -11)
    assert formulations.solve(problem).value == pytest.approx(-11)
    record = compare.run(problem, ["native", "lp:highs"], repeats=1)[0]
    assert (record.value, record.result.value) == (23, -11)


@pytest.mark.parametrize("constant", [-11, 0.1, 1e9, 1e19])
def test_the_constant_changes_no_verdict(constant, bakery):
    solvers = {"native": "native", "off": lambda _: [3, 0.999], "near": lambda _: [3, 1 - 1e-9]}
    plain = compare.run(bakery(0), solvers, repeats=1)
    shifted = compare.run(bakery(constant), solvers, repeats=1)
    for records in (shifted, judge(shifted)):
        assert [r.verdict for r in records] == ["agree", "wrong", "agree"]
        assert [r.error for r in records] == [r.error for r in plain]
        assert records[0].value == 11 + constant


def test_a_large_constant_hides_no_digit_of_a_message(bakery):
    records = compare.run(bakery(1e12), ["native", lambda _: [3, 0.75]], repeats=1)
    assert "is 1000000000010.5, and 1000000000011 is possible" in records[1].message
    assert "1000000000011 " in str(records).splitlines()[1]


def test_bounds_and_progress_are_turned_with_the_value(bakery):
    first, second = map(in_own_terms, compare.run(bakery(), ["native", "lp:highs"], repeats=1))
    progress = ((0.5, math.inf, -13.0), (1.0, -11.0, -12.0))
    second = replace(second, bound=-12.0, relaxation=-13.0, progress=progress)
    failed = compare.Record("a", "lp", "crashed", relaxation=-13.0)
    for records in (once := judge([first, second, failed]), judge(once)):
        assert (records[1].value, records[1].bound, records[1].relaxation) == (23, 24, 25)
        assert records[1].progress == ((0.5, -math.inf, 25), (1.0, 23, 24))
        assert records[2].relaxation == 25


@pytest.mark.parametrize("constant", [12, 0.1, 1e13 + 0.25, 1e19])
def test_check_takes_back_what_solve_gave(constant, run):
    Path("a.lp").write_text(BAKERY.format(constant).replace("<= 6", "<= 4"))
    Path("a.json").write_text(run("solve lp a.lp --json")[1])
    code, out, _ = run("check lp a.lp a.json --json")
    found = json.loads(out)
    assert code == 0
    # The maximum is at (3, 1/3).
    assert found["lower"] <= Fraction(29, 3) + Fraction(constant) <= found["upper"]


def test_check_holds_a_stated_value_to_the_tolerance_without_the_constant(bakery, run):
    bakery(1e9)
    assert run("check lp a.lp 3,1,1000000011")[0] == 0
    code, out, _ = run("check lp a.lp 3,1,1000000012 --json")
    assert (code, json.loads(out)["verdict"]) == (1, "wrong")
    assert "1000000012 that its point does not give: 1000000011" in json.loads(out)["reason"]


@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
def test_an_export_has_the_files_optimum(name, bakery, run):
    bakery()
    code, _, err = run(f"export lp a.lp -o {name}")
    assert (code, "CBC and GLPK" in err) == (0, name == "out.mps")
    assert "x_0=bread" in Path(name).read_text()
    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(name)
    solver.run()
    assert solver.getObjectiveValue() == 23


def test_a_picture_has_the_files_value_and_names(bakery):
    problem = bakery()
    axes = compare.plot(problem, native.solve(problem)).axes[0]
    assert "value 23" in axes.get_title()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("bread", "cake")


def test_a_campaign_its_report_and_its_replay_agree(bakery, run):
    bakery()
    Path("suite.toml").write_text(
        'solvers = ["lp:highs", "shy.py:timid"]\n[[instances]]\nproblem = "lp"\nfile = "a.lp"\n'
    )
    for _ in ("run", "resume"):
        records = compare.bench("suite.toml", "out")
        assert [record.value for record in records] == [23, 21]
    assert [record.value for record in compare.load("out")] == [23, 21]
    assert "the value is 21, and 23 is" in compare.report("out", "md")[0].read_text()
    (command,) = Path("out/wrong").glob("*.txt")
    replayed = json.loads(run(" ".join([*shlex.split(command.read_text())[1:], "--json"]))[1])
    assert [(r["value"], r["message"]) for r in replayed] == [(r.value, r.message) for r in records]


def test_only_npz_keeps_the_origin(bakery, caplog):
    problem = bakery()
    problems.write(problem, "a.npz")
    origin = problems.read("a.npz", "lp").origin
    assert (origin.objective, origin.headings) == ((-1, 12), ("bread", "cake"))
    assert (origin.labels, list(origin.rows)) == (problem.origin.labels, list(problem.origin.rows))
    assert problems.read("a.npz", "lp", objective=[1, 1]).origin.objective.is_plain
    problems.write(problem, "b.csv")
    assert "lacks the sense and constant" in caplog.text
