"""The tuned path: `simplex`, and `search` where that gives up."""

from dataclasses import replace
from typing import Any

from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ..control import Control
from .search import search
from .simplex import simplex


def auto(
    problem: ColourfulLP, control: Control, *, start: Any = None, trace: bool = False
) -> ColourfulResult:
    """End with a checked simplex or with ``infeasible``, time limit aside."""
    first = simplex(problem, control, start=start, trace=trace)
    if first.status in (Status.OPTIMAL, Status.TIME_LIMIT):
        return first
    found = search(problem, control)
    counts = {"pivots": first.iterations, "nodes": found.iterations}
    return replace(found, iterations=sum(counts.values()), counts=counts, trace=first.trace)
