"""The referee brings its own proof, and where there is none it needs a search from each side."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import bare, brute_force_k_ball, small, verdicts

from pivotlab import compare, native, problems
from pivotlab.compare.execution import proving
from pivotlab.native.table import METHODS

APART = problems.ColourfulLP([[1, 1], [-1, 1], [1, -2], [-1, -2]], [0, 0, 1, 1])


@pytest.fixture
def searches(monkeypatch):
    """For each call of the tuned k-ball method, whether it was asked for a proof."""
    calls = []
    tuned = METHODS["k-ball"]["auto"]

    def counted(problem, control, *, proof=False):
        calls.append(proof)
        return tuned(problem, control, proof=proof)

    monkeypatch.setitem(METHODS["k-ball"], "auto", counted)
    return calls


def test_two_models_are_proved_by_one_search_that_is_no_entrant(searches):
    problem = small("k-ball")
    table = compare.run(problem, ["miqp:scip", "misocp:scip"], repeats=1)
    assert [(record.verdict, record.message) for record in table] == [("agree", "")] * 2
    best = brute_force_k_ball(problem.points, problem.k)
    assert best * (1 - 1e-9) <= table[0].evidence.lower <= best
    assert searches == [True]


def test_two_answers_that_share_a_local_optimum_are_both_wrong():
    problem = problems.KEnclosingBall([[0], [1], [10], [10.5]], 2)
    table = compare.run(problem, [lambda p: [0.5], lambda p: ([0.5], 0.5)])
    assert [record.verdict for record in table] == ["wrong"] * 2
    assert "0.25 is possible (the referee)" in table[0].message


def test_an_answer_that_its_own_check_settles_costs_no_search(searches):
    problem = problems.KEnclosingBall([[0], [1], [10], [10.5]], 2)
    assert verdicts(problem, [lambda p: [0.4], lambda p: "time_limit"]) == ["wrong", "limit"]
    whole = problems.KEnclosingBall(problem.points, 4)
    assert verdicts(whole, [lambda p: [5.25], lambda p: ([5.25], 5.25)]) == ["agree"] * 2
    assert not searches


def test_a_search_that_runs_out_of_time_confirms_nothing():
    problem = small("k-ball", points=400, dim=12, k=200)
    center = native.solve(problem, time_limit=0.5).center
    table = compare.run(problem, [lambda p: center, lambda p: list(center)], time_limit=0.05)
    assert {record.verdict for record in table} <= {"unconfirmed", "wrong"}
    assert table[0].evidence.witnessed == -math.inf


def test_past_the_size_of_a_proof_a_k_ball_needs_both_sides(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.k_ball.proof.MOST_STEPS", 3)
    problem = small("k-ball", points=12, k=7)
    table = compare.run(problem, ["native", "native:cells", bare], repeats=1)
    assert [record.verdict for record in table] == ["unconfirmed"] * 3
    assert "the proof was dropped" in table[0].message
    table = compare.run(problem, "native,miqp-tight:scip", repeats=1)
    assert table.ok
    assert "rests on the agreement of native and miqp-tight:scip" in table[0].message
    table = compare.run(problem, ["miqp-tight:scip", bare], repeats=1)
    assert table.ok
    assert "of the referee's own search and miqp-tight:scip" in table[1].message


def test_infeasibility_without_a_proof_rests_on_both_sides(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.colourful.problem.CHECKED_SIMPLICES", 1)
    problem = APART.take(range(4))
    assert verdicts(problem, ["native", "native:search", bare]) == ["unconfirmed"] * 3
    table = compare.run(problem, ["milp:highs", bare], repeats=1)
    assert [record.verdict for record in table] == ["agree"] * 2
    assert "rests on the agreement" in table[0].message


def test_the_search_refutes_a_claim_of_infeasibility_that_the_check_cannot(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.colourful.problem.CHECKED_SIMPLICES", 1)
    problem = problems.generate("g1", dim=3)
    table = compare.run(problem, [lambda p: "infeasible", lambda p: {"status": "infeasible"}])
    assert [record.verdict for record in table] == ["wrong"] * 2
    assert "the referee has a checked point" in table[0].message


@pytest.fixture
def limits(monkeypatch):
    """The time limit of each of the referee's searches."""
    seen = []
    search = proving._search

    def noted(problem, searcher, settings, watch):
        seen.append(settings.time_limit)
        return search(problem, searcher, settings, watch)

    monkeypatch.setattr(proving, "_search", noted)
    return seen


@pytest.mark.parametrize(
    ("solver", "time_limit", "expected"),
    [(bare, 10, 10), (bare, None, 60), ("native", 10, 30), ("native", None, math.inf)],
)
def test_the_time_that_the_search_gets(solver, time_limit, expected, limits):
    compare.run(small("k-ball"), [solver], time_limit=time_limit)
    assert limits == [expected]


def test_a_search_is_repeated_only_if_it_could_find_more(limits, monkeypatch):
    problem = small("k-ball")
    center = bare(problem)
    for tolerance, time_limit in ((1e-6, 10), (1e-6, 20), (1e-7, 20)):
        compare.run(problem, lambda p: center, time_limit=time_limit, tolerance=tolerance)
    assert limits == [10, 20]

    def gives_up(problem, control, *, proof=False):
        return problem.result_at(problem.points[0], 0.0, status=problems.Status.TIME_LIMIT)

    monkeypatch.setitem(METHODS["k-ball"], "auto", gives_up)
    problem = small("k-ball")
    for time_limit in (3, 3, 4):
        compare.run(problem, lambda p: center, time_limit=time_limit)
    assert limits[2:] == [3, 4]


def test_no_search_is_run_for_what_is_proved_or_has_no_native_method(limits, monkeypatch):
    compare.run([APART, small("lp")], [bare, "native"])
    monkeypatch.setattr("pivotlab.problems.colourful.problem.CHECKED_SIMPLICES", 1)
    compare.run(APART.take(range(4)), "native")

    class Renamed(problems.KEnclosingBall):
        name = "mine"

    compare.run(Renamed([[0], [2], [9]], 2), lambda p: [1])
    assert not limits


def test_a_method_proves_its_own_answer_where_the_tuned_one_cannot(monkeypatch):
    tuned = METHODS["k-ball"]["auto"]

    def without_proof(problem, control, *, proof=False):
        return tuned(problem, control)

    monkeypatch.setitem(METHODS["k-ball"], "auto", without_proof)
    assert verdicts(small("k-ball"), ["native", bare]) == ["unconfirmed"] * 2
    assert verdicts(small("k-ball"), ["native:subsets", bare]) == ["agree"] * 2


@pytest.mark.parametrize(
    ("change", "remark"),
    [
        ({"inside": [0, 0]}, "does not name 2 different rows"),
        ({"radius": 0.5}, "misses row"),
        ({"status": problems.Status.STALLED}, "ended with the status stalled"),
    ],
)
def test_a_faulty_search_is_no_witness(change, remark, monkeypatch):
    def faulty(problem, control, *, proof=False):
        return replace(problem.result_at(np.ones(1), 0.0), **change)

    monkeypatch.setitem(METHODS["k-ball"], "auto", faulty)
    problem = problems.KEnclosingBall([[0], [2], [9]], 2)
    table = compare.run(problem, ["miqp:scip", lambda p: {"center": [1], "message": "mine"}])
    assert [record.verdict for record in table] == ["unconfirmed"] * 2
    assert remark in table[0].message
    assert "(mine)" in table[1].message


def test_a_proof_is_sought_once(limits, monkeypatch):
    compare.run(small("k-ball"), ["native", "native:subsets"])
    monkeypatch.setattr("pivotlab.problems.k_ball.proof.MOST_STEPS", 3)
    compare.run(small("k-ball", points=12, k=7), ["native"])
    assert len(limits) == 2
