"""`validate` and `shrink`."""

import os
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...problems.catalogue import find_problem
from ...problems.contract.problem import Problem
from ...problems.contract.tolerances import AGREEMENT
from ...problems.inputs import InputError, as_count, as_positive
from ..judging.records import Record, Settings, Verdict
from ..solvers.entrant import Entrant
from ..solvers.lineup import Solver, field_for, parse, require_use
from .findings import Failure, Validation, saved
from .instances import instances
from .shrinking import shrunk
from .trials import HANG, Trial, Trials

#: Told the seconds spent, the verdicts so far, and what is being done.
Progress = Callable[[float, Counter[Verdict], str], None]

#: Seconds for shrinking one failure, besides the run that confirms a hang.
_SHRINKING = 6.0
#: Once a solver has hung so often, waiting for it again would show nothing new.
_HANGS = 3


def validate(
    problem: str | type[Problem],
    solver: Solver,
    *,
    seconds: float = 20.0,
    seed: int = 0,
    tolerance: float = AGREEMENT,
    time_limit: float = 3.0,
    folder: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Try a solver on ordinary, degenerate and badly scaled instances, and shrink its failures.

    Parameters
    ----------
    problem : str or a subclass of Problem
    solver : function or str
        As for `run`. It declines an instance by raising ``NotImplementedError``.
    seconds : float
        How long to try instances. Shrinking a failure that comes late takes some more.
    seed : int
    tolerance : float
    time_limit : float
        Seconds after which a call has hung. The instances have 200 rows at most.
    folder : path-like, optional
        Where to save each failure.
    progress : callable, optional
        Told the seconds spent, the count of each verdict, and what is being done.

    Examples
    --------
    >>> def centroid(problem):
    ...     return problem.points.mean(axis=0)
    >>> report = validate("ball", centroid, seconds=0.01)
    >>> report.ok, sorted(report.failures[0].problem.points.tolist())
    (False, [[0.0], [0.0], [1.0]])
    """
    kind, seconds = find_problem(problem), as_positive(seconds, "seconds")
    stream = instances(kind, as_count(seed, "seed", least=0))
    entrant, settings = _entrant(solver, kind.sample()), _settings(time_limit, tolerance)
    verdicts, failures, counts = Counter[Verdict](), dict[str, Trial](), Counter[str]()
    largest, remark, most_rows, began = (0, 0), "", float("inf"), time.perf_counter()
    tell = progress or (lambda *_: None)
    with Trials(entrant, settings) as trials:
        for name, instance in stream:
            spent = time.perf_counter() - began
            if (verdicts and spent >= seconds) or counts[HANG] == _HANGS:
                break
            if instance.shape[0] >= most_rows or not field_for(instance, [entrant]):
                continue
            tell(spent, verdicts, "trying")
            trial = trials.run(instance, name)
            if not verdicts:  # Starting a process and compiling are not the solver's time.
                began = time.perf_counter()
            if trial.kind and trial.kind not in failures:
                tell(spent, verdicts, f"shrinking ({trial.kind})")
                suspected, trial = trial.kind, shrunk(trials, trial, _SHRINKING)
                if trial.kind:
                    failures.setdefault(trial.kind, trial)
                elif suspected == HANG and trials.slowest > time_limit / 10:
                    most_rows = max(instance.shape[0], 5)  # It is slow, but it ends.
            counts[trial.kind] += 1
            verdicts[trial.record.verdict] += 1
            if trial.record.verdict == Verdict.AGREE:
                largest = max(largest[0], instance.shape[0]), max(largest[1], instance.shape[1])
            remark = remark or trial.record.message
    found = [Failure(k, t.problem, _with_hint(t), t.right, counts[k]) for k, t in failures.items()]
    if folder is not None:
        found = [saved(failure, entrant, Path(folder)) for failure in found]
    return Validation(found, verdicts, time.perf_counter() - began, largest, remark)


def shrink(
    problem: Problem,
    solver: Solver,
    *,
    seconds: float = 30.0,
    tolerance: float = AGREEMENT,
    time_limit: float = 10.0,
) -> Problem:
    """A problem on which the solver fails in the same way, with few rows and short numbers.

    `seconds` bounds the search for it, and a call that passes `time_limit` has hung.

    Raises
    ------
    InputError
        If the solver does not fail on `problem`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a pivotlab problem, not {type(problem).__name__}")
    with Trials(_entrant(solver, problem), _settings(time_limit, tolerance)) as trials:
        trial = trials.run(problem, patient=True)
        if not trial.kind:
            raise InputError(
                f"the solver does not fail here: its verdict is {trial.record.verdict}"
            )
        small = shrunk(trials, trial, as_positive(seconds, "seconds"))
    return small.problem if small.kind else problem


def _settings(time_limit: float, tolerance: float) -> Settings:
    return Settings(as_positive(time_limit, "time_limit"), tolerance).checked()


def _entrant(solver: Solver, problem: Problem) -> Entrant:
    entrants = parse([solver])
    require_use(entrants, [problem])
    if len(field := field_for(problem, entrants)) > 1:
        raise InputError(f"name one solver; {solver} stands for {len(field)}")
    return field[0]


def _with_hint(trial: Trial) -> Record:
    """The record, with a word on a column that the solver seems not to read."""
    problem, record = trial.problem, trial.record
    table = problem.to_table()
    for column in problem.columns if record.result is not None else ():
        given = not column.required and table.pop(column.argument, None) is not None
        if given and problem.from_table(table).check(record.result):
            hint = f"does it ignore {column.argument}? Raise NotImplementedError to decline"
            return replace(record, message=f"{record.message} ({hint})")
    return record
