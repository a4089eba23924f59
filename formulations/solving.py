"""Solving a model on a back end, with modelling and solving timed apart."""

import time
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np

from ..problems.answers import read_point
from ..problems.base import Problem
from ..problems.inputs import InputError, UnavailableError, as_count, as_positive, as_seconds
from ..problems.k_ball import KBallResult
from ..problems.results import Attempt, Result, Status
from ..problems.tolerances import AGREEMENT
from .backends import BACKENDS, Backend, Options, Request, find_backend
from .catalogue import build, find_model
from .custom import Maker, kind_of
from .licences import Size
from .model import Ending, Model

#: Stands for no time limit: not every back end takes infinity.
_FOREVER = 1e9
#: Stands for a limit of 0, which some back ends read as none.
_INSTANT = 1e-9


def solve(
    problem: Problem,
    model: str | Maker | None = None,
    solver: str | None = None,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    tolerance: float = AGREEMENT,
    start: Any = None,
    options: Options | None = None,
) -> Any:
    """Solve a problem through cvxpy. The answer is in the user's units.

    Parameters
    ----------
    problem : Problem
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(cvxpy_problem, point)``.
    solver : str, optional
        A back end; by default an open-source one that takes the model.
    time_limit : float, optional
        Seconds for the back end. ECOS, ECOS_BB and PIQP cannot be given one.
    threads : int
    tolerance : float
        As a share of the data's spread. The back end's tolerances and gaps follow from it.
    start : array_like or result, optional
        For ``k-ball``: a ball or its centre, passed on to back ends that take a start.
    options : dict, optional
        The back end's own options, as cvxpy takes them. They override the others.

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
    result = attempt(problem, model, solver, time_limit, threads, tolerance, start, options).result
    if result.status not in (Status.OPTIMAL, Status.STALLED):
        return result
    reason = problem.check(result, tolerance).reason or _open_gap(problem, result, tolerance)
    return replace(result, status=Status.STALLED if reason else Status.OPTIMAL, message=reason)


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
        return next((backend for backend in able if not backend.refusal()), able[0])
    backend = find_backend(solver)
    if backend not in able:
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
    seconds = min(max(as_seconds(time_limit), _INSTANT), _FOREVER)
    began = time.perf_counter()
    if callable(model):
        built = build(problem, model)
        kind = kind_of(built.problem)
        if solver is not None and not find_backend(solver).takes(kind):
            raise UnavailableError(f"{find_backend(solver).name}: it takes no {kind}")
        backend = backend_for(kind, kind, solver)
    else:
        name, line = find_model(problem, model)
        kind, backend, built = line.kind, backend_for(line.kind, name, solver), None
        _require(backend, Size(constraints=0 if line.reduces else problem.shape[0]))
    building = time.perf_counter() - began if built else 0.0
    _require(backend, Size())
    request = Request(seconds, as_count(threads, "threads"), tolerance / backend.margin)
    settings = _merged(backend.options(request), options or {})
    began = time.perf_counter()
    built = built or build(problem, model)
    _set_start(built, problem, start)
    ending, solving = run(built.problem, backend, settings, kind)
    modelling = building + time.perf_counter() - began - solving
    with np.errstate(all="ignore"):
        return Attempt(built.read(ending, tolerance), modelling, solving)


def run(model: cp.Problem, backend: Backend, settings: Options, kind: str) -> tuple[Ending, float]:
    """Give the variables of a fresh cvxpy problem their values. Returns the back end's time too.

    These are the steps of `Problem.solve`, which would drop the raw output on a failure.
    """
    with np.errstate(invalid="ignore"):  # cvxpy multiplies infinite bounds by zero.
        compiled: Any = model.get_problem_data(backend.name.upper(), solver_opts={})
    data, chain, inverse = compiled
    _require(backend, _size(data, kind))
    began = time.perf_counter()
    raw = chain.solve_via_data(model, data, backend.starts and kind[:2] == "MI", False, settings)
    seconds = time.perf_counter() - began
    ending = backend.ending(raw)
    solution = chain.invert(raw, inverse)
    if ending is None:
        raise cp.SolverError(f"{backend.name} failed without an answer ({solution.status})")
    values = list((solution.primal_vars or {}).values()) if ending.has_point else []
    has_point = bool(values) and all(np.isfinite(value).all() for value in values)
    if has_point:
        model.unpack(solution)
    own = (solution.attr.get("solve_time") or 0.0) + (solution.attr.get("setup_time") or 0.0)
    iterations = max(int(solution.attr.get("num_iters") or 0), 0)
    ending = ending._replace(has_point=has_point, iterations=iterations)
    return ending, own if backend.clock and 0 < own < seconds else seconds


def _require(backend: Backend, size: Size) -> None:
    if reason := backend.refusal(size):
        raise UnavailableError(f"{backend.name}: {reason}")


def _size(data: dict[str, Any], kind: str) -> Size:
    """cvxpy gives Gurobi a variable and a row for each entry of a cone, and a row for the cone."""
    program = data["param_prob"]
    cones = program.cone_dims.soc
    rows = program.cone_dims.zero + program.cone_dims.nonneg + sum(cones) + len(cones)
    return Size(program.x.size + sum(cones), rows, not kind.endswith("LP"))


def _merged(ours: Options, theirs: Options) -> Options:
    nested = {
        key: ours[key] | value
        for key, value in theirs.items()
        if isinstance(value, dict) and key in ours
    }
    return ours | theirs | nested


def _set_start(model: Model, problem: Problem, start: Any) -> None:
    center = read_point(getattr(start, "center", start), problem.shape[1])
    if start is not None and (model.start is None or center is None):
        raise InputError("start is for k-ball, and must be a ball or its centre")
    if model.start:
        model.start(center)
