"""`diff`: the runs of two campaigns, paired by instance and solver.

It guards a solver's CI, so two runs of the same code must pass. Three rules see to that.

- The runs of both folders on an instance are judged together. So a verdict changes only with the
  run's own answer, and not because another solver's proof is missing this time.
- A run that was near its time limit and now reaches it is slower, but not lost.
- The interval is widened for what shifts all times of a campaign alike, which resampling the
  instances cannot see: the state of the caches for short times, and a busier machine for any.

`benchmarks/diff.py` counts the false alarms, on real runs and on simulated ones.
"""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple, overload

from ...problems.contract.results import Status
from ...problems.inputs import InputError
from ..judging.records import Record, Verdict, show_seconds
from ..judging.referee import judge
from ..reporting.intervals import (
    FEWEST_INSTANCES,
    Ratio,
    independent_instances,
    paired_ratio,
    shifted_mean,
)
from ..reporting.view import View, is_solved
from .matching import some_of
from .pairing import Campaign, Pairing

#: The default threshold. A machine's speed differs by less from one campaign to the next.
SLOWER = 1.25
#: One run's time can differ by this factor between two campaigns of the same code.
_NEAR_THE_LIMIT = 2.0
#: Times far below `_SHORT` seconds can all differ by this share between two campaigns.
_DRIFT = 0.5
_SHORT = 1e-3
#: A busy machine also shares its cores' caches and units, which costs up to this factor more.
_SHARED_CORE = 1.5
#: A machine that is busier by this factor gets a note.
_NOTICEABLY_BUSIER = 1.2


class Pair(NamedTuple):
    """One solver's old and new run on one instance, judged together."""

    old: Record
    new: Record

    @property
    def instance(self) -> str:
        """The instance's name."""
        return self.new.instance

    def __str__(self) -> str:
        took = f" in {show_seconds(self.old.seconds)}" if _timed_out(self.new) else ""
        reason = f": {self.new.message}" if self.new.message else ""
        return f"{self.instance}: was {self.old.verdict}{took}, now {self.new.verdict}{reason}"


@dataclass(frozen=True)
class Change:
    """What has changed for one solver.

    Attributes
    ----------
    solver : str
    ratio, low, high : float
        New time over old, and its 95% interval. NaN where the runs are too few to say.
    slower : bool
        Whether the whole interval is beyond the threshold.
    lost, gained : list
        The runs that agreed before and do not now, and the reverse. Each has ``instance``, and
        the records ``old`` and ``new``.
    near_limit : list
        The runs that reach the time limit in one campaign and took over half of it in the other.
        They count for the ratio, but are neither lost nor gained.
    pairs, instances : int
        The runs that were paired, and the independent instances behind the ratio.
    old_seconds, new_seconds : float
        The two means.
    """

    solver: str
    ratio: float
    low: float
    high: float
    slower: bool
    lost: list[Pair]
    gained: list[Pair]
    near_limit: list[Pair]
    pairs: int
    instances: int
    old_seconds: float
    new_seconds: float

    def interval_text(self) -> str:
        """Such as ``1.2 to 1.45``, or ``too few to say``."""
        return Ratio(self.ratio, self.low, self.high, self.instances).interval_text()

    def to_dict(self) -> dict[str, Any]:
        """The keys that `pivotlab diff --json` prints. A run is given by its instance's name."""
        return {name: _for_json(value) for name, value in vars(self).items()}


def _for_json(value: Any) -> Any:
    if isinstance(value, list):
        return [pair.instance for pair in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, repr=False)
class Diff(Sequence[Change]):
    """A `Change` for each solver that has paired runs.

    Attributes
    ----------
    changes : list of Change
    notes : list of str
        What could not be paired, and how the machines and versions differ.
    slower : float
        The threshold.
    measure : str
        The time that was compared, in words.
    """

    changes: list[Change]
    notes: list[str]
    slower: float
    measure: str

    @overload
    def __getitem__(self, index: int) -> Change: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Change]: ...
    def __getitem__(self, index: int | slice) -> Change | Sequence[Change]:
        return self.changes[index]

    def __len__(self) -> int:
        return len(self.changes)

    @property
    def ok(self) -> bool:
        """Whether something could be compared, no run is lost, and no solver is slower."""
        return not self.alarms()

    def alarms(self) -> list[str]:
        """Each reason why it is not `ok`."""
        found = []
        for change in self:
            if change.lost:
                runs = "run" if len(change.lost) == 1 else "runs"
                found.append(f"{change.solver} has lost {len(change.lost):,} {runs}.")
            if change.slower:
                found.append(f"{change.solver} takes over {self.slower:g} times as long.")
        if not self:
            return ["No runs could be paired, so nothing was compared."]
        if not found and not any(change.instances or change.gained for change in self):
            return ["No paired run is solved, so nothing was compared."]
        return found

    def conclusion(self) -> str:
        """The alarms, or else what the pass rests on."""
        if not self.ok:
            return " ".join(self.alarms())
        untested = [change.solver for change in self if math.isnan(change.low)]
        too_few = f"an interval needs {FEWEST_INSTANCES} solved instances"
        if len(untested) == len(self):
            return f"No run is lost. Times are not tested: {too_few}."
        words = (
            f"No run is lost, and no solver is shown to take over {self.slower:g} times as long."
        )
        if untested:
            words += f" The times of {some_of(untested)} are not tested: {too_few}."
        return words

    def to_dicts(self) -> list[dict[str, Any]]:
        """The changes as `pivotlab diff --json` prints them."""
        return [change.to_dict() for change in self]

    def __repr__(self) -> str:
        return f"<Diff: {self.conclusion()}>"

    def __str__(self) -> str:
        lines = []
        for change in self:
            ratio = f"{change.ratio:.3g} times as long ({change.interval_text()})"
            lines.append(f"{change.solver}: {ratio if change.instances else 'no run to time'}")
            lines += [f"  {kind}: {pair}" for kind, pairs in listed(change) for pair in pairs]
        return "\n".join([*lines, *self.notes, self.conclusion()])


def listed(change: Change) -> Iterator[tuple[str, list[Pair]]]:
    """The runs whose verdict has changed, under a word for each kind."""
    yield "lost", change.lost
    yield "gained", change.gained
    yield "near the limit", change.near_limit


def diff(
    old: str | os.PathLike[str] | Sequence[Record],
    new: str | os.PathLike[str] | Sequence[Record],
    *,
    slower: float = SLOWER,
    time: str = "solving",
) -> Diff:
    """Compare two campaigns, solver by solver. docs/diff.md gives the rules.

    Parameters
    ----------
    old, new : path-like or Comparison
        Campaigns' folders, or their records.
    slower : float
        It is not ``ok`` if a solver's whole interval of new time over old lies above this.
    time : {"solving", "total"}
        The total includes modelling.
    """
    if isinstance(slower, bool) or not isinstance(slower, Real) or not float(slower) >= 1:
        raise InputError(f"slower must be a factor of at least 1, such as 1.25, not {slower!r}")
    view = View.checked(time, View().shift)
    pairing = Pairing(_campaign(old, "old"), _campaign(new, "new"))
    pairs: dict[str, list[Pair]] = {}
    for old_runs, new_runs in pairing.instances:
        runs = judge([*old_runs, *new_runs])
        before = {run.solver: run for run in runs[: len(old_runs)]}
        for run in runs[len(old_runs) :]:
            if run.solver in before:
                pairs.setdefault(run.solver, []).append(Pair(before[run.solver], run))
    changes = [_change(solver, runs, float(slower), view) for solver, runs in pairs.items()]
    notes = [*pairing.notes(), *_notes(pairs)]
    return Diff(changes, notes, float(slower), view.mean_name)


def _campaign(given: Any, name: str) -> Campaign:
    if isinstance(given, (str, os.PathLike)):
        return Campaign.in_folder(Path(given))
    if isinstance(given, Sequence) and all(isinstance(record, Record) for record in given):
        return Campaign(f"the {name} comparison", list(given), None)
    raise InputError(f"{name} must be a folder or a comparison, not {type(given).__name__}")


def _change(solver: str, pairs: list[Pair], slower: float, view: View) -> Change:
    lost, gained, near_limit = [], [], []
    for pair in pairs:
        if _is_near_the_limit(pair.old, pair.new) or _is_near_the_limit(pair.new, pair.old):
            near_limit.append(pair)
        elif _is_worse(pair.new, than=pair.old):
            lost.append(pair)
        elif _is_worse(pair.old, than=pair.new):
            gained.append(pair)

    # The limit is the least that a run would have taken. A wrong answer's time says nothing.
    timed = [
        pair
        for pair in pairs
        if any(map(is_solved, pair)) and all(is_solved(run) or _timed_out(run) for run in pair)
    ]
    instances = independent_instances([pair.new for pair in timed])
    old_times = [view.charged(pair.old) for pair in timed]
    new_times = [view.charged(pair.new) for pair in timed]
    old_mean = shifted_mean(old_times, instances)
    new_mean = shifted_mean(new_times, instances)
    ratio = paired_ratio(new_times, old_times, instances)
    widening = 1 + _DRIFT * _SHORT / (_SHORT + max(old_mean, new_mean))
    busier = _mean_busier(timed)
    low = ratio.low / widening / max(busier, 1.0)
    return Change(
        solver=solver,
        ratio=ratio.ratio,
        low=low,
        high=ratio.high * widening / min(busier, 1.0),
        slower=low > slower,
        lost=lost,
        gained=gained,
        near_limit=near_limit,
        pairs=len(pairs),
        instances=ratio.instances,
        old_seconds=old_mean,
        new_seconds=new_mean,
    )


def _busier(run: Record, than: Record) -> float:
    """The factor by which a busier machine may have stretched its time; 1 if not on record."""
    factor = (1 - than.waiting) / (1 - run.waiting)
    if math.isnan(factor):
        return 1.0
    return factor * min(max(factor, 1 / _SHARED_CORE), _SHARED_CORE)


def _mean_busier(pairs: list[Pair]) -> float:
    """Of the new runs than the old."""
    return geometric_mean([_busier(new, than=old) for old, new in pairs] or [1.0])


def _is_worse(run: Record, than: Record) -> bool:
    if is_solved(run):
        return than.verdict == Verdict.AGREE and run.verdict != Verdict.AGREE and not run.kept_gap
    return is_solved(than)


def _timed_out(run: Record) -> bool:
    """Whether it was stopped by the clock, and not by its memory or a count of its own."""
    limit = run.settings.time_limit
    if run.verdict != Verdict.LIMIT or limit == math.inf:
        return False
    if run.status == Status.TIME_LIMIT:
        return not run.total_seconds < limit / _NEAR_THE_LIMIT
    return run.seconds > limit


def _is_near_the_limit(solved: Record, other: Record) -> bool:
    factor = _NEAR_THE_LIMIT * max(_busier(other, than=solved), 1.0)
    took_long = factor * solved.total_seconds >= solved.settings.time_limit
    return is_solved(solved) and took_long and _timed_out(other) and not is_solved(other)


def _notes(pairs: dict[str, list[Pair]]) -> Iterator[str]:
    busier = _mean_busier([pair for runs in pairs.values() for pair in runs])
    if max(busier, 1 / busier) > _NOTICEABLY_BUSIER:
        yield (
            f"The machine was busier during the {'new' if busier > 1 else 'old'} runs, enough to "
            f"stretch times by {max(busier, 1 / busier):.2g}. The intervals are widened for that."
        )
    for solver, runs in pairs.items():
        faulty = [
            new.instance
            for old, new in runs
            if new.verdict in (Verdict.WRONG, Verdict.ERROR) and not is_solved(old)
        ]
        if faulty:
            yield f"{solver} is wrong or fails, and had not solved these before: {some_of(faulty)}."
        solved = [pair for pair in runs if all(map(is_solved, pair))]
        if any(old.self_reported != new.self_reported for old, new in solved):
            yield f"{solver} reports its own time in only one of the two."
