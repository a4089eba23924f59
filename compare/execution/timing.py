"""One timed solve, made fairly: on a fresh problem, with no warm-up or compilation in it."""

import copy
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from threadpoolctl import ThreadpoolController

from ...native.runtime import jit
from ...native.runtime.events import watch_compiling
from ...problems.contract.problem import Problem
from ...problems.contract.results import LIMITS, Attempt
from ...problems.contract.streams import printing_to_file
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from .process import SETUP_TIMEOUT, Watch

T = TypeVar("T")

#: The time limit of a warm-up on the problem's sample.
_WARM_UP_SECONDS = 10.0
#: A solve that spent less than this share on loading kernels is not worth doing again.
_NEGLIGIBLE_COMPILING = 1 / 200
#: A solve shorter than this is done once more, since another solver has just had the caches.
_SHORT_FOR_CACHES = 1e-3
#: So is one shorter than this that has written a log.
_SHORT_FOR_LOGS = 1.0

#: The solvers that have run in this process, each with the kind of problem.
_warmed_up: set[Any] = set()


class Solves(NamedTuple):
    """The solves of one turn. All are checked, but only the last counts for the time."""

    timed: Attempt
    untimed: list[Attempt]
    #: Whether it has reached a limit, so that no repeat follows.
    is_late: bool


def hard_limit(time_limit: float) -> float:
    """When a solve is ended from outside. The margin covers modelling and an orderly stop."""
    return 1.25 * time_limit + 2.0


def timed_solve(
    problem: Problem, entrant: Entrant, settings: Settings, watch: Watch, log: Path | None = None
) -> Solves:
    """Solve until one solve counts. What the first one prints goes into `log`."""
    watch(SETUP_TIMEOUT)
    jit.use_compiled()
    key = (entrant.name, entrant.function, entrant.file, problem.name)
    is_first_call = key not in _warmed_up
    if is_first_call and not entrant.is_users:
        _warm_up(problem, entrant, settings)

    untimed: list[Attempt] = []
    allowed = hard_limit(settings.time_limit)
    solve = entrant.solver(settings)
    with same_threads(settings):
        while True:
            is_logged = log is not None and not untimed
            call = entrant.verbose().solver(settings) if is_logged else solve
            call = partial(call, fresh(problem, entrant))
            with printing_to_file(log) if log and is_logged else nullcontext():
                attempt, compiling = watched(call, allowed, watch)
            _warmed_up.add(key)
            compiled = compiling > _NEGLIGIBLE_COMPILING * attempt.solver_seconds
            late = attempt.result.status in LIMITS or attempt.solver_seconds > settings.time_limit
            is_warm_up = compiled
            if entrant.is_users:
                # A user's function may not expect the sample, so its first call is its warm-up,
                # unless that has used up the time. If it compiles on every call, it pays for that.
                is_warm_up = is_first_call and not untimed and (compiled or not late)
            short = _SHORT_FOR_LOGS if is_logged else _SHORT_FOR_CACHES
            is_disturbed = not untimed and not late and attempt.wall_seconds < short
            if not is_warm_up and not is_disturbed:
                return Solves(attempt, untimed, late)
            untimed.append(attempt)


def _warm_up(problem: Problem, entrant: Entrant, settings: Settings) -> None:
    """Solve the problem's sample. The options are left out, since they may not fit it."""
    plain = replace(entrant, options={}, route_options={})
    plain.solver(settings._replace(time_limit=_WARM_UP_SECONDS))(problem.sample())


def watched(call: Callable[[], T], allowed: float, watch: Watch) -> tuple[T, float]:
    """What the call gives, and the seconds for which numba compiled or loaded kernels in it."""
    watch(allowed)
    # The hard limit is lifted while numba works.
    with watch_compiling(lambda: watch(SETUP_TIMEOUT), lambda: watch(allowed)) as compiling:
        outcome = call()
    watch(SETUP_TIMEOUT)
    return outcome, compiling.seconds


def same_threads(settings: Settings) -> AbstractContextManager[Any]:
    """Within this context, BLAS and OpenMP have the threads that every solver gets."""
    return _thread_pools(len(_warmed_up)).limit(limits=settings.threads)


@cache
def _thread_pools(solvers_so_far: int) -> Any:
    """The thread pools that are loaded. Finding them is slow, so only a new solver looks again."""
    return ThreadpoolController()


def fresh(problem: Problem, entrant: Entrant) -> Problem:
    """A problem that remembers no earlier solve. A user's code gets its own copy of the data."""
    arguments = problem.arguments()
    if entrant.is_users:
        arguments = copy.deepcopy(arguments)
    return type(problem)(**arguments)
