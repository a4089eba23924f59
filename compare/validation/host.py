"""The part of a trial that runs in the solver's process.

It imports little, so that the process is soon back after a crash.
"""

import time

from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt
from ..execution.failures import failed
from ..execution.process import Watch
from ..judging.records import Record
from ..solvers.entrant import Entrant


def solve(
    watch: Watch, problem: Problem, entrant: Entrant, record: Record, allowed: float
) -> tuple[Attempt | Record, float]:
    """Call the solver once, for at most `allowed` seconds.

    Returns its attempt, or `record` with what it raised; and the seconds that the call took.
    """
    with entrant.surroundings():
        solver = entrant.solver(record.settings)
        # A pickle forgets that arrays are read-only, so the problem is built anew.
        problem = type(problem)(**problem.arguments())
        watch(allowed)
        began = time.perf_counter()
        try:
            outcome = solver(problem)
        except (Exception, SystemExit) as error:
            outcome = failed(record, entrant, error)
    return outcome, time.perf_counter() - began
