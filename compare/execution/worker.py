"""Measuring in a process of its own, so that a hang or a crash ends in a record."""

from ...problems.contract.problem import Problem
from ..judging.records import Record, Settings
from ..solvers.entrant import Entrant
from .measuring import blank, measure
from .process import Ended, Process, Watch

#: In the worker: the last instance, which need not be sent again for the next solver.
_held: list[Problem] = []


class Worker(Process):
    """The parent's handle."""

    held: tuple[Problem, int] | None = None

    def measure(
        self, instance: str, problem: Problem, entrant: Entrant, settings: Settings
    ) -> Record:
        """`measuring.measure` in the worker."""
        pid = self.start(settings.threads)
        known = self.held is not None and self.held[0] is problem and self.held[1] == pid
        task = instance, None if known else problem, entrant, settings
        try:
            self.held = None
            record = self.call(_measure, *task, memory_limit=settings.memory_limit)
        except Ended as ending:
            record = ending.recorded(blank(instance, problem, entrant, settings))
        else:
            self.held = problem, pid
        return entrant.with_file_named(record)


def _measure(
    watch: Watch, instance: str, sent: Problem | None, entrant: Entrant, settings: Settings
) -> Record:
    if sent is not None:  # Built anew, since a pickle forgets that arrays are read-only.
        _held[:] = [type(sent)(**sent.arguments())]
    return measure(instance, _held[0], entrant, settings, watch)
