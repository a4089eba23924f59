"""The solver's side of a trial. It imports little, so that it is soon back after a crash."""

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
    """One call, or else `record` with what was raised; and the seconds that it took."""
    with entrant.surroundings():
        solver, fresh = entrant.solver(record.settings), type(problem)(**problem.arguments())
        watch(allowed)
        began = time.perf_counter()
        try:
            outcome = solver(fresh)
        except (Exception, SystemExit) as error:
            outcome = failed(record, entrant, error)
    return outcome, time.perf_counter() - began
