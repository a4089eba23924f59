"""Verdicts. No status or objective is believed: only what the checks recomputed from the data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...problems.contract.case import excess_in_words
from ...problems.contract.claims import Claim, is_false
from ...problems.contract.results import FINISHED, Status
from .knowledge import Knowledge, pooled
from .records import Record, Verdict, changed
from .terms import in_files_terms, in_own_terms, with_one_objective

_ALONE = "no other solver was run"
_ON_THE_EDGE = "the instance is on the edge of feasibility: {}"
_NO_MARGIN = "{}; its error is too small a margin to call it wrong"
_UNRESOLVED = "it is right to rounding, but doubles do not resolve three digits of this optimum"
_WITHIN_SETTINGS = "within what its settings allow"
_NOT_NORMALIZED = ", on data that is not normalised"
_BY_AGREEMENT = "this rests on the agreement of {} and {}, not on a proof"
_CONTRADICTION = "the bounds on record contradict each other, so nothing is proved"
WORST_FIRST = (
    Verdict.WRONG,
    Verdict.ERROR,
    Verdict.LIMIT,
    Verdict.INACCURATE,
    Verdict.UNCONFIRMED,
    Verdict.AGREE,
)


class _Ruling(NamedTuple):
    verdict: Verdict
    error: float = math.nan
    reason: str = ""
    #: Whether it is proved to be within the gap at which it was asked to stop.
    kept_gap: bool = False


def judge(records: Sequence[Record]) -> list[Record]:
    """The records of one instance, with their verdicts, errors and speed-ups.

    Their values and messages come back in the terms of the instance's file.
    """
    records = with_one_objective([_unjudged(record) for record in records])
    knowledge = pooled(records)
    is_alone = sum(record.status != Verdict.UNAVAILABLE for record in records) == 1
    judged = []
    for record in records:
        ruling = _Hearing(record, knowledge).rule()
        if is_alone and (ruling.verdict == Verdict.AGREE or ruling.kept_gap):
            ruling = _Ruling(Verdict.UNCONFIRMED, reason=_ALONE)
        message = ruling.reason or record.message
        if record.evidence.varies:
            message = f"in some repeats only: {message}"
        judged.append(
            changed(
                record,
                verdict=ruling.verdict,
                error=ruling.error,
                kept_gap=ruling.kept_gap,
                message=message,
                own_message=record.message,
            )
        )
    return [in_files_terms(record) for record in _with_speedups(judged)]


def _unjudged(record: Record) -> Record:
    """Without an earlier verdict's reason, which a new one would quote."""
    record = in_own_terms(record)
    return record if record.own_message is None else changed(record, message=record.own_message)


def _with_speedups(records: list[Record]) -> list[Record]:
    routes = [r.seconds for r in records if r.verdict == Verdict.AGREE and r.is_route]
    fastest = min(routes, default=math.nan)

    def speedup(record: Record) -> float:
        counts = record.verdict == Verdict.AGREE and record.seconds > 0
        return fastest / record.seconds if counts else math.nan

    return [changed(record, speedup=speedup(record)) for record in records]


def worst(repeats: Sequence[Record]) -> Record:
    """The worst of one solver's differing answers, with the bounds that the others add."""
    knowledge = pooled(repeats)
    rulings = [_Hearing(record, knowledge).rule() for record in repeats]

    def rank(place: int) -> tuple[bool, int, bool, float]:
        verdict, error, _, kept_gap = rulings[place]
        certified = repeats[place].evidence.certified
        is_fine = kept_gap or verdict == Verdict.AGREE
        return is_fine, WORST_FIRST.index(verdict), certified, 0.0 if math.isnan(error) else -error

    record = repeats[min(range(len(repeats)), key=rank)]
    lower, upper = knowledge.bounds
    evidence = record.evidence._replace(
        lower=max(lower, record.evidence.lower),
        varies=len({ruling.verdict for ruling in rulings}) > 1,
    )
    if upper < evidence.upper:
        evidence = evidence._replace(better=upper, fragile=knowledge.fragile)
    return changed(record, evidence=evidence)


class _Hearing:
    """One record, before all that is known of its instance. Values are those of a minimisation."""

    def __init__(self, record: Record, knowledge: Knowledge) -> None:
        self.record = record
        self.evidence = evidence = record.evidence
        self.knowledge = knowledge
        self.bounds = bounds = knowledge.bounds
        self.tolerance = record.settings.tolerance
        self.value = evidence.sign * record.value
        ends = bounds.for_size(self.value)
        #: The ruler for `wrong`, and the one for `agree`.
        self.ruler = evidence.ruler.between(*ends)
        self.strict_ruler = evidence.ruler.strictly_between(*ends, self.tolerance)
        #: The optimum that would suit it best.
        self.best = bounds.nearest_to(self.value)
        self.error = math.nan
        if math.isfinite(self.best):
            self.error = max(evidence.violation, self.strict_ruler.error(self.value, self.best))
        elif bounds.prove_infeasible and not math.isnan(self.value):
            self.error = evidence.violation

    def rule(self) -> _Ruling:
        """The verdict, whoever else has run."""
        record, evidence = self.record, self.evidence
        if record.status in (Verdict.UNAVAILABLE, Verdict.ERROR):
            return _Ruling(Verdict(record.status))
        if evidence.refuted:
            return self._wrong(evidence.reason)
        claims_an_end = record.status in (*FINISHED, Status.WITHIN_GAP)
        if not claims_an_end:
            ruling = _Ruling(Verdict.LIMIT, self.error, self._where_it_stopped())
        elif self.knowledge.contradictory:
            ruling = _Ruling(Verdict.UNCONFIRMED, reason=_CONTRADICTION)
        elif record.status == Status.WITHIN_GAP:
            ruling = self._on_gap()
        elif record.status == Status.OPTIMAL:
            ruling = self._on_optimum()
        else:
            ruling = self._on_no_optimum()
        if ruling.verdict == Verdict.WRONG:
            return ruling
        if self._states_a_false_bound():
            return self._on_false_bound()
        if claims_an_end and record.seconds > record.settings.time_limit:
            return _Ruling(Verdict.LIMIT, ruling.error, "finished after the time limit")
        return ruling

    def _where_it_stopped(self) -> str:
        record, evidence = self.record, self.evidence
        stated = evidence.claimed
        if not math.isfinite(stated) and math.isfinite(record.bound):
            stated = evidence.sign * record.bound
        bound = max(stated, evidence.lower)
        facts = []
        if math.isfinite(evidence.upper):
            facts.append(f"{evidence.value_name} {self._show(self.value)}")
        if math.isfinite(stated):
            facts.append(f"bound {self._show(bound)}")
        if len(facts) == 2 and record.value:
            facts.append(f"gap {abs(1 - bound / evidence.upper):.1%}")
        cause = record.message or record.status.replace("_", " ")
        return f"{cause}: {', '.join(facts)}" if facts else cause

    def _on_gap(self) -> _Ruling:
        """It claims only that no point beats its own by more than the gap that was asked."""
        evidence, bounds = self.evidence, self.bounds
        gap = evidence.promise.gap
        if not gap or not math.isfinite(self.value) or evidence.violation > self.tolerance:
            return self._on_optimum()
        asked = f"the gap of {100 * gap:.3g}% that was asked"
        least = self.value - gap * abs(self.value)
        if bounds.upper < least and not self._matches(least, bounds.upper):
            point = f"the checked {self._show(bounds.upper)} of {self.knowledge.holder}"
            reason = f"{point} beats it by more than {asked}"
            is_false = self.ruler.least_error(least, bounds.upper) > self.tolerance
            is_allowed = evidence.promise.allows(least, bounds.upper, 0.0, self.ruler)
            return self._wrong(reason) if is_false and not is_allowed else self._inaccurate(reason)
        is_kept = bounds.lower >= least or self._matches(least, bounds.lower)
        if not is_kept or evidence.upper == math.inf:
            reason = f"no checked bound proves it within {asked}"
            return _Ruling(Verdict.UNCONFIRMED, reason=reason)
        if self._matches(self.value, bounds.lower):
            return _Ruling(Verdict.AGREE, self.error, kept_gap=True)
        if self.error > self.tolerance:
            return _Ruling(Verdict.INACCURATE, self.error, f"proved within {asked}", kept_gap=True)
        reason = f"proved within {asked}, but not proved optimal"
        return _Ruling(Verdict.UNCONFIRMED, reason=reason, kept_gap=True)

    def _on_optimum(self) -> _Ruling:
        evidence, bounds = self.evidence, self.bounds
        if math.isnan(self.value):
            return self._wrong(evidence.reason)
        if bounds.prove_infeasible or bounds.prove_unbounded:
            return self._on_optimum_where_there_is_none()
        is_on_the_edge = evidence.backward_error >= 0
        if self.error <= self.tolerance and not is_on_the_edge:
            return self._on_best_value()
        if evidence.promise.allows(self.value, self.best, evidence.residual, self.ruler):
            if not is_on_the_edge:
                remark = _NOT_NORMALIZED if evidence.promise.is_raw else ""
                return self._inaccurate(_WITHIN_SETTINGS + remark)
        elif self._is_false():
            return self._wrong(self._fault())
        if is_on_the_edge:
            why = evidence.reason or "it is right only once the data move by a rounding"
            return self._inaccurate(_ON_THE_EDGE.format(why))
        if evidence.certified and self.ruler.error(self.value, self.best) <= self.tolerance:
            return self._inaccurate(_UNRESOLVED)
        if self.value < self.best:
            return self._inaccurate("a violation within the tolerance gains this much")
        return self._inaccurate(_NO_MARGIN.format(self._fault()))

    def _on_optimum_where_there_is_none(self) -> _Ruling:
        evidence = self.evidence
        outcome = "infeasible" if self.bounds.prove_infeasible else "unbounded"
        if not self._is_false():
            if evidence.violation > self.tolerance:
                return self._inaccurate(_NO_MARGIN.format(f"the instance is {outcome}"))
            return self._inaccurate(_ON_THE_EDGE.format(f"as the doubles stand, it is {outcome}"))
        is_overlooked = outcome == "infeasible" and evidence.promise.allows_residual(
            evidence.residual
        )
        if is_overlooked or evidence.promise.loosened:
            return self._inaccurate(f"the instance is {outcome}, but that is {_WITHIN_SETTINGS}")
        return self._wrong(self._own_reason_or(f"the instance is proved {outcome}"))

    def _fault(self) -> str:
        """What is off in an answer that claims an optimum."""
        evidence = self.evidence
        if evidence.violation > self.tolerance:
            return evidence.reason or "its point is infeasible, and its value too good"
        if evidence.contradicted and self._matches(evidence.better, self.best):
            return evidence.reason
        best = evidence.sign * self.best
        words = excess_in_words(evidence.value_name, self.record.value, best, evidence.objective)
        return f"{words} ({self.knowledge.holder})"

    def _on_best_value(self) -> _Ruling:
        """No point is known to beat it. Do the bounds show that none can?"""
        lower, upper = self.bounds
        if not self._matches(self.value, upper):
            reason = "it is not proved that a feasible point has this value"
            return _Ruling(Verdict.UNCONFIRMED, reason=reason)
        if self._matches(self.value, lower):
            return _Ruling(Verdict.AGREE, self.error)
        if witnesses := self.knowledge.witnesses:
            return _Ruling(Verdict.AGREE, self.error, _BY_AGREEMENT.format(*witnesses))
        reason = "nothing beats it, but no checked bound proves it optimal"
        if math.isfinite(lower) and lower:
            reason += f"; the best is {self._show(lower)}"
        if self.record.message:
            reason += f" ({self.record.message})"
        return _Ruling(Verdict.UNCONFIRMED, reason=reason)

    def _on_no_optimum(self) -> _Ruling:
        evidence, bounds, knowledge = self.evidence, self.bounds, self.knowledge
        if self.record.status == Status.INFEASIBLE:
            if bounds.prove_infeasible:
                return _Ruling(Verdict.AGREE)
            if bounds.upper < math.inf:
                against = f"claims infeasibility, but {knowledge.holder} has a checked point"
                return self._on_false_status(self._own_reason_or(against))
            if knowledge.witnesses:
                return _Ruling(Verdict.AGREE, reason=_BY_AGREEMENT.format(*knowledge.witnesses))
        elif bounds.prove_unbounded:
            return _Ruling(Verdict.AGREE)
        elif bounds.lower > -math.inf:
            against = "claims unboundedness against a proved bound"
            return self._on_false_status(self._own_reason_or(against))
        return _Ruling(Verdict.UNCONFIRMED, reason=evidence.reason or "no certificate proves it")

    def _on_false_status(self, reason: str) -> _Ruling:
        evidence = self.evidence
        # Its own check has tried no move of the data, and the known points may not survive one.
        may_be_on_the_edge = self.knowledge.fragile and not evidence.contradicted
        if not self._is_false() or may_be_on_the_edge:
            return _Ruling(Verdict.INACCURATE, reason=_ON_THE_EDGE.format(reason))
        if evidence.promise.loosened or evidence.promise.allows_residual(evidence.residual):
            return _Ruling(Verdict.INACCURATE, reason=f"{reason}; that is {_WITHIN_SETTINGS}")
        return _Ruling(Verdict.WRONG, reason=reason)

    def _states_a_false_bound(self) -> bool:
        claimed, upper = self.evidence.claimed, self.bounds.upper
        if not claimed > upper or self.ruler.least_error(claimed, upper) <= self.tolerance:
            return False
        without_gaps = self.evidence.promise._replace(relative_gap=0.0, absolute_gap=0.0)
        return not without_gaps.allows(claimed, upper, 0.0, self.ruler)

    def _on_false_bound(self) -> _Ruling:
        claimed, upper = self.evidence.claimed, self.bounds.upper
        point = f"the checked {self._show(upper)} of {self.knowledge.holder}"
        reason = f"its bound {self._show(claimed)} is beaten by {point}"
        return _Ruling(Verdict.WRONG, self.ruler.error(claimed, upper), reason)

    def _is_false(self) -> bool:
        evidence = self.evidence
        claim = Claim(
            self.record.status,
            self.value,
            evidence.violation,
            evidence.least_violation,
            evidence.backward_error,
        )
        return is_false(claim, self.bounds, self.ruler, self.tolerance)

    def _matches(self, value: float, other: float) -> bool:
        return self.strict_ruler.error(value, other) <= self.tolerance

    def _show(self, value: float) -> str:
        """A value of the minimisation, as the user knows it."""
        return self.evidence.objective.show(self.evidence.sign * value)

    def _own_reason_or(self, other: str) -> str:
        return self.evidence.reason if self.evidence.contradicted else other

    def _wrong(self, reason: str) -> _Ruling:
        return _Ruling(Verdict.WRONG, self.error, reason)

    def _inaccurate(self, reason: str) -> _Ruling:
        return _Ruling(Verdict.INACCURATE, self.error, reason)
