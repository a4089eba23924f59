"""`validate` finds planted faults and shrinks them, and passes a right solver."""

import ctypes
import itertools
import json
import shlex
import subprocess
import time

import cvxpy as cp
import numpy as np
import pytest
from support import COMMAND, KINDS, bare, small, verdicts

from pivotlab import compare, problems
from pivotlab.compare.validation import instances, validate
from pivotlab.problems import InputError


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
    "hang": ("hang", has_duplicates, lambda p: time.sleep(999)),
    "exception": ("crash", has_duplicates, lambda p: 1 // 0),
    "segfault": ("crash", lambda p: len(p) > 3, lambda p: ctypes.string_at(0)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found_and_shrunk(fault, tmp_path, few):
    kind, is_hit, act = FAULTS[fault]
    report = compare.validate(
        "ball", faulty(is_hit, act), seconds=99, time_limit=1, folder=tmp_path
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


@pytest.fixture
def few(monkeypatch):
    """The first 70 instances, however long a busy machine takes for them."""

    def first(*arguments):
        return itertools.islice(instances.instances(*arguments), 70)

    monkeypatch.setattr(validate, "instances", first)


@pytest.mark.parametrize("name", sorted({options["problem"] for options in KINDS.values()}))
def test_a_right_solver_passes(name, few):
    report = compare.validate(name, bare, seconds=99, time_limit=60)
    assert report.ok, report
    assert report.verdicts["agree"] > 60


def test_declining_everything_is_no_pass(few):
    def declines(problem):
        raise NotImplementedError("only 7-D")

    report = compare.validate("ball", declines)
    assert (report.ok, report.failures) == (False, [])
    assert "70 declined. None was proved right, so it has not passed (declined: only 7-D)" in str(
        report
    )


def test_ignoring_the_radii_gets_a_hint_and_a_seed_repeats(few):
    first, second = (compare.validate("ball", lambda p: plain_ball(p.points), seed=4) for _ in "ab")
    assert "does it ignore radii?" in first.failures[0].record.message
    assert first.verdicts == second.verdicts


@pytest.mark.parametrize("kind", KINDS)
def test_any_instance_shrinks(kind):
    def wrong_beyond_four_rows(problem):
        return "infeasible" if problem.shape[0] > 4 else bare(problem)

    problem = small(kind, points=12 if kind in ("k-ball", "colourful") else 300, dim=2, seed=0)
    shrunk = compare.shrink(problem, wrong_beyond_four_rows)
    assert shrunk.shape[0] == 5
    assert verdicts(shrunk, wrong_beyond_four_rows) == ["wrong"]
    points = shrunk.to_table()["points"]
    assert np.array_equal(points, points.round())
    with pytest.raises(InputError, match="does not fail here"):
        compare.shrink(small(kind), bare)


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


def test_a_solver_may_report_its_own_time():
    def wrapper(problem, seconds=1e-6):
        time.sleep(0.05)
        return {"center": bare(problem)[0], "seconds": seconds}

    table = compare.run(small("points"), [wrapper, "native", lambda p: wrapper(p, -1)], repeats=1)
    assert (table[0].seconds, table[0].self_reported, table[1].self_reported) == (1e-6, True, False)
    assert "1 µs*" in str(table)
    assert table[2].message == "its seconds cannot be -1"
    assert verdicts(small("points"), [wrapper], time_limit=0.01) == ["limit"]


def own_model(problem):
    if problem.name == "distance":
        u, v = (cp.Variable(len(points), nonneg=True) for points in (problem.a, problem.b))
        ends, rules = (u @ problem.a, v @ problem.b), [cp.sum(u) == 1, cp.sum(v) == 1]
        return cp.Problem(cp.Minimize(cp.norm(ends[0] - ends[1])), rules), ends
    x = cp.Variable(problem.shape[1], name="x")
    if problem.name == "lp":
        return cp.Problem(cp.Minimize(problem.c @ x), [problem.A @ x <= problem.b]), x
    if problem.name == "colourful":
        w, on = (
            cp.Variable(problem.shape[0], nonneg=True),
            cp.Variable(problem.shape[0], boolean=True),
        )
        rules = [w @ problem.points == 0, cp.sum(w) == 1, w <= on]
        return cp.Problem(
            cp.Minimize(0), rules + [cp.sum(on[g]) == 1 for g in problem.groups()]
        ), on
    return cp.Problem(cp.Minimize(cp.max(cp.norm(problem.points - x[None], axis=1)))), x


def box_model(problem):
    x = cp.Variable(problem.shape[1])
    return cp.Problem(cp.Minimize(cp.max(cp.abs(problem.points - x[None])))), x


def test_a_users_model_is_a_route():
    instances = [small("points"), small("distance"), small("lp", outcome="unbounded"), small("lp")]
    table = compare.run(instances, ["native", f"{__file__}:own_model:clarabel"], repeats=1)
    assert [record.verdict for record in table] == ["agree"] * 8
    assert (table[1].speedup, table[1].modelling_seconds > 0) == (1, True)
    assert verdicts(small("colourful"), ["native", f"{__file__}:own_model:highs"]) == ["agree"] * 2
    names = ["box_model:highs", "own_model:highs", "centroid:scs", "own_model:scs:max_iters=1"]
    found = verdicts(small("points"), [f"{__file__}:{name}" for name in names])
    assert found == ["wrong", "unavailable", "error", "limit"]
