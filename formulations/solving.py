"""Solving a model on a back end, with modelling and solving timed apart."""

import math
import time
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..problems.contract.answers import read_point
from ..problems.contract.problem import Problem, R
from ..problems.contract.results import Attempt, Result, Status
from ..problems.contract.tolerances import AGREEMENT
from ..problems.inputs import InputError, UnavailableError, as_count, as_positive, as_seconds
from .backends import BACKENDS, find_backend
from .backends.base import Backend, Options, Request, Size
from .catalogue import build, find_model
from .custom import Maker, kind_of
from .model import Model
from .running import require, require_options, run

#: Stands for no time limit: not every back end takes infinity.
_NO_LIMIT = 1e9
#: Stands for a limit of 0, which some back ends read as none.
_SHORTEST_LIMIT = 1e-9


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
) -> R:
    """Solve a problem through cvxpy. The answer is in the user's units.

    Parameters
    ----------
    problem : Problem
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(cvxpy_problem, point)``.
    solver : str, optional
        A back end, or any other solver of cvxpy's; by default an open-source one that fits.
    time_limit : float, optional
        Seconds for the back end. ECOS, ECOS_BB and PIQP cannot be given one.
    threads : int
    tolerance : float
        As a share of the data's spread. The back end's tolerances and gaps follow from it.
    start : array_like or result, optional
        For ``k-ball``: a ball or its centre, passed on to back ends that take a start.
    options : dict, optional
        The back end's own options, as cvxpy takes them. They override the others, and one that
        it does not know is refused.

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
    solved = attempt(problem, model, solver, time_limit, threads, tolerance, start, options)
    result = cast(R, solved.result)
    if result.status not in (Status.OPTIMAL, Status.STALLED):
        return result
    check = problem.check(result, tolerance)
    reason = check.reason or _open_gap(problem, result, check.value, tolerance)
    status = Status.STALLED if reason else Status.OPTIMAL
    message = "; ".join(part for part in (reason, result.message) if part)
    return replace(result, status=status, message=message)


def _open_gap(problem: Problem, result: Result, value: float, tolerance: float) -> str:
    """A message if the back end's own bound is farther from the value than the tolerance."""
    bound = problem.claimed_bound(result)
    if math.isnan(bound):
        return ""
    if problem.ruler(result).between(value, value).error(value, bound) > tolerance:
        return f"the back end proved a {problem.value_name} of only {bound:.12g}"
    return ""


def backend_for(kind: str, model: str, solver: str | None) -> Backend:
    """The named back end if it takes this kind of model, or else the default one."""
    capable = [backend for backend in BACKENDS.values() if backend.takes(kind)]
    if solver is None:
        for backend in capable:
            if backend.default and not backend.refusal():
                return backend
        return capable[0]  # Its refusal will say what to install.
    backend = find_backend(solver)
    if not backend.takes(kind):
        names = ", ".join(other.name for other in capable)
        raise InputError(f"{backend.name} cannot solve the {model} model; use {names}")
    return backend


def attempt(
    problem: Problem,
    model: str | Maker | None,
    solver: str | None,
    time_limit: float | None,
    threads: int,
    tolerance: float,
    start: Any = None,
    options: Options | None = None,
) -> Attempt:
    """`solve` without the check, and with the times."""
    seconds = min(max(as_seconds(time_limit), _SHORTEST_LIMIT), _NO_LIMIT)
    threads = as_count(threads, "threads")
    options = options or {}
    if not isinstance(options, dict):
        raise InputError(f"options must be a dict, not {type(options).__name__}")

    # Building may take long, so refuse first what can be refused without it.
    formulation = None
    if not callable(model):
        name, formulation = find_model(problem, model)
        least_rows = 0 if formulation.drops_rows else problem.shape[0]
        require(backend_for(formulation.kind, name, solver), Size(0, least_rows), options)

    began = time.perf_counter()
    built = build(problem, model)
    _set_start(built, problem, start)
    building = time.perf_counter() - began

    kind = kind_of(built.problem) if formulation is None else formulation.kind
    backend = backend_for(kind, kind, None) if solver is None else find_backend(solver)
    if not backend.takes(kind):
        raise UnavailableError(f"{backend.name}: it takes no {kind}")
    require(backend, Size(), options)
    require_options(backend, options)

    # Where cones sit at their apex, the multipliers may give a better point than the variables.
    duals = formulation is not None and formulation.apexes
    request = Request(seconds, threads, tolerance / backend.margin, options, duals)
    ending, solving, modelling = run(built.problem, backend, kind, request)
    if ending.status == Status.OPTIMAL and backend.ending is None:
        ending = ending._replace(bound=math.inf)  # No bound is reported, so trust the status.
    with np.errstate(all="ignore"):
        return Attempt(built.read(ending, tolerance), building + modelling, solving)


def _set_start(model: Model, problem: Problem, start: Any) -> None:
    """Give the model the user's starting point, or have it choose its own."""
    if model.start is None:
        if start is not None:
            raise InputError(f"this model of {problem.name} takes no start")
        return
    field = problem.answer_fields[0]
    point = read_point(getattr(start, field, start), problem.point_length)
    if start is not None and point is None:
        raise InputError(
            f"start must be a result or its {field}, of {problem.point_length} numbers"
        )
    model.start(point)
