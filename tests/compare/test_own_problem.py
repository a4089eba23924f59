"""A user's problem, named as file.py:Class, in commands, suites, workers and on a cluster."""

import json
import shlex
import shutil
import subprocess
import sys

import pytest
from support import COMMAND, ROOT, needs

from pivotlab import compare, problems
from pivotlab.problems import InputError

SOURCE = (ROOT / "tests" / "users" / "middle.py").read_text("utf-8")

SUITE = """
solvers = ["middle.py:right", "middle.py:mean"]
repeats = 1

[[instances]]
problem = "middle.py:Middle"
family = "exponential"
points = 9
factor = [1, 3]

[[instances]]
problem = "middle.py:Middle"
file = "a.csv"
factor = 2
"""


@pytest.fixture
def home(tmp_path):
    """The user's folder. Its name needs quotes in a shell."""
    home = tmp_path / "my work"
    home.mkdir()
    (home / "middle.py").write_text(SOURCE)
    (home / "suite.toml").write_text(SUITE)
    (home / "a.csv").write_text("x\n0\n1\n8\n")
    return home


def run(line, folder):
    words = shlex.split(line.removeprefix("pivotlab "))
    return subprocess.run([*COMMAND, *words], cwd=folder, capture_output=True, text=True)


def test_compare_takes_the_problem_and_its_option(home):
    solvers = "middle.py:right,middle.py:mean,middle.py:model:highs"
    done = run(f"compare middle.py:Middle a.csv --factor 2 --solvers {solvers} --json", home)
    found = [(record["value"], record["verdict"]) for record in json.loads(done.stdout)]
    assert (done.returncode, found) == (1, [(8, "agree"), (10, "wrong"), (8, "agree")])


def test_generate_export_solve_and_check_take_it(home):
    assert run("generate cube --problem middle.py:Middle --factor=5 -o b.csv", home).returncode == 0
    assert problems.read(home / "b.csv", f"{home}/middle.py:Middle").factor == 5
    done = run("export middle.py:Middle a.csv --model middle.py:model -o m.lp", home)
    assert (done.returncode, (home / "m.lp").exists()) == (0, True)
    done = run("solve middle.py:Middle a.csv --method middle.py:model:highs --json", home)
    assert json.loads(done.stdout)["x"] == pytest.approx([4])
    done = run("check --option factor=3 middle.py:Middle a.csv 4 --json", home)
    assert (done.returncode, json.loads(done.stdout)["value"]) == (0, 12)


def test_a_failure_of_validate_replays_from_another_folder(home):
    done = run("validate middle.py:Middle middle.py:mean --seconds 0.1 --json", home)
    (failure,) = json.loads(done.stdout)
    assert "native" not in shlex.split(failure["command"])[5]
    (record,) = json.loads(run(f"{failure['command']} --json", home.parent).stdout)
    assert (record["verdict"], record["message"]) == ("wrong", failure["message"])


def test_the_name_of_a_built_in_problem_does_not_make_it_one(home):
    (home / "middle.py").write_text(SOURCE.replace('"middle"', '"distance"'))
    name = f"{home}/middle.py:Middle"
    (failure,) = compare.validate(name, f"{home}/middle.py:mean", seconds=0.1, folder=home).failures
    assert (failure.kind, failure.right) == ("wrong", None)
    with pytest.raises(InputError, match="for built-in problems only, not for Middle"):
        compare.run(failure.problem, ["native", f"{home}/middle.py:right"])


def test_a_right_solver_passes(home):
    report = compare.validate(f"{home}/middle.py:Middle", f"{home}/middle.py:right", seconds=2)
    assert report.ok, report


def test_a_campaign_replays_and_its_report_needs_only_the_folder(home, tmp_path):
    records = compare.bench(home / "suite.toml", tmp_path / "out", jobs=2)
    assert [record.verdict for record in records] == ["agree", "wrong"] * 3
    assert records[2].value == pytest.approx(3 * records[0].value)
    assert records[4].value == 8
    (command,) = (tmp_path / "out" / "wrong").glob("middle-a-csv*.txt")
    again = json.loads(run(f"{command.read_text().strip()} --json", tmp_path).stdout)
    assert [(r["value"], r["verdict"]) for r in again] == [(8, "agree"), (10, "wrong")]
    shutil.rmtree(home)
    assert run("report out", tmp_path).returncode == 0
    assert "middle exponential 9x3 factor=3" in (tmp_path / "out" / "report.html").read_text()


def test_resuming_notices_an_edited_problem(home, tmp_path):
    (home / "other.py").write_text("def mean(problem):\n    return problem.points.mean(axis=0)")
    (home / "suite.toml").write_text(SUITE.replace('"middle.py:right", "middle.py', '"other.py'))
    compare.bench(home / "suite.toml", tmp_path / "out")
    assert len(compare.bench(home / "suite.toml", tmp_path / "out")) == 3
    (home / "middle.py").write_text(SOURCE.replace("= float(factor)", "= 2 * float(factor)"))
    with pytest.raises(InputError, match=r"problems' source files have changed: middle\.py:Middle"):
        compare.bench(home / "suite.toml", tmp_path / "out")


def test_two_files_of_one_name_stay_apart_in_a_worker(home, tmp_path):
    (home / "other").mkdir()
    doubled = SOURCE.replace("= self.factor * np", "= 2 * self.factor * np")
    (home / "other" / "middle.py").write_text(doubled.replace('"middle"', '"doubled"'))
    blocks = [
        f'[[instances]]\nproblem = "{file}:Middle"\nfile = "a.csv"\nsolvers = ["{file}:right"]\n'
        for file in ("other/middle.py", "middle.py")
    ]
    (home / "suite.toml").write_text("".join(blocks))
    records = compare.bench(home / "suite.toml", tmp_path / "out")
    assert [(r.problem, r.value) for r in records] == [("doubled", 8), ("middle", 4)]


@needs("distributed")
def test_a_cluster_runs_it(home, tmp_path):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **local) as cluster:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--nthreads", "2", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        worker = subprocess.Popen([*words, "--dashboard-address", "127.0.0.1:0"], cwd=tmp_path)
        try:
            address = cluster.scheduler_address
            records = compare.bench(home / "suite.toml", tmp_path / "out", scheduler=address)
        finally:
            worker.kill()
            worker.wait()
    assert [record.verdict for record in records] == ["agree", "wrong"] * 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("factor = 2", "factr = 2"), "did you mean 'factor'"),
        (("py:Middle", "py:Midle"), "write middle.py:Middle"),
        (('solvers = ["middle.py:right", "middle.py:mean"]', ""), "name your own solvers"),
    ],
)
def test_a_fault_in_its_suite_is_named(change, message, home, tmp_path):
    (home / "suite.toml").write_text(SUITE.replace(*change))
    with pytest.raises(InputError, match=message):
        compare.bench(home / "suite.toml", tmp_path / "out")
