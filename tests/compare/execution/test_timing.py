"""Each repeat is a solve of its own, and each is checked."""

import itertools

import numpy as np
import pytest
from support import bare, small

from pivotlab import compare, native, problems


def test_each_repeat_is_fresh_and_the_warm_up_is_left_out(monkeypatch):
    clock, seen = [0.0], []
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])

    def solver(problem, threads, time_limit):
        seen.append(("scaling" in vars(problem), threads, time_limit))
        clock[0] += [50, 1, 3, 2][len(seen) - 1]
        return native.solve(problem)

    assert compare.run(small("lp"), [solver], repeats=3, threads=2)[0].seconds == 2
    assert seen == [(False, 2, 60)] * 4


@pytest.mark.parametrize("bad_call", range(4))
@pytest.mark.parametrize("slip", [[9.0, 9.0], "infeasible"])
@pytest.mark.parametrize("kind", ["points", "k-ball", "lp"])
def test_the_worst_repeat_counts(kind, slip, bad_call):
    calls = itertools.count()

    def flaky(problem):
        return slip if next(calls) == bad_call else bare(problem)

    table = compare.run(small(kind), [flaky, "native"], repeats=3)
    assert table[0].verdict == "wrong"
    assert "in some repeats only" in table[0].message


def test_a_solver_that_changes_its_input_harms_nobody():
    points = np.array(small("k-ball").points)
    problem = problems.KEnclosingBall(points.copy(), 5)

    def writes(problem):
        problem.points.setflags(write=True)
        problem.points[:] = 0
        problem.k = 1
        return [0, 0]

    table = compare.run(problem, [writes, "native", "miqp:scip"], repeats=2)
    assert [record.verdict for record in table] == ["wrong", "agree", "agree"]
    assert np.array_equal(problem.points, points)
