"""The rules that units, the order of rows and repeated rows do not matter.

A class does not declare what becomes of an answer when its instance is scaled or reordered. So
the usual ways are tried, and the first is taken that keeps the best known answer as good as it was.
The first line of each rule's docstring is shown to users when it is broken.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import Status
from ...problems.contract.tolerances import AGREEMENT, DIGITS
from ...problems.inputs import Rows
from ..judging.records import Verdict
from .answers import require_no_crossing
from .findings import Untestable, Violation
from .trial import BEST, Fields, Trial, checked, holds_rows, judged

#: Powers of two round nothing. These are far enough out to meet any absolute tolerance.
_EXPONENTS = (-40, 40)
#: A field may scale as a length, not at all, as the normal of a plane, as an area, or as the
#: matrix of a quadratic form.
_DEGREES: tuple[int, ...] = (1, 0, -1, 2, -2)


def scaling(trial: Trial) -> None:
    """Scaling the data by a power of two must keep bounds true, and `wrong` apart from `agree`."""
    trial.require_established()
    degrees = _degrees(trial)
    for exponent in _EXPONENTS:
        scale = 2.0**exponent
        carry = _scaled_by(scale, degrees)
        _require_same_verdicts(
            trial, trial.problem.moved(0.0, scale), carry, f"scaled by 2^{exponent}"
        )


def _scaled_by(scale: float, degrees: dict[str, int]) -> Callable[[Fields], Fields]:
    def carry(point: Fields) -> Fields:
        return {
            name: v if holds_rows(v) else v * scale ** degrees[name] for name, v in point.items()
        }

    return carry


def _degrees(trial: Trial) -> dict[str, int]:
    """The power of the scale by which each field grows: those under which all values grow alike."""
    doubled = trial.problem.moved(0.0, 2.0)
    points = {BEST: trial.point, **trial.planted}
    before = list(trial.bare_checks.values())
    choices = itertools.product(_DEGREES, repeat=len(trial.point))
    for choice in sorted(choices, key=lambda choice: len(set(choice))):
        degrees = dict(zip(trial.point, choice, strict=True))
        carry = _scaled_by(2.0, degrees)
        after = [checked(doubled, label, carry(point)) for label, point in points.items()]
        if before[0].ok and not after[0].ok:
            continue
        old = np.array([check.value for check in before])
        new = np.array([check.value for check in after])
        for growth in (2.0**power for power in range(-4, 5)):
            if np.allclose(new, growth * old, AGREEMENT, AGREEMENT * trial.size, equal_nan=True):
                return degrees
    raise Untestable("moved(0, 2) asks another question, or scales answers in an unknown way")


def reordering(trial: Trial) -> None:
    """Reordering the rows must not change a value, nor turn `wrong` into `agree`, or back."""
    rows = trial.random().permutation(trial.problem.shape[0])
    _require_same_question(trial, rows, "reordered")


def repeating(trial: Trial) -> None:
    """If the class is `repeatable`, repeating rows must change neither values nor verdicts."""
    if not getattr(trial.problem, "repeatable", False):
        raise Untestable("the class does not declare itself repeatable")
    count = trial.problem.shape[0]
    rows = np.append(np.arange(count), trial.random().integers(count, size=count))
    _require_same_question(trial, rows, "partly repeated")


def _require_same_question(trial: Trial, rows: Rows, change: str) -> None:
    problem = trial.problem.take(rows)
    _, places = np.unique(rows, return_index=True)

    def renumbered(point: Fields) -> Fields:
        return {name: places[v] if holds_rows(v) else v for name, v in point.items()}

    def one_entry_a_row(point: Fields) -> Fields:
        return {name: v[rows] if len(v) == len(places) else v for name, v in point.items()}

    points = {BEST: trial.point, **trial.planted}
    before = {label: check.value for label, check in trial.bare_checks.items()}
    changes = []
    for carry in (renumbered, one_entry_a_row):
        after = {label: checked(problem, label, carry(p)).value for label, p in points.items()}
        changed = [label for label in points if _differ(before[label], after[label], trial.size)]
        if not changed:
            _require_same_verdicts(trial, problem, carry, change)
            return
        label = changed[0]
        changes.append(f"{label} has the value {before[label]:.10g}, but {after[label]:.10g}")
    raise Violation(f"{changes[0]} once the rows are {change} as {rows.tolist()}")


def _differ(value: float, other: float, size: float) -> bool:
    if math.isnan(value) and math.isnan(other):
        return False
    return not math.isclose(value, other, rel_tol=AGREEMENT, abs_tol=AGREEMENT * size)


def _require_same_verdicts(
    trial: Trial, problem: Problem, carry: Callable[[Fields], Fields], change: str
) -> None:
    answers = {label: carry(point) for label, point in trial.planted.items()}
    if trial.table[BEST].status == Status.OPTIMAL:
        answers[BEST] = carry(trial.point)
    for status in trial.problem.may_be:
        answers[f"a claim of {status}"] = {"status": status}
    table = judged(problem, answers)
    checks = {label: entry.check for label, entry in table.items()}
    require_no_crossing(checks, f", with the data {change}")
    # Without an optimum, nothing has shown that `carry` takes a point to the same place.
    is_same_point = trial.table[BEST].status == Status.OPTIMAL
    for label, entry in table.items():
        violation = trial.table[label].check.violation
        was_infeasible = DIGITS < violation < math.inf and is_same_point
        if was_infeasible and entry.check.violation <= AGREEMENT:
            raise Violation(
                f"{label} has a violation of {violation:.3g}, but is feasible with the data "
                f"{change}; give the violation as a share"
            )
        before = trial.table[label].verdict
        if {before, entry.verdict} == {Verdict.AGREE, Verdict.WRONG}:
            raise Violation(
                f"{label} gets the verdict {before}, but {entry.verdict} with the data {change}"
            )
