"""From what a problem has measured to a `Check`, in the same words for every problem.

Values here are those of a minimisation; a maximum's are negated on the way in and out.
"""

import math
from typing import NamedTuple

from .claims import Bounds, Claim, is_false
from .objective import PLAIN, Objective
from .results import LIMITS, Check, Findings, Status
from .scales import Ruler
from .tolerances import CERTIFIED, DIGITS


class Terms(NamedTuple):
    """What a check is asked for, and how its problem speaks."""

    value_name: str
    #: −1 for a maximum.
    sign: float
    tolerance: float
    exact: bool
    #: The terms in which its reasons give values.
    objective: Objective = PLAIN


def bounds_of(findings: Findings, sign: float) -> Bounds:
    """What an answer's own point and certificate prove."""
    reached = findings.reached
    if reached is None:
        reached = findings.value if findings.violation == 0 else math.nan
    lower = sign * float(findings.bound)
    upper = sign * float(reached)
    return Bounds(
        -math.inf if math.isnan(lower) else lower, math.inf if math.isnan(upper) else upper
    )


def best_bounds_of(findings: Findings, sign: float) -> Bounds:
    """The same, with any better point that measuring came upon."""
    lower, upper = bounds_of(findings, sign)
    better = sign * float(findings.better)
    return Bounds(lower, better if better < upper else upper)


def excess_in_words(name: str, value: float, best: float, objective: Objective = PLAIN) -> str:
    """What is wrong with a feasible answer whose `value` is beaten by `best`."""
    is_larger = objective.sign * value > objective.sign * best
    way = "larger than needed" if is_larger else "smaller than possible"
    gap = abs(value - best)
    values = f"the {name} is {objective.show(value)}, and {objective.show(best)} is possible"
    return f"valid, but {gap:.3g} {way}: {values}"


class Case:
    """One answer's findings, beside the bounds that are known from elsewhere."""

    def __init__(
        self, terms: Terms, status: Status, findings: Findings, ruler: Ruler, known: Bounds
    ) -> None:
        self.terms = terms
        self.status = status
        self.findings = findings
        self.own = bounds_of(findings, terms.sign)
        self.bounds = best_bounds_of(findings, terms.sign).narrowed(known)
        self.value = terms.sign * float(findings.value)
        self.tight = self.own.lower if findings.tight is None else terms.sign * findings.tight
        ends = self.bounds.for_size(self.value)
        #: The ruler for `ok`, and the one for `proved`.
        self.ruler = ruler.between(*ends)
        self.strict_ruler = ruler.strictly_between(*ends, terms.tolerance)
        #: Whether the bounds cross, as only a faulty `measure` can make them.
        self.is_contradictory = self._exceeds(*self.bounds)
        if self.is_contradictory:
            self.bounds = Bounds()
        self.stated = self.value
        if findings.stated is not None and not math.isnan(findings.stated):
            self.stated = terms.sign * findings.stated
        self.claim = self._claim()

    @property
    def is_closed(self) -> bool:
        """Whether the bounds leave nothing to find out."""
        return self.bounds.are_close(self.ruler, self.terms.tolerance)

    @property
    def residual(self) -> float:
        """The violation and any misstatement, as shares of all the data."""
        findings = self.findings
        if self.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return math.inf if findings.residual is None else findings.residual
        if findings.residual is None:
            return self.claim.violation
        whole = self.ruler._replace(spread=self.ruler.extent or self.ruler.spread)
        return max(findings.residual, whole.share(self.stated, self.value))

    @property
    def raw_residual(self) -> float:
        """The same in the user's own units, in which a back end gets the user's model."""
        if self.findings.raw_residual is not None:
            return self.findings.raw_residual
        return self.residual * self.ruler.extent if self.ruler.extent else self.residual

    @property
    def lacks_certificate(self) -> bool:
        """Whether the answer's own certificate is missing or falls short."""
        if self.status == Status.INFEASIBLE:
            return self.tight < math.inf
        if self.status == Status.UNBOUNDED:
            return bool(self.findings.flaw)
        return bool(self._against_certificate())

    def check(self) -> Check:
        """The outcome, in the problem's own sense."""
        sign = self.terms.sign
        reason = self._reason()
        refuted = bool(reason) and is_false(
            self.claim, self.bounds, self.ruler, self.terms.tolerance
        )
        is_off = self._is_off()
        lower = self.bounds.lower
        upper = self.own.upper
        if not reason or self.status == Status.UNBOUNDED:
            upper = upper if math.isfinite(upper) else self.bounds.upper
        if self.is_contradictory:
            upper = math.inf
        better = sign * self.bounds.upper if self.bounds.upper < upper else math.nan
        if sign < 0:
            lower, upper = 0.0 - upper, 0.0 - lower
        return Check(
            ok=not reason,
            reason=reason,
            lower=lower,
            upper=upper,
            violation=self.claim.violation,
            value=float(self.findings.value),
            better=better,
            proved=not reason and not is_off and self._is_confirmed(),
            refuted=refuted,
            borderline=is_off and not refuted,
        )

    def _claim(self) -> Claim:
        findings = self.findings
        violation = float(findings.violation)
        least = violation if findings.least_violation is None else findings.least_violation
        if self.status == Status.INFEASIBLE:
            violation = least = math.inf
        elif self.status != Status.UNBOUNDED:  # Without a point, these errors are infinite.
            violation = max(violation, self.strict_ruler.error(self.stated, self.value))
            least = max(least, self.ruler.least_error(self.stated, self.value))
        return Claim(self.status, self.value, violation, least, findings.backward_error)

    def _is_confirmed(self) -> bool:
        if self.status == Status.INFEASIBLE:
            return self.bounds.prove_infeasible
        if self.status == Status.UNBOUNDED:
            return self.bounds.prove_unbounded
        return all(self._matches(bound) for bound in self.bounds)

    def _is_off(self) -> bool:
        """Whether the claim is shown not to hold within the tolerance."""
        if self.status == Status.INFEASIBLE:
            return self.bounds.upper < math.inf
        if self.status == Status.UNBOUNDED:
            return self.bounds.lower > -math.inf
        if not self.claim.violation <= self.terms.tolerance or self.claim.backward_error >= 0:
            return True
        return not self._matches(self.bounds.nearest_to(self.value))

    def _matches(self, bound: float) -> bool:
        return self.strict_ruler.error(self.value, bound) <= self.terms.tolerance

    def _differs(self, value: float, other: float) -> bool:
        return self.ruler.error(value, other) > self.terms.tolerance

    def _exceeds(self, value: float, other: float) -> bool:
        return value > other and self._differs(value, other)

    def _reason(self) -> str:
        """Why the answer is not `ok`, if it is not."""
        if self.is_contradictory:
            return "the problem's own bounds contradict each other, so nothing is proved"
        if self.status == Status.INFEASIBLE:
            return self._against_infeasibility()
        if self.status == Status.UNBOUNDED:
            return self._against_unboundedness()
        if math.isnan(self.value):
            return self.findings.fault or "it has no usable point"
        return self._against_point() or self._against_value() or self._against_certificate()

    def _against_infeasibility(self) -> str:
        if self.bounds.upper < math.inf:
            return f"claims infeasibility, but {self.findings.fault or 'there is a feasible point'}"
        if self.tight < math.inf:
            return self.findings.flaw or "its certificate does not prove infeasibility"
        return ""

    def _against_unboundedness(self) -> str:
        if self.bounds.prove_infeasible:
            return "claims unboundedness, but the instance is proved infeasible"
        if self.bounds.lower > -math.inf:
            best = self.terms.objective.show(self.terms.sign * self.bounds.lower)
            return f"claims unboundedness, but no {self.terms.value_name} beats {best}"
        if not self.findings.violation <= self.terms.tolerance:
            return self.findings.fault or "its point is infeasible"
        if self.findings.flaw or not self.bounds.prove_unbounded:
            return self.findings.flaw or "its certificate does not prove unboundedness"
        return ""

    def _against_point(self) -> str:
        if not self.findings.violation <= self.terms.tolerance:
            return self.findings.fault or "its point is infeasible"
        if self._differs(self.stated, self.value):
            return self._misstatement()
        return ""

    def _against_value(self) -> str:
        """On the very edge, a claim that holds to rounding passes, unless the check is exact."""
        findings = self.findings
        name, sign, _, exact, objective = self.terms
        if self.bounds.prove_infeasible:
            if findings.violation <= CERTIFIED and not exact:
                return ""
            return "the instance is proved infeasible"
        if findings.backward_error <= CERTIFIED and not exact:
            return ""
        if self.bounds.prove_unbounded:
            return "the instance is proved unbounded"
        # An answer at a limit or a gap claims no more than its own certificate shows.
        is_open = self.status in (*LIMITS, Status.WITHIN_GAP)
        modest = is_open and not self._differs(self.value, self.tight)
        if self._exceeds(self.value, self.bounds.upper) and not modest:
            return excess_in_words(name, findings.value, sign * self.bounds.upper, objective)
        if self._exceeds(self.bounds.lower, self.value):
            value = objective.show(findings.value)
            best = objective.show(sign * self.bounds.lower)
            return f"its {name} {value} needs a violation: no point beats {best}"
        return findings.fault if findings.backward_error >= 0 else ""

    def _against_certificate(self) -> str:
        findings = self.findings
        name = self.terms.value_name
        if findings.flaw:
            return findings.flaw
        if findings.stated is not None and math.isnan(findings.stated):
            return f"states no {name}"
        if not self.tight > -math.inf:
            return "its certificate is missing, or proves nothing"
        if self.tight < math.inf and self._differs(self.value, self.tight):
            value = self.terms.objective.show(findings.value, 12)
            shown = self.terms.objective.show(self.terms.sign * self.tight, 12)
            return f"its {name} is {value}, but its certificate proves only {shown}"
        return ""

    def _misstatement(self) -> str:
        name, sign, _, _, objective = self.terms
        stated = sign * self.stated
        value = self.findings.value
        row = self.findings.row
        show = objective.show
        words = f"states a {name} of {show(stated)} that its point does not give: {show(value)}"
        if not objective.is_plain and not self._differs(stated, objective.outward(value)):
            return (
                f"states its {name} in the wrong terms: an answer given to `check` has the file's, "
                f"here {show(value)}, and a solver returns the problem's own, here {value:.10g}"
            )
        if objective.is_plain and math.isclose(stated, 2 * value, rel_tol=DIGITS / 10):
            return f"{words} (it states the double)"
        if row is None:
            return words
        if self.stated < self.value:
            needs = f"it states a {name} of {stated:.10g}, but its centre needs {value:.10g}"
            return f"misses row {row} by {abs(value - stated):.3g}: {needs}"
        # A small margin, such as solvers in single precision add.
        if self.ruler.error(self.stated, self.value) <= 10 * DIGITS or not self.ruler.size:
            return excess_in_words(
                name, stated, sign * min(self.bounds.upper, self.value), objective
            )
        return words
