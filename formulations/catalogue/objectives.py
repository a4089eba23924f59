"""What a solver should report for a built-in model in the user's units, given the optimum."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import Status
from ...problems.ellipsoid.bounds import mean_radius
from ..model import Formulation
from . import find_model

#: A generous allowance for the rounding in a log det and in the unit that it refers to.
_LOG_ROUNDING = 1e-12


class Optimum(NamedTuple):
    """What is proved of an instance or of a model."""

    #: ``optimal``, ``infeasible`` or ``unbounded``; empty if none of them is proved.
    status: str = ""
    #: NaN unless the bounds have met.
    value: float = math.nan
    lower: float = -math.inf
    upper: float = math.inf


def _value_or_square(problem: Any, formulation: Formulation, optimum: Optimum) -> Optimum:
    if not formulation.squared:
        return optimum
    # Rounded outwards, so that the bounds still hold.
    lower = math.nextafter(max(optimum.lower, 0.0) * max(optimum.lower, 0.0), 0.0)
    upper = math.nextafter(optimum.upper * optimum.upper, math.inf)
    return Optimum(optimum.status, optimum.value * optimum.value, lower, upper)


def _touching_ball(problem: Any, formulation: Formulation, optimum: Optimum) -> Optimum:
    """The dual does not stop at a radius of 0."""
    if formulation.apexes and not optimum.lower > 0:
        return Optimum(optimum.status, upper=optimum.upper)
    return optimum


def _inner_ball(problem: Any, formulation: Formulation, optimum: Optimum) -> Optimum:
    """Where there is no ball, the models have a negative radius."""
    if optimum.status == Status.INFEASIBLE:
        return Optimum(Status.OPTIMAL, upper=0.0)
    return optimum._replace(upper=max(optimum.upper, 0.0))


def _feasibility(problem: Any, formulation: Formulation, optimum: Optimum) -> Optimum:
    if optimum.status == Status.OPTIMAL:
        return Optimum(optimum.status, 0.0, 0.0, 0.0)
    return Optimum(optimum.status)


def _ellipsoid(problem: Any, formulation: Formulation, optimum: Optimum) -> Optimum:
    """log det A falls as the mean radius grows."""
    rank = problem.subspace.rank
    if formulation.kind != "SDP" or not rank:
        return optimum
    unit = mean_radius(problem.subspace, np.eye(rank))

    def log_det(radius: float) -> float:
        return math.inf if radius <= 0 else rank * (math.log(unit) - math.log(radius))

    lower = log_det(optimum.upper)
    upper = log_det(optimum.lower)
    lower -= _LOG_ROUNDING * (rank + abs(lower))
    upper += _LOG_ROUNDING * (rank + abs(upper))
    return Optimum(optimum.status, log_det(optimum.value), lower, upper)


#: For each problem, the way from its optimum to that of its models. Without one, nothing is said.
_OBJECTIVES: dict[str, Callable[[Any, Formulation, Optimum], Optimum]] = {
    "ball": _value_or_square,
    "touching-ball": _touching_ball,
    "inner-ball": _inner_ball,
    "cone": _value_or_square,
    "k-ball": _value_or_square,
    "colourful": _feasibility,
    "distance": _value_or_square,
    "ellipsoid": _ellipsoid,
    "lp": _value_or_square,
}


def model_optimum(problem: Problem, model: str, optimum: Optimum) -> Optimum:
    """That of ``build(problem, model, normalize=False)``, given the problem's own."""
    _, formulation = find_model(problem, model)
    if problem.name not in _OBJECTIVES:
        return Optimum()
    return _OBJECTIVES[problem.name](problem, formulation, optimum)
