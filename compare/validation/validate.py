"""`validate` and `shrink`."""

import os
from dataclasses import replace
from pathlib import Path

from ...problems.catalogue import find_problem
from ...problems.contract.problem import Problem
from ...problems.contract.tolerances import AGREEMENT
from ...problems.inputs import InputError, as_count, as_positive
from ...problems.saving import OutputFolder, guarded
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from ..solvers.lineup import applicable_solvers, require_applicable
from ..solvers.naming import Solver, parse
from .findings import Validation, saved
from .instances import Instances
from .search import Progress, Search
from .shrinking import shrunk
from .trials import HANG, Trials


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

    The solver passes if it never fails, and is proved right on every size, family, variant and
    placement that it does not decline. docs/validating.md has the rules.

    Parameters
    ----------
    problem : str or a subclass of Problem
        A built-in problem's name, ``"file.py:Class"``, or the class.
    solver : function or str
        As for `run`. It declines an instance by raising ``NotImplementedError``.
    seconds : float
        How long to try instances. A pass takes 50 to 70 answers, so a slow solver needs more.
        Shrinking a failure can take longer, and so can the referee's first compilation.
    seed : int
    tolerance : float
    time_limit : float
        Seconds for each call. The instances have up to 200 rows, and up to 16 columns.
    folder : path-like, optional
        Where to save each failure. No file of yours there is replaced.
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
    with guarded():
        kind = find_problem(problem)
        seconds = as_positive(seconds, "seconds")
        instances = Instances(kind, as_count(seed, "seed", least=0))
        entrant = _entrant(solver, kind.sample())
        output = None if folder is None else OutputFolder(Path(folder))
    if output:
        output.require()
    with Trials(entrant, _settings(time_limit, tolerance)) as trials:
        outcome = Search(instances, trials, progress).run(seconds)
    if output is None:
        return outcome
    failures = [saved(failure, entrant, output) for failure in outcome.failures]
    return replace(outcome, failures=failures)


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
    seconds = as_positive(seconds, "seconds")
    with Trials(_entrant(solver, problem), _settings(time_limit, tolerance)) as trials:
        trial = trials.run(problem)
        if not trial.kind:
            verdict = trial.record.verdict
            raise InputError(f"the solver does not fail here: its verdict is {verdict}")
        small = shrunk(trials, trial, seconds).problem
        # Shrinking gives up on a call early, so a hang must still stand under the whole limit.
        if trial.kind == HANG and small is not problem and trials.run(small).kind != HANG:
            return problem
    return small


def _settings(time_limit: float, tolerance: float) -> Settings:
    return Settings(as_positive(time_limit, "time_limit"), tolerance).checked()


def _entrant(solver: Solver, problem: Problem) -> Entrant:
    named = parse([solver])
    require_applicable(named, [problem])
    entrants = applicable_solvers(problem, named)
    if len(entrants) > 1:
        raise InputError(f"name one solver; {solver} stands for {len(entrants)}")
    return entrants[0]
