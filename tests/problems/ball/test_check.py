"""The checks of the ball family, on instances whose answer is known by hand."""

import math

import numpy as np
import pytest

from pivotlab.problems import ConeInfimum, EnclosingBall, InnerBall, TouchingBall, generate


@pytest.mark.parametrize("slack", [[], [[1004, 0]], [[1e15, 7]]])
def test_a_slack_row_sets_no_tolerance_for_a_cone(slack):
    problem = ConeInfimum([[1003, 3], [1003, -3], *slack])
    assert problem.check([1000 - 1e-6, 1e-6]).proved
    assert problem.check([1000 - 5e-4, 5e-4]).refuted


def test_a_cone_whose_optimum_is_a_row():
    problem = ConeInfimum([[1000, 0], [1005, 3]])
    assert problem.check([1000 - 1e-7, 1e-7]).proved
    assert problem.check([1000 - 1e-4, 1e-4]).borderline
    assert problem.check([1000 - 1e-2, 1e-2]).refuted


def test_the_scale_that_callers_see_is_the_optimum():
    problem = EnclosingBall([[0, 0], [6, 8]])
    assert problem.ruler().spread == pytest.approx(5)
    assert problem.error(5.00001, 5) == pytest.approx(2e-6)


def test_a_centre_that_overflows_gets_no_exact_bound():
    assert not EnclosingBall([[0, 0], [6, 8]]).check([1e308, 1e308], exact=True).ok


def test_a_claim_of_infeasibility_is_judged_without_its_centre():
    problem = InnerBall([[0], [2]], [1, 1 + 2**-50])
    claim = {"status": "infeasible", "support": [0, 1], "weights": [0.5, 0.5]}
    assert problem.check(claim).borderline
    assert InnerBall([[0], [2]], [1, 1.001]).check(claim).refuted
    apart = InnerBall([[0], [2]], [1, 0.5])
    assert apart.check(claim).proved
    check = apart.check(claim | {"weights": [2, 2]})
    assert (check.ok, check.refuted, check.lower) == (False, False, -math.inf)


@pytest.mark.parametrize("last", [math.nextafter(7, 0), 7, math.nextafter(7, 8)])
def test_balls_that_touch_where_no_double_lies_are_decided_exactly(last):
    """The centres are 15 apart, so the balls share a point if, and only if, 8 + `last` ≥ 15."""
    problem = InnerBall([[0, 0], [9, 12]], [8, last])
    assert problem.check("infeasible").proved == (last < 7)
    assert problem.check([4.8, 6.4]).proved == (last >= 7)
    assert not problem.check("infeasible").refuted
    assert not problem.check([4.8, 6.4]).refuted


def test_when_time_is_up_nothing_is_proved(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.ball.problem.deepest_point", lambda *_: None)
    check = InnerBall([[0, 0], [9, 12]], [8, 7]).check([4.8, 6.4])
    assert (check.proved, check.refuted) == (False, False)


def test_huge_balls_that_set_the_level_leave_no_doubt_about_it():
    check = TouchingBall([[-1e16, 3], [1e16, 3]], [1e16, 1e16]).check([0, 1e8 + 3])
    assert check.value == pytest.approx(0.5, rel=1e-12)


@pytest.mark.parametrize("family", ["normal", "lattice"])
def test_an_inner_ball_can_be_generated_infeasible(family):
    problem = generate(family, "inner-ball", points=9, dim=2, outcome="infeasible")
    gaps = np.linalg.norm(problem.points[:, None] - problem.points, axis=2)
    assert (gaps > problem.radii[:, None] + problem.radii).any()
    assert {"outcome": "infeasible"} in problem.variants


def test_where_weights_fail_the_rational_pivots_prove_infeasibility():
    problem = InnerBall([[0, 0], [9, 12]], [8, math.nextafter(7, 0)])
    claim = {"status": "infeasible", "support": [0, 1], "weights": [0.5, 0.5]}
    assert problem.check(claim, exact=True).upper == -math.inf


def test_a_lowest_row_that_misses_a_cone_by_a_rounding_is_not_the_optimum():
    problem = ConeInfimum([[1, 0], [2, math.nextafter(1, 2)]])
    assert problem.check([1, 0]).proved
    assert not problem.check([1 - 1e-9, -1e-9 / 2]).proved
