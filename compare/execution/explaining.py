"""The run of its own in which a solver is watched, so that watching changes no reported time."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...formulations.explaining import explain as explain_route
from ...native.control import now
from ...native.table import find_method, option_names
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED
from ...problems.contract.statistics import Explanation, Timeline
from ..judging.evidence import NATIVE
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from .peak import Peak
from .process import Watch
from .timing import fresh, hard_limit, same_threads, watched


def explain(
    watch: Watch, problem: Problem, entrant: Entrant, settings: Settings, value: float
) -> Explanation:
    """What a further solve shows. `value` is that of the timed one."""
    # A route's relaxation gets the time limit once more.
    allowed = 2 * hard_limit(settings.time_limit)

    def once() -> Explanation:
        return _explained(fresh(problem, entrant), entrant, settings, value)

    with entrant.surroundings(), same_threads(settings):
        explanation, compiling = watched(once, allowed, watch)
        if compiling:  # The compiler's memory is not the solver's.
            explanation, _ = watched(once, allowed, watch)
    return explanation


def _explained(problem: Problem, entrant: Entrant, settings: Settings, value: float) -> Explanation:
    rises = []
    with Peak() as peak:

        def on_solved() -> None:
            rises.append(peak.rise())

        if entrant.backend:
            explanation = explain_route(problem, entrant.route(settings), value, on_solved)
        else:
            explanation = _explained_function(problem, entrant, settings, on_solved)
    arrays = [one for one in problem.arguments().values() if isinstance(one, np.ndarray)]
    held = rises[0] + sum(array.nbytes for array in arrays)
    return explanation._replace(memory=held / 2**20)


def _explained_function(
    problem: Problem, entrant: Entrant, settings: Settings, on_solved: Callable[[], None]
) -> Explanation:
    """A native search reports its progress. Of any other function, only the memory is seen."""
    is_native = entrant.side == NATIVE
    if not is_native or "progress" not in option_names(find_method(problem.name, entrant.parts[0])):
        entrant.solver(settings)(problem)
        on_solved()
        return Explanation()

    timeline = Timeline()

    def progress(value: float, bound: float, nodes: Any) -> None:
        timeline.add(now() - began, value, bound)

    solve = replace(entrant, options=entrant.options | {"progress": progress}).solver(settings)
    began = now()
    result = solve(problem).result
    seconds = now() - began
    on_solved()
    value = getattr(result, problem.answer_fields[-1])
    bound = problem.claimed_bound(result)
    timeline.add(
        seconds, value, value if math.isnan(bound) and result.status in FINISHED else bound
    )
    return Explanation(progress=timeline.moments())
