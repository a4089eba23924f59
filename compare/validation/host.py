"""The part of a trial that runs in the solver's process.

It imports little, so that the process is soon back after a crash.
"""

import sys
import time
import traceback
from contextlib import AbstractContextManager, nullcontext
from types import SimpleNamespace
from typing import Any, NamedTuple

from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt
from ..execution.failures import failed
from ..execution.process import SETUP_TIMEOUT, Watch
from ..judging.records import Record
from ..solvers.entrant import Entrant


class Call(NamedTuple):
    """What came of calling the solver."""

    #: Its attempt, or the record with what it raised.
    outcome: Attempt | Record
    #: Without the time for which numba compiled.
    seconds: float
    #: The type of what it raised, and the line that raised it.
    cause: str = ""


def solve(watch: Watch, problem: Problem, entrant: Entrant, record: Record, allowed: float) -> Call:
    """Call the solver once, for at most `allowed` seconds."""
    with entrant.surroundings():
        solver = entrant.solver(record.settings)
        # A pickle forgets that arrays are read-only, so the problem is built anew.
        problem = type(problem)(**problem.arguments())
        cause = ""
        with _time_limit_lifted_for_numba(watch, allowed) as compiling:
            watch(allowed)
            began = time.perf_counter()
            try:
                outcome = solver(problem)
            except (Exception, SystemExit) as error:
                outcome = failed(record, entrant, error)
                cause = _cause(error)
            seconds = time.perf_counter() - began
    return Call(outcome, max(seconds - compiling.seconds, 0.0), cause)


def _time_limit_lifted_for_numba(watch: Watch, allowed: float) -> AbstractContextManager[Any]:
    """Compiling is no hang. The context's value has the `seconds` that it took."""
    if "numba" not in sys.modules and "pivotlab.native" not in sys.modules:
        return nullcontext(SimpleNamespace(seconds=0.0))  # This solver is spared their import.
    from ...native.runtime.events import watch_compiling

    # Even a solver that compiles without end must be stopped.
    deadline = time.perf_counter() + SETUP_TIMEOUT + allowed

    def allow(seconds: float) -> None:
        watch(min(seconds, deadline - time.perf_counter()))

    return watch_compiling(lambda: allow(SETUP_TIMEOUT), lambda: allow(allowed))


def _cause(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
