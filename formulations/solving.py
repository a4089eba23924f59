"""Solving a model on a back end, with modelling and solving timed apart."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..problems.contract.problem import Problem, R
from ..problems.contract.results import Attempt, Result, Status
from ..problems.contract.statistics import Statistics
from ..problems.contract.tolerances import AGREEMENT
from ..problems.inputs import as_positive
from .backends.base import Options
from .catalogue import bound_field
from .custom import Maker
from .direct import UsersModel
from .meaning import Reading
from .objectives import learned_reading, value_at, with_gap
from .route import Prepared, Route, prepare
from .running import Run


def solve(
    problem: Problem[R],
    model: str | Maker | None = None,
    solver: str | None = None,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    tolerance: float = AGREEMENT,
    start: Any = None,
    options: Options | None = None,
    normalize: bool | None = None,
    gap: float | None = None,
) -> R:
    """Solve a problem as a model on an outside solver. The answer is in the user's units.

    Parameters
    ----------
    problem : Problem
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(model, point)``. Its model is a
        cvxpy problem, or a gurobipy or PySCIPOpt model.
    solver : str, optional
        A back end, or any other solver of cvxpy's; by default an open-source one that fits.
    time_limit : float, optional
        Seconds for the back end. ECOS, ECOS_BB and PIQP cannot be given one.
    threads : int
    tolerance : float
        As a share of the data's spread. The back end's tolerances and gaps follow from it.
    start : array_like, result, True or "none", optional
        For ``k-ball``, on back ends that take a start: a ball or its centre. True is the ball at
        the median, which a built-in model has by default.
    options : dict, optional
        The back end's own options, as cvxpy takes them. They override the others, and one that
        it does not know is refused.
    normalize : bool, optional
        Centre and scale the data first. By default only a built-in model gets that.
    gap : float, optional
        Stop a search, with the status ``within_gap``, once value and bound differ by this share
        of the value.

    Returns
    -------
    Result
        ``stalled``, with the reason, if the back end claims an optimum that fails the check.

    Raises
    ------
    UnavailableError
        If the back end is not installed, or its licence does not cover the model.
    cvxpy.SolverError
        If the back end fails without an answer.

    Examples
    --------
    >>> from pivotlab.problems import EnclosingBall
    >>> round(solve(EnclosingBall([[0, 0], [6, 8]]), "socp", "clarabel").radius, 6)
    5.0
    """
    tolerance = as_positive(tolerance, "tolerance")
    route = Route(model, solver, time_limit, threads, tolerance, start, options, normalize, gap)
    tried = attempt(problem, route)
    result = cast(R, _completed(problem, tried, tolerance) if callable(model) else tried.result)
    if result.status == Status.WITHIN_GAP:
        value = value_at(problem, result, tolerance)
        reason = _open_gap(problem, result, value, (gap or 0.0) + tolerance, of_value=True)
        return replace(result, status=Status.STALLED, message=reason) if reason else result
    if result.status not in (Status.OPTIMAL, Status.STALLED):
        return result
    check = problem.check(result, tolerance)
    reason = check.reason or _open_gap(problem, result, check.value, tolerance)
    status = Status.STALLED if reason else Status.OPTIMAL
    message = "; ".join(part for part in (reason, result.message) if part)
    return replace(result, status=status, message=message)


def _completed(problem: Problem, tried: Attempt, tolerance: float) -> Result:
    """A user's model may give its point alone. This adds its value, certificate and bound."""
    result = tried.result
    value = value_at(problem, result, tolerance)
    if math.isfinite(value):
        value_field = problem.answer_fields[-1]
        stated = getattr(result, value_field)
        if isinstance(stated, float) and math.isnan(stated):
            result = replace(result, **{value_field: value})
        result = problem.fit(result, tolerance)
    if field := bound_field(problem):
        bound = tried.statistics.bound
        is_beyond = bound < value if problem.maximises else bound > value
        result = replace(result, **{field: value if is_beyond else bound})
    return result


def _open_gap(
    problem: Problem, result: Result, value: float, allowed: float, of_value: bool = False
) -> str:
    """A message if the back end's own bound is farther from the value than is allowed."""
    bound = problem.claimed_bound(result)
    if math.isnan(bound):
        return ""
    if of_value:
        is_open = abs(value - bound) > allowed * abs(value)
    else:
        is_open = problem.ruler(result).between(value, value).error(value, bound) > allowed
    return f"the back end proved a {problem.value_name} of only {bound:.12g}" if is_open else ""


def attempt(problem: Problem, route: Route) -> Attempt:
    """`solve` without the check, and with the times and the statistics."""
    prepared = with_gap(problem, route, prepare(problem, route))
    program, backend = prepared.program, prepared.backend
    run = program.solve(backend, prepared.request)
    ending = run.ending
    if program.is_mixed_integer() and _has_no_integers(run):
        ending = ending._replace(nodes=0)
    if ending.status == Status.OPTIMAL and backend.ending is None:
        ending = ending._replace(bound=math.inf)  # No bound is reported, so trust the status.
    with np.errstate(all="ignore"):
        result = prepared.read(ending, route.tolerance)

    bound = math.nan
    if program.is_mixed_integer() and math.isfinite(_final_bound(run)):
        reading = prepared.reading
        if not reading.meanings:
            value = value_at(problem, result, route.tolerance) if ending.has_point else math.nan
            reading = learned_reading(problem, route, prepared, run.objective, value)
        bound = reading.value(_final_bound(run))
        if route.gap and result.status == Status.OPTIMAL:
            result = _at_gap(result, run, reading, route)
    statistics = Statistics(bound, run.size, _help_given(prepared))
    return Attempt(result, prepared.seconds + run.modelling, run.solving, statistics=statistics)


def _at_gap(result: Result, run: Run, reading: Reading, route: Route) -> Result:
    """A back end calls it optimal when it has reached any gap."""
    ends = run.objective, _final_bound(run)
    value, bound = map(reading.value, ends)
    if math.isclose(*ends, rel_tol=1e-9) or math.isclose(value, bound, rel_tol=route.tolerance):
        return result
    if abs(value - bound) <= ((route.gap or 0.0) + route.tolerance) * abs(value):
        return replace(result, status=Status.WITHIN_GAP)
    message = "it stopped at a wider gap than was asked"
    if math.isnan(value - bound):
        message = "it stopped at a gap in its own objective, whose meaning is not known"
    return replace(result, status=Status.ITERATION_LIMIT, message=message)


def _help_given(prepared: Prepared) -> tuple[str, ...]:
    program = prepared.program
    if "start" in prepared.help or not isinstance(program, UsersModel):
        return prepared.help
    return (*prepared.help, "start") if program.has_used_start() else prepared.help


def _has_no_integers(run: Run) -> bool:
    """Tightening may leave none. Then there is no search, and the optimum is the bound."""
    return run.size is not None and not run.size["integers"]


def _final_bound(run: Run) -> float:
    if _has_no_integers(run) and run.ending.status == Status.OPTIMAL:
        return run.objective
    return run.ending.bound
