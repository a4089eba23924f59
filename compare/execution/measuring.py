"""The record of one solver on one instance, made in this process."""

import pickle
import statistics
from dataclasses import replace

from ...formulations.backends import find_backend
from ...formulations.catalogue import MODELS
from ...native.table import find_method, methods, option_names, proper_name
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Check, Result, Status
from ...problems.contract.tolerances import CERTIFIED
from ..judging.evidence import MODEL, NATIVE, USER_MODEL, Promise, examine
from ..judging.records import Record, Settings
from ..judging.referee import worst
from ..solvers.entrant import Entrant
from .failures import failed
from .process import SETUP_TIMEOUT, Watch
from .timing import Solves, timed_solves

#: A run with a proof may take so many time limits, since the one without has just ended in one.
_PROOF_TIME = 3


def blank(instance: str, problem: Problem, entrant: Entrant, settings: Settings) -> Record:
    """The record before the solver has run."""
    return Record(
        instance, problem.name, entrant.name, *problem.shape, side=entrant.side, settings=settings
    )


def measure(
    instance: str,
    problem: Problem,
    entrant: Entrant,
    settings: Settings,
    watch: Watch = lambda _: None,
) -> Record:
    """The solver's record, not yet judged. Whatever the solver raises ends up in it.

    Raises
    ------
    InputError
        If a built-in solver refuses its options, or the instance is too large for an exact check.
    """
    record = blank(instance, problem, entrant, settings)
    if entrant.side == NATIVE and proper_name(problem.name, entrant.parts[0]) not in methods(
        problem
    ):
        return replace(record, status="unavailable", message="it is for points or equal radii")
    try:
        with entrant.surroundings():
            solves = timed_solves(problem, entrant, settings, watch)
    except (Exception, SystemExit) as error:
        return failed(record, entrant, error)
    record = _worst_answer(record, problem, entrant, solves)
    if entrant.side == NATIVE and record.evidence.searched and record.status == Status.OPTIMAL:
        record = _with_proof(record, problem, entrant, watch)
    wall = statistics.median(one.solver_seconds for one in solves.timed)
    reported = [one.reported_seconds for one in solves.timed if one.reported_seconds is not None]
    own_clock = len(reported) == len(solves.timed) and wall <= settings.time_limit
    return replace(
        record,
        seconds=statistics.median(reported) if own_clock else wall,
        self_reported=own_clock,
        modelling_seconds=statistics.median(one.modelling_seconds for one in solves.timed),
    )


def answered(record: Record, problem: Problem, entrant: Entrant, result: Result) -> Record:
    """The record with this answer, and the evidence about it."""
    settings = record.settings
    promise = _promise(problem, entrant, settings)
    found = examine(problem, result, entrant.side, promise, settings.tolerance, settings.exact)
    return replace(
        record,
        status=str(found.status),
        value=found.value,
        iterations=result.iterations,
        counts=result.counts,
        message=result.message,
        result=result,
        evidence=found.evidence,
    )


def _worst_answer(record: Record, problem: Problem, entrant: Entrant, solves: Solves) -> Record:
    """Check each distinct answer. A warm-up that was cut short says nothing about the solver."""
    results = [one.result for one in solves.timed]
    results += [one.result for one in solves.untimed if one.result.status in FINISHED]
    distinct = {pickle.dumps(list(vars(result).values())): result for result in results}
    repeats = [answered(record, problem, entrant, result) for result in distinct.values()]
    return worst(repeats) if len(repeats) > 1 else repeats[0]


def _with_proof(record: Record, problem: Problem, entrant: Entrant, watch: Watch) -> Record:
    """The record with the bound that a run of its own proves: of `auto`, else of its own method."""
    if "proof" not in option_names(find_method(problem.name, entrant.parts[0])):
        return record
    settings = record.settings._replace(time_limit=_PROOF_TIME * record.settings.time_limit)

    def prove(prover: Entrant) -> tuple[Result, Check]:
        watch(SETUP_TIMEOUT + settings.time_limit)
        result = (
            replace(prover, options=prover.options | {"proof": True})
            .solver(settings)(problem)
            .result
        )
        watch(SETUP_TIMEOUT)
        return result, problem.check(result, settings.tolerance)

    tuned = replace(entrant, parts=("auto",), options={})  # Its proofs are far shorter.
    result, check = prove(tuned)
    if not check.proved and (entrant.parts, entrant.options) != (tuned.parts, {}):
        result, check = prove(entrant)
    evidence = record.evidence._replace(lower=max(record.evidence.lower, check.lower))
    remark = "" if check.proved else check.reason or result.message
    return replace(record, evidence=evidence, message=record.message or remark)


def _promise(problem: Problem, entrant: Entrant, settings: Settings) -> Promise:
    if entrant.side == MODEL:
        model = MODELS[problem.name][entrant.parts[0]]
        return Promise(*find_backend(entrant.parts[1]).promise(model, settings.tolerance))
    if entrant.side == USER_MODEL:  # Its objective may be a square, for all that is known.
        return Promise(find_backend(entrant.parts[-1]).allowance(settings.tolerance), squared=True)
    return Promise(CERTIFIED if entrant.side == NATIVE else 0.0)
