import json
import os
import pty
import shutil
import signal
import subprocess

import pytest
from support import COMMAND, FAULTS, optimum, small

from pivotlab import problems


def test_solve_prints_a_table_a_log_or_an_outside_answer(run):
    assert run("solve ball a.csv")[1].splitlines()[2].split() == ["radius", "5"]
    assert "max violation" in run("solve ball a.csv --trace")[1]
    answer = json.loads(run("solve BALL a.csv --method socp:scs --json")[1])
    assert answer["radius"] == pytest.approx(5)
    answer = json.loads(run("solve k-ball a.csv --k 50% --method subsets:order=radius --json")[1])
    assert answer["inside"] == [0, 2]


def test_an_answer_that_is_not_established_exits_with_1(run):
    run("generate max-volume-cycles -o c.csv")
    code, out, err = run("solve colourful c.csv --method a6 --json")
    assert (code, json.loads(out)["status"]) == (1, "stalled")
    assert "not established" in err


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


def test_a_circle_beyond_a_hemisphere_is_not_called_certified(run, tmp_path):
    (tmp_path / "g.csv").write_text("lat,lon\n90,0\n-10,0\n-10,120\n-10,-120\n")
    assert "not proved optimal" in run("solve ball g.csv --geographic")[1]
    (tmp_path / "g.csv").write_text("lat,lon\n90,0\n10,0\n10,120\n10,-120\n")
    assert "the certificate holds" in run("solve ball g.csv --geographic")[1]


def test_a_sense_among_an_lps_options_draws_a_warning(run, tmp_path):
    text = '{"c": [1], "A": [[1], [-1]], "b": [1, 1], "options": {"maximize": true, "disp": 1}}'
    (tmp_path / "a.json").write_text(text)
    assert "does not know these names: options.maximize\n" in run("solve lp a.json")[2]
