"""The referee's own search, for outcomes that have no short certificate.

It is no entrant, and is not timed. Its answer and its proof are checked like any other, so
nothing rests on its being right.
"""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...native.table import find_method, option_names
from ...problems.contract.claims import Bounds
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Status
from ..built_in import is_built_in
from ..judging.evidence import NATIVE, Evidence, examine
from ..judging.promises import Promise
from ..judging.records import Record, Settings
from ..solvers.entrant import Entrant
from .process import SETUP_TIMEOUT, Watch

#: After a native entrant has finished, a run with a proof may take so many time limits.
_PROOF_TIME = 3
#: The seconds that a search gets where there is no limit, and no sign that it would end.
_WITHOUT_LIMIT = 60.0

_TUNED = Entrant(NATIVE, NATIVE, ("auto",))


class _Search(NamedTuple):
    """What a search has found, and the settings that it had."""

    evidence: Evidence
    settings: Settings
    #: The optimum by its word, if it has finished with an answer that is not refuted.
    witnessed: float
    #: Why it proves nothing, if so.
    remark: str

    @property
    def is_proof(self) -> bool:
        return not self.remark


#: The tuned search of each instance, which all its entrants share.
_searches: WeakKeyDictionary[Problem, _Search] = WeakKeyDictionary()


def needs_search(problem: Problem, record: Record) -> bool:
    """Whether the record makes a claim that its own check has neither proved nor refuted."""
    evidence = record.evidence
    status = Status.OPTIMAL if record.status == Status.WITHIN_GAP else record.status
    if status not in problem.searched or not is_built_in(problem):
        return False
    if evidence.contradicted and record.status != Status.WITHIN_GAP:
        return False
    if record.status == Status.INFEASIBLE and record.side == NATIVE:
        return False  # It is such a search itself, and there is no proof to be had.
    return not _is_proved(evidence, record.settings)


def _is_proved(evidence: Evidence, settings: Settings) -> bool:
    return Bounds(evidence.lower, evidence.upper).are_close(evidence.ruler, settings.tolerance)


def with_search(record: Record, problem: Problem, entrant: Entrant, watch: Watch) -> Record:
    """The record, with the bounds that the referee's search proves."""
    settings = record.settings
    if entrant.side == NATIVE:
        settings = settings._replace(time_limit=_PROOF_TIME * settings.time_limit)
    elif settings.time_limit == math.inf:
        settings = settings._replace(time_limit=_WITHOUT_LIMIT)

    search = _searches.get(problem)
    if record.status == Status.WITHIN_GAP and not (search and search.is_proof):
        # A search to that gap costs far less than one to the optimum, and is often enough.
        to_gap = replace(_TUNED, options={"gap": entrant.gap})
        if _takes(problem, _TUNED, "gap") and entrant.gap:
            record = _with_bounds(record, _search(problem, to_gap, settings, watch).evidence)
            evidence = record.evidence
            if evidence.upper - evidence.lower <= entrant.gap * abs(evidence.upper):
                return record
    if search is None or not _will_do(search, settings):
        search = _searches[problem] = _search(problem, _TUNED, settings, watch)
    is_another_method = entrant.side == NATIVE and (entrant.parts, entrant.options) != (
        _TUNED.parts,
        _TUNED.options,
    )
    if not search.is_proof and is_another_method and _takes(problem, entrant, "proof"):
        search = _search(problem, entrant, settings, watch)

    record = _with_bounds(record, search.evidence)
    evidence = record.evidence._replace(witnessed=search.witnessed)
    return replace(record, evidence=evidence, message=record.message or search.remark)


def _with_bounds(record: Record, found: Evidence) -> Record:
    evidence = record.evidence._replace(lower=max(record.evidence.lower, found.lower))
    if found.upper < min(evidence.upper, evidence.better):
        evidence = evidence._replace(better=found.upper, fragile=found.fragile)
    return replace(record, evidence=evidence)


def _will_do(search: _Search, settings: Settings) -> bool:
    """Whether a search under these settings would find no more."""
    if search.settings.tolerance != settings.tolerance:
        return False
    return search.witnessed > -math.inf or search.settings.time_limit >= settings.time_limit


def _takes(problem: Problem, entrant: Entrant, option: str) -> bool:
    return option in option_names(find_method(problem.name, entrant.parts[0]))


def _search(problem: Problem, searcher: Entrant, settings: Settings, watch: Watch) -> _Search:
    if _takes(problem, searcher, "proof"):
        searcher = replace(searcher, options=searcher.options | {"proof": True})
    watch(SETUP_TIMEOUT + settings.time_limit)
    result = searcher.solver(settings)(problem).result
    watch(SETUP_TIMEOUT + settings.time_limit)
    evidence = examine(problem, result, NATIVE, Promise(), settings.tolerance, False).evidence

    witnessed = -math.inf
    if result.status in FINISHED and not (evidence.refuted or evidence.contradicted):
        witnessed = evidence.upper
    remark = ""
    if not _is_proved(evidence, settings):
        stopped = f"the referee's own search ended with the status {result.status}"
        remark = result.message or (evidence.reason if result.status in FINISHED else "") or stopped
    return _Search(evidence, settings, witnessed, remark)
