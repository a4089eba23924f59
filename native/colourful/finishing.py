"""The end of a method in floating point, whose simplex may miss the target by a rounding."""

from dataclasses import replace

from ...problems.colourful.hulls import Holding, holding
from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ..control import Control
from .search import search


def verified(problem: ColourfulLP, control: Control, result: ColourfulResult) -> ColourfulResult:
    """The result if its simplex holds the target exactly; else the outcome of the search."""
    if result.status != Status.OPTIMAL:
        return result
    corners = problem.points[result.simplex]
    if holding(corners, problem.target, control.expired, result.weights) != Holding.MISSES:
        return replace(result, weights=problem.polished(result.simplex, result.weights))
    found = search(problem, control)
    return replace(
        found,
        message=found.message or "its simplex missed by a rounding, so the exact search finished",
        iterations=result.iterations,
        counts=result.counts | {"nodes": found.iterations},
        trace=result.trace,
    )
