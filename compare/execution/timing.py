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
from .process import SETUP_TIMEOUT, Watch

#: Without a set number of repeats: up to so many, until they have taken so many seconds together.
_MOST_REPEATS = 5
_REPEAT_SECONDS = 0.25
#: The time limit of a warm-up on the problem's sample.
_WARM_UP_SECONDS = 10.0
#: A solve that spent less than this share on loading kernels is not worth doing again.
_NEGLIGIBLE_COMPILING = 1 / 200

#: The solvers that have run in this process, each with the kind of problem.
_warmed_up: set[Any] = set()


class Solves(NamedTuple):
    """Every solve of the instance. All are checked, but only some count for the time."""

    timed: list[Attempt]
    untimed: list[Attempt]


def hard_limit(time_limit: float) -> float:
    """When a solve is ended from outside. The margin covers modelling and an orderly stop."""
    return 1.25 * time_limit + 2.0


def timed_solves(problem: Problem, entrant: Entrant, settings: Settings, watch: Watch) -> Solves:
    """Solve until there are enough repeats, or one has reached a limit."""
    watch(SETUP_TIMEOUT)
    jit.use_compiled()
    solve = entrant.solver(settings)
    key = (entrant.name, entrant.function, entrant.file, problem.name)
    is_first_call = key not in _warmed_up
    if is_first_call and not entrant.is_users:
        _warm_up(problem, entrant, settings)

    solves = Solves(timed=[], untimed=[])
    began = time.perf_counter()
    with _thread_pools(len(_warmed_up)).limit(limits=settings.threads):
        while not _enough(len(solves.timed), time.perf_counter() - began, settings):
            fresh = _fresh(problem, copy_data=entrant.is_users)
            attempt, compiled = _solve_once(solve, fresh, settings, watch)
            _warmed_up.add(key)
            late = attempt.result.status in LIMITS or attempt.solver_seconds > settings.time_limit
            is_warm_up = compiled
            if entrant.is_users:
                # A user's function may not expect the sample, so its first call is its warm-up,
                # unless that has used up the time. If it compiles on every call, it pays for that.
                is_warm_up = is_first_call and (compiled or not late)
            is_first_call = False
            if is_warm_up:
                solves.untimed.append(attempt)
                began = time.perf_counter()
            elif late:
                return Solves(timed=[attempt], untimed=solves.untimed + solves.timed)
            else:
                solves.timed.append(attempt)
    return solves


def _warm_up(problem: Problem, entrant: Entrant, settings: Settings) -> None:
    """Solve the problem's sample. The options are left out, since they may not fit it."""
    solve = replace(entrant, options={}).solver(settings._replace(time_limit=_WARM_UP_SECONDS))
    solve(problem.sample())


def _enough(count: int, seconds: float, settings: Settings) -> bool:
    if settings.repeats is not None:
        return count >= settings.repeats
    return count >= _MOST_REPEATS or (count > 0 and seconds > _REPEAT_SECONDS)


def _solve_once(
    solve: Callable[[Problem], Attempt], problem: Problem, settings: Settings, watch: Watch
) -> tuple[Attempt, bool]:
    """The attempt, and whether numba compiled or loaded kernels during it."""
    allowed = hard_limit(settings.time_limit)
    watch(allowed)
    # The hard limit is lifted while numba works.
    with watch_compiling(lambda: watch(SETUP_TIMEOUT), lambda: watch(allowed)) as compiling:
        attempt = solve(problem)
    watch(SETUP_TIMEOUT)
    return attempt, compiling.seconds > _NEGLIGIBLE_COMPILING * attempt.solver_seconds


@cache
def _thread_pools(solvers_so_far: int) -> Any:
    """The thread pools that are loaded. Finding them is slow, so only a new solver looks again."""
    return ThreadpoolController()


def _fresh(problem: Problem, copy_data: bool) -> Problem:
    """A problem that remembers no earlier solve."""
    arguments = problem.arguments()
    if copy_data:
        arguments = copy.deepcopy(arguments)
    return type(problem)(**arguments)
