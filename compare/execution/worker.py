"""Measuring in a process of its own, so that a hang or a crash ends in a record."""

from ...problems.contract.problem import Problem
from ..judging.records import Record, Settings
from ..solvers.entrant import Entrant
from .measuring import blank, measure
from .process import Ended, Process, Watch


class Worker(Process):
    """A process that measures solvers. An instance is sent to it once for all of them."""

    #: The instance that was sent last, and the id of the process that got it.
    _sent_problem: Problem | None = None
    _sent_to = 0

    def measure(
        self, instance: str, problem: Problem, entrant: Entrant, settings: Settings
    ) -> Record:
        """`measuring.measure` in the worker."""
        process = self.start(settings.threads)
        already_there = self._sent_problem is problem and self._sent_to == process
        task = (instance, None if already_there else problem, entrant, settings)
        self._sent_problem = None
        try:
            record = self.call(_measure, *task, memory_limit=settings.memory_limit)
        except Ended as ending:
            record = ending.recorded(blank(instance, problem, entrant, settings))
        else:
            self._sent_problem = problem
            self._sent_to = process
        return entrant.with_file_named(record)


#: In the worker process: the instance that it got last.
_last_problem: Problem | None = None


def _measure(
    watch: Watch, instance: str, problem: Problem | None, entrant: Entrant, settings: Settings
) -> Record:
    global _last_problem
    if problem is not None:
        # A pickle forgets that arrays are read-only, so the problem is built anew.
        _last_problem = type(problem)(**problem.arguments())
        _last_problem.origin = problem.origin
    assert _last_problem is not None
    return measure(instance, _last_problem, entrant, settings, watch)
