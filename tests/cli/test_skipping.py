"""`--skip-missing` in the commands and in a suite."""

import csv
import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def gaps(run):
    Path("gaps.csv").write_text("x,y\n,\n0.5,0\n3,\n6.5,8\n")


def test_an_answer_in_the_inputs_rows_is_checked(run):
    code, _, err = run("solve ball gaps.csv")
    assert (code, "--skip-missing" in err) == (2, True)
    code, out, err = run("solve ball gaps.csv --skip-missing --json")
    assert (code, sorted(json.loads(out)["support"]), "skipped 2 of 4" in err) == (0, [1, 3], True)
    Path("answer.json").write_text(out)
    assert run("check ball gaps.csv answer.json --skip-missing")[0] == 0


def test_a_suite_skips_them_too(run):
    Path("suite.toml").write_text(
        'solvers = ["native"]\nrepeats = 1\n[[instances]]\nfile = "gaps.csv"\nskip_missing = true\n'
    )
    run("bench suite.toml -o out")
    with Path("out/results.csv").open() as file:
        assert float(next(csv.DictReader(file))["value"]) == pytest.approx(5)


def test_the_indices_of_groups_count_the_skipped_rows(run):
    Path("groups.csv").write_text("g,x,y\na,,1\na,0.5,0\nb,NA,1\na,100,0\na,1.5,0\nb,5,5\nb,7,5\n")
    options = "groups.csv --skip-missing --group-by g --json"
    balls = json.loads(run(f"solve ball {options}")[1])
    assert [sorted(ball["support"]) for ball in balls] == [[1, 3], [5, 6]]
    balls = json.loads(run(f"solve k-ball {options} --k 2")[1])
    assert [(ball["inside"], ball["outside"]) for ball in balls] == [([1, 4], [3]), ([5, 6], [])]
