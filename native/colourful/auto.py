"""The tuned path: the simplex method, and the search where that gives up."""

from dataclasses import replace
from typing import Any

from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import FINISHED, Status
from ..control import Control
from .search import search
from .simplex import pivot_to_solution


def auto(
    problem: ColourfulLP, control: Control, *, start: Any = None, trace: bool = False
) -> ColourfulResult:
    """End with a simplex that holds the target or with ``infeasible``, time limit aside."""
    # Most instances need no balancing, and finding that out costs as much as solving a small one.
    first = pivot_to_solution(problem, control, start, trace)
    is_over = first.status in (*FINISHED, Status.TIME_LIMIT)
    if not is_over and problem.balanced is not problem:
        first = pivot_to_solution(problem.balanced, control, start, trace)
        is_over = first.status in (*FINISHED, Status.TIME_LIMIT)
    if is_over:
        return first
    found = search(problem, control)
    counts = {"pivots": first.iterations, "nodes": found.iterations}
    return replace(found, iterations=sum(counts.values()), counts=counts, trace=first.trace)
