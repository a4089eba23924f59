"""Every built-in problem keeps the referee's laws. benchmarks/laws.py tries many more instances."""

import functools
import math
from dataclasses import replace
from fractions import Fraction

import pytest

from laws import oracle, trials
from laws.cases import Expect
from laws.lp import Solution
from laws.trials import FAMILIES, Breach, Tally, Trial, try_case
from pivotlab import compare, native, problems

SEED = 0
CASES = 40
DISGUISES = 4
ANSWERS = 4


@functools.cache
def tally_of(family):
    tally = Tally()
    for number in range(CASES):
        tally.add(try_case(family, SEED, number, DISGUISES, ANSWERS))
    return tally


def require_none(tally, *breaches):
    faults = [fault for fault in tally.faults if fault.breach in breaches]
    if faults:
        pytest.fail(f"{len(faults)} faults, of which the first is:\n{faults[0]}", pytrace=False)


def as_solvers(answers):
    return {label: lambda _, answer=answer: answer for label, answer in answers.items()}


def referee_that_says(verdict):
    return lambda records: [replace(record, verdict=verdict) for record in records]


@pytest.mark.parametrize("family", FAMILIES)
class TestLaws:
    def test_what_is_proved_is_true(self, family):
        require_none(tally_of(family), Breach.FALSE_BOUND, Breach.RAISED)

    def test_native_methods_reach_the_exact_outcome_in_every_disguise(self, family):
        require_none(tally_of(family), Breach.FALSE_NATIVE, Breach.STALLED)

    def test_right_answers_are_proved_and_agree(self, family):
        require_none(tally_of(family), Breach.UNPROVED)

    def test_all_that_agree_are_within_the_tolerance_of_the_optimum(self, family):
        require_none(tally_of(family), Breach.FALSE_AGREE)
        assert tally_of(family).verdicts["agree"] > CASES * DISGUISES

    def test_wrong_has_a_margin(self, family):
        require_none(tally_of(family), Breach.FALSE_WRONG)

    def test_gross_errors_are_wrong_in_every_disguise(self, family):
        require_none(tally_of(family), Breach.MISSED)
        assert tally_of(family).verdicts["wrong"] > CASES

    def test_users_solvers_get_proved_verdicts_without_a_native_one(self, family):
        plain = (Trial(family, SEED, number) for number in range(CASES))
        for trial in [trial for trial in plain if not trial.case.nudged][:4]:
            disguise = trial.case.disguise(trial.random)
            verdicts = {Expect.RIGHT: "agree", Expect.GROSS: "wrong"}
            decided = [answer for answer in trial.answers if answer.expect in verdicts]
            answers = {answer.label: disguise.carry(answer.fields) for answer in decided}
            answers["company"] = {"status": "time_limit"}
            table = compare.run(disguise.problem, as_solvers(answers), repeats=1)
            expected = [verdicts[answer.expect] for answer in decided] + ["limit"]
            assert [record.verdict for record in table] == expected, trial.name

    def test_no_verdict_is_no_pass(self, family):
        trial = Trial(family, SEED, 0)
        disguise = trial.case.disguise(trial.random)
        right = next(answer for answer in trial.answers if answer.expect is Expect.RIGHT)
        answers = {"right": disguise.carry(right.fields)}
        (alone,) = compare.run(disguise.problem, as_solvers(answers), repeats=1)
        assert alone.verdict == "unconfirmed"
        answers["stopped"] = {"status": "time_limit"}
        _, stopped = compare.run(disguise.problem, as_solvers(answers), repeats=1)
        assert stopped.verdict == "limit"
        assert math.isnan(stopped.value)
        assert math.isnan(stopped.error)


@pytest.mark.parametrize(
    ("verdict", "breach"),
    [
        ("agree", Breach.FALSE_AGREE),
        ("wrong", Breach.FALSE_WRONG),
        ("unconfirmed", Breach.UNPROVED),
        ("inaccurate", Breach.MISSED),
    ],
)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_laws_catch_a_referee_with_one_verdict(monkeypatch, family, verdict, breach):
    monkeypatch.setattr(trials, "judge", referee_that_says(verdict))
    faults = (f for n in range(CASES) for f in try_case(family, SEED, n, 1, ANSWERS).faults)
    assert any(fault.breach == breach for fault in faults)


def test_the_laws_catch_a_bound_that_is_an_ulp_too_good(monkeypatch):
    honest = problems.EnclosingBall.check

    def check(*arguments, **options):
        found = honest(*arguments, **options)
        return replace(found, lower=math.nextafter(found.lower, math.inf))

    monkeypatch.setattr(problems.EnclosingBall, "check", check)
    faults = (f for n in range(CASES) for f in try_case("ball", SEED, n, 4, ANSWERS).faults)
    assert any(fault.breach == Breach.FALSE_BOUND for fault in faults)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_reproducer_runs(monkeypatch, capsys, family):
    monkeypatch.setattr(trials, "judge", referee_that_says("wrong"))
    fault = try_case(family, SEED, 0, 1, ANSWERS).faults[-1]
    exec(str(fault), {"compare": compare, "native": native, "problems": problems})
    assert "answer" in capsys.readouterr().out


def test_the_oracle_knows_some_answers_from_school():
    assert oracle.root(Fraction(49, 9)) == Fraction(7, 3)
    assert math.nextafter(math.sqrt(2), 0) < oracle.root(2) < math.sqrt(2)
    assert [2, Fraction(3, 2)] in list(oracle.circumcentres([[0, 0], [4, 0], [0, 3]]))
    assert oracle.closest_points([[0, 0]], [[2, 0], [0, 2], [5, 5]]) == ([0, 0], [1, 1])
    assert oracle.convex_weights([[2, 1], [-4, -2], [9, 0]], [0, 0]) == {
        0: Fraction(2, 3),
        1: Fraction(1, 3),
    }
    assert oracle.convex_weights([[2, 1], [-4, -1]], [0, 0]) is None
    assert Solution([-1, -1], [[2, 1], [1, 2]], [1, 1]).optimum == Fraction(-2, 3)
    assert Solution([-1, -3], [[2, 1], [1, 2]], [1, 1]).outcome == "unbounded"
    assert Solution([1], [[1], [-1]], [1, -math.nextafter(1, 2)]).outcome == "infeasible"
