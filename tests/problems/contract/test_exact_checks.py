"""Exact bounds hold against arithmetic of 80 digits, and never admit two opposite claims."""

from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from support import KINDS, small

from pivotlab import native, problems
from pivotlab.problems.rational import numbers


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
@pytest.mark.parametrize("kind", KINDS)
def test_the_bounds_bracket_the_answer_closely(kind, scale):
    problem = small(kind, scale=scale)
    check = problem.check(native.solve(problem), exact=True)
    assert check.ok, check.reason
    assert check.lower <= check.upper == pytest.approx(check.value, rel=1e-13)
    assert kind == "k-ball" or check.lower == pytest.approx(check.value, rel=1e-13)


@pytest.mark.parametrize("k", [300, 150])
def test_the_upper_bound_is_the_true_distance_rounded_up(k):
    """On a sphere all rows tie to rounding, so floating point picks the wrong one."""
    points = problems.generate("sphere", points=300, dim=3).points
    problem = problems.KEnclosingBall(points, k) if k < 300 else problems.EnclosingBall(points)
    center = [1e-17, 0, 0]
    with localcontext(prec=80):
        gaps = [[Decimal(x) - Decimal(c) for x, c in zip(p, center, strict=True)] for p in points]
        true = sorted(sum(x * x for x in gap).sqrt() for gap in gaps)[k - 1]
    upper = problem.check(center, exact=True).upper
    assert Decimal(np.nextafter(upper, 0)) < true <= Decimal(upper)


def test_a_root_that_no_double_holds_is_bracketed():
    for problem, answer in (
        (problems.EnclosingBall([[0, 0], [2, 2]]), [1, 1]),
        (problems.PolytopeDistance([[0, 0]], [[1, 1]]), ([0, 0], [1, 1])),
    ):
        check = problem.check(answer, exact=True)
        assert Fraction(check.lower) ** 2 < 2 < Fraction(check.upper) ** 2
        assert np.nextafter(check.lower, 2) == check.upper


def test_an_lp_is_solved_again_from_any_basis():
    problem = problems.LinearProgram([-1], [[3], [1]], [1, 5])
    for answer in ([1 / 3], replace(native.solve(problem), basis=[1])):
        check = problem.check(answer, exact=True)
        assert check.lower < Fraction(-1, 3) < check.upper == np.nextafter(check.lower, 0)
    barely = problems.LinearProgram([1], [[1], [-1]], [1, -np.nextafter(1, 2)])
    assert barely.check([1]).ok
    assert barely.check([1], exact=True).reason == "the instance is proved infeasible"
    assert barely.check("infeasible", exact=True).proved


def test_small_whole_lps_have_their_native_outcome():
    random, seen = np.random.default_rng(0), set()
    for _ in range(300):
        m, n = random.integers(1, 12), random.integers(1, 5)
        problem = problems.LinearProgram(*(random.integers(-2, 3, s) for s in (n, (m, n), m)))
        result = native.solve(problem)
        seen.add(result.status)
        assert problem.check(replace(result, basis=[0]), exact=True).proved
    assert len(seen) == 3


def test_a_target_on_a_facet_is_never_both_held_and_missed():
    random, both, sides = np.random.default_rng(0), 0, set()
    for _ in range(150):
        points, weights = random.normal(size=(3, 2)) + 1e6, random.dirichlet([1, 1])
        problem = problems.ColourfulLP(points, [0, 1, 2], weights @ points[:2])
        claims = [0, 1, 2], "infeasible"
        both += all(problem.check(claim).ok for claim in claims)
        sides.add(tuple(problem.check(claim, exact=True).ok for claim in claims))
    assert both
    assert sides == {(True, False), (False, True)}


def test_balls_that_touch_in_one_point():
    for radius, claim in ((1, [1, 0]), (np.nextafter(1, 0), "infeasible")):
        problem = problems.InnerBall([[0, 0], [2, 0]], [radius, 1])
        passed = [c for c in ([1, 0], "infeasible") if problem.check(c, exact=True).ok]
        assert passed in ([claim], [])
        assert problem.check([1, 0]).ok


def test_too_many_ties_are_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(numbers, "MOST_NUMBERS", 10)
    with pytest.raises(problems.TooLargeError, match="the limit is 10"):
        problems.EnclosingBall([[0, 0], [2, 0]] * 9).check([1, 0], exact=True)
