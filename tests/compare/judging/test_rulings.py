"""Each rule of the referee, on evidence that is written out by hand."""

import math
from dataclasses import replace

import pytest

from pivotlab.compare.judging.evidence import Evidence
from pivotlab.compare.judging.promises import Promise
from pivotlab.compare.judging.records import Record, Settings
from pivotlab.compare.judging.referee import judge, worst
from pivotlab.problems import Ruler

INF = math.inf
RELATIVE = Ruler(0.0, relative=True, extent=100.0)


def point(value, name="mine", side="user", **fields):
    """A claim of an optimum, by default at a feasible point and with no certificate."""
    violation = fields.setdefault("violation", 0.0)
    upper = INF if violation else value
    defaults = {"upper": upper, "least_violation": violation, "residual": violation}
    evidence = Evidence(**defaults | {"ruler": RELATIVE} | fields)
    return Record(
        "i", "p", name, status="optimal", value=value, seconds=1.0, side=side, evidence=evidence
    )


def claim(status, name="mine", side="user", **fields):
    return Record("i", "p", name, status=status, side=side, evidence=Evidence(**fields))


def proved(value):
    return point(value, "prover", lower=value, certified=True)


INFEASIBLE = claim("infeasible", "prover", lower=INF)
UNBOUNDED = claim("unbounded", "prover", upper=-INF)
IDLE = claim("time_limit", "idle")
LOOSE = Promise(1e-3, loosened=True)
K_BALL = Ruler(1e6, near=0.0)

RULINGS = {
    "within the tolerance": (point(10 + 9e-6), proved(10), "agree", ""),
    "beyond it": (point(10 + 11e-6), proved(10), "wrong", "10 is possible (prover)"),
    "beaten by its own check": (
        point(11, better=10, reason="my words", contradicted=True),
        IDLE,
        "wrong",
        "my words",
    ),
    "beaten further by another": (
        point(11, better=10.5, reason="my words", contradicted=True),
        proved(10),
        "wrong",
        "10 is possible (prover)",
    ),
    "beaten by the referee": (point(11, better=10), IDLE, "wrong", "(the referee)"),
    "no bound": (point(10, lower=9), IDLE, "unconfirmed", "the best is 9"),
    "no feasible point": (point(10, lower=10, upper=INF), IDLE, "unconfirmed", "not proved"),
    "no point": (point(math.nan, reason="it has no x", upper=INF), proved(10), "wrong", "no x"),
    "refuted": (point(10, refuted=True, reason="no duals"), proved(10), "wrong", "no duals"),
    "infeasible point": (point(10, violation=2e-6, reason="row 3"), proved(10), "wrong", "row 3"),
    "too good": (point(9, violation=1.0), proved(10), "wrong", "too good"),
    "tolerated violation": (point(10, violation=9e-7), proved(10), "agree", ""),
    "gain by a violation": (point(9, violation=9e-7), proved(10), "inaccurate", "gains this"),
    "violation without a margin": (
        point(10, violation=2e-6, least_violation=9e-7),
        proved(10),
        "inaccurate",
        "too small a margin",
    ),
    "gain beyond the tolerance": (
        point(9, violation=2e-6, least_violation=9e-7),
        proved(10),
        "wrong",
        "too good",
    ),
    "feasible, but off by little": (
        point(1e-5, ruler=Ruler(100.0)),
        proved(0),
        "inaccurate",
        "too small a margin",
    ),
    "promised without an extent": (
        point(10.1, ruler=Ruler(1e3), promise=Promise(1e-3)),
        proved(10),
        "inaccurate",
        "settings",
    ),
    "promised beside far rows at zero": (
        point(1e-3, ruler=K_BALL, promise=Promise(1e-3)),
        proved(0),
        "inaccurate",
        "settings",
    ),
    "right for moved data": (point(11, backward_error=1e-16), proved(10), "inaccurate", "edge"),
    "right only for moved data": (point(10, backward_error=0.0), proved(10), "inaccurate", "edge"),
    "moved too far": (point(11, backward_error=2e-6), proved(10), "wrong", "larger"),
    "promised": (point(10.09, promise=Promise(1e-3)), proved(10), "inaccurate", "settings"),
    "more than promised": (point(10.2, promise=Promise(1e-3)), proved(10), "wrong", "larger"),
    "promised residual": (
        point(10, violation=1.0, residual=9e-4, promise=Promise(1e-3)),
        proved(10),
        "inaccurate",
        "settings",
    ),
    "larger residual": (
        point(10, violation=1.0, residual=2e-3, promise=Promise(1e-3)),
        proved(10),
        "wrong",
        "",
    ),
    "promised square": (point(1.5, promise=Promise(1e-3, True)), proved(1), "inaccurate", ""),
    "larger square": (point(4, promise=Promise(1e-3, True)), proved(1), "wrong", ""),
    "digit excused by far rows": (
        point(10.1, ruler=K_BALL, promise=Promise(1e-3)),
        proved(10),
        "wrong",
        "",
    ),
    "small error beside far rows": (
        point(10.001, ruler=K_BALL, promise=Promise(1e-3)),
        proved(10),
        "inaccurate",
        "",
    ),
    "digit excused by the user": (
        point(10.1, ruler=K_BALL, promise=LOOSE),
        proved(10),
        "inaccurate",
        "",
    ),
    "within the gap": (
        point(11, ruler=K_BALL, promise=Promise(1e-9, relative_gap=0.1)),
        proved(10),
        "inaccurate",
        "settings",
    ),
    "beyond the gap": (
        point(12, ruler=K_BALL, promise=Promise(1e-9, relative_gap=0.1)),
        proved(10),
        "wrong",
        "",
    ),
    "no gap makes a value too good": (
        point(9.5, violation=1.0, residual=0.0, promise=Promise(1e-9, relative_gap=0.1)),
        proved(10),
        "wrong",
        "",
    ),
    "within the absolute gap": (
        point(11, promise=Promise(1e-9, absolute_gap=1.5)),
        proved(10),
        "inaccurate",
        "",
    ),
    "beyond the absolute gap": (
        point(12, promise=Promise(1e-9, absolute_gap=1.5)),
        proved(10),
        "wrong",
        "",
    ),
    "within the gap of squares": (
        point(0.2, promise=Promise(1e-12, True, absolute_gap=0.05)),
        proved(0.1),
        "inaccurate",
        "",
    ),
    "false bound": (point(10, claimed=10.1), proved(10), "wrong", "its bound 10.1 is beaten"),
    "bound within the tolerance": (point(10, claimed=10 + 9e-6), proved(10), "agree", ""),
    "promised bound": (point(10, claimed=10.01, promise=Promise(1e-3)), proved(10), "agree", ""),
    "no gap excuses a bound": (
        point(10, claimed=11, promise=Promise(1e-9, relative_gap=0.5, absolute_gap=5.0)),
        proved(10),
        "wrong",
        "bound",
    ),
    "false bound at a limit": (claim("time_limit", claimed=11), proved(10), "wrong", "bound"),
    "late": (replace(point(10), seconds=61.0), proved(10), "limit", "after the time limit"),
    "late and wrong": (replace(point(11), seconds=61.0), proved(10), "wrong", ""),
    "point of an infeasible instance": (point(1, violation=1.0), INFEASIBLE, "wrong", "infeasible"),
    "nearly feasible": (point(1, violation=1e-9), INFEASIBLE, "inaccurate", "edge"),
    "feasible in the user's units": (
        point(1, violation=1.0, least_violation=1e-9),
        INFEASIBLE,
        "inaccurate",
        "too small a margin",
    ),
    "a function has no settings": (point(1, violation=1.0, residual=0.0), INFEASIBLE, "wrong", ""),
    "within a rounding that is too coarse": (
        point(11, certified=True, ruler=Ruler(0.0, 4.0, True)),
        proved(10),
        "inaccurate",
        "do not resolve three digits",
    ),
    "within a rounding that is fine": (
        point(10.001, ruler=Ruler(0.0, 0.002, True)),
        proved(10),
        "agree",
        "",
    ),
    "within a rounding of zero": (
        point(2e-16, ruler=Ruler(0.0, 1e-15, True)),
        proved(1e-16),
        "agree",
        "",
    ),
    "within the blur": (point(11, ruler=Ruler(1.0, blur=2.0)), proved(10), "inaccurate", ""),
    "feasible to its back end": (
        point(1, violation=1e-4, promise=Promise(1e-3)),
        INFEASIBLE,
        "inaccurate",
        "settings",
    ),
    "optimum of an unbounded instance": (
        point(1, promise=Promise(1e-3)),
        UNBOUNDED,
        "wrong",
        "proved unbounded",
    ),
    "the same, loosened": (point(1, promise=LOOSE), UNBOUNDED, "inaccurate", "settings"),
    "nearly bounded": (point(1, backward_error=1e-16), UNBOUNDED, "inaccurate", "edge"),
    "infeasible": (claim("infeasible"), INFEASIBLE, "agree", ""),
    "unbounded": (claim("unbounded"), UNBOUNDED, "agree", ""),
    "unproved infeasibility": (claim("infeasible"), IDLE, "unconfirmed", "no certificate"),
    "unproved unboundedness": (claim("unbounded"), point(1), "unconfirmed", "no certificate"),
    "false infeasibility": (claim("infeasible", reason="mine"), proved(1), "wrong", "prover has"),
    "false by its own check": (
        claim("infeasible", reason="my words", contradicted=True),
        proved(1),
        "wrong",
        "my words",
    ),
    "false unboundedness": (claim("unbounded"), proved(1), "wrong", "a proved bound"),
    "unbounded, but infeasible": (claim("unbounded"), INFEASIBLE, "wrong", ""),
    "infeasible, but unbounded": (claim("infeasible"), UNBOUNDED, "wrong", ""),
    "infeasible for moved data": (
        claim("infeasible", backward_error=1e-15),
        proved(1),
        "inaccurate",
        "edge",
    ),
    "unbounded for moved data": (
        claim("unbounded", backward_error=1e-15),
        proved(1),
        "inaccurate",
        "edge",
    ),
    "against a fragile point": (claim("infeasible"), point(0, fragile=True), "inaccurate", "edge"),
    "its own check knows better": (
        claim("infeasible", contradicted=True),
        point(0, fragile=True),
        "wrong",
        "",
    ),
    "loosened status": (claim("infeasible", promise=LOOSE), proved(1), "inaccurate", "settings"),
    "infeasible to its back end": (
        claim("infeasible", residual=1e-4, promise=Promise(1e-3)),
        proved(1),
        "inaccurate",
        "settings",
    ),
    "crossing bounds": (point(10), proved(11), "unconfirmed", "contradict"),
    "bounds that cross by little": (point(10), proved(10 + 1e-6), "agree", ""),
    "old bounds give way": (point(12, lower=12, rigorous=False), proved(10), "wrong", ""),
    "old bounds alone": (
        point(12, lower=12, rigorous=False),
        point(10, rigorous=False),
        "unconfirmed",
        "contradict",
    ),
    "alone": (proved(10), claim("unavailable"), "unconfirmed", "no other solver"),
}


@pytest.mark.parametrize("name", RULINGS)
def test_the_ruling(name):
    record, other, verdict, words = RULINGS[name]
    judged = judge([record, other])[0]
    assert judged.verdict == verdict
    assert words in judged.message


def test_the_error_is_against_the_best_value_that_is_proved():
    assert judge([point(11), proved(10)])[0].error == pytest.approx(0.1)
    assert judge([point(9, violation=1e-7), proved(10)])[0].error == pytest.approx(0.1)
    assert judge([point(1, violation=0.5), INFEASIBLE])[0].error == 0.5
    assert math.isnan(judge([point(1), UNBOUNDED])[0].error)
    assert math.isnan(judge([point(10), IDLE])[0].error)


def test_one_firm_point_refutes_infeasibility():
    records = [claim("infeasible"), point(0, fragile=True), point(0)]
    assert judge(records)[0].verdict == "wrong"


def search(side, value=10, **fields):
    defaults = {"searched": True, "certified": True, "claimed": value}
    return point(value, side, side, **defaults | fields)


@pytest.mark.parametrize(
    ("others", "verdict"),
    [
        ([search("native"), search("model")], "agree"),
        ([search("model", witnessed=10)], "agree"),
        ([search("model", witnessed=10.1)], "unconfirmed"),
        ([search("native", witnessed=10)], "unconfirmed"),
        ([search("model"), search("model")], "unconfirmed"),
        ([search("native"), search("model", searched=False)], "unconfirmed"),
        ([search("native"), search("model", certified=False)], "unconfirmed"),
        ([search("native"), search("model", claimed=9.9)], "unconfirmed"),
        ([search("native"), search("model", 10.001)], "unconfirmed"),
    ],
)
def test_agreement_takes_a_finished_search_from_each_side(others, verdict):
    assert judge([point(10), *others])[0].verdict == verdict


def test_searches_that_end_infeasible_witness_no_point():
    searches = [claim("infeasible", side, side, searched=True) for side in ("native", "model")]
    assert [record.verdict for record in judge(searches)] == ["agree"] * 2
    assert judge([point(10), *searches])[0].verdict == "unconfirmed"


def test_the_worst_repeat_keeps_the_bounds_of_the_others():
    kept = worst([proved(10), point(12), point(11)])
    assert (kept.value, kept.evidence.lower, kept.evidence.better) == (12, 10, 10)
    assert judge([kept])[0].message.startswith("in some repeats only: valid, but 2 larger")
    assert not worst([point(12, better=10), point(11, better=10)]).evidence.varies
    assert worst([proved(10), point(10 + 1e-7)]).value > 10


def test_a_row_at_a_limit_says_how_far_it_got():
    stopped = replace(point(10, claimed=7, lower=8), status="time_limit")
    assert judge([stopped])[0].message == "time limit: value 10, bound 8, gap 20.0%"
    assert judge([IDLE])[0].message == "time limit"


def test_a_maximum_is_told_in_its_own_sign():
    mine = replace(point(-9, sign=-1.0), value=9)
    best = replace(point(-10, "prover", sign=-1.0, lower=-10), value=10)
    assert "1 smaller than possible: the value is 9, and 10 is" in judge([mine, best])[0].message


def test_the_tolerance_is_the_records_own():
    loose = replace(point(10.001), settings=Settings(tolerance=1e-3))
    assert judge([loose, proved(10)])[0].verdict == "agree"


def test_a_message_shows_only_figures_that_say_something():
    for lower in (0.0, -INF):
        assert judge([point(10, lower=lower), IDLE])[0].message.endswith("proves it optimal")
    at_zero = replace(point(0, claimed=-1), status="stalled", message="my cause")
    assert judge([at_zero])[0].message == "my cause: value 0, bound -1"
    assert math.isnan(judge([claim("time_limit", violation=0.5), INFEASIBLE])[0].error)


def test_the_speed_up_counts_only_routes_that_agree():
    def timed(record, seconds):
        return replace(record, seconds=seconds)

    records = [timed(proved(10), 0.5), timed(point(10, side="model"), 4.0)]
    records += [timed(point(11, side="model"), 0.1), timed(point(10), 0.0)]
    assert [record.speedup for record in judge(records)][:2] == [8, 1]
    assert all(math.isnan(record.speedup) for record in judge(records)[2:])
