"""What is held against an answer depends on who gave it."""

import math

import pytest

from pivotlab import problems
from pivotlab.compare.judging.evidence import examine
from pivotlab.compare.judging.promises import Promise

BALL = problems.EnclosingBall([[0, 0], [6, 8]])
LINE = problems.KEnclosingBall([[0], [2], [9]], 2)
EDGE = problems.LinearProgram([1], [[1], [-1]], [1, -1])


def examined(problem, side, **fields):
    return examine(problem, problem.as_result(fields), side, Promise(), 1e-6, False)


@pytest.mark.parametrize(
    ("side", "center", "status"),
    [("model", [3, 4], "optimal"), ("model", [3, 5], "stalled"), ("user", [3, 4], "stalled")],
)
def test_a_back_ends_doubt_about_a_proved_answer_is_overruled(side, center, status):
    assert examined(BALL, side, status="stalled", center=center).status == status


def test_only_a_native_answer_owes_its_certificate():
    poor = {"center": [3, 4], "radius": 5, "support": [0], "weights": [1]}
    assert examined(BALL, "native", **poor).evidence.refuted
    assert not examined(BALL, "user", **poor).evidence.refuted
    local = {"center": [1], "radius": 1, "inside": [0, 0]}
    assert examined(LINE, "native", **local).evidence.refuted
    apart = problems.LinearProgram([1], [[1], [-1]], [0, -1])
    assert examined(apart, "native", status="infeasible", basis=[0], farkas=[1]).evidence.refuted


def test_a_native_answer_that_is_off_is_left_to_the_margin():
    off = examined(BALL, "native", center=[3, 5], radius=34**0.5, support=[0], weights=[1])
    edge = examined(EDGE, "native", status="infeasible", basis=[0], farkas=[1])
    for evidence in (off.evidence, edge.evidence):
        assert (evidence.refuted, evidence.contradicted) == (False, True)


def test_far_rows_widen_a_back_ends_promise_but_not_a_native_one():
    problem = problems.PolytopeDistance([[0], [-1e15]], [[1]])
    ends = {"closest_a": [0], "closest_b": [1]}
    assert examined(problem, "model", **ends).evidence.ruler.extent > 1e14
    assert examined(problem, "native", **ends).evidence.ruler.extent == 1


def test_at_a_limit_a_point_may_be_infeasible_but_not_misstated():
    assert not examined(EDGE, "user", status="time_limit", x=[5]).evidence.refuted
    assert examined(BALL, "user", status="time_limit", center=[3, 4], radius=4).evidence.refuted


def test_only_a_finished_search_of_our_own_is_a_witness():
    def searched(side, status):
        return examined(LINE, side, status=status, center=[1]).evidence.searched

    assert [searched(side, "optimal") for side in ("native", "model")] == [True, True]
    assert not searched("user-model", "optimal")
    assert not searched("model", "time_limit")
    assert examined(LINE, "user", center=[1]).evidence.claimed == -math.inf
