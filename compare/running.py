"""`run`: several solvers on several instances, judged."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from ..formulations.backends import find_backend
from ..problems.contract.problem import Problem
from ..problems.contract.tolerances import AGREEMENT
from ..problems.inputs import InputError
from .campaign.matching import data_digest
from .execution.turns import Runner, in_turns
from .execution.worker import Worker
from .judging.records import Comparison, Record, Settings
from .judging.referee import judge
from .solvers.entrant import Entrant
from .solvers.lineup import applicable_solvers, require_applicable
from .solvers.naming import Solvers, parse

Instances = Problem | Iterable[Problem] | Mapping[str, Problem]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `run`. `records` has the runs that had finished, judged."""

    def __init__(self, records: Comparison) -> None:
        super().__init__()
        self.records = records


def run(
    problems: Instances,
    solvers: Solvers = None,
    *,
    time_limit: float | None = 60.0,
    tolerance: float = AGREEMENT,
    repeats: int | None = None,
    threads: int = 1,
    hard_limit: bool = False,
    exact: bool = False,
    explain: bool = False,
    progress: Callable[[str, str], None] | None = None,
) -> Comparison:
    """Run solvers on instances, and say who is right and who is faster.

    Parameters
    ----------
    problems : Problem, or a list or dict of them
        A dict names the instances.
    solvers : list or dict, optional
        ``"native"``, ``"native:METHOD"``, ``"MODEL:BACKEND"``, ``"module:function"`` or a
        function of the problem. Each runs on the instances that it fits. By default: the native
        solver, and reliable back ends that suit each instance's size.
    time_limit : float or None
        Seconds for each solve.
    tolerance : float
        The error that still agrees, on the problem's scale of error; see docs/comparing.md.
    repeats : int, optional
        Timed solves, of which the median time and the worst answer count.
        By default only short solves are repeated.
    threads : int
        For every solver alike.
    hard_limit : bool
        Solve in a worker process, which is ended if a solver overruns, and whose crash is
        recorded.
    exact : bool
        Check in rational arithmetic, which settles borderline cases.
    explain : bool
        Solve once more, untimed, for each record's `relaxation`, `memory` and `progress`.
    progress : callable, optional
        Told the instance and the solver before each starts.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C, with the runs that had finished as its attribute ``records``.

    Examples
    --------
    >>> from pivotlab.problems import generate
    >>> def centroid(problem):
    ...     return problem.points.mean(axis=0)
    >>> table = run(generate("normal", points=50), ["native", "socp:clarabel", centroid])
    >>> [str(record.verdict) for record in table]
    ['agree', 'agree', 'wrong']
    """
    limit = math.inf if time_limit is None else time_limit
    settings = Settings(limit, tolerance, repeats, threads, exact=exact, explain=explain).checked()
    instances = _named(problems)
    entrants = parse(solvers)
    require_applicable(entrants, list(instances.values()))

    def needs_worker(entrant: Entrant) -> bool:
        return hard_limit or (os.name == "posix" and _ignores_sigint(entrant))

    announce = progress or (lambda instance, solver: None)
    judged: list[Record] = []
    runners: list[Runner] = []
    try:
        with Worker() if any(map(needs_worker, entrants)) else nullcontext() as worker:
            for place, (name, problem) in enumerate(instances.items()):
                runners = [
                    Runner(name, problem, one, settings, worker if needs_worker(one) else None)
                    for one in applicable_solvers(problem, entrants)
                ]
                for _ in in_turns(runners, settings, place, partial(announce, name)):
                    pass
                # In one statement, so that Ctrl-C cannot leave a record in both lists.
                judged, runners = judged + _judged(runners), []
    except KeyboardInterrupt:
        raise Interrupted(Comparison(judged + _judged(runners))) from None
    return Comparison(judged)


def _judged(runners: list[Runner]) -> list[Record]:
    """The records of those that have had a turn, in the order in which they were named."""
    records = [record for runner in runners if (record := runner.record())]
    digest = data_digest(runners[0].problem) if records else ""
    return judge([replace(record, digest=digest) for record in records])


def _ignores_sigint(entrant: Entrant) -> bool:
    """Whether Ctrl-C can stop it only by ending its process."""
    return entrant.backend is not None and find_backend(entrant.backend).ignores_sigint


def _named(problems: Instances) -> dict[str, Problem]:
    """Each instance under a name of its own."""
    if isinstance(problems, Mapping):
        pairs = [(str(name), problem) for name, problem in problems.items()]
    elif isinstance(problems, Iterable):
        pairs = [("", problem) for problem in problems]
    else:
        pairs = [("", problems)]
    if not pairs:
        raise InputError("problems is empty")
    uses = Counter[str]()
    named = {}
    for name, problem in pairs:
        if not isinstance(problem, Problem):
            raise InputError(f"problems must hold pivotlab problems, not {type(problem).__name__}")
        name = name or f"{problem.name} {problem.shape[0]}x{problem.shape[1]}"
        uses[name] += 1
        if uses[name] > 1:
            name = f"{name} #{uses[name]}"
        named[name] = problem
    return named
