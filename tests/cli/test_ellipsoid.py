import json

import pytest


@pytest.fixture
def cloud(run):
    run("generate normal --points 30 --dim 2 -o cloud.csv")
    return "ellipsoid cloud.csv"


@pytest.mark.parametrize(("options", "share"), [("", "0.1%"), ("--gap 0.02", "2%")])
def test_solve_holds_khachiyan_to_its_gap(run, cloud, options, share):
    code, out, _ = run(f"solve {cloud} --method khachiyan {options}")
    assert code == 0
    assert f"proved within the gap of {share}" in out


def test_compare_holds_khachiyan_to_its_default_gap(run, cloud):
    code, out, _ = run(f"compare {cloud} --solvers native:all --repeats 1 --json")
    assert [record["verdict"] for record in json.loads(out)] == ["agree", "inaccurate", "agree"]
    assert code == 0
