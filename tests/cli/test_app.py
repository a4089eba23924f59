import json
import subprocess
import sys

import pytest


def test_the_module_runs_and_reads_standard_input():
    words = [sys.executable, "-m", "pivotlab", "solve", "ball", "-", "--json"]
    done = subprocess.run(words, input=b"0 0\n6 8\n", capture_output=True)
    assert json.loads(done.stdout)["radius"] == 5


def test_solvers_lists_what_runs(run):
    code, out, _ = run("solvers")
    assert code == 0
    assert all(word in out for word in ("meunier-deza", "misocp", "mosek", "ready"))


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


def test_help_gives_flags_no_type():
    for words in ([], ["solve"], ["check"]):
        command = [sys.executable, "-m", "pivotlab", *words, "--help"]
        text = subprocess.check_output(command, text=True)
        assert "--help" in text and "bool" not in text.lower()
