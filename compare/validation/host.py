"""The solver's side of a trial. It imports little, so that it is soon back after a crash."""

import time

from ...problems.base import Problem
from ...problems.results import Attempt
from ..entrant import Entrant
from ..failures import failed
from ..process import Watch
from ..records import Record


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
