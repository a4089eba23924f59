"""The part of a trial that runs in the solver's process.

It imports little, so that the process is soon back after a crash.
"""

import time
import traceback
from typing import NamedTuple

from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt
from ..execution.failures import failed
from ..execution.process import Watch
from ..judging.records import Record
from ..solvers.entrant import Entrant


class Call(NamedTuple):
    """What came of calling the solver."""

    #: Its attempt, or the record with what it raised.
    outcome: Attempt | Record
    seconds: float
    #: The type of what it raised, and the line that raised it.
    cause: str = ""


def solve(watch: Watch, problem: Problem, entrant: Entrant, record: Record, allowed: float) -> Call:
    """Call the solver once, for at most `allowed` seconds."""
    with entrant.surroundings():
        solver = entrant.solver(record.settings)
        # A pickle forgets that arrays are read-only, so the problem is built anew.
        problem = type(problem)(**problem.arguments())
        watch(allowed)
        began = time.perf_counter()
        try:
            return Call(solver(problem), time.perf_counter() - began)
        except (Exception, SystemExit) as error:
            seconds = time.perf_counter() - began
            return Call(failed(record, entrant, error), seconds, _cause(error))


def _cause(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
