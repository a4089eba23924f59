"""A process in which solvers run, so that a hang or a crash ends in a record."""

from collections.abc import Callable
from typing import Any, TypeVar

from ...problems.contract.problem import Problem
from ..judging.records import Settings
from .process import Process, Watch

T = TypeVar("T")


class Worker(Process):
    """An instance is sent to it once for all of its solvers."""

    #: The instance that was sent last, and the id of the process that got it.
    _sent_problem: Problem | None = None
    _sent_to = 0

    def work_on(
        self, problem: Problem, settings: Settings, function: Callable[..., T], *arguments: Any
    ) -> T:
        """``function(watch, problem, *arguments)`` in the process. It raises as `call` does."""
        process = self.start(settings.threads)
        already_there = self._sent_problem is problem and self._sent_to == process
        task = (None if already_there else problem, function, arguments)
        self._sent_problem = None
        outcome = self.call(_work, *task, memory_limit=settings.memory_limit)
        self._sent_problem = problem
        self._sent_to = process
        return outcome


#: In the worker process: the instance that it got last.
_last_problem: Problem | None = None


def _work(
    watch: Watch, problem: Problem | None, function: Callable[..., T], arguments: tuple[Any, ...]
) -> T:
    global _last_problem
    if problem is not None:
        # A pickle forgets that arrays are read-only, so the problem is built anew.
        _last_problem = type(problem)(**problem.arguments())
        _last_problem.origin = problem.origin
    return function(watch, _last_problem, *arguments)
