"""What the answers to one instance prove together. Values are those of a minimisation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...problems.contract.claims import Bounds
from ...problems.contract.results import Status
from ...problems.contract.tolerances import DIGITS
from .evidence import MODEL, NATIVE
from .records import Record


class Knowledge(NamedTuple):
    """The best bounds on the optimum, and how they came about."""

    bounds: Bounds = Bounds()
    #: Whose answer gave the upper bound.
    holder: str = ""
    #: Whether each known point may cease to be feasible if the data move by a few roundings.
    fragile: bool = False
    #: A native and a model search that have both ended at the upper bound.
    witnesses: tuple[str, ...] = ()
    #: Whether the bounds crossed, so that none can be relied on.
    contradictory: bool = False


def pooled(records: Sequence[Record]) -> Knowledge:
    """What these records of one instance prove."""
    sources = list(records)
    if have_crossing_bounds(sources):
        sources = [record for record in records if record.evidence.rigorous]
    if have_crossing_bounds(sources) or not sources:
        return Knowledge(contradictory=True)
    bounds = _best_bounds(sources)
    owners = [record.solver for record in sources if record.evidence.upper == bounds.upper]
    with_point = [record for record in sources if _best_bounds([record]).upper < math.inf]
    return Knowledge(
        bounds=bounds,
        holder=owners[0] if owners else "the referee",
        fragile=bool(with_point) and all(record.evidence.fragile for record in with_point),
        witnesses=_witnesses(sources, bounds.upper),
    )


def _best_bounds(records: Sequence[Record]) -> Bounds:
    bounds = Bounds()
    for record in records:
        evidence = record.evidence
        bounds = bounds.narrowed(Bounds(evidence.lower, min(evidence.upper, evidence.better)))
    return bounds


def have_crossing_bounds(records: Sequence[Record]) -> bool:
    """They can in a campaign of an old format, or by a fault in a user's problem."""
    lower, upper = _best_bounds(records)
    if not lower > upper:
        return False
    holders = [record for record in records if record.evidence.lower == lower]
    return _error(holders[0], lower, upper) > holders[0].settings.tolerance


def _error(record: Record, value: float, best: float) -> float:
    ruler = record.evidence.ruler.strictly_between(best, best, record.settings.tolerance)
    return ruler.error(value, best)


def _witnesses(records: Sequence[Record], upper: float) -> tuple[str, ...]:
    """One search from each side that has ended with the best answer, if there are both."""
    found: dict[str, str] = {}
    for record in records:
        if record.evidence.searched and _has_ended_at(record, upper):
            found.setdefault(record.side, record.solver)
    for record in records:
        if _error(record, record.evidence.witnessed, upper) <= record.settings.tolerance:
            found.setdefault(NATIVE, "the referee's own search")
    if NATIVE in found and MODEL in found:
        return found[NATIVE], found[MODEL]
    return ()


def _has_ended_at(record: Record, upper: float) -> bool:
    evidence = record.evidence
    if record.status == Status.INFEASIBLE:
        return upper == math.inf
    has_closed_its_gap = _error(record, evidence.claimed, upper) <= DIGITS
    is_best = _error(record, evidence.upper, upper) <= record.settings.tolerance
    return evidence.certified and has_closed_its_gap and is_best
