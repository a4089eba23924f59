"""Timing one solver on one instance fairly: fresh solves, with no warm-up or compilation."""

import copy
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from ...native.runtime import jit
from ...native.runtime.events import watch_compiling
from ...problems.contract.problem import Problem
from ...problems.contract.results import LIMITS, Attempt
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from .process import CHORE, Watch

#: Without a set number of repeats: up to so many, while they have taken less than so long.
_REPEATS, _BRIEF = 5, 0.25

#: The solvers that have run in this process, each with the kind of problem.
_warm: set[Any] = set()


class Solves(NamedTuple):
    """Every solve of the instance. All are checked, but only some count for the time."""

    timed: list[Attempt]
    untimed: list[Attempt]


def hard_limit(time_limit: float) -> float:
    """When a solve is ended from outside. The margin covers modelling and an orderly stop."""
    return 1.25 * time_limit + 2.0


def timed_solves(problem: Problem, entrant: Entrant, settings: Settings, watch: Watch) -> Solves:
    """Solve until there are enough repeats, or one has reached a limit."""
    watch(CHORE)
    jit.use_compiled()
    solve, users = entrant.solver(settings), entrant.is_users
    key = entrant.name, entrant.function, entrant.file, problem.name
    cold = key not in _warm
    if cold and not users:
        replace(entrant, options={}).solver(settings._replace(time_limit=10.0))(problem.sample())
    solves, began = Solves([], []), time.perf_counter()
    with _libraries(len(_warm)).limit(limits=settings.threads):
        while not _enough(len(solves.timed), time.perf_counter() - began, settings):
            one, compiled = _solve_once(solve, _fresh(problem, users), settings, watch)
            _warm.add(key)
            late = one.result.status in LIMITS or one.solver_seconds > settings.time_limit
            if users:
                # A user's function may not expect the sample, so its first call is its warm-up,
                # unless that has used up the time. If it compiles on every call, it pays for that.
                warming, cold = cold and (compiled or not late), False
            else:
                warming = compiled
            if warming:
                solves.untimed.append(one)
                began = time.perf_counter()
            elif late:
                return Solves([one], solves.untimed + solves.timed)
            else:
                solves.timed.append(one)
    return solves


def _enough(count: int, seconds: float, settings: Settings) -> bool:
    if settings.repeats is None:
        return count >= _REPEATS or (count > 0 and seconds > _BRIEF)
    return count >= settings.repeats


def _solve_once(
    solve: Callable[[Problem], Attempt], problem: Problem, settings: Settings, watch: Watch
) -> tuple[Attempt, bool]:
    """The attempt, and whether numba compiled or loaded a kernel during it."""
    allowed = hard_limit(settings.time_limit)
    watch(allowed)
    # The hard limit is lifted while numba works.
    with watch_compiling(lambda: watch(CHORE), lambda: watch(allowed)) as compiling:
        one = solve(problem)
    watch(CHORE)
    # Loading one more kernel in the course of a long solve is not worth doing it all again.
    return one, compiling.seconds > one.solver_seconds / 200


@cache
def _libraries(generation: int) -> Any:
    """The thread pools that are loaded. Finding them is slow, so only a new solver looks again."""
    return ThreadpoolController()


def _fresh(problem: Problem, private: bool) -> Problem:
    """A problem that remembers no earlier solve; if `private`, with its own copy of the data."""
    arguments = problem.arguments()
    return type(problem)(**(copy.deepcopy(arguments) if private else arguments))
