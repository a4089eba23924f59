"""One solver's turn on one instance, in the process where it runs: a solve, and its check."""

import hashlib
import math
import pickle
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...formulations.backends import find_backend
from ...formulations.backends.base import loosest
from ...formulations.catalogue import MODELS
from ...native.table import gap_of, methods, proper_name
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Attempt, Result, Status
from ...problems.contract.statistics import Statistics
from ...problems.contract.tolerances import CERTIFIED
from ..judging.evidence import NATIVE, USER, USER_MODEL, Evidence, examine
from ..judging.promises import Promise
from ..judging.records import Record, Settings, Verdict
from ..solvers.entrant import Entrant
from .failures import failed
from .process import Watch
from .proving import needs_search, with_search
from .timing import timed_solve


class Times(NamedTuple):
    """Of one timed solve, in seconds."""

    modelling: float
    solving: float
    #: The solving time by the word of a user's function.
    reported: float | None
    wall: float


class Turn(NamedTuple):
    """What a solver's turn has brought."""

    #: A record for each answer that it had not given before, by the answer's digest.
    answers: dict[bytes, Record]
    #: None if it has failed, and then `answers` has the record of that.
    times: Times | None = None
    is_late: bool = False


def blank(instance: str, problem: Problem, entrant: Entrant, settings: Settings) -> Record:
    """The record before the solver has run."""
    sign, constant = problem.origin.objective
    return Record(
        instance,
        problem.name,
        entrant.name,
        *problem.shape,
        side=entrant.side,
        settings=settings,
        evidence=Evidence(file_sign=sign, file_constant=constant),
    )


def take_turn(
    watch: Watch,
    problem: Problem,
    entrant: Entrant,
    record: Record,
    known: Collection[bytes],
    log: Path | None,
) -> Turn:
    """Solve, and check each answer that is not `known`. What the solver raises ends in a record.

    Raises
    ------
    InputError
        If a built-in solver refuses its options, or the instance is too large for an exact check.
    """
    if entrant.side == NATIVE:
        method = proper_name(problem.name, entrant.parts[0])
        if method not in methods(problem):
            message = f"the method {method} is not for this instance"
            return Turn({b"": replace(record, status="unavailable", message=message)})
    try:
        with entrant.surroundings():
            timed, untimed, is_late = timed_solve(problem, entrant, record.settings, watch, log)
    except (Exception, SystemExit) as error:
        return Turn({b"": failed(record, entrant, error)})

    # A warm-up that was cut short says nothing about the solver.
    attempts = [timed, *(one for one in untimed if one.result.status in FINISHED)]
    answers = {}
    for attempt in attempts:
        digest = _digest(attempt)
        if digest not in known and digest not in answers:
            checked = answered(record, problem, entrant, attempt.result, attempt.statistics)
            if needs_search(problem, checked):
                checked = with_search(checked, problem, entrant, watch)
            answers[digest] = checked
    times = Times(
        timed.modelling_seconds, timed.solver_seconds, timed.reported_seconds, timed.wall_seconds
    )
    return Turn(answers, times, is_late)


def _digest(attempt: Attempt) -> bytes:
    parts = [*vars(attempt.result).values(), attempt.statistics.bound]
    return hashlib.sha256(pickle.dumps(parts)).digest()


def answered(
    record: Record,
    problem: Problem,
    entrant: Entrant,
    result: Result,
    statistics: Statistics = Statistics(),  # noqa: B008
) -> Record:
    """The record with this answer, and the evidence about it."""
    settings = record.settings
    promise = _promise(problem, entrant, settings)
    found = examine(problem, result, entrant.side, promise, settings.tolerance, settings.exact)
    if found.misread:
        message = f"its answer is in an unexpected form: {found.evidence.reason}"
        return replace(record, status=str(Verdict.ERROR), message=message, result=result)
    evidence = found.evidence
    bound = statistics.bound
    if entrant.side == USER and not math.isnan(bound):  # It is held to its word.
        evidence = evidence._replace(claimed=max(evidence.claimed, evidence.sign * bound))
    if entrant.backend is None and math.isnan(bound):
        bound = problem.claimed_bound(result)
    return replace(
        record,
        status=str(found.status),
        value=found.value,
        iterations=result.iterations,
        counts=result.counts,
        message=result.message,
        result=result,
        evidence=evidence,
        bound=bound if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED) else math.nan,
        size=statistics.size,
        help=statistics.help,
    )


def _promise(problem: Problem, entrant: Entrant, settings: Settings) -> Promise:
    """What the entrant's settings allow, with the options that the user gave to its back end."""
    if entrant.side == NATIVE:
        # The reference of a validation names no method.
        gap = gap_of(problem.name, entrant.parts[0], entrant.options) if entrant.parts else 0.0
        return Promise(CERTIFIED, gap=gap)
    if entrant.backend is None:
        return Promise(0.0, gap=entrant.gap)
    backend = find_backend(entrant.backend)
    given = loosest(backend, entrant.options)
    # pivotlab asks a back end for the comparison's tolerance divided by its margin.
    asked = given.residual * backend.margin
    tolerance = max(settings.tolerance, asked)
    loosened = asked > settings.tolerance
    if entrant.side == USER_MODEL:  # Its objective may be a square, for all that is known.
        error, squared = backend.allowance(tolerance), True
    else:
        error, squared = backend.promise(MODELS[problem.name][entrant.parts[0]], tolerance)
    promise = Promise(error, squared, loosened, given.relative_gap, gap=entrant.gap)
    if not entrant.is_normalized:
        return promise._replace(absolute_gap=given.absolute_gap, is_raw=True)
    if given.absolute_gap > error:  # A normalised model has data of size 1.
        return promise._replace(error=given.absolute_gap, loosened=True)
    return promise
