"""The end of a solve, in rational arithmetic where floating point has not settled it."""

from dataclasses import replace
from typing import Any

from ...problems.contract.results import Status
from ...problems.distance.exact import closest_mixtures
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.memory import TooLargeError
from ...problems.rational.numbers import roots
from ..accuracy import FINISHED_EXACTLY
from ..control import Control
from .certificate import Candidate


def finished(
    problem: PolytopeDistance,
    control: Control,
    candidate: Candidate,
    limit: Status | None,
    **fields: Any,
) -> DistanceResult:
    """The candidate's result if it is settled, and else the optimum if there is time for that."""
    fields.setdefault("iterations", candidate.pivots)

    def as_it_stands(status: Status, message: str = "") -> DistanceResult:
        points = (candidate.on_a, candidate.on_b, candidate.normal)
        return problem.result_at(*points, status=status, message=message, **fields)

    if candidate.is_settled:
        return as_it_stands(Status.OPTIMAL)
    if limit == Status.TIME_LIMIT:
        return as_it_stands(limit)
    try:
        closest = closest_mixtures(
            problem.a, problem.b, candidate.on_a, candidate.on_b, control.expired
        )
    except TooLargeError as error:
        return as_it_stands(Status.STALLED, f"rounding keeps the two bounds apart, and {error}")
    if closest is None:
        return as_it_stands(Status.TIME_LIMIT)
    result = problem.result_at(
        closest.on_a, closest.on_b, closest.normal, message=FINISHED_EXACTLY, **fields
    )
    distance, _ = roots(closest.square)
    return replace(result, distance=float(distance))
