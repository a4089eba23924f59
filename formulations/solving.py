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
from ..problems.k_ball.problem import KBallResult
from .backends import BACKENDS, find_backend
from .backends.base import Backend, Options, Request, Size
from .catalogue import build, find_model
from .custom import Maker, kind_of
from .model import Model
from .running import require, require_options, run

#: Stands for no time limit: not every back end takes infinity.
_FOREVER = 1e9
#: Stands for a limit of 0, which some back ends read as none.
_INSTANT = 1e-9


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
    asked = time_limit, threads, tolerance, start, options
    result = cast(R, attempt(problem, model, solver, *asked).result)
    if result.status not in (Status.OPTIMAL, Status.STALLED):
        return result
    reason = problem.check(result, tolerance).reason or _open_gap(problem, result, tolerance)
    message = "; ".join(filter(None, (reason, result.message)))
    return replace(result, status=Status.STALLED if reason else Status.OPTIMAL, message=message)


def _open_gap(problem: Problem, result: Result, tolerance: float) -> str:
    """What is left of the back end's own gap, where optimality rests on its search."""
    if isinstance(result, KBallResult):
        ruler = problem.ruler(result).between(result.radius, result.radius)
        if ruler.error(result.radius, result.lower_bound) > tolerance:
            return f"the back end proved a radius of only {result.lower_bound:.12g}"
    return ""


def backend_for(kind: str, model: str, solver: str | None) -> Backend:
    """The named back end if it takes this kind of model, or else the default one."""
    able = [backend for backend in BACKENDS.values() if backend.takes(kind)]
    if solver is None:
        return next((one for one in able if one.default and not one.refusal()), able[0])
    if not (backend := find_backend(solver)).takes(kind):
        names = ", ".join(other.name for other in able)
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
    seconds, options = min(max(as_seconds(time_limit), _INSTANT), _FOREVER), options or {}
    if not isinstance(options, dict):
        raise InputError(f"options must be a dict, not {type(options).__name__}")
    threads, line = as_count(threads, "threads"), None
    if not callable(model):  # Refuse what can be refused before the model is built.
        name, line = find_model(problem, model)
        rows = 0 if line.reduces else problem.shape[0]
        require(backend_for(line.kind, name, solver), Size(0, rows), options)
    began = time.perf_counter()
    built = build(problem, model)
    _set_start(built, problem, start)
    building, kind = time.perf_counter() - began, line.kind if line else kind_of(built.problem)
    if solver is not None and not find_backend(solver).takes(kind):
        raise UnavailableError(f"{find_backend(solver).name}: it takes no {kind}")
    backend = backend_for(kind, kind, solver)
    require(backend, Size(), options)
    require_options(backend, options)
    ask = Request(seconds, threads, tolerance / backend.margin, options, bool(line and line.apexes))
    ending, solving, modelling = run(built.problem, backend, kind, ask)
    if ending.status == Status.OPTIMAL and backend.ending is None:
        ending = ending._replace(bound=math.inf)  # Its gap is not known, so its word stands.
    with np.errstate(all="ignore"):
        return Attempt(built.read(ending, tolerance), building + modelling, solving)


def _set_start(model: Model, problem: Problem, start: Any) -> None:
    center = read_point(getattr(start, "center", start), problem.shape[1])
    if start is not None and (model.start is None or center is None):
        raise InputError("start is for k-ball, and must be a ball or its centre")
    if model.start:
        model.start(center)
