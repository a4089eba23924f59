"""From what a problem measures to a check: the same steps and the same words for every problem.

Values here are those of a minimisation; a maximum's are negated on the way in and out.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .answers import AnswerError
from .results import LIMITS, Check, Findings, Result, Status
from .tolerances import DIGITS

if TYPE_CHECKING:
    from .problem import Problem


class _Bounds(NamedTuple):
    lower: float = -math.inf
    upper: float = math.inf


def check(problem: "Problem", answer: Any, tolerance: float, exact: bool) -> Check:
    """Measure the answer. Unless that settles it, look for a better one and measure that."""
    with np.errstate(all="ignore"):
        try:
            result = problem.as_result(answer)
        except AnswerError as error:
            return Check(False, str(error), refuted=True)
        if problem.never(result.status):
            return Check(False, f"{problem.name} is never {result.status}", refuted=True)
        bare = not any(np.size(getattr(result, name)) for name in problem.certificate_fields)
        if bare:
            result = problem.fit(result, tolerance)
        findings = _measure(problem, result, tolerance, exact)
        if (bare or not isinstance(answer, Result)) and findings.stated != findings.stated:
            findings = findings._replace(stated=None)
        alone = _Case(problem, result, findings, _Bounds(), tolerance).check()
        if alone.proved or (better := problem.improve(result, tolerance)) is None:
            return alone
        rival = _measure(problem, better, tolerance, exact)
        if bare and _bounds(problem, rival).lower > _bounds(problem, findings).lower:
            # The fitted certificate was the referee's own, and now it has a better one.
            findings = findings._replace(bound=rival.bound, tight=None, flaw="")
        return _Case(problem, result, findings, _bounds(problem, rival), tolerance).check()


def verify(problem: "Problem", result: Result, tolerance: float) -> Check:
    """The check of a result as it stands."""
    with np.errstate(all="ignore"):
        findings = problem.measure(result, tolerance)
        return _Case(problem, result, findings, _Bounds(), tolerance).check()


def excess_in_words(name: str, value: float, best: float) -> str:
    """What is wrong with a feasible answer whose `value` is beaten by `best`."""
    way = "larger than needed" if value > best else "smaller than possible"
    gap = abs(value - best)
    return f"valid, but {gap:.3g} {way}: the {name} is {value:.10g}, and {best:.10g} is possible"


def _measure(problem: "Problem", result: Result, tolerance: float, exact: bool) -> Findings:
    findings = problem.measure(result, tolerance)
    return problem.measure_exactly(result, findings) if exact else findings


def _sign(problem: "Problem") -> float:
    return -1.0 if problem.maximises else 1.0


def _bounds(problem: "Problem", findings: Findings) -> _Bounds:
    reached = findings.reached
    if reached is None:
        reached = findings.value if findings.violation == 0 else math.nan
    lower, upper = _sign(problem) * float(findings.bound), _sign(problem) * float(reached)
    return _Bounds(
        -math.inf if math.isnan(lower) else lower, math.inf if math.isnan(upper) else upper
    )


class _Case:
    """A result's findings, beside the bounds of a rival answer."""

    def __init__(
        self,
        problem: "Problem",
        result: Result,
        findings: Findings,
        rival: _Bounds,
        tolerance: float,
    ) -> None:
        self.name, self.sign, self.status = problem.value_name, _sign(problem), result.status
        self.findings, self.tolerance, self.own = findings, tolerance, _bounds(problem, findings)
        self.lower, self.upper = max(self.own.lower, rival.lower), min(self.own.upper, rival.upper)
        self.value = self.sign * float(findings.value)
        self.tight = self.own.lower if findings.tight is None else self.sign * findings.tight
        self.ruler = problem.ruler(result).between(self.lower, self.upper)
        if not self.ruler.size and self.upper == math.inf:
            self.ruler = self.ruler.between(self.lower, self.value)
        if self._exceeds(self.lower, self.upper):  # Both hold only to rounding: keep its own.
            self.lower, self.upper = self.own

    def check(self) -> Check:
        """The outcome, in the problem's own sense."""
        findings, stated = self.findings, self.findings.stated
        violation = float(findings.violation)
        if self.status == Status.INFEASIBLE:
            reason, closed = self._against_infeasibility(), self.lower == math.inf
            violation = math.inf
        elif self.status == Status.UNBOUNDED:
            reason, closed = self._against_unboundedness(), self.upper == -math.inf
        elif math.isnan(self.value):
            reason, closed = findings.fault or "it has no usable point", False
            violation = math.inf
        else:
            misstated = 0.0
            if stated is not None and not math.isnan(stated):
                misstated = self.ruler.error(self.sign * stated, self.value)
            reason, violation = self._against_optimum(misstated), max(violation, misstated)
            closed = self.upper < math.inf and not self._differs(self.value, self.lower)
        lower, upper = self.lower, self.own.upper
        if self.sign < 0:
            lower, upper = 0.0 - upper, 0.0 - lower
        better = self.sign * self.upper if self.upper < self.own.upper else math.nan
        value, ok = float(findings.value), not reason
        refuted = not ok and self._is_refuted(violation)
        return Check(ok, reason, lower, upper, violation, value, better, ok and closed, refuted)

    def _is_refuted(self, violation: float) -> bool:
        if self.status == Status.INFEASIBLE:
            return self.upper < math.inf
        if self.status == Status.UNBOUNDED:
            return self.lower > -math.inf
        beyond = self._exceeds(self.value, self.upper) or self._exceeds(self.lower, self.value)
        return beyond or not violation <= self.tolerance

    def _differs(self, value: float, other: float) -> bool:
        return self.ruler.error(value, other) > self.tolerance

    def _exceeds(self, value: float, other: float) -> bool:
        return value > other and self._differs(value, other)

    def _against_infeasibility(self) -> str:
        if self.upper < math.inf:
            return f"claims infeasibility, but {self.findings.flaw or 'there is a feasible point'}"
        if self.tight < math.inf:
            return self.findings.flaw or "its certificate does not prove infeasibility"
        return ""

    def _against_unboundedness(self) -> str:
        if self.lower == math.inf:
            return "claims unboundedness, but the instance is proved infeasible"
        if self.lower > -math.inf:
            return f"claims unboundedness, but no {self.name} beats {self.sign * self.lower:.10g}"
        if not self.findings.violation <= self.tolerance:
            return self.findings.fault
        if self.own.upper > -math.inf:
            return self.findings.flaw or "its certificate does not prove unboundedness"
        return ""

    def _against_optimum(self, misstated: float) -> str:
        findings, value, best = self.findings, self.sign * self.value, self.sign * self.upper
        if not findings.violation <= self.tolerance:
            return findings.fault or "its point is infeasible"
        if self.lower == math.inf:
            return "the instance is proved infeasible"
        if self.upper == -math.inf:
            return "the instance is proved unbounded"
        if misstated > self.tolerance:
            return self._misstatement(misstated)
        # An answer at a limit claims no more than its own certificate shows.
        modest = self.status in LIMITS and not self._differs(self.value, self.tight)
        if self._exceeds(self.value, self.upper) and not modest:
            return excess_in_words(self.name, value, best)
        if self._exceeds(self.lower, self.value):
            limit = self.sign * self.lower
            return f"its {self.name} {value:.10g} needs a violation: no point beats {limit:.10g}"
        if findings.flaw:
            return findings.flaw
        if findings.stated != findings.stated:
            return f"states no {self.name}"
        if not self.tight > -math.inf:
            return "its certificate is missing, or proves nothing"
        if self._differs(self.value, self.tight):
            shown = self.sign * self.tight
            return f"its {self.name} is {value:.12g}, but its certificate proves only {shown:.12g}"
        return ""

    def _misstatement(self, error: float) -> str:
        stated, value, row = self.findings.stated or 0.0, self.findings.value, self.findings.row
        words = f"states a {self.name} of {stated:.10g} that its point does not give: {value:.10g}"
        for slip, name in ((value * value, "square"), (2 * value, "double")):
            if math.isclose(stated, slip, rel_tol=DIGITS / 10):
                return f"{words} (it states the {name})"
        if row is None:
            return words
        if self.sign * stated < self.value:
            needs = f"it states a {self.name} of {stated:.10g}, but its centre needs {value:.10g}"
            return f"misses row {row} by {abs(value - stated):.3g}: {needs}"
        # A small margin, such as solvers in single precision add.
        if (error <= 10 * DIGITS or not self.ruler.size) and self.upper < math.inf:
            return excess_in_words(self.name, stated, self.sign * self.upper)
        return words
