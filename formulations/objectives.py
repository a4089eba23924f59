"""Finding out what the objective of a user's model means. None of this is timed."""

import contextlib

import numpy as np

from ..problems.contract.problem import Problem
from ..problems.contract.results import Result
from .catalogue import normalized_if_possible
from .meaning import Meaning, Reading, matching
from .route import Prepared, Route, prepare
from .running import environment_of

#: The rows of a trial instance, and the seconds that its solve may take.
_TRIAL_ROWS = 8
_TRIAL_SECONDS = 0.5
#: Its size. This is far from 1, so that a model which scales the data itself matches nothing.
_TRIAL_SCALE = 0.15
#: A back end's tolerances can make a length in its objective too good by about this much.
_TOO_GOOD = 1e-3


def learned_reading(
    problem: Problem, route: Route, prepared: Prepared, objective: float, value: float
) -> Reading:
    """How to read the model's objective: as declared, by a solution that has both, or by trial."""
    if prepared.reading.meanings:
        return prepared.reading
    meanings = _meanings(problem, prepared, objective, value)
    if len(meanings) != 1 and problem.has_objective:
        # An incumbent may leave slack in its objective, and a value of 1 is its own square.
        found = _by_trial(problem, route)
        own = float(prepared.reading.units.to_model(value))
        sign = -1.0 if problem.maximises else 1.0
        # No objective is better than the value at its own point. With no point, this is NaN.
        gain = sign * (own - found[0].value(objective)) if found else 0.0
        if found and not gain > _TOO_GOOD * (1 + abs(own)):
            meanings = found
    return prepared.reading._replace(meanings=meanings)


def value_at(problem: Problem, result: Result, tolerance: float) -> float:
    """The value that the result's point has, or NaN."""
    with np.errstate(all="ignore"):
        return problem.measure(result, tolerance).value


def with_gap(problem: Problem, route: Route, prepared: Prepared) -> Prepared:
    """With the gap that was asked in the value, as one in the model's objective."""
    if not route.gap:
        return prepared
    reading = prepared.reading
    if not reading.meanings:
        reading = reading._replace(meanings=_by_trial(problem, route))
    request = prepared.request._replace(gap=reading.objective_gap(route.gap))
    return prepared._replace(request=request, reading=reading)


def _meanings(
    problem: Problem, prepared: Prepared, objective: float, value: float
) -> list[Meaning]:
    if not problem.has_objective:
        return matching(objective, 0.0)
    return matching(objective, float(prepared.reading.units.to_model(value)))


def _by_trial(problem: Problem, route: Route) -> list[Meaning]:
    """The one meaning that fits on a few of the instance's rows, or on the sample; or none."""
    options = environment_of(route.options or {})
    plain = Route(route.model, route.solver, _TRIAL_SECONDS, tolerance=1e-7, options=options)
    m = problem.shape[0]
    rows = np.linspace(0, m - 1, min(m, _TRIAL_ROWS)).astype(np.int64)
    for make in (lambda: problem.take(rows), problem.sample):
        # The user's function need not be ready for any instance but its own.
        with contextlib.suppress(Exception):
            small = normalized_if_possible(make()).moved(0.0, _TRIAL_SCALE)
            prepared = prepare(small, plain)
            run = prepared.program.solve(prepared.backend, prepared.request)
            value = value_at(small, prepared.read(run.ending, plain.tolerance), plain.tolerance)
            meanings = _meanings(small, prepared, run.objective, value)
            if len(meanings) == 1:
                return meanings
    return []
