import time

import cvxpy as cp
from support import bare, small, verdicts

from pivotlab import compare


def centroid(points):
    return points.mean(axis=0)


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
