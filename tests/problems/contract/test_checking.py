"""A check must be able to fail: each one is shown answers that are spoiled in one way."""

from dataclasses import replace

import numpy as np
import pytest
from support import KINDS, small

from pivotlab import native
from pivotlab.problems import Status

BALL = {
    "center": [lambda c: c + 1e-4, lambda c: c[:1], lambda c: c * np.nan],
    "radius": [lambda r: r * 0.9999, lambda r: r * 1.0001, lambda r: np.nan],
    "weights": [lambda w: np.eye(len(w))[0], lambda w: 2 * w, lambda w: w[1:], lambda w: -w],
    "support": [lambda s: (s + 1) % 16, lambda s: s + 99],
}
SPOILERS = {
    **dict.fromkeys(("points", "balls", "touching-ball", "inner-ball"), BALL),
    "cone": {"x": [lambda x: x + np.array([1e-4, 0]), lambda x: x - np.array([1e-4, 0])]},
    "k-ball": {
        "center": BALL["center"],
        "radius": BALL["radius"],
        "inside": [lambda rows: rows[1:], lambda rows: np.arange(8), lambda rows: rows * 0],
        "lower_bound": [lambda bound: bound * 1.01],
    },
    "colourful": {"simplex": [np.flip, lambda s: s[1:]], "weights": BALL["weights"]},
    "distance": {
        "distance": BALL["radius"],
        "closest_a": BALL["center"],
        "weights_b": [lambda w: 2 * w],
        "normal": [lambda v: -v, lambda v: v + 0.01],
        "offset": [lambda offset: offset + 10],
    },
    "lp": {
        "x": BALL["center"],
        "value": BALL["radius"],
        "duals": [lambda y: 1.001 * y, lambda y: -y, lambda y: y[1:]],
        "basis": BALL["support"],
    },
    "ellipsoid": {
        "center": BALL["center"],
        "matrix": [lambda a: 0.9999 * a, lambda a: 1.0001 * a, lambda a: -a, lambda a: a[1:]],
        "mean_radius": BALL["radius"],
        "semi_axes": [lambda s: 1.001 * s, lambda s: s[1:]],
        "volume": [lambda volume: 1.001 * volume],
        "rank": [lambda rank: rank - 1],
        "weights": BALL["weights"],
        "support": BALL["support"],
    },
}


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
@pytest.mark.parametrize("kind", KINDS)
def test_every_spoiled_answer_is_rejected_with_a_reason(kind, scale):
    problem = small(kind, scale=scale)
    result = native.solve(problem)
    assert problem.check(result, 1e-9).ok
    for field, spoilers in SPOILERS[kind].items():
        unit = scale if field in ("center", "x", "closest_a", "offset") and kind != "lp" else 1
        for number, spoil in enumerate(spoilers):
            value = getattr(result, field)
            spoiled = spoil(value) if unit == 1 else spoil(value / unit) * unit
            check = problem.check(replace(result, **{field: spoiled}))
            assert not check.ok, (field, number)
            assert check.reason


@pytest.mark.parametrize("status", [Status.INFEASIBLE, Status.UNBOUNDED])
@pytest.mark.parametrize("kind", KINDS)
def test_a_false_claim_of_no_optimum_is_rejected(kind, status):
    problem = small(kind)
    assert not problem.check(replace(native.solve(problem), status=status)).ok


@pytest.mark.parametrize(("outcome", "field"), [("infeasible", "farkas"), ("unbounded", "ray")])
def test_spoiled_lp_certificates_are_rejected(outcome, field):
    problem = small("lp", outcome=outcome)
    result = native.solve(problem)
    assert problem.check(result).ok
    for spoil in (np.negative, np.zeros_like, lambda v: v[1:]):
        assert not problem.check(replace(result, **{field: spoil(getattr(result, field))})).ok


def test_a_larger_ball_around_a_moved_centre_is_bracketed():
    problem = small("points")
    best = native.solve(problem)
    center = best.center + 0.1
    radius = np.linalg.norm(problem.points - center, axis=1).max()
    check = problem.check(replace(best, center=center, radius=radius))
    assert not check
    assert (check.lower, check.upper) == pytest.approx((best.radius, radius))


def test_a_loose_k_ball_is_rejected():
    problem = small("k-ball")
    assert "larger than needed" in problem.check(problem.result_at(problem.points[0], 0.0)).reason


def test_a_result_of_another_problem_is_rejected():
    assert "needs a BallResult" in small("points").check(native.solve(small("lp"))).reason
