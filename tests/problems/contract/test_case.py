"""Each rule of a check, on a problem that reports whatever findings it is given."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from pivotlab.problems import Findings, InputError, Problem, Result, Ruler, Status
from pivotlab.problems.contract.checking import assess

INF = math.inf
NAN = math.nan


@dataclass(frozen=True, kw_only=True)
class Answer(Result):
    x: np.ndarray = field(default_factory=lambda: np.zeros(1))
    witness: np.ndarray = field(default_factory=lambda: np.empty(0))


class Told(Problem):
    name = "told"
    result_type = Answer
    answer_fields = ("x",)
    certificate_fields = ("witness",)
    may_be = (Status.INFEASIBLE, Status.UNBOUNDED)

    def __init__(self, findings, rival=None, exact=None):
        self.points = np.zeros((3, 1))
        self.findings, self.rival, self.exact = findings, rival, exact
        self.steps = []

    def ruler(self, result=None):
        return Ruler(0.0, relative=True, extent=100.0)

    def measure(self, result, tolerance):
        return self.rival if result.message == "rival" else self.findings

    def improve(self, result, tolerance):
        self.steps.append("improve")
        return self.rival and replace(result, message="rival")

    def measure_exactly(self, result, findings):
        self.steps.append("exact")
        if self.exact is None:
            raise InputError("none")
        return findings._replace(**self.exact)


def answer(status="optimal"):
    return Answer(status=Status(status), witness=np.ones(1))


def outcome(check):
    flags = [name for name in ("proved", "refuted", "borderline") if getattr(check, name)]
    return " ".join(["ok"] * check.ok + flags)


OPTIMAL = {
    "closed": (Findings(10, 10), "ok proved", ""),
    "within the tolerance": (Findings(10, 10 - 9e-6), "ok proved", ""),
    "short certificate": (Findings(10, 10 - 2e-5), "", "its certificate proves only"),
    "locally best": (Findings(10, 5, tight=10), "ok", ""),
    "no certificate": (Findings(10), "", "missing"),
    "flawed": (Findings(10, 10, flaw="my flaw"), "", "my flaw"),
    "no point": (Findings(fault="my fault"), "refuted", "my fault"),
    "beaten": (Findings(11, 10, better=10), "refuted", "1 larger than needed"),
    "violated": (Findings(10, 10, violation=2e-6, fault="row"), "refuted", "row"),
    "tolerated": (Findings(10, 10, violation=9e-7, better=10), "ok proved", ""),
    "not proved feasible": (Findings(10, 10, violation=9e-7), "ok", ""),
    "no margin": (Findings(10, 10, violation=2e-6, least_violation=9e-7), "borderline", "infeas"),
    "bought": (Findings(9, 10, violation=9e-7, better=10), "borderline", "needs a violation"),
    "misstated": (Findings(10, 10, stated=10.1), "refuted", "its point does not give"),
    "stated too small": (Findings(10, 10, stated=9.9, row=2), "refuted", "misses row 2 by 0.1"),
    "padded": (Findings(10, 10, stated=10.001, row=2), "refuted", "valid, but 0.001 larger"),
    "stated far too large": (Findings(10, 10, stated=13, row=2), "refuted", "does not give"),
    "not stated": (Findings(10, 10, stated=NAN), "", "states no value"),
    "on the edge": (Findings(10, 10, backward_error=1e-15), "ok borderline", ""),
    "near the edge": (
        Findings(10, 10, backward_error=1e-9, fault="misses"),
        "borderline",
        "misses",
    ),
    "beaten on the edge": (
        Findings(11, 10, better=10, backward_error=1e-9),
        "borderline",
        "larger",
    ),
    "infeasible by rounding": (Findings(1, INF, violation=1e-15), "ok borderline", ""),
    "infeasible by little": (Findings(1, INF, violation=1e-9), "borderline", "proved infeasible"),
    "unbounded": (Findings(1, better=-INF), "refuted", "proved unbounded"),
    "contradictory": (Findings(10, 11), "", "contradict"),
}
INFEASIBLE = {
    "proved": (Findings(bound=INF), "ok proved", ""),
    "unproved": (Findings(), "", "does not prove infeasibility"),
    "true, with a flaw": (Findings(bound=INF, tight=-INF, flaw="my flaw"), "", "my flaw"),
    "to rounding": (Findings(tight=INF), "ok", ""),
    "false": (Findings(better=1, fault="here is one"), "refuted", "but here is one"),
    "on the edge": (Findings(better=1, backward_error=1e-15), "borderline", "feasible point"),
}
UNBOUNDED = {
    "proved": (Findings(reached=-INF), "ok proved", ""),
    "unproved": (Findings(), "", "does not prove unboundedness"),
    "flawed": (Findings(reached=-INF, flaw="my flaw"), "", "my flaw"),
    "poor point": (Findings(reached=-INF, violation=1, fault="row"), "", "row"),
    "false": (Findings(bound=3), "refuted", "no value beats 3"),
    "infeasible": (Findings(bound=INF), "refuted", "proved infeasible"),
    "on the edge": (Findings(bound=3, backward_error=1e-15), "borderline", "beats"),
}
TABLES = {"optimal": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": UNBOUNDED}


@pytest.mark.parametrize(("status", "name"), [(s, name) for s in TABLES for name in TABLES[s]])
def test_the_outcome_of_findings(status, name):
    findings, expected, words = TABLES[status][name]
    check = Told(findings).check(answer(status))
    assert outcome(check) == expected
    assert words in check.reason


def test_an_exact_check_passes_nothing_that_holds_only_to_rounding():
    for name in ("on the edge", "infeasible by rounding"):
        findings = OPTIMAL[name][0]._replace(fault="misses")
        assert outcome(Told(findings, exact={}).check(answer(), exact=True)) == "borderline"


def test_the_bounds_of_a_check():
    def bounds(findings, status="optimal", kind=Told):
        check = kind(findings).check(answer(status))
        return check.lower, check.upper, None if math.isnan(check.better) else check.better

    class Maximum(Told):
        maximises = True

    assert bounds(Findings(11, 9, better=10)) == (9, 11, 10)
    assert bounds(Findings(9, 11, better=10), kind=Maximum) == (9, 11, 10)
    assert bounds(Findings(11, 9, violation=1)) == (9, INF, None)
    assert bounds(Findings(10, 10, violation=1e-9, better=10)) == (10, 10, None)
    assert bounds(Findings(10, 11)) == (-INF, INF, None)
    assert bounds(Findings(better=-INF, flaw="x"), "unbounded") == (-INF, -INF, None)


def test_each_step_is_taken_only_if_those_before_leave_doubt():
    def steps(*arguments, **options):
        problem = Told(*arguments, **options)
        return outcome(problem.check(answer())), problem.steps

    assert steps(Findings(10, 10)) == ("ok proved", [])
    assert steps(Findings(11, 10, better=10)) == ("refuted", [])
    assert steps(Findings(11), Findings(10, 10)) == ("refuted", ["improve"])
    assert steps(Findings(10, tight=10), exact={"bound": 10}) == ("ok proved", ["improve", "exact"])


def test_an_outcome_that_needs_a_search_gets_no_rationals():
    problem = Told(Findings(10, 0, tight=10), exact={"bound": 10})
    problem.searched = (Status.OPTIMAL,)
    assert not problem.check(answer()).proved


def test_a_bare_answer_owes_neither_a_certificate_nor_a_value():
    problem = Told(Findings(10, 5, stated=NAN, flaw="poor fit"), Findings(10, 10))
    assert outcome(problem.check([0.0])) == "ok proved"
    assert outcome(problem.check(answer())) == ""


def test_an_answer_at_a_limit_claims_only_what_its_certificate_shows():
    problem = Told(Findings(11, 5, tight=11, better=10))
    assert problem.check(answer("time_limit")).ok
    assert not problem.check(answer()).ok


def test_what_the_referee_is_told_besides():
    def found(findings, status="optimal"):
        return assess(Told(findings), answer(status), 1e-6, False)

    assert found(Findings(10, 10, violation=0.5)).residual == 0.5
    assert found(Findings(10, 10, violation=0.5, residual=0.25)).residual == 0.25
    assert found(Findings(10, 10, stated=21, residual=0.0)).residual == pytest.approx(0.1)
    assert found(Findings(bound=3), "unbounded").residual == INF
    assert found(Findings(better=3, residual=0.25), "infeasible").residual == 0.25
    lacking = [
        (Findings(10), "optimal"),
        (Findings(), "infeasible"),
        (Findings(flaw="x"), "unbounded"),
    ]
    assert all(found(*case).lacks_certificate for case in lacking)
    whole = [
        (Findings(10, 10), "optimal"),
        (Findings(tight=INF), "infeasible"),
        (Findings(), "unbounded"),
    ]
    assert not any(found(*case).lacks_certificate for case in whole)


def test_verify_takes_the_ruler_that_measuring_found():
    findings = Findings(10, 9.9999)
    assert not Told(findings).verify(answer(), 1e-6).ok
    assert Told(findings._replace(ruler=Ruler(1e3))).verify(answer(), 1e-6).proved


def test_a_fitted_certificate_is_not_replaced_by_a_weaker_bound():
    assert outcome(Told(Findings(10, 5, tight=10)).check([0.0])) == "ok"


def test_without_any_upper_bound_the_value_gives_the_size_of_the_optimum():
    findings = Findings(1e3, tight=1e3 - 1e-4, violation=1e-9, ruler=Ruler(1.0, near=1.0))
    assert Told(findings).check(answer()).ok
    assert not Told(findings._replace(better=0.0)).check(answer("time_limit")).ok
    far = Findings(1e3, 1.0, stated=1e3 + 1e-4, violation=1e-9, ruler=findings.ruler)
    assert Told(far).check(answer()).refuted


def test_a_claim_of_infeasibility_has_no_point_to_be_feasible():
    assert Told(Findings(1, INF)).check(answer("infeasible")).violation == INF


def test_an_answer_at_a_limit_with_a_loose_certificate_is_told_what_beats_it():
    check = Told(Findings(11, 5, better=10)).check(answer("time_limit"))
    assert "larger than needed" in check.reason


def test_a_padded_zero_is_valid_but_too_large():
    assert "valid, but" in Told(Findings(0, 0, stated=1e-3, row=0)).check(answer()).reason
    assert "does not give" in Told(Findings(10, 10, stated=9.9)).check(answer()).reason
