"""How a report reads the records: which runs are solved, which time counts, and under what name."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from ...problems.inputs import InputError, pick
from ..judging.records import Record, Verdict, show_seconds
from .intervals import SHIFT
from .tables import shown

#: The times that can count, and what a caption calls each.
TIMES = {"solving": "solving time", "total": "total time (modelling plus solving)"}
#: Far beyond these, in seconds, a time divided by the shift would overflow or vanish.
_LEAST_SHIFT = 1e-12
_MOST_SHIFT = 1e9


def is_solved(record: Record) -> bool:
    """Whether the run's time counts."""
    if record.verdict == Verdict.AGREE:
        return True
    if record.verdict in (Verdict.WRONG, Verdict.ERROR):
        return False
    if record.kept_gap:
        return True
    return record.verdict == Verdict.UNCONFIRMED and record.evidence.certified


def has_run(runs: Iterable[Record]) -> bool:
    """Whether the solver took on any of these instances."""
    return any(run.verdict != Verdict.UNAVAILABLE for run in runs)


@dataclass(frozen=True)
class View:
    """The choices that all tables and charts of a report share."""

    time: str = "solving"
    shift: float = SHIFT
    #: The name to print for a solver, where that is not its own.
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def checked(cls, time: Any, shift: Any) -> "View":
        """The view for a user's arguments."""
        pick(TIMES, time, "time")
        is_number = isinstance(shift, Real) and not isinstance(shift, bool)
        if not (is_number and (shift == 0 or _LEAST_SHIFT <= float(shift) <= _MOST_SHIFT)):
            raise InputError(
                f"shift must be 0, or seconds from {_LEAST_SHIFT:g} to {_MOST_SHIFT:g}, "
                f"not {shift!r}"
            )
        return cls(str(time).lower(), float(shift))

    def with_labels(self, labels: Mapping[str, str], solvers: Sequence[str]) -> "View":
        """The view with these labels. Solvers that share one keep their own names beside it."""
        printed = {solver: shown(labels.get(solver, "")).strip() or solver for solver in solvers}
        uses = Counter(printed.values())
        distinct = {
            solver: label if uses[label] == 1 else f"{label} ({solver})"
            for solver, label in printed.items()
            if label != solver
        }
        return View(self.time, self.shift, distinct)

    def label(self, solver: str) -> str:
        """The name to print."""
        return self.labels.get(solver, solver)

    def seconds(self, record: Record) -> float:
        """The time that was measured."""
        return record.total_seconds if self.time == "total" else record.seconds

    def head_start(self, record: Record) -> float:
        """The part of the time that has passed when the solver starts."""
        if self.time == "total" and math.isfinite(record.modelling_seconds):
            return record.modelling_seconds
        return 0.0

    def charged(self, record: Record) -> float:
        """The time that counts. A run that is not solved is taken to solve until its limit."""
        if is_solved(record):
            return self.seconds(record)
        return self.head_start(record) + record.settings.time_limit

    @property
    def time_name(self) -> str:
        """Such as ``solving time``."""
        return TIMES[self.time]

    @property
    def mean_name(self) -> str:
        """Such as ``geometric mean of the solving time, with a shift of 1 ms``."""
        shift = f"a shift of {show_seconds(self.shift)}" if self.shift else "no shift"
        return f"geometric mean of the {self.time_name}, with {shift}"

    def facts(self) -> dict[str, Any]:
        """The same as columns of a CSV file."""
        return {"timed": self.time, "shift": self.shift}
