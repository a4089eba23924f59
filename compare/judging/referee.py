"""Verdicts. No status or objective is believed: only what the checks recomputed from the data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...problems.contract.checking import excess_in_words
from ...problems.contract.results import FINISHED, Status
from ...problems.contract.tolerances import DIGITS
from .evidence import MODEL, NATIVE, USER
from .records import Record, Verdict

_ALONE = "no other solver was run"
_BORDERLINE = "the opposite claim holds to rounding too; --exact settles it"
_BY_AGREEMENT = "this rests on the agreement of {} and {}, not on a proof"
_WORST_FIRST = (
    Verdict.WRONG,
    Verdict.LIMIT,
    Verdict.INACCURATE,
    Verdict.UNCONFIRMED,
    Verdict.AGREE,
)


class _Ruling(NamedTuple):
    verdict: Verdict
    error: float = math.nan
    reason: str = ""


class _Bounds(NamedTuple):
    """The best that the run has proved, and whose answer led to `upper`."""

    lower: float
    upper: float
    holder: str
    #: Whether some certificate proves the opposite outcome, as can be on the very edge.
    contested: bool = False
    #: A native and a model search that have both ended at `upper`.
    witnesses: tuple[str, ...] = ()


def judge(records: Sequence[Record]) -> list[Record]:
    """The records of one instance, with their verdicts, errors and speed-ups."""
    bounds = _best_bounds(records)
    bounds = bounds._replace(witnesses=_witnesses(records, bounds))
    rulings = [_Hearing(record, bounds).rule() for record in records]
    if sum(record.status != Verdict.UNAVAILABLE for record in records) == 1:
        alone = _Ruling(Verdict.UNCONFIRMED, reason=_ALONE)
        rulings = [alone if ruling.verdict == Verdict.AGREE else ruling for ruling in rulings]
    correct = [ruling.verdict == Verdict.AGREE for ruling in rulings]
    routes = [r for r, ok in zip(records, correct, strict=True) if ok and r.is_route]
    fastest = min((route.seconds for route in routes), default=math.nan)
    return [
        replace(
            record,
            verdict=ruling.verdict,
            error=ruling.error,
            message=ruling.reason or record.message,
            speedup=fastest / record.seconds if ok and record.seconds > 0 else math.nan,
        )
        for record, ruling, ok in zip(records, rulings, correct, strict=True)
    ]


def worst(repeats: Sequence[Record]) -> Record:
    """The worst of one solver's differing answers, with the bounds that the others add."""
    bounds = _best_bounds(repeats)
    rulings = [_Hearing(record, bounds).rule() for record in repeats]

    def rank(place: int) -> tuple[int, bool, float]:
        verdict, error, _ = rulings[place]
        certified = repeats[place].evidence.certified
        return _WORST_FIRST.index(verdict), certified, 0.0 if math.isnan(error) else -error

    record = repeats[min(range(len(repeats)), key=rank)]
    evidence = record.evidence._replace(lower=max(bounds.lower, record.evidence.lower))
    if bounds.upper < evidence.upper:
        evidence = evidence._replace(better=bounds.upper)
    if len({ruling.verdict for ruling in rulings}) > 1 and evidence.reason:
        evidence = evidence._replace(reason=f"in some repeats only: {evidence.reason}")
    return replace(record, evidence=evidence)


def _best_bounds(records: Sequence[Record]) -> _Bounds:
    # In an ill-conditioned LP, bounds that hold only to rounding can cross. A point without any
    # violation then outranks a lower bound, and a lower bound outranks any other point.
    clean = min((r.evidence.upper for r in records if r.evidence.violation == 0), default=math.inf)
    lowers = [r.evidence.lower for r in records if not _exceeds(r, r.evidence.lower, clean)]
    lower = max(lowers, default=-math.inf)
    points = [(r.evidence.upper, False, r) for r in records]
    points += [(r.evidence.better, True, r) for r in records]
    kept = [point for point in points if not _exceeds(point[2], lower, point[0])]
    contested = len(lowers) < len(records) or len(kept) < len(points)
    if not kept:
        return _Bounds(lower, math.inf, "", contested)
    upper, derived, record = min(kept, key=lambda point: point[:2])
    return _Bounds(lower, upper, "the referee" if derived else record.solver, contested)


def _exceeds(record: Record, value: float, other: float) -> bool:
    """Whether `value` is above `other` by more than the tolerance."""
    if not value > other:
        return False
    ruler = record.evidence.ruler.between(value, other)
    return ruler.error(value, other) > record.settings.tolerance


def _witnesses(records: Sequence[Record], bounds: _Bounds) -> tuple[str, ...]:
    """One search from each side that has ended with the best answer, if there are both."""
    found: dict[str, str] = {}
    for record in (record for record in records if record.evidence.searched):
        evidence = record.evidence
        if record.status == Status.INFEASIBLE:
            ended = bounds.upper == math.inf
        else:
            ruler = evidence.ruler.between(bounds.upper, bounds.upper)
            closed = ruler.error(evidence.claimed, bounds.upper) <= DIGITS
            ended = closed and evidence.certified
            ended &= not _exceeds(record, evidence.upper, bounds.upper)
        if ended:
            found.setdefault(record.side, record.solver)
    return (found[NATIVE], found[MODEL]) if found.keys() >= {NATIVE, MODEL} else ()


class _Hearing:
    """One record, before the bounds of the whole run."""

    def __init__(self, record: Record, bounds: _Bounds) -> None:
        self.record, self.evidence, self.bounds = record, record.evidence, bounds
        self.tolerance, self.value = record.settings.tolerance, self.evidence.sign * record.value
        self.ruler = self.evidence.ruler.between(bounds.lower, bounds.upper)
        self.best = next(filter(math.isfinite, (bounds.upper, bounds.lower)), self.value)
        if self.value < self.best < math.inf:  # Too good only as far as it passes the lower bound.
            self.best = min(max(self.value, bounds.lower), self.best)
        self.error = math.nan
        if not math.isnan(self.value):
            self.error = max(self.evidence.violation, self.ruler.error(self.value, self.best))

    def rule(self) -> _Ruling:
        """The verdict, whoever else has run."""
        record, evidence, upper = self.record, self.evidence, self.bounds.upper
        if record.status in (Verdict.UNAVAILABLE, Verdict.ERROR):
            return _Ruling(Verdict(record.status))
        if evidence.refuted:
            return self._wrong(evidence.reason)
        if record.status == Status.OPTIMAL:
            ruling = self._on_optimum()
        elif record.status in FINISHED:
            ruling = self._on_no_optimum()
        else:
            ruling = _Ruling(Verdict.LIMIT, self.error, self._where_it_stopped())
        if ruling.verdict == Verdict.WRONG:
            return ruling
        if _exceeds(record, evidence.claimed, upper) and not self._promised(evidence.claimed):
            reason = f"its bound {evidence.sign * evidence.claimed:.10g} is beaten by {self._point}"
            return _Ruling(Verdict.WRONG, self.ruler.error(evidence.claimed, upper), reason)
        if record.status in FINISHED and record.seconds > record.settings.time_limit:
            return _Ruling(Verdict.LIMIT, ruling.error, "finished after the time limit")
        return ruling

    def _where_it_stopped(self) -> str:
        record, evidence = self.record, self.evidence
        facts, bound = [], max(evidence.claimed, evidence.lower)
        if math.isfinite(evidence.upper):
            facts.append(f"{evidence.value_name} {record.value:.10g}")
        if math.isfinite(evidence.claimed):
            facts.append(f"bound {evidence.sign * bound:.10g}")
        if len(facts) == 2 and record.value:
            facts.append(f"gap {abs(1 - bound / evidence.upper):.1%}")
        cause = record.message or record.status.replace("_", " ")
        return f"{cause}: {', '.join(facts)}" if facts else cause

    def _on_optimum(self) -> _Ruling:
        evidence, bounds, error = self.evidence, self.bounds, self.error
        if math.isnan(error):
            return self._wrong(evidence.reason)
        if bounds.lower == math.inf or bounds.upper == -math.inf:
            if evidence.certified and not _exceeds(self.record, evidence.upper, evidence.lower):
                return _Ruling(Verdict.AGREE, evidence.violation, _BORDERLINE)
            outcome = "infeasible" if bounds.lower == math.inf else "unbounded"
            if 0 < evidence.violation <= evidence.promise.error:
                return self._inaccurate(f"the instance is {outcome}, but by little")
            return self._wrong(evidence.reason or f"the instance is proved {outcome}")
        if error <= self.tolerance:
            return self._on_best_value()
        if self._promised(self.value):
            return self._inaccurate()
        tolerated = evidence.violation <= min(self.tolerance, evidence.promise.error)
        if self.value < self.best and tolerated and self.record.side != USER:
            return self._inaccurate("a violation within the tolerance gains this much")
        if evidence.violation > self.tolerance or self.value < self.best:
            return self._wrong(evidence.reason or "its point is infeasible, and its value too good")
        if evidence.reason and not _exceeds(self.record, evidence.better, self.best):
            return self._wrong(evidence.reason)
        words = excess_in_words(evidence.value_name, self.record.value, evidence.sign * self.best)
        return self._wrong(f"{words} ({bounds.holder})")

    def _on_best_value(self) -> _Ruling:
        """No point is known to beat it. Is there a bound that shows that none can?"""
        bounds = self.bounds
        if self.record.settings.exact and bounds.upper == math.inf:
            return _Ruling(Verdict.UNCONFIRMED, self.error, self.evidence.reason)
        if self.ruler.error(self.value, bounds.lower) <= self.tolerance:
            opposed = bounds.contested and self.evidence.certified
            return _Ruling(Verdict.AGREE, self.error, _BORDERLINE if opposed else "")
        if bounds.witnesses:
            return _Ruling(Verdict.AGREE, self.error, _BY_AGREEMENT.format(*bounds.witnesses))
        reason = "nothing beats it, but no checked bound proves it optimal"
        if math.isfinite(bounds.lower) and bounds.lower:
            reason += f"; the best is {self.evidence.sign * bounds.lower:.10g}"
        if self.record.message:
            reason += f" ({self.record.message})"
        return _Ruling(Verdict.UNCONFIRMED, reason=reason)

    def _on_no_optimum(self) -> _Ruling:
        evidence, bounds = self.evidence, self.bounds
        if self.record.status == Status.INFEASIBLE:
            own, proved = evidence.lower == math.inf, bounds.lower == math.inf
            refuted = bounds.upper < math.inf
            against = f"claims infeasibility, but {bounds.holder} has a checked point"
        else:
            own, proved = evidence.upper == -math.inf, bounds.upper == -math.inf
            refuted = bounds.lower > -math.inf
            against = "claims unboundedness against a proved bound"
        if own and evidence.certified:
            return _Ruling(Verdict.AGREE, reason=_BORDERLINE if refuted or bounds.contested else "")
        if refuted:
            explained = evidence.reason.startswith(("claims", "in some"))
            return _Ruling(Verdict.WRONG, reason=evidence.reason if explained else against)
        if proved:
            return _Ruling(Verdict.AGREE)
        if bounds.witnesses:
            return _Ruling(Verdict.AGREE, reason=_BY_AGREEMENT.format(*bounds.witnesses))
        return _Ruling(Verdict.UNCONFIRMED, reason=evidence.reason or "no certificate proves it")

    def _promised(self, value: float) -> bool:
        """Whether the solver's settings allow `value`. They speak of the data's spread."""
        ruler, (allowed, squared) = self.ruler, self.evidence.promise
        if ruler.near is not None and ruler.size and ruler.error(value, self.best) > DIGITS:
            return False  # Rows that the answer leaves out excuse no wrong digit.
        share = ruler.share(value, self.best)
        if self.evidence.violation < math.inf or self.record.status in FINISHED:
            share = max(share, self.evidence.violation)
        length = abs(value) / (ruler.spread or 1.0)
        least = min(share, share * (2 * length + share)) if squared else share
        return allowed > 0 and least <= allowed

    @property
    def _point(self) -> str:
        return f"the checked {self.evidence.sign * self.bounds.upper:.10g} of {self.bounds.holder}"

    def _wrong(self, reason: str) -> _Ruling:
        return _Ruling(Verdict.WRONG, self.error, reason)

    def _inaccurate(self, reason: str = "within what its settings allow") -> _Ruling:
        return _Ruling(Verdict.INACCURATE, self.error, reason)
