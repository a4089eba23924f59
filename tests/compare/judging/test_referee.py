"""The referee is fed solvers that lie in different ways, and must name the liar alone."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest
from support import FAULTS, KINDS, bare, small, verdicts

from pivotlab import compare, native, problems
from pivotlab.formulations.catalogue import default_routes
from pivotlab.native.table import METHODS
from pivotlab.problems import Status


def altered(**changes):
    def solver(problem):
        result = native.solve(problem)
        return replace(result, **{k: change(getattr(result, k)) for k, change in changes.items()})

    return solver


def claims(status):
    return lambda problem: {"status": status}


def loose_ball(problem):
    center = native.solve(problem).center + 1e-3
    return center, np.linalg.norm(problem.points - center, axis=1).max()


LIES = {
    "shrunken radius": ("points", altered(radius=lambda r: 0.999 * r)),
    "moved centre": ("points", altered(center=lambda c: c + 1e-3)),
    "feasible but loose": ("points", loose_ball),
    "no point": ("points", claims("optimal")),
    "NaN": ("points", lambda problem: [math.nan, 0]),
    "wrong dimension": ("points", lambda problem: [0, 0, 0]),
    "infeasible ball": ("points", claims("infeasible")),
    "infeasible inner ball": ("inner-ball", claims("infeasible")),
    "inner ball outside": ("inner-ball", lambda problem: [99, 99]),
    "low cone": ("cone", lambda problem: [-99, 0]),
    "k-ball of other points": (
        "k-ball",
        lambda problem: native.enclosing_ball(problem.points[:5]).center,
    ),
    "bound above a ball": ("k-ball", lambda problem: {"status": "time_limit", "lower_bound": 50}),
    "false ball at a limit": (
        "k-ball",
        altered(status=lambda _: Status.TIME_LIMIT, radius=lambda r: r / 2),
    ),
    "missing simplex": ("colourful", claims("infeasible")),
    "one colour": ("colourful", lambda problem: [0, 0, 0]),
    "points outside the hulls": ("distance", lambda problem: ([0, 9], [0, 9], 0)),
    "too good": ("lp", altered(x=lambda x: 1.01 * x, value=lambda value: 1.01 * value)),
    "feasible only": ("lp", lambda problem: [0, 0]),
    "infeasible lp": ("lp", claims("infeasible")),
    "unbounded lp": ("lp", claims("unbounded")),
}


@pytest.mark.parametrize("lie", LIES)
def test_the_liar_is_named(lie):
    kind, liar = LIES[lie]
    problem = small(kind)
    table = compare.run(problem, ["native", default_routes(problem)[0], liar], repeats=1)
    assert [record.verdict for record in table] == ["agree", "agree", "wrong"]
    assert table[2].message
    assert math.isnan(table[2].speedup)
    assert not table.ok


@pytest.mark.parametrize("lie", [lie for lie in LIES if lie != "bound above a ball"])
def test_two_liars_prove_nothing_where_no_other_solver_runs(lie):
    kind, liar = LIES[lie]
    assert verdicts(small(kind), {"one": liar, "two": liar}) == ["wrong", "wrong"]


@pytest.mark.parametrize("kind", ["points", "k-ball"])
def test_a_native_liar_is_named_too(kind, monkeypatch):
    problem = small(kind)

    def of_the_first_rows(problem, control):
        ball = native.enclosing_ball(problem.points[:5], method="dual")
        return (
            replace(ball, radius=ball.radius / 2)
            if kind == "points"
            else problem.result_at(ball.center, math.inf)
        )

    monkeypatch.setitem(METHODS[problem.name], "auto", of_the_first_rows)
    other = "unconfirmed" if kind == "k-ball" else "agree"  # The referee's search lies too.
    assert verdicts(problem, ["native", default_routes(problem)[0]]) == ["wrong", other]


def test_a_native_answer_needs_its_certificate(monkeypatch):
    def spoiled(problem, control):
        return replace(native.solve(problem, "dual"), weights=np.ones(1))

    monkeypatch.setitem(METHODS["ball"], "auto", spoiled)
    assert verdicts(small("points"), ["native", "qp:clarabel"]) == ["wrong", "agree"]


@pytest.mark.parametrize("outcome", ["infeasible", "unbounded"])
def test_an_optimum_where_there_is_none_is_wrong(outcome):
    solvers = ["native", "lp:highs", claims(outcome), lambda problem: [0, 0]]
    assert verdicts(small("lp", outcome=outcome), solvers) == ["agree"] * 3 + ["wrong"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_solvers_agree_also_on_a_bare_point(kind):
    problem = small(kind, scale=1e5, offset=0 if kind == "lp" else 1e3)
    assert set(verdicts(problem, ["native", "default", bare])) == {"agree"}


def test_an_error_within_the_back_ends_promise_is_inaccurate():
    table = compare.run(small("points"), ["native", "socp-dual:scip"], repeats=1)
    assert table[1].verdict == "inaccurate"
    assert table[1].error > 1e-6
    assert table.ok


def test_what_does_not_finish():
    def raises(problem):
        raise ZeroDivisionError("oops")

    def slow(problem):
        time.sleep(0.3)
        return native.solve(problem)

    solvers = [
        claims("time_limit"),
        raises,
        lambda problem: None,
        lambda problem: exit(3),
        "native",
    ]
    table = compare.run(small("points"), solvers)
    assert [r.verdict for r in table] == ["limit", "error", "error", "error", "agree"]
    assert table[1].message == "ZeroDivisionError: oops"
    assert not table.ok
    assert verdicts(small("points"), [slow, "native"], time_limit=0.2) == ["limit", "agree"]


def test_a_method_that_does_not_take_the_instance_is_unavailable():
    assert verdicts(small("balls"), ["native:primal", "native"]) == ["unavailable", "unconfirmed"]


def test_the_speed_up_is_against_the_fastest_correct_route():
    table = compare.run(small("points"), ["native", "socp:scs", "qp:clarabel", "socp-dual:scip"])
    assert table[0].speedup == min(table[1].seconds, table[2].seconds) / table[0].seconds
    assert max(table[1].speedup, table[2].speedup) == 1
    assert math.isnan(table[0].modelling_seconds)
    assert table[1].modelling_seconds > 0


def test_dual_infeasibility_is_no_claim_of_unboundedness():
    neither = problems.LinearProgram([0, -1], [[1, 0], [-1, 0]], [-1, -1])
    assert set(verdicts(neither, "native,lp:scs,lp:piqp,lp:clarabel")) == {"agree"}


def test_a_far_row_sets_no_scale():
    problem = problems.read(FAULTS / "far-outlier.csv", "k-ball", k=5)
    table = compare.run(problem, ["native", "miqcp:scip", lambda p: [1.5, 0.25]], repeats=1)
    assert table[0].value == pytest.approx(1)
    assert table[2].verdict == "wrong"
    assert table[2].error == pytest.approx(table[2].value - 1)
    assert (table[1].verdict == "wrong") == (table[1].value > 1.001)


def test_huge_radii_excuse_no_wrong_digit():
    problem = problems.read(FAULTS / "thin-lens.csv", "inner-ball")
    solvers = [lambda p: [0.71, 0], lambda p: [0, 0]]
    assert verdicts(problem, solvers) == ["wrong", "agree"]
    assert verdicts(problem, solvers, tolerance=0.01) == ["wrong", "agree"]
    apart = problems.InnerBall(problem.points, problem.radii - 1.5)
    assert verdicts(apart, [solvers[1], lambda p: "infeasible"]) == ["wrong", "agree"]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "k-ball"])
def test_a_right_bare_answer_proves_itself(kind):
    def stops(problem):
        return "time_limit"

    assert verdicts(small(kind), [bare, stops]) == ["agree", "limit"]
    assert verdicts(small(kind), [bare]) == ["unconfirmed"]


def test_a_row_at_a_limit_shows_its_ball_and_its_bound():
    (record,) = compare.run(small("k-ball", points=400, dim=12, k=200), "native", time_limit=0.05)
    assert f"radius {record.value:.10g}, bound {record.result.lower_bound:.10g}" in record.message


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (([3, 4], 5.00004), "valid, but 4e-05 larger than needed"),
        (([3, 4], 4.7), "misses row 0 by 0.3"),
        (([3, 4], 10), "states a radius of 10 that its point does not give: 5 (it states the dou"),
        ([3, 5], "valid, but 0.831 larger than needed"),
        ([3, 4, 0], "its center has shape (3,), but needs 2 numbers"),
        ("infeasible", "ball is never infeasible"),
    ],
)
def test_a_reason_says_what_to_fix(answer, words):
    (record,) = compare.run(problems.EnclosingBall([[0, 0], [6, 8]]), lambda p: answer)
    assert record.verdict == "wrong"
    assert words in record.message
