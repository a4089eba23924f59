"""Running one solver on one instance, in this process, and timing it fairly."""

import copy
import inspect
import math
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from numba.core import event
from threadpoolctl import ThreadpoolController

from .. import native
from ..formulations.backends import BACKENDS, UnavailableError
from ..formulations.catalogue import MODELS
from ..formulations.solving import Attempt, attempt
from ..problems.base import Problem
from ..problems.generators import generate
from ..problems.inputs import InputError
from ..problems.memory import TooLargeError
from ..problems.results import Status
from .answers import as_result, examine
from .entrants import Entrant
from .records import MODEL, NATIVE, USER, Record, Settings

#: Told how many seconds the next step may take before it counts as hung.
Watch = Callable[[float], None]

#: Without a set number of repeats: up to so many, while they have taken less than so long.
_REPEATS, _BRIEF = 5, 0.25
#: Allowed for importing, compiling, generating or checking.
CHORE = 600.0
_CUT_SHORT = (Status.TIME_LIMIT, Status.ITERATION_LIMIT)


def hard_limit(time_limit: float) -> float:
    """When a solve is ended from outside. The margin covers modelling and an orderly stop."""
    return 1.25 * time_limit + 2.0


class _Compiling(event.Listener):
    """Notices that numba compiles a kernel or loads one, which spoils a timing."""

    def __init__(self, watch: Watch, allowed: float) -> None:
        self.watch, self.allowed, self.seen, self.depth = watch, allowed, False, 0

    def on_start(self, event: Any) -> None:
        self.seen, self.depth = True, self.depth + 1
        if self.depth == 1:
            self.watch(CHORE)

    def on_end(self, event: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.watch(self.allowed)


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
    """The solver's record, not yet judged. Whatever the solver raises ends up in it."""
    record = blank(instance, problem, entrant, settings)
    try:
        attempts = _timed_solves(problem, entrant, settings, watch)
        watch(CHORE)
        result = attempts[0].result
        status, value, evidence = examine(problem, result, entrant.side, settings.tolerance)
    except (Exception, SystemExit) as error:
        refusals = (UnavailableError, InputError if entrant.side == NATIVE else TooLargeError)
        if isinstance(error, refusals):
            reason = str(error).removeprefix(f"{entrant.parts[-1]}: " if entrant.parts else "")
            return replace(record, status="unavailable", message=reason)
        return replace(record, message=f"{type(error).__name__}: {error}"[:500])
    if entrant.side == MODEL:
        model = MODELS[problem.name][entrant.parts[0]]
        promise = BACKENDS[entrant.parts[1]].promise(model, settings.tolerance)
        evidence = evidence._replace(promise=promise)
    return replace(
        record,
        status=str(status),
        value=value,
        seconds=statistics.median(one.solver_seconds for one in attempts),
        modelling_seconds=statistics.median(one.modelling_seconds for one in attempts),
        iterations=result.iterations,
        counts=result.counts,
        message=result.message,
        result=result,
        evidence=evidence,
    )


def _timed_solves(
    problem: Problem, entrant: Entrant, settings: Settings, watch: Watch
) -> list[Attempt]:
    watch(CHORE)
    solve = _solver(entrant, settings)
    key = entrant.name, entrant.function, problem.name
    # A user's function may not expect the small instance, so it warms up on the real one.
    spare = int(key not in _warm and entrant.side == USER)
    if key not in _warm and entrant.side != USER:
        _warm_up(problem.name, entrant, settings)
    attempts, began = [], time.perf_counter()
    with _libraries(len(_warm)).limit(limits=settings.threads):
        while True:
            listener, fresh = _Compiling(watch, hard_limit(settings.time_limit)), _fresh(problem)
            watch(listener.allowed)
            with event.install_listener("numba:compiler_lock", listener):
                one = solve(fresh)
            _warm.add(key)
            late = one.result.status in _CUT_SHORT or one.solver_seconds > settings.time_limit
            # A function that compiles on every call pays for it.
            if (listener.seen and entrant.side != USER) or (spare and (listener.seen or not late)):
                spare, began = 0, time.perf_counter()
                continue
            attempts.append(one)
            if late or _enough(len(attempts), time.perf_counter() - began, settings):
                return [one] if late else attempts


_warm: set[Any] = set()


@cache
def _libraries(generation: int) -> Any:
    """The thread pools that are loaded. Finding them is slow, so only a new solver looks again."""
    return ThreadpoolController()


def _enough(count: int, seconds: float, settings: Settings) -> bool:
    if settings.repeats is None:
        return count >= _REPEATS or seconds > _BRIEF
    return count >= settings.repeats


def _warm_up(problem: str, entrant: Entrant, settings: Settings) -> None:
    """Pay for imports and first calls on a small instance."""
    small = generate("g1", dim=2) if problem == "colourful" else generate("cube", problem, points=6)
    _solver(replace(entrant, options={}), settings._replace(time_limit=10.0))(small)


def _fresh(problem: Problem) -> Problem:
    """A copy that remembers nothing an earlier solve worked out."""
    clone = copy.copy(problem)
    for name in list(vars(clone)):
        if isinstance(getattr(type(clone), name, None), cached_property):
            delattr(clone, name)
    return clone


def _solver(entrant: Entrant, settings: Settings) -> Callable[[Problem], Attempt]:
    limit = None if settings.time_limit == math.inf else settings.time_limit
    offered: dict[str, Any] = {"time_limit": limit, "threads": settings.threads}
    if entrant.side == MODEL:
        model, backend = entrant.parts
        offered |= {"tolerance": settings.tolerance, "options": entrant.options}
        return lambda problem: attempt(problem, model, backend, **offered)
    if entrant.side == NATIVE:
        function, offered = native.solve, offered | {"method": entrant.parts[0]}
    else:
        function = entrant.load()
        offered = {name: offered[name] for name in _parameters(function) if name in offered}

    def solve(problem: Problem) -> Attempt:
        began = time.perf_counter()
        answer = function(problem, **offered | entrant.options)
        seconds = time.perf_counter() - began
        return Attempt(as_result(problem, answer), math.nan, seconds)

    return solve


def _parameters(function: Callable[..., Any]) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:  # A function written in C.
        return []
