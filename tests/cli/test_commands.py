import json
import logging
import os
import pty
import shutil
import signal
import subprocess
import sys
import warnings

import pytest
from support import COMMAND, FAULTS, KINDS, optimum, small

from pivotlab import problems
from pivotlab.cli import main
from pivotlab.compare.campaign.suite import read_suite


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Runs a command in a folder of its own. Gives the exit code, standard output and error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    for name in ("handlers", "propagate", "level"):
        logger = logging.getLogger("pivotlab")
        monkeypatch.setattr(logger, name, getattr(logger, name))
    (tmp_path / "a.csv").write_text("name,x,y\np,0,0\nq,6,8\nr,3,3\n")

    def running(line):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        return ending.value.code, *capfd.readouterr()

    return running


@pytest.mark.parametrize("kind", KINDS)
def test_generate_solve_and_export_work_together(kind, run, tmp_path):
    name, extra = KINDS[kind]["problem"], {"balls": "--radii", "k-ball": "--k 5"}.get(kind, "")
    assert run(f"generate normal -o i.csv --problem {name} --points 12 --dim 2 {extra}")[:2] == (
        0,
        "",
    )
    code, out, err = run(f"solve {name} i.csv --json --plot p.png")
    assert (code, json.loads(out)["status"], json.loads(out)["trace"]) == (0, "optimal", [])
    assert "coordinates from columns" in err
    assert run(f"export {name} i.csv -o m.mps.gz")[:2] == (0, "")
    assert {"p.png", "m.mps.gz"} <= {path.name for path in tmp_path.iterdir()}


def test_solve_prints_a_table_a_log_or_an_outside_answer(run):
    assert run("solve ball a.csv")[1].splitlines()[2].split() == ["radius", "5"]
    assert "max violation" in run("solve ball a.csv --trace")[1]
    answer = json.loads(run("solve BALL a.csv --method socp:scs --json")[1])
    assert answer["radius"] == pytest.approx(5)
    answer = json.loads(run("solve k-ball a.csv --k 50% --method subsets:order=radius --json")[1])
    assert answer["inside"] == [0, 2]


def test_compare_reads_well_at_80_columns(run):
    code, out, _ = run("compare ball a.csv --solvers native:dearing-zeck-projected,socp:clarabel")
    assert code == 0
    assert max(map(len, out.splitlines())) <= 80
    assert "…" not in out
    assert out.splitlines()[1].split()[1:] == [
        "value",
        "error",
        "verdict",
        "modelling",
        "solving",
        "speed-up",
    ]


def test_with_nothing_to_compare_the_exit_code_is_1(run):
    code, out, _ = run("compare ball a.csv --solvers native --json")
    (record,) = json.loads(out)
    assert (code, record["verdict"], record["value"]) == (1, "unconfirmed", 5)
    assert {"instance", "solver", "status", "seconds"} <= record.keys()


def test_an_answer_that_is_not_established_exits_with_1(run):
    run("generate max-volume-cycles -o c.csv")
    code, out, err = run("solve colourful c.csv --method a6 --json")
    assert (code, json.loads(out)["status"]) == (1, "stalled")
    assert "not established" in err


def test_compare_checks_exactly_on_request(run, tmp_path):
    (tmp_path / "edge.csv").write_text("x,y,colour\n-1,1e-20,a\n1,1e-20,b\n0,1,c\n")
    assert run("compare colourful edge.csv --solvers native,milp:highs")[0] == 0
    code, out, _ = run("compare colourful edge.csv --solvers native,milp:highs --exact")
    assert code == 1
    assert "in exact arithmetic" in out


@pytest.mark.parametrize("kind", KINDS)
def test_check_takes_the_json_of_solve(kind, run, tmp_path):
    problems.write(small(kind), tmp_path / "i.csv")
    name, proof = KINDS[kind]["problem"], "--proof p" if kind == "k-ball" else ""
    (tmp_path / "a.json").write_text(run(f"solve {name} i.csv --json {proof}")[1])
    code, out, _ = run(f"check {name} i.csv a.json --json --exact {proof}")
    assert (code, json.loads(out)["ok"]) == (0, True)
    assert json.loads(out)["upper"] == pytest.approx(optimum(small(kind)))
    if proof:
        code, out, _ = run("check k-ball i.csv a.json")
        assert (code, out.split()[1]) == (1, "unconfirmed")
        assert "other data or another k" in run("check k-ball i.csv a.json --proof p --k 4")[2]


def test_check_takes_a_row_of_numbers(run, tmp_path):
    (tmp_path / "row.txt").write_text("# centre and radius\n3 4 5e0\n")
    assert run("check ball a.csv row.txt")[0] == run("check ball a.csv 3,4")[0] == 0
    code, out, _ = run("check ball a.csv -3,4")
    assert (code, out.split()[1]) == (1, "wrong")
    assert "needs 2 (center) or 3 (center, radius)" in run("check ball a.csv 1,2,3,4")[2]


def test_a_model_of_ones_own_goes_out_and_comes_back(run, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import cvxpy as cp\ndef qp(p):\n"
        "    x, w = cp.Variable(2, name='x'), cp.Variable(name='w')\n"
        "    rules = [2 * p.points @ x + w >= (p.points**2).sum(axis=1)]\n"
        "    return cp.Problem(cp.Minimize(cp.sum_squares(x) + w), rules), x\n"
    )
    assert run("export ball a.csv -o m.lp --model mine.py:qp")[0] == 0
    assert "x_1 free" in (tmp_path / "m.lp").read_text()
    (tmp_path / "m.sol").write_text("# Objective value = 25\nx_0 3\nx_1 4\nw 0\n")
    assert run("check ball a.csv m.sol --model mine.py:qp")[0] == 0
    assert run("check ball a.csv m.sol")[0] == 2


def test_a_built_in_suite_prints_and_takes_other_solvers(run, tmp_path):
    code, out, _ = run("bench cavaleiro-3.2 --print --solvers native:cells")
    (tmp_path / "s.toml").write_text(out)
    assert {e.name for case in read_suite("s.toml", False, None).cases for e in case.entrants} == {
        "native:cells"
    }
    assert (code, run("bench validate --print")[1].count("[[instances]]") > 5) == (0, True)


@pytest.mark.parametrize(
    "case", json.loads((FAULTS / "index.json").read_text()), ids=lambda case: case["file"]
)
def test_files_that_the_release_misread(case, run, tmp_path):
    shutil.copy(FAULTS / case["file"], tmp_path)
    code, out, err = run(
        f"solve {case['problem']} {case['file']} --json {' '.join(case['arguments'])}"
    )
    if case["file"] == "size-line.txt":
        assert (code, "--skip-rows 1" in err) == (2, True)
        code, out, _ = run("solve ball size-line.txt --json --skip-rows 1")
    ((name, right),) = case["right"].items()
    found = json.loads(out)[name]
    assert (code, len(found) if name == "simplex" else found) == (0, pytest.approx(right, rel=1e-7))


def test_an_answer_comes_in_the_files_terms(run, tmp_path):
    assert "p (row 0), q (row 1)" in run("solve ball a.csv")[1]
    answer = json.loads(run("solve k-ball a.csv --k 2 --json")[1])
    assert (answer["outside"], answer["outside_labels"]) == ([1], ["q"])
    (tmp_path / "b.csv").write_text("x,y\n6,11\n")
    assert json.loads(run("solve distance a.csv b.csv --json")[1])["distance"] == 3
    assert run("check distance a.csv b.csv 6,8,6,11")[0] == 0
    assert run("compare distance a.csv b.csv --solvers native,qp:clarabel")[0] == 0


def test_the_module_runs_and_reads_standard_input():
    words = [sys.executable, "-m", "pivotlab", "solve", "ball", "-", "--json"]
    done = subprocess.run(words, input=b"0 0\n6 8\n", capture_output=True)
    assert json.loads(done.stdout)["radius"] == 5


def test_the_tour_agrees(run):
    code, out, _ = run("compare --json --repeats 1")
    assert code == 0
    assert len({record["problem"] for record in json.loads(out)}) >= 5


def test_bench_and_report(run, tmp_path):
    (tmp_path / "s.toml").write_text('[[instances]]\nfile = "a.csv"\n')
    assert run("bench s.toml -o out")[0] == 0
    assert "resuming" in run("bench s.toml -o out")[2]
    assert run("report out --format md")[:2] == (0, "out/report.md\n")
    assert "validate" in run("bench")[1]


def test_solvers_lists_what_runs(run):
    code, out, _ = run("solvers")
    assert code == 0
    assert all(word in out for word in ("meunier-deza", "misocp", "mosek", "ready"))


def test_export_warns_on_standard_error(run):
    run("generate normal -o far.csv --offset 1e6")
    with warnings.catch_warnings(action="default"):
        assert "warning: the data lies" in run("export ball far.csv -o m.lp")[2]
        assert "warning" not in run("export ball far.csv -o m.lp --normalize")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve bal a.csv", "did you mean 'ball'"),
        ("solve ball none.csv", "No such file"),
        ("solve k-ball a.csv", "needs --k"),
        ("solve k-ball a.csv --k 9", "k must be from 1"),
        ("solve ball a.csv --k 2", "does not apply"),
        ("solve ball a.csv --time-limit -1", "time_limit must be"),
        ("solve ball a.csv --plot a.doc", ".png"),
        ("solve ball a.csv --method auto:method=x", "method"),
        ("solve colourful a.csv --target x", "--target needs numbers"),
        ("compare k-ball a.csv --k 2 --solvers native:start=peel", "did you mean 'peeling'"),
        ("compare ball", "at least one file"),
        ("compare ball a.csv --solvers qp:cplx", "unknown back end"),
        ("export ball a.csv -o no/m.lp", "cannot write"),
        ("generate normal -o a.csv --points 10000000000000", "GiB"),
        ("bench quik -o out", "did you mean 'quick'"),
        ("report .", "holds no campaign"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(line, message, run):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_ball(tmp_path):
    problem = small("k-ball", "ball", points=400, dim=12, k=200)
    problems.write(problem, path := tmp_path / "hard.npz")
    screen, terminal = pty.openpty()
    words, settings = [*COMMAND, "solve", "k-ball", path, "--json"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, env=settings) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 999)
        process.send_signal(signal.SIGINT)
        ball = json.loads(process.stdout.read())
    os.close(screen)
    assert (ball["status"], len(ball["inside"])) == ("time_limit", 200)
    assert (
        0 < ball["lower_bound"] < ball["radius"] < optimum(problems.EnclosingBall(problem.points))
    )
