"""The rules on checks and verdicts within one instance.

There is no oracle for a user's class. So these rules look for contradictions: between the bounds
of different answers, and between answers that all agree. The first line of each rule's docstring
is shown to users when it is broken.
"""

import math
from dataclasses import astuple
from typing import Any

import numpy as np

from ...problems.contract.case import best_bounds_of
from ...problems.contract.problem import Problem
from ...problems.contract.results import Check, Status
from ...problems.contract.tolerances import AGREEMENT, DIGITS
from ..judging.records import Verdict
from .findings import Untestable, Violation
from .trial import BEST, Fields, Judged, Trial, checked, holds_rows, judged, largest_value

#: A class that measures in floating point may let its bounds cross by this share of its values.
_ROUNDING = 1e-13
#: Stated values are off by these factors, which are no known slip such as a double.
_MISSTATEMENTS = (0.83, 1.19)


def right_answers(trial: Trial) -> None:
    """The solver's answer must not be called wrong."""
    best = trial.require_best()
    ruler = trial.problem.ruler(best)
    if not (0 <= ruler.spread < math.inf and 0 <= ruler.rounding < math.inf):
        raise Violation(
            f"its ruler has the spread {ruler.spread} and the rounding {ruler.rounding}"
        )
    entry = trial.table[BEST]
    if entry.verdict in (Verdict.WRONG, Verdict.ERROR):
        source = "improve" if trial.solver is None else "the solver"
        raise Violation(f"either {source} or the check is at fault: {entry.message}")
    length = np.size(getattr(best, trial.problem.answer_fields[0]))
    if best.status == Status.OPTIMAL and length != trial.problem.point_length:
        raise Violation(
            f"it has {length} numbers, but point_length is {trial.problem.point_length}"
        )


def nonsense(trial: Trial) -> None:
    """What is no answer must fail its check with a reason, and never raise."""
    problem = trial.problem
    answers: list[Any] = [
        None,
        5.0,
        [],
        {},
        "fine",
        {"no such field": 1},
        [[1, 2], [3]],
        ["a", "b"],
    ]
    for name, value in trial.point.items():
        answers += [trial.point | {name: spoilt} for spoilt in _spoilt(value)]
    for answer in answers:
        check = checked(problem, f"the answer {answer!r}", answer)
        if check.ok or not check.reason:
            raise Violation(f"the answer {answer!r} is not rejected with a reason")
    # A check may pass over a useless certificate, as long as it does not raise.
    for name, value in trial.certificate.items():
        for spoilt in _spoilt(value) if isinstance(value, np.ndarray) else ():
            answer = trial.point | trial.certificate | {name: spoilt}
            checked(problem, f"an answer whose {name} is {spoilt!r}", answer)


def _spoilt(value: np.ndarray) -> list[Any]:
    """The array with a wrong shape, and with entries that are no use."""
    length = max(value.size, 1)
    spoilt = [[], [0] * (length + 7), [[0, 0]] * (length + 1)]
    entries = (-(10**9), 10**9, 0.5) if holds_rows(value) else (math.nan, math.inf)
    return spoilt + [np.full(value.shape or 1, entry).tolist() for entry in entries]


def determinism(trial: Trial) -> None:
    """The same answer must get the same check, whatever was checked before."""
    for label, point in trial.planted.items():
        before = trial.table[label].check
        again = checked(trial.problem, label, point)
        if repr(astuple(again)) != repr(astuple(before)):
            raise Violation(f"{label} gets {before}, and then {again}")


def stated_values(trial: Trial) -> None:
    """The value must be recomputed from the point, and a misstated one must not agree."""
    problem = trial.problem
    blank = problem.result_type()
    names = [name for name in problem.answer_fields if isinstance(getattr(blank, name), float)]
    if not names:
        raise Untestable("its answers state no value")
    value = trial.bare_checks[BEST].value
    if not math.isfinite(value) or _is_zero(trial, value):
        raise Untestable("no answer has a value other than zero")
    stated = {f"{factor * value:.10g}": factor * value for factor in _MISSTATEMENTS}
    answers = {label: trial.point | {names[0]: number} for label, number in stated.items()}
    for label, entry in judged(problem, answers).items():
        if abs(entry.check.value - value) > DIGITS * abs(value):
            found = f"{entry.check.value:.10g}"
            raise Violation(f"a point of value {value:.10g} has {found} once it states {label}")
        if entry.check.ok or entry.verdict == Verdict.AGREE:
            raise Violation(f"a point of value {value:.10g} that states {label} passes")


def bounds(trial: Trial) -> None:
    """No lower bound on the optimum may exceed an upper bound, whichever answers they come from."""
    checks = {label: entry.check for label, entry in trial.table.items()}
    for forgery, forged in trial.forgeries.items():
        label = f"{BEST}, with {forgery}"
        checks[label] = _as_measured(trial.problem, trial.point | forged)
    require_no_crossing(checks)
    for label, check in trial.bare_checks.items():
        bound = check.upper if trial.problem.maximises else check.lower
        gain = check.value - bound if trial.problem.maximises else bound - check.value
        if check.violation == 0 and 0 < gain < math.inf and _differ(trial, check.value, bound):
            raise Violation(
                f"{label} is feasible with the value {check.value:.10g}, which beats the bound "
                f"{bound:.10g}; is `maximises` right?"
            )


def _as_measured(problem: Problem, answer: Fields) -> Check:
    """The bounds straight from `measure`. A check would withdraw them if they cross."""
    with np.errstate(all="ignore"):
        findings = problem.measure(problem.as_result(answer), AGREEMENT)
    lower, upper = best_bounds_of(findings, -1.0 if problem.maximises else 1.0)
    if problem.maximises:
        lower, upper = -upper, -lower
    return Check(False, lower=lower, upper=upper, value=findings.value)


def require_no_crossing(checks: dict[str, Check], where: str = "") -> None:
    """Raise a `Violation` if the bounds of these checks of one instance cross."""
    highest = max(checks, key=lambda label: checks[label].lower)
    lowest = min(checks, key=lambda label: checks[label].upper)
    lower = checks[highest].lower
    upper = checks[lowest].upper
    if lower > upper + _ROUNDING * largest_value(checks.values()):
        raise Violation(
            f"{highest} gives the lower bound {lower:.15g}, "
            f"but {lowest} gives the upper bound {upper:.15g}{where}"
        )


def agreement(trial: Trial) -> None:
    """Answers that agree must have the same outcome and value, so planted errors must not."""
    best = trial.require_established()
    for label, entry in trial.table.items():
        if entry.verdict != Verdict.AGREE or entry.status != best.status:
            continue
        if best.status == Status.OPTIMAL and _differ(trial, entry.check.value, best.check.value):
            values = f"{entry.check.value:.10g} and {best.check.value:.10g}"
            raise Violation(f"{label} and {BEST} both agree, with the values {values}")
    if all(trial.table[label].verdict == Verdict.AGREE for label in trial.planted):
        _require_some_rejection(trial)


def _require_some_rejection(trial: Trial) -> None:
    """All planted points may be optimal, as on a wide plateau. Points very far off are not."""
    random = trial.random()
    for _ in range(8):
        far = {}
        for name, value in trial.point.items():
            if holds_rows(value):
                far[name] = random.integers(trial.problem.shape[0], size=value.shape)
            else:
                far[name] = 1e6 * (1 + np.abs(value).max()) * random.standard_normal(value.shape)
        if not checked(trial.problem, "a point far from the data", far).ok:
            return
    if np.ptp(trial.problem.to_table()["points"], axis=0).all():
        raise Violation("every point passes, however far from the best one")


def false_claims(trial: Trial) -> None:
    """A claim of another outcome than the true one must not agree, nor be proved."""
    trial.require_best()
    best = trial.table[BEST]
    if not (best.verdict == Verdict.AGREE or _has_feasible_point(trial, best)):
        raise Untestable("no bound proves the outcome of the best known answer")
    for label, entry in trial.table.items():
        is_false = entry.status != best.status
        if best.verdict != Verdict.AGREE:
            is_false = entry.status == Status.INFEASIBLE
        if is_false and (entry.check.proved or entry.verdict == Verdict.AGREE):
            raise Violation(f"{label} passes as {entry.status}, but {BEST} is {best.status}")


def _has_feasible_point(trial: Trial, best: Judged) -> bool:
    reached = best.check.lower if trial.problem.maximises else best.check.upper
    return best.status == Status.OPTIMAL and math.isfinite(reached)


def no_bound(trial: Trial) -> None:
    """What is not established must be left blank, and nothing may agree without a bound."""
    problem = trial.problem
    label = "an answer that stops at its time limit without a point"
    stopped = checked(problem, label, {"status": Status.TIME_LIMIT})
    if not math.isnan(stopped.value):
        raise Violation(f"{label} has the value {stopped.value:.10g}")
    # The referee runs a search of its own for these, whose bound is in no answer's check.
    if Status.OPTIMAL in problem.searched:
        return
    if problem.maximises:
        bound = min(entry.check.upper for entry in trial.table.values())
    else:
        bound = max(entry.check.lower for entry in trial.table.values())
    for label, entry in trial.table.items():
        agrees = entry.verdict == Verdict.AGREE and entry.status == Status.OPTIMAL
        if agrees and _differ(trial, entry.check.value, bound):
            value = f"{entry.check.value:.10g}"
            raise Violation(f"{label} agrees at {value}, but the best bound is {bound:.10g}")


def _is_zero(trial: Trial, value: float) -> bool:
    return abs(value) <= AGREEMENT * trial.size


def _differ(trial: Trial, value: float, other: float) -> bool:
    """Whether two values are too far apart for both to agree, whatever the class's scale of error.

    Each may be off in its fourth digit, or by the tolerance where the optimum is zero.
    """
    if _is_zero(trial, value) or _is_zero(trial, other):
        return not abs(value - other) <= 2 * AGREEMENT * max(trial.size, 1.0)
    return not abs(value - other) <= 2 * DIGITS * min(abs(value), abs(other))
