"""One solver, tried on one instance after another in a process of its own, and judged."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

from ... import native
from ...native.table import METHODS, find_method, option_names
from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt, Result, Status
from ...problems.inputs import InputError
from ..execution.measuring import answered, blank
from ..execution.process import Ended, Process, Unsendable
from ..judging.evidence import NATIVE
from ..judging.records import Record, Settings, Verdict
from ..judging.referee import judge
from ..solvers.entrant import Entrant
from . import host

WRONG, CRASH, HANG = "wrong", "crash", "hang"

#: A call is suspected of hanging after so many seconds, or so many times its slowest call so far.
_SUSPICION, _SLOWER = 0.25, 20


class Trial(NamedTuple):
    """How the solver did on an instance."""

    problem: Problem
    record: Record
    #: The native solver's answer, if the problem has one.
    right: Result | None
    #: "wrong", "crash", "hang", or nothing if it has not failed.
    kind: str

    def resembles(self, other: "Trial") -> bool:
        """Whether it fails as `other` does: not by mere rounding, and not somewhere else."""
        if self.kind == other.kind == WRONG:
            return not self.record.error < min(other.record.error, 1e-2) / 100
        return self.kind == other.kind and _place(self.record) == _place(other.record)


def _place(record: Record) -> tuple[str, list[str]]:
    """The kind of a crash, and the line that raised it."""
    if record.status != Verdict.ERROR:
        return "", []
    lines = re.findall(r'File ".*", line \d+,', record.traceback)
    return re.split(r":|\d", record.message)[0], lines[-1:]


class Trials(Process):
    """Waiting out the time limit at each step would make shrinking a hang take minutes. So a
    call is given up early, and only the last one is confirmed with the whole limit.
    """

    def __init__(self, entrant: Entrant, settings: Settings) -> None:
        super().__init__()
        self.entrant, self.settings = entrant, settings
        #: The slowest first call of a process, which may import and compile, and the slowest other.
        self.first, self.slowest = math.nan, 0.0
        self.warm = 0

    def run(self, problem: Problem, name: str = "", *, patient: bool = False) -> Trial:
        """Try the solver. Unless `patient`, a hang is only a suspicion."""
        record, pid = blank(name, problem, self.entrant, self.settings), self.start()
        allowed = self.settings.time_limit + (0 if pid == self.warm else 3 * self.first)
        if math.isnan(self.first):  # Nothing is known of the solver yet.
            allowed = 2 * self.settings.time_limit
        elif not patient:
            allowed -= self.settings.time_limit
            allowed += min(max(_SUSPICION, _SLOWER * self.slowest), self.settings.time_limit)
        try:
            outcome, seconds = self.call(host.solve, problem, self.entrant, record, allowed)
        except Unsendable as error:
            raise InputError(f"the solver {error}") from None
        except Ended as ending:
            self.first = 0.0 if math.isnan(self.first) else self.first
            outcome, kind = ending.recorded(record), HANG if ending.hung else CRASH
        else:
            kind = ""
            if pid == self.warm:
                self.slowest = max(self.slowest, seconds)
            else:
                self.first, self.warm = max(seconds, self.first), pid
        if isinstance(outcome, Attempt):
            outcome = answered(record, problem, self.entrant, outcome.result)
        if outcome.status == Verdict.UNAVAILABLE:
            return Trial(problem, replace(outcome, verdict=Verdict.UNAVAILABLE), None, "")
        other = self._reference(problem, record)
        record = judge([self.entrant.with_file_named(outcome), other])[0]
        kind = kind or {Verdict.WRONG: WRONG, Verdict.ERROR: CRASH}.get(record.verdict, "")
        return Trial(problem, record, other.result, kind)

    def _reference(self, problem: Problem, record: Record) -> Record:
        """The native answer. It is checked like any other, so nothing rests on its being right."""
        record = replace(record, solver=NATIVE, side=NATIVE)
        if problem.name not in METHODS:
            return replace(record, status=Status.STALLED)
        proof: Any = (
            {"proof": True} if "proof" in option_names(find_method(problem.name, "auto")) else {}
        )
        result = native.solve(problem, time_limit=self.settings.time_limit, **proof)
        return answered(record, problem, Entrant(NATIVE, NATIVE), result)
