"""One solver, tried on one instance after another in a process of its own, and judged."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

from ... import native
from ...native.table import find_method, methods, option_names, proper_name
from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt, Result, Status
from ...problems.inputs import InputError
from ..execution.measuring import answered, blank
from ..execution.process import Ended, Process, Unsendable
from ..judging.evidence import NATIVE
from ..judging.records import Record, Settings, Verdict
from ..judging.referee import judge
from ..solvers.entrant import Entrant
from ..solvers.lineup import has_native_solver, why_inapplicable
from . import host

#: The kinds of failure.
WRONG = "wrong"
MALFORMED = "malformed"
CRASH = "crash"
HANG = "hang"

#: A solver that stops by itself at the time limit needs a moment to return.
_GRACE = 1.1
#: A solver may load libraries in its calls, up to its first answer. It gets so many seconds more.
_FIRST_ANSWER_SECONDS = 20.0
#: In each later process, it gets this many times the slowest such call so far.
_START_UP_FACTOR = 3


class Trial(NamedTuple):
    """How the solver did on an instance."""

    problem: Problem
    record: Record
    #: The native solver's answer, if the problem has one.
    right: Result | None
    #: The kind of failure, or "" if it has not failed. HANG may yet turn out to be slowness.
    kind: str
    seconds: float = 0.0
    #: Equal for two crashes that have the same cause.
    cause: str = ""


class Trials(Process):
    """The solver's process."""

    def __init__(self, entrant: Entrant, settings: Settings) -> None:
        super().__init__()
        self.entrant = entrant
        self.settings = settings
        #: The seconds of the slowest call after the first answer of its process.
        self.slowest = 0.0
        #: The seconds of the slowest call up to the first answer of its process.
        self._start_up = 0.0
        #: Whether the solver has declined every instance so far.
        self._awaits_first_answer = True
        #: The id of the process that has had its first answer.
        self._warm_process = 0

    def run(self, problem: Problem, name: str = "", time_limit: float | None = None) -> Trial:
        """Try the solver. A `time_limit` gives up on it sooner than the settings do."""
        record = blank(name, problem, self.entrant, self.settings)
        reason = self._why_not_for(problem)
        if reason:
            trial = Trial(problem, replace(record, status="unavailable", message=reason), None, "")
        else:
            trial = self._call(problem, record, time_limit or self.settings.time_limit)
        if trial.record.status == Verdict.UNAVAILABLE:
            return trial._replace(record=replace(trial.record, verdict=Verdict.UNAVAILABLE))
        reference = self.reference(problem)
        record = judge([self.entrant.with_file_named(trial.record), reference])[0]
        kind = trial.kind or _kind_of_failure(record)
        return trial._replace(record=record, right=reference.result, kind=kind)

    def reference(self, problem: Problem) -> Record:
        """The native answer. It is checked like any other, so nothing rests on its being right."""
        entrant = Entrant(NATIVE, NATIVE)
        record = blank("", problem, entrant, self.settings)
        if not has_native_solver(problem):
            return replace(record, status=Status.STALLED)
        options: dict[str, Any] = {}
        if "proof" in option_names(find_method(problem.name, "auto")):
            options["proof"] = True
        result = native.solve(problem, time_limit=self.settings.time_limit, **options)
        return answered(record, problem, entrant, result)

    def _why_not_for(self, problem: Problem) -> str:
        """Why a built-in solver does not take this instance, if it does not."""
        error = why_inapplicable(self.entrant, problem)
        if error:
            return str(error)
        if self.entrant.side == NATIVE:
            method = proper_name(problem.name, self.entrant.parts[0])
            if method not in methods(problem):
                return f"the method {method} is not for this instance"
        return ""

    def _call(self, problem: Problem, record: Record, time_limit: float) -> Trial:
        """The trial before it is judged."""
        process = self.start()
        is_warm = process == self._warm_process
        allowed = _GRACE * time_limit
        if self._awaits_first_answer:
            allowed += _FIRST_ANSWER_SECONDS
        elif not is_warm:
            allowed += _START_UP_FACTOR * self._start_up
        began = time.perf_counter()
        try:
            call = self.call(host.solve, problem, self.entrant, record, allowed)
        except Unsendable as error:
            raise InputError(f"the solver {error}") from None
        except Ended as ending:
            if self._awaits_first_answer and not ending.hung:
                self._start_up = max(self._start_up, time.perf_counter() - began)
            self._awaits_first_answer = False
            if ending.hung:
                return Trial(problem, ending.recorded(record), None, HANG, ending.waited)
            return Trial(problem, ending.recorded(record), None, CRASH, cause=ending.cause)

        if is_warm:
            self.slowest = max(self.slowest, call.seconds)
        else:
            self._start_up = max(self._start_up, call.seconds)
        outcome = call.outcome
        if isinstance(outcome, Attempt):
            outcome = answered(record, problem, self.entrant, outcome.result)
        if outcome.status != Verdict.UNAVAILABLE:
            self._awaits_first_answer = False
            self._warm_process = process
        return Trial(problem, outcome, None, "", call.seconds, call.cause)


def _kind_of_failure(record: Record) -> str:
    if record.verdict == Verdict.WRONG:
        return WRONG
    if record.verdict == Verdict.ERROR:
        return CRASH if record.result is None else MALFORMED
    return ""
