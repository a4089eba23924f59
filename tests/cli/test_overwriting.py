"""No command writes over a file that it reads, or puts two outputs into one file."""

import os
import sys
from pathlib import Path

import pytest

import pivotlab.problems
from pivotlab import compare

MODEL = """import cvxpy as cp
import outline

def model(problem):
    center = cp.Variable(2)
    return cp.Problem(cp.Minimize(cp.max(cp.norm(problem.points - center[None], axis=1)))), center
"""
OWN = "from pivotlab.problems import EnclosingBall\n\nclass Own(EnclosingBall):\n    name = 'own'\n"


@pytest.fixture
def files(run):
    """Gives the content of every file in the folder."""
    Path("b.csv").write_text("x,y\n9,9\n")
    Path("a.lp").write_text("Minimize\n o: x\nSubject To\n r: x >= 2\nEnd\n")
    Path("shaped.py").write_text(MODEL)
    Path("outline.py").write_text("")
    Path("owned.py").write_text(OWN)
    Path("sub").mkdir()
    return lambda: {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("line", "read", "output"),
    [
        ("solve k-ball a.csv --k 2 --proof", "a.csv", "p"),
        ("solve ball a.csv --plot", "a.csv", "p.png"),
        ("solve distance a.csv b.csv --plot", "b.csv", "p.png"),
        ("solve ball a.csv --method shaped.py:model:clarabel --plot", "shaped.py", "p.png"),
        ("export lp a.lp -o", "a.lp", "m.lp"),
        ("export ball a.csv --model shaped.py:model -o", "shaped.py", "m.lp"),
        ("export ball a.csv --model shaped.py:model -o", "outline.py", "m.lp"),
        ("generate normal --problem owned.py:Own -o", "owned.py", "g.csv"),
    ],
)
def test_an_output_that_links_to_an_input_is_refused(line, read, output, link, run, files):
    link(read, output)
    before = files()
    code, out, err = run(f"{line} {output}")
    assert (code, out, files()) == (2, "", before)
    assert "which is read" in err


@pytest.mark.parametrize("spelling", ["a.lp", "./a.lp", "sub/../a.lp", "here/a.lp", "{}/a.lp"])
def test_any_spelling_is_refused(spelling, run, files):
    os.symlink(".", "here")
    before = files()
    assert run(f"export lp a.lp -o {spelling.format(Path.cwd())}")[0] == 2
    assert files() == before


def test_redirected_streams_count(run, files, monkeypatch):
    before = files()
    with monkeypatch.context() as patch, open("a.csv") as stream:
        patch.setattr(sys, "stdin", stream)
        assert run("solve k-ball - --k 2 --proof a.csv")[0] == 2
    for line in (
        "solve ball b.csv",
        "solve k-ball a.csv --k 2 --proof b.csv",
        "check ball a.csv b.csv",
    ):
        with monkeypatch.context() as patch, open("b.csv", "a") as stream:
            patch.setattr(sys, "stdout", stream)
            code, _, err = run(line)
        assert code == 2 and "standard output" in err
    assert files() == before


@pytest.mark.parametrize("proof", ["p.png", "sub/../p.png", "link"])
def test_two_outputs_are_two_files(proof, run, files):
    os.symlink("p.png", "link")
    code, _, err = run(f"solve k-ball a.csv --k 2 --plot p.png --proof {proof}")
    assert code == 2 and "one file" in err and not Path("p.png").exists()


def test_an_output_that_is_not_read_is_replaced(run, files):
    assert run("generate normal --points 3 -o b.csv")[0] == 0
    assert pivotlab.problems.read("b.csv").shape == (3, 3)


def test_validate_keeps_a_finding_beside_a_file_that_the_user_has_edited(run):
    def centroid(problem):
        return problem.points.mean(axis=0)

    def saved():
        return compare.validate("ball", centroid, seconds=0.01, folder="out").failures[0].file

    first = saved()
    assert saved() == first
    first.with_suffix(".txt").write_text("my notes")
    assert saved().stem == f"{first.stem}-2"
    assert first.with_suffix(".txt").read_text() == "my notes"
    code, _, err = run("validate ball native -o a.csv/below")
    assert code == 2 and "not a folder" in err
