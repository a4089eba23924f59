"""`validate` finds planted faults and shrinks them, and passes only what it proved right."""

import ctypes
import json
import shlex
import subprocess
import time

import numpy as np
import pytest
from support import COMMAND, KINDS, bare

from pivotlab import compare, problems
from pivotlab.compare.validation import findings, search


def plain_ball(points):
    """Right, and light enough that its process is soon back after a crash."""
    problem = problems.EnclosingBall(points)
    return problem.improve(problems.BallResult(), 1e-9).center


def faulty(is_hit, fault):
    right = plain_ball

    def solver(problem):
        if problem.radii is not None:
            raise NotImplementedError("points only")
        return fault(problem.points) if is_hit(problem.points) else right(problem.points)

    return solver


def has_duplicates(points):
    return len(np.unique(points, axis=0)) < len(points)


def is_collinear(points):
    distinct = np.unique(points, axis=0)
    return (
        min(len(distinct) - 1, points.shape[1]) > 1 == np.linalg.matrix_rank(distinct - points[0])
    )


def centroid(points):
    return points.mean(axis=0)


FAULTS = {
    "duplicates": ("wrong", has_duplicates, centroid),
    "collinear": ("wrong", is_collinear, centroid),
    "far": ("wrong", lambda p: abs(p).min() > 1e6, lambda p: plain_ball(p).astype(np.float32)),
    "wide": ("wrong", lambda p: len(p) > 2 and p.shape[1] > 8, centroid),
    "hang": ("hang", has_duplicates, lambda p: time.sleep(999)),
    "exception": ("crash", has_duplicates, lambda p: 1 // 0),
    "segfault": ("crash", lambda p: len(p) > 3, lambda p: ctypes.string_at(0)),
}


@pytest.fixture
def until_settled(monkeypatch):
    """Ends a search by what it has found and not by the clock, however busy the machine is."""

    def is_over(search, seconds):
        is_covered = search.coverage.answered >= 70 and not search.coverage.untried()
        too_many = search.coverage.verdicts.total() >= 1500
        return bool(search.failures or search.timeouts or is_covered or too_many)

    monkeypatch.setattr(search.Search, "_is_over", is_over)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found_and_shrunk(fault, tmp_path, until_settled):
    kind, is_hit, act = FAULTS[fault]
    report = compare.validate(
        "ball", faulty(is_hit, act), seconds=999, time_limit=1, folder=tmp_path
    )
    (failure,) = report.failures
    assert (report.ok, failure.kind) == (False, kind)
    assert failure.record.rows <= 6
    assert is_hit(problems.read(failure.file).points)
    assert "right answer: center" in failure.file.with_suffix(".txt").read_text()
    assert (failure.picture is not None) == (failure.record.columns == 2)
    if kind != "wrong":
        assert "test_validate.py" in failure.record.traceback
    if fault == "duplicates":
        assert sorted(failure.problem.points.ravel()) in ([0, 0, 1], [0, 1, 1])


def test_a_squared_radius_is_malformed_and_not_wrong(until_settled):
    def squared(points):
        center = plain_ball(points)
        return center, ((points - center) ** 2).sum(axis=1).max()

    (failure,) = compare.validate("ball", faulty(lambda points: True, squared)).failures
    assert (failure.kind, failure.record.verdict) == ("malformed", "error")
    assert "square" in failure.record.message


def test_a_picture_that_cannot_be_drawn_costs_no_finding(tmp_path, monkeypatch, until_settled):
    def plot(*arguments, **keywords):
        raise ValueError("two identical points")

    monkeypatch.setattr(findings, "plot", plot)
    solver = faulty(lambda points: points.shape[1] == 2, centroid)
    (failure,) = compare.validate("ball", solver, folder=tmp_path).failures
    assert (failure.record.columns, failure.picture) == (2, None)
    assert failure.file.is_file()


def test_the_command_saves_a_failure_that_replays(tmp_path):
    (tmp_path / "my solver.py").write_text("def solve(p):\n    return p.points.mean(axis=0)")
    words = [*COMMAND, "validate", "ball", "my solver.py:solve", "--seconds", "0.1", "--json"]
    run = subprocess.run(words, capture_output=True, cwd=tmp_path, text=True)
    (failure,) = json.loads(run.stdout)
    assert (run.returncode, failure["verdict"], failure["rows"]) == (1, "wrong", 3)
    assert (tmp_path / failure["file"]).is_file()
    again = subprocess.run(
        [*COMMAND, *shlex.split(failure["command"])[1:], "--json"], capture_output=True
    )
    assert json.loads(again.stdout)[1]["message"] == failure["message"]


@pytest.mark.parametrize("name", sorted({options["problem"] for options in KINDS.values()}))
def test_a_right_solver_passes_on_every_size(name, until_settled):
    report = compare.validate(name, bare, time_limit=60)
    assert report.ok, report
    assert {"30", "70", "200"} <= set(report.reached["rows"])
    assert report.reached["columns"][-1] == "16"
    assert not report.declined


@pytest.mark.parametrize("seed", range(3))
def test_ignoring_the_later_rows_is_caught_within_a_few_dozen_answers(seed, until_settled):
    solver = faulty(lambda points: True, lambda points: plain_ball(points[:25]))
    report = compare.validate("ball", solver, seed=seed)
    (failure,) = report.failures
    assert (failure.kind, failure.record.rows) == ("wrong", 26)
    assert report.verdicts["agree"] < 30


def test_too_few_answers_are_no_pass():
    def slow(problem):
        time.sleep(0.05)
        return bare(problem)

    report = compare.validate("ball", slow, seconds=0.2, time_limit=60)
    assert (report.ok, report.failures, set(report.verdicts)) == (False, [], {"agree"})
    assert "give it more --seconds" in report.missing[0]
    assert "It has not passed" in report.summary()


def test_the_referees_own_time_costs_no_pass(monkeypatch):
    """The clock says from the start that the time is over, but the solver has used none."""
    monkeypatch.setattr(search.Search, "elapsed", 1e6)
    assert compare.validate("ball", bare, seconds=999, time_limit=60).ok


def test_a_solver_for_the_plane_passes_and_the_summary_says_on_what(until_settled):
    def planar(problem):
        if problem.shape[1] != 2 or problem.radii is not None:
            raise NotImplementedError
        return plain_ball(problem.points)

    report = compare.validate("ball", planar, time_limit=60)
    assert report.ok, report
    assert (report.reached["columns"], len(report.reached["families"])) == (["2"], 15)
    assert report.declined == {
        "columns": ["1", "3", "5", "8", "16"],
        "variants": ["radii=True", "huge=10000"],
    }
    assert "passed on what it did not decline, up to 200 rows and 2 columns" in report.summary()


def test_declining_everything_is_no_pass(until_settled):
    def declines(problem):
        raise NotImplementedError("only 7-D")

    report = compare.validate("ball", declines)
    assert (report.ok, report.failures) == (False, [])
    assert report.missing == ["it declined every instance"]
    assert "declined: only 7-D" in report.summary()


def test_giving_up_on_large_instances_is_no_pass(until_settled):
    solver = faulty(lambda points: len(points) > 100, lambda points: {"status": "iteration_limit"})
    report = compare.validate("ball", solver, time_limit=60)
    assert (report.ok, report.failures) == (False, [])
    assert "rows 200 are proved right (mostly limit)" in report.missing[0]


def test_a_slow_solver_has_not_hung_and_has_not_passed(until_settled):
    def slowly(points):
        time.sleep(len(points) / 120)
        return plain_ball(points)

    report = compare.validate("ball", faulty(lambda points: len(points) > 70, slowly), time_limit=1)
    assert (report.ok, report.failures) == (False, [])
    assert "no answer within 1 s on 200 ×" in report.missing[0]


SLOW_START = """
import time

is_loaded = False


def solve(problem):
    global is_loaded
    if problem.shape[1] != 1 or problem.radii is not None:
        raise NotImplementedError
    if not is_loaded:
        time.sleep(2.5)
        is_loaded = True
    return [(problem.points.min() + problem.points.max()) / 2]
"""

SLOW_COMPILER = """
import time

from numba.core.compiler_lock import global_compiler_lock

is_compiled = False


def solve(problem):
    global is_compiled
    if problem.shape[1] != 1 or problem.radii is not None:
        raise NotImplementedError
    if problem.shape[0] == 200 and not is_compiled:
        with global_compiler_lock:
            time.sleep(2.5)
        is_compiled = True
    return [(problem.points.min() + problem.points.max()) / 2]
"""


@pytest.mark.parametrize("source", [SLOW_START, SLOW_COMPILER], ids=["loading", "compiling"])
def test_loading_and_compiling_are_no_hang(source, tmp_path, until_settled):
    (tmp_path / "mine.py").write_text(source)
    report = compare.validate("ball", f"{tmp_path}/mine.py:solve", time_limit=1)
    assert report.ok, report


def test_ignoring_the_radii_gets_a_hint_and_a_seed_repeats(until_settled):
    first, second = (compare.validate("ball", lambda p: plain_ball(p.points), seed=4) for _ in "ab")
    assert "does it ignore radii?" in first.failures[0].record.message
    assert first.failures[0].record.instance == second.failures[0].record.instance
    assert first.verdicts == second.verdicts
