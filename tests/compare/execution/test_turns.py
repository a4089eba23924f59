"""Solvers take turns; explaining them changes no time; and standard output is the result's."""

import ctypes
import itertools
import json
import os
import subprocess
import time

import numpy as np
import pytest
from support import COMMAND, bare, brute_force_k_ball, small

from pivotlab import compare, problems
from pivotlab.compare.execution import peak


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    return now


def test_a_machine_that_slows_down_favours_nobody(clock):
    answer = bare(small("points"))
    slowness = itertools.count(100)

    def solver(problem):
        clock[0] += next(slowness) / 1000
        return answer

    table = compare.run([small("points")] * 2, {"a": solver, "b": solver}, repeats=9)
    assert [record.solver for record in table] == ["a", "b", "a", "b"]
    a, b, c, d = (record.seconds for record in table)
    # One after the other, they would be 10 ms apart.
    assert (b - a, c - d) == pytest.approx((0.001, 0.001))


def test_a_campaign_stores_runs_as_they_end_and_loads_them_in_the_suites_order(tmp_path):
    (tmp_path / "suite.toml").write_text('repeats = 1\n[[instances]]\nfamily = "cube"\nseeds = 6\n')
    solvers = {name: lambda problem: problem.points[0] for name in "cab"}
    done = compare.bench(tmp_path / "suite.toml", tmp_path / "out", solvers=solvers)
    lines = (tmp_path / "out" / "records.jsonl").read_text().splitlines()
    assert len({json.loads(line)["solver"] for line in lines[::3]}) > 1
    for records in (done, compare.load(tmp_path / "out")):
        assert [record.solver for record in records] == list("cab") * 6


def test_ctrl_c_keeps_the_solvers_that_have_had_a_turn():
    def interrupts(problem):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        compare.run(small("points"), [bare, interrupts], repeats=3)
    assert [record.status for record in caught.value.records] == ["optimal"]


def test_the_explaining_run_is_not_timed_and_may_fail(clock):
    answer = bare(small("points"))
    calls = itertools.count()

    def solver(problem):
        clock[0] += 2
        if next(calls) == 3:
            clock[0] += 100
            raise ValueError("no more")
        return answer

    record = compare.run(small("points"), [solver, "native"], repeats=2, explain=True)[0]
    assert (record.verdict, record.seconds) == ("agree", 2)
    assert "explain it failed: ValueError: no more" in record.message


@pytest.mark.parametrize("has_a_peak", [True, False])
def test_memory_is_each_solvers_own(has_a_peak, monkeypatch):
    if not has_a_peak:
        monkeypatch.setattr(peak, "_reset_systems_peak", lambda: False)

    def greedy(problem):
        hoard = np.ones(2**23)
        time.sleep(0.1)
        return bare(problem) if hoard.all() else None

    table = compare.run(small("points"), [greedy, bare], repeats=1, explain=True)
    assert [record.memory for record in table] == pytest.approx([64, 0], abs=10)


def test_the_native_search_reports_its_progress():
    problem = small("k-ball", points=14, k=9)
    (record,) = compare.run(problem, ["native"], repeats=1, explain=True)
    radius = brute_force_k_ball(problem.points, 9)
    assert (*record.progress[-1][1:], record.bound) == pytest.approx([radius] * 3)


def test_a_function_may_report_its_modelling_its_bound_and_its_counts():
    problem = small("k-ball")
    radius = brute_force_k_ball(problem.points, problem.k)

    def says(bound):
        facts = {"seconds": 0.5, "modelling_seconds": 2, "counts": {"nodes": 7}, "bound": bound}
        return lambda problem: {"center": bare(problem)[0]} | facts

    solvers = {"true": says(radius / 2), "false": says(2 * radius), "text": says("low")}
    true, false, text = compare.run(problem, solvers, repeats=1)
    assert (true.verdict, true.total_seconds, true.counts) == ("agree", 2.5, {"nodes": 7})
    assert true.bound == radius / 2
    assert (false.verdict, "its bound" in false.message) == ("wrong", True)
    assert text.message == "its bound cannot be 'low'"


def talks(problem):
    print("from Python")
    os.write(1, b"from the system\n")
    ctypes.CDLL(None).puts(b"from C")
    return bare(problem)


def test_what_solvers_print_goes_to_standard_error(capfd):
    solvers = [talks, "qp:osqp:verbose=true", "qp:highs:verbose=true", "socp:scip:verbose=true"]
    compare.run(small("points", points=5), solvers, repeats=1)
    ctypes.CDLL(None).fflush(None)
    printed = capfd.readouterr()
    assert printed.out == ""
    for words in ("from Python", "from the system", "from C", "OSQP", "HiGHS", "SCIP Status"):
        assert words in printed.err


def test_json_is_all_that_solve_prints(tmp_path):
    problems.write(small("lp"), tmp_path / "a.csv")
    command = [*COMMAND, "solve", "lp", "a.csv", "--method", "lp:highs:solver=pdlp", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert len(json.loads(done.stdout)["x"]) == 2


def test_a_campaign_keeps_each_log_even_of_a_crash(tmp_path):
    (tmp_path / "dies.py").write_text(
        "import os\ndef solve(problem):\n    print('last words', flush=True)\n    os._exit(3)\n"
    )
    (tmp_path / "suite.toml").write_text(
        'logs = true\nsolvers = ["qp:osqp", "dies.py:solve"]\n'
        '[[instances]]\nfamily = "normal"\npoints = 5\n'
    )
    compare.bench(tmp_path / "suite.toml", tmp_path / "out")
    logs = [(tmp_path / "out" / one.log_file).read_text() for one in compare.load(tmp_path / "out")]
    assert (logs[0].count("status:"), logs[1]) == (1, "last words\n")
