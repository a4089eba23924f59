"""`check_problem` passes sound classes, and names the fault in each unsound one."""

import re
import threading
from dataclasses import dataclass

import numpy as np
import pytest
from support import ROOT

from pivotlab import compare, problems
from pivotlab.problems import Column, Findings, Result, Status
from pivotlab.problems.catalogue import PROBLEMS

#: The class of the manual, which the faulty ones below spoil.
SOURCE = re.search(r"# median\.py\n(.*?)```", (ROOT / "docs/own-problem.md").read_text(), re.S)[1]
MANUAL = {"__name__": __name__}
exec(SOURCE, MANUAL)
Median = MANUAL["Median"]
weiszfeld = MANUAL["weiszfeld"]

POINTS = np.array([[0.0, 0.0], [4.0, 1.0], [1.0, 5.0], [6.0, 7.0], [-3.0, 2.5], [5.0, -2.0]])


class Plain(Median):
    """Without `improve`, which would run the whole iteration in each check."""

    def improve(self, result, tolerance):
        return None


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_built_in_problem_passes(name):
    report = compare.check_problem(name)
    assert report.skipped.keys() <= {"stated values", "repeating"}
    assert {"bounds", "agreement", "false claims", "scaling"} <= set(report.passed)


def test_the_class_of_the_manual_passes_from_its_file(tmp_path):
    file = tmp_path / "median.py"
    file.write_text(SOURCE)
    report = compare.check_problem(f"{file}:Median", f"{file}:weiszfeld")
    assert report.skipped.keys() == {"repeating"}
    assert report.instances == 5


def test_right_answers_come_from_improve_if_there_is_no_solver():
    report = compare.check_problem(Median, instances=[Median(POINTS)])
    assert report.skipped.keys() == {"repeating"}


def test_it_says_what_it_skipped_for_want_of_right_answers():
    report = compare.check_problem(Plain, instances=[Plain(POINTS)])
    wanting = {rule for rule, reason in report.skipped.items() if "give a solver" in reason}
    assert wanting == {"right answers", "agreement", "false claims", "scaling"}
    assert "bounds" in report.passed
    assert "skipped: agreement: it needs a right answer" in str(report)
    assert "agreement" in compare.check_problem(Plain, weiszfeld, instances=[Plain(POINTS)]).passed


class BelievesTheStatedValue(Plain):
    def measure(self, result, tolerance):
        findings = super().measure(result, tolerance)
        if np.isnan(result.total) or np.isnan(findings.value):
            return findings
        return findings._replace(value=result.total)


class IgnoresTheStatedValue(Plain):
    def measure(self, result, tolerance):
        return super().measure(result, tolerance)._replace(stated=None)


class BelievesTheCertificate(Plain):
    def bound(self, center, forces):
        if forces.shape != self.points.shape:
            return np.nan
        return ((forces - forces.mean(axis=0)) * self.points).sum()


class HasABoundAboveItsOwnValue(Plain):
    def bound(self, center, forces):
        return 1.5 * self.distances(center).sum()


class CallsEveryPointOptimal(Plain):
    def measure(self, result, tolerance):
        findings = super().measure(result, tolerance)
        return findings._replace(bound=findings.value)


class HasASlightlyUnsoundBound(Plain):
    def measure(self, result, tolerance):
        findings = super().measure(result, tolerance)
        return findings._replace(bound=findings.bound * (1 + 1e-9))


class HasAnAbsoluteTolerance(Plain):
    def measure(self, result, tolerance):
        findings = super().measure(result, tolerance)
        if findings.value - findings.bound < 1e-9:
            return findings._replace(bound=findings.value)
        return findings


class RoundsSmallValuesToZero(Plain):
    def measure(self, result, tolerance):
        findings = super().measure(result, tolerance)
        return Findings(0.0, 0.0) if findings.value < 1e-9 else findings


class NeverLooksAtThePoint(Plain):
    def measure(self, result, tolerance):
        if result.center.shape != (2,) or not np.isfinite(result.center).all():
            return Findings(fault="it has no center")
        return Findings(1.0, 1.0, stated=result.total)


class BelievesInfeasibility(Plain):
    may_be = (Status.INFEASIBLE,)

    def measure(self, result, tolerance):
        if result.status == Status.INFEASIBLE:
            return Findings(bound=np.inf)
        return super().measure(result, tolerance)


class GivesAValueToNoPoint(Plain):
    def measure(self, result, tolerance):
        if not result.center.size:
            return Findings(self.distances(self.points[0]).sum())
        return super().measure(result, tolerance)


class RaisesOnAWrongLength(Plain):
    def measure(self, result, tolerance):
        if result.center.size:
            self.distances(result.center)
        return super().measure(result, tolerance)


class ForgetsTheLastRow(Plain):
    def distances(self, center):
        return np.append(super().distances(center)[:-1], 1e-9)


class IsNotRepeatable(Plain):
    repeatable = True


class SortsItsPoints(Plain):
    def fit(self, result, tolerance):
        self.points = self.points[np.argsort(self.points[:, 0])]
        return super().fit(result, tolerance)


class RemembersEarlierAnswers(Plain):
    calls = 0

    def measure(self, result, tolerance):
        self.calls += 1
        findings = super().measure(result, tolerance)
        return findings._replace(value=findings.value * (1 + 1e-12 * self.calls))


class ChangesItsArgument(Plain):
    def __init__(self, points):
        super().__init__(2 * np.asarray(points))


class HasAnUndeclaredArgument(Plain):
    def __init__(self, points, power=1):
        super().__init__(points)
        self.power = power


class LosesAColumn(Plain):
    columns = (Column("weight", "weights", required=False),)

    def __init__(self, points, weights=None):
        super().__init__(points)
        self.weights = np.arange(len(points), 0, -1.0) ** 2 if weights is None else weights

    def take(self, rows):
        return type(self)(self.points[rows])


class CannotBePickled(Plain):
    def __init__(self, points):
        super().__init__(points)
        self.lock = threading.Lock()


class MovesOnlyOneWay(Plain):
    def moved(self, offset, scale):
        return type(self)((self.points + abs(offset)) * scale)


class NamesAMissingField(Plain):
    answer_fields = ("centre", "total")


@dataclass(frozen=True, kw_only=True)
class Demanding(Result):
    center: np.ndarray


class HasNoDefault(Plain):
    result_type = Demanding


@pytest.mark.parametrize(
    ("kind", "rule", "words"),
    [
        (BelievesTheStatedValue, "stated values", "once it states"),
        (IgnoresTheStatedValue, "stated values", "passes"),
        (BelievesTheCertificate, "bounds", "three times as large"),
        (HasABoundAboveItsOwnValue, "bounds", "gives the lower bound"),
        (CallsEveryPointOptimal, "bounds", "gives the lower bound"),
        (HasASlightlyUnsoundBound, "bounds", "gives the lower bound"),
        (HasAnAbsoluteTolerance, "scaling", "with the data scaled by 2^-40"),
        (RoundsSmallValuesToZero, "scaling", "wrong, but agree with the data scaled by 2^-40"),
        (NeverLooksAtThePoint, "agreement", "every point passes"),
        (BelievesInfeasibility, "false claims", "passes as infeasible"),
        (GivesAValueToNoPoint, "no bound", "without a point has the value"),
        (RaisesOnAWrongLength, "nonsense", "raises ValueError"),
        (ForgetsTheLastRow, "reordering", "once the rows are reordered"),
        (IsNotRepeatable, "repeating", "once the rows are partly repeated"),
        (SortsItsPoints, "unchanged", "its points changed"),
        (RemembersEarlierAnswers, "determinism", "and then"),
        (ChangesItsArgument, "arguments", "argument 'points' differs"),
        (HasAnUndeclaredArgument, "table", "'power' is in neither columns nor options"),
        (LosesAColumn, "take", "gives other rows"),
        (CannotBePickled, "pickling", "cannot pickle"),
        (MovesOnlyOneWay, "moved", "after moving by 1 and by -1"),
        (NamesAMissingField, "declarations", "names 'centre'"),
        (HasNoDefault, "declarations", "needs a default"),
    ],
    ids=lambda value: value.__name__ if isinstance(value, type) else "",
)
def test_a_faulty_class_is_named_with_its_rule(kind, rule, words):
    report = compare.check_problem(kind, weiszfeld, instances=[kind(POINTS)], raises=False)
    assert not report
    messages = {broken.rule: broken.message for broken in report.broken}
    assert words in messages.get(rule, ""), str(report)


def test_a_broken_rule_raises_with_an_instance_that_can_be_made_again():
    class WrongInSpace(Plain):
        def measure(self, result, tolerance):
            findings = super().measure(result, tolerance)
            return findings._replace(stated=None) if self.shape == (12, 3) else findings

    with pytest.raises(compare.ConformanceError, match="a misstated one must not agree") as raised:
        compare.check_problem(WrongInSpace, weiszfeld)
    (broken,) = raised.value.report.broken
    again = eval(broken.instance, {"generate": problems.generate, "WrongInSpace": WrongInSpace})
    assert again.shape == (12, 3)
    assert np.array_equal(again.points, broken.problem.points)


def test_a_solver_that_is_wrong_or_raises_is_reported_once():
    def centroid(problem):
        return problem.points.mean(axis=0)

    def crashes(problem):
        raise RuntimeError("no licence")

    for solver, words in ((centroid, "larger than needed"), (crashes, "no licence")):
        report = compare.check_problem(Median, solver, instances=[Median(POINTS)], raises=False)
        (broken,) = report.broken
        assert broken.rule == "right answers"
        assert words in broken.message


def test_a_class_that_cannot_make_instances_is_told_to_pass_some():
    class Weighted(Plain):
        def __init__(self, points, weights):
            super().__init__(points)
            self.weights = weights

    (broken,) = compare.check_problem(Weighted, raises=False).broken
    assert "pass your own as `instances`" in str(broken)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"problem": "bal"}, "did you mean 'ball'"),
        ({"problem": "ball", "seed": -1}, "seed must be"),
        ({"problem": "ball", "solver": 3}, "a solver is a name or a function"),
        ({"problem": "ball", "solver": "native:all"}, "one solver"),
        ({"problem": "ball", "instances": []}, "instances is empty"),
        ({"problem": "ball", "instances": [POINTS]}, "must be of EnclosingBall, not ndarray"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(problems.InputError, match=words):
        compare.check_problem(**arguments)
