"""The record of one solver on one instance, made in this process."""

import pickle
import statistics
from dataclasses import replace

from ...formulations.backends import find_backend
from ...formulations.backends.base import loosest
from ...formulations.catalogue import MODELS
from ...native.table import methods, proper_name
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Result
from ...problems.contract.tolerances import CERTIFIED
from ..judging.evidence import NATIVE, USER_MODEL, examine
from ..judging.promises import Promise
from ..judging.records import Record, Settings, Verdict
from ..judging.referee import worst
from ..solvers.entrant import Entrant
from .failures import failed
from .process import Watch
from .proving import needs_search, with_search
from .timing import Solves, timed_solves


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
    if entrant.side == NATIVE:
        method = proper_name(problem.name, entrant.parts[0])
        if method not in methods(problem):
            message = f"the method {method} is not for this instance"
            return replace(record, status="unavailable", message=message)
    try:
        with entrant.surroundings():
            solves = timed_solves(problem, entrant, settings, watch)
    except (Exception, SystemExit) as error:
        return failed(record, entrant, error)
    record = _worst_answer(record, problem, entrant, solves)
    if needs_search(problem, record):
        record = with_search(record, problem, entrant, watch)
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
    if found.misread:
        message = f"its answer is in an unexpected form: {found.evidence.reason}"
        return replace(record, status=str(Verdict.ERROR), message=message, result=result)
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


def _promise(problem: Problem, entrant: Entrant, settings: Settings) -> Promise:
    """What the entrant's settings allow, with the options that the user gave to its back end."""
    if entrant.backend is None:
        return Promise(CERTIFIED if entrant.side == NATIVE else 0.0)
    backend = find_backend(entrant.backend)
    given = loosest(backend, entrant.options)
    # pivotlab asks a back end for the comparison's tolerance divided by its margin.
    asked = given.residual * backend.margin
    tolerance = max(settings.tolerance, asked)
    loosened = asked > settings.tolerance
    if entrant.side == USER_MODEL:  # Its objective may be a square, for all that is known.
        error = backend.allowance(tolerance)
        return Promise(error, True, loosened, given.relative_gap, given.absolute_gap, is_raw=True)
    error, squared = backend.promise(MODELS[problem.name][entrant.parts[0]], tolerance)
    if given.absolute_gap > error:  # A built-in model has data of size 1.
        return Promise(given.absolute_gap, squared, True, given.relative_gap)
    return Promise(error, squared, loosened, given.relative_gap)
