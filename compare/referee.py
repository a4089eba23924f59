"""Verdicts. No status or objective is believed: only what the checks recomputed from the data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..problems.results import Status
from .records import MODEL, Evidence, Record, Verdict

_FINISHED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class _Ruling(NamedTuple):
    verdict: Verdict
    error: float = math.nan
    reason: str = ""


class _Bounds(NamedTuple):
    """The best that the run has proved, and whose point gives `upper`."""

    lower: float
    upper: float
    holder: str


def judge(records: Sequence[Record]) -> list[Record]:
    """The records of one instance, with their verdicts, errors and speed-ups."""
    bounds = _best_bounds(records)
    rulings = [_rule(record, bounds) for record in records]
    for place, record in enumerate(records):
        others = (other for other in records if other is not record)
        if rulings[place].verdict == Verdict.AGREE and not any(
            _is_witness(other, record) for other in others
        ):
            reason = "no other solver finished"
            rulings[place] = _Ruling(Verdict.UNCONFIRMED, reason=reason)
    correct = [ruling.verdict == Verdict.AGREE for ruling in rulings]
    times = [r.seconds for r, ok in zip(records, correct, strict=True) if ok and r.side == MODEL]
    fastest = min(times, default=math.nan)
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


def _is_witness(other: Record, record: Record) -> bool:
    """Whether `other` finished; for a claim without point or proof, with the same claim."""
    if record.status == Status.OPTIMAL or record.evidence.certified:
        return other.status in _FINISHED
    return other.status == record.status


def _best_bounds(records: Sequence[Record]) -> _Bounds:
    # In an ill-conditioned LP, bounds that hold only to rounding can cross. A point without any
    # violation then outranks a lower bound, and a lower bound outranks any other point.
    exact = min((r.evidence.upper for r in records if r.evidence.violation == 0), default=math.inf)
    lowers = (r.evidence.lower for r in records if not _exceeds(r, r.evidence.lower, exact))
    lower = max(lowers, default=-math.inf)
    points = [r for r in records if not _exceeds(r, lower, r.evidence.upper)]
    best = min(points, key=lambda record: record.evidence.upper, default=None)
    return _Bounds(lower, *((best.evidence.upper, best.solver) if best else (math.inf, "")))


def _exceeds(record: Record, value: float, other: float) -> bool:
    """Whether `value` is above `other` by more than the tolerance."""
    error = record.evidence.ruler.error(value, other)
    return value > other and error > record.settings.tolerance


def _rule(record: Record, bounds: _Bounds) -> _Ruling:
    evidence = record.evidence
    if record.status in (Verdict.UNAVAILABLE, Verdict.ERROR):
        return _Ruling(Verdict(record.status))
    if evidence.refuted:
        return _Ruling(Verdict.WRONG, _error(record, bounds), evidence.reason)
    if record.status == Status.OPTIMAL:
        ruling = _rule_optimum(record, bounds)
    elif record.status in _FINISHED:
        ruling = _rule_no_optimum(record, bounds)
    else:
        reason = record.message or record.status.replace("_", " ")
        ruling = _Ruling(Verdict.LIMIT, _error(record, bounds), reason)
    if ruling.verdict != Verdict.WRONG and _exceeds(record, evidence.claimed, bounds.upper):
        excess = evidence.ruler.error(evidence.claimed, bounds.upper)
        if not _promised(evidence, excess, bounds.upper):
            reason = f"its lower bound {evidence.claimed:.10g} is above {_point(record, bounds)}"
            return _Ruling(Verdict.WRONG, excess, reason)
    late = record.status in _FINISHED and record.seconds > record.settings.time_limit
    if late and ruling.verdict != Verdict.WRONG:
        return _Ruling(Verdict.LIMIT, ruling.error, "finished after the time limit")
    return ruling


def _error(record: Record, bounds: _Bounds) -> float:
    evidence = record.evidence
    if math.isnan(record.value):
        return math.nan
    best = next(filter(math.isfinite, (bounds.upper, bounds.lower)), evidence.sign * record.value)
    return max(evidence.violation, evidence.ruler.error(evidence.sign * record.value, best))


def _rule_optimum(record: Record, bounds: _Bounds) -> _Ruling:
    evidence, error = record.evidence, _error(record, bounds)
    if math.isnan(error):
        return _Ruling(Verdict.WRONG, reason=evidence.reason)
    no_optimum = bounds.lower == math.inf or bounds.upper == -math.inf
    # On the edge of feasibility, both answers can have a certificate within the tolerance.
    if no_optimum and not evidence.certified and not 0 < error <= evidence.promise[0]:
        proved = "infeasible" if bounds.lower == math.inf else "unbounded"
        return _Ruling(Verdict.WRONG, error, f"the instance is proved {proved}")
    if error <= record.settings.tolerance:
        return _Ruling(Verdict.AGREE, error)
    if _promised(evidence, error, record.value):
        return _Ruling(Verdict.INACCURATE, error, "within what the back end's settings allow")
    if evidence.certified and evidence.sign * record.value < bounds.upper:
        return _Ruling(
            Verdict.INACCURATE, error, "a violation within the tolerance gains this much"
        )
    if evidence.violation >= error:
        return _Ruling(Verdict.WRONG, error, evidence.reason)
    if evidence.sign * record.value > bounds.upper:
        return _Ruling(Verdict.WRONG, error, f"beaten by {_point(record, bounds)}")
    return _Ruling(Verdict.WRONG, error, "its point is infeasible, and its value too good")


def _rule_no_optimum(record: Record, bounds: _Bounds) -> _Ruling:
    if record.evidence.certified:
        return _Ruling(Verdict.AGREE)
    if record.status == Status.INFEASIBLE and bounds.upper < math.inf:
        found = bounds.holder != record.solver
        reason = f"{bounds.holder} has a checked point" if found else record.evidence.reason
        return _Ruling(Verdict.WRONG, reason=f"claims infeasibility, but {reason}")
    if record.status == Status.UNBOUNDED and bounds.lower > -math.inf:
        return _Ruling(Verdict.WRONG, reason="claims unboundedness against a proved bound")
    return _Ruling(Verdict.AGREE)


def _promised(evidence: Evidence, error: float, value: float) -> bool:
    allowed, squared = evidence.promise
    length = abs(value) / (evidence.ruler.spread or 1.0)
    return error <= allowed or (squared and error * (2 * length + error) <= allowed)


def _point(record: Record, bounds: _Bounds) -> str:
    return f"the checked {record.evidence.sign * bounds.upper:.10g} of {bounds.holder}"
