"""The referee brings its own proof, and where there is none it needs a search from each side."""

import math

import pytest
from support import bare, brute_force_k_ball, small, verdicts

from pivotlab import compare, native, problems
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
