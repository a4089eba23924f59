"""One cvxpy problem on one back end: the steps of `Problem.solve`, keeping the raw output."""

import time
from contextlib import ExitStack
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution

from ..problems.inputs import OptionError, UnavailableError
from .backends.base import Backend, Options, Request, Size
from .backends.others import ending_by_cvxpy
from .model import Ending

#: Options of `Problem.solve` itself, which no back end sees.
_CVXPYS = ("verbose", "warm_start", "canon_backend", "ignore_dpp", "enforce_dpp")
#: Options that write a file, which a trial of the options must not.
_WRITING = ("save_file", "write_model_file", "cplex_filename", "write_mps")


class Ask(NamedTuple):
    """A `Request` before anything is opened for it."""

    seconds: float
    threads: int
    accuracy: float
    options: Options
    duals: bool = False


class Run(NamedTuple):
    """How a solve ended, the back end's time, and that of compiling and handing over."""

    ending: Ending
    solving: float
    modelling: float


def require(backend: Backend, size: Size, options: Options | None = None) -> None:
    """Refuse a back end that is not installed, or whose licence does not cover this size."""
    if reason := backend.refusal(size, options):
        raise UnavailableError(f"{backend.name}: {reason}")


def run(model: cp.Problem, backend: Backend, kind: str, ask: Ask) -> Run:
    """Give the variables of a fresh cvxpy problem their values."""
    own = {name: value for name, value in ask.options.items() if name in _CVXPYS}
    theirs = {name: value for name, value in ask.options.items() if name not in _CVXPYS}
    warm = own.pop("warm_start", backend.starts and kind.startswith("MI"))
    verbose = own.pop("verbose", False)
    with ExitStack() as cleanup:
        settings = backend.settings(Request(*ask[:3], theirs, cleanup, ask.duals))
        began = time.perf_counter()
        with np.errstate(invalid="ignore"):  # cvxpy multiplies infinite bounds by zero.
            compiled: Any = model.get_problem_data(
                backend.name.upper(), solver_opts=dict(theirs), **own
            )
        data, chain, inverse = compiled
        compiling = time.perf_counter() - began
        require(backend, _size(data, kind), theirs)
        began = time.perf_counter()
        raw = backend.solve(chain.solver, data, warm, verbose, settings)
        seconds = time.perf_counter() - began
        ending, solution = _read(backend, raw, chain, inverse, data["param_prob"].x)
    values = list((solution.primal_vars or {}).values()) if ending.has_point else []
    has_point = bool(values) and all(np.isfinite(value).all() for value in values)
    if has_point:
        model.unpack(solution)
    facts = solution.attr
    clock = ending.seconds or (facts.get("solve_time") or 0.0) + (facts.get("setup_time") or 0.0)
    solving = clock if backend.clock and 0 < clock < seconds else seconds
    iterations = max(int(ending.iterations or facts.get("num_iters") or 0), 0)
    ending = ending._replace(has_point=has_point, iterations=iterations, x=None)
    return Run(ending, solving, compiling + seconds - solving)


def _read(backend: Backend, raw: Any, chain: Any, inverse: Any, x: Any) -> tuple[Ending, Any]:
    """The ending, and cvxpy's solution. Where cvxpy makes none of a point, the ending's is used."""
    ending = backend.ending(raw) if backend.ending else None
    try:
        solution = chain.invert(raw, inverse)
    except Exception:  # Its interfaces expect duals, and statuses that they know.
        if ending is None:
            raise
        solution = Solution(cp.SOLVER_ERROR, None, {}, {}, {})
    ending = ending if backend.ending else ending_by_cvxpy(solution.status)
    if ending is None:
        raise cp.SolverError(f"{backend.name} failed without an answer ({solution.status})")
    if ending.has_point and ending.x is not None and not solution.primal_vars:
        point = {x.id: np.asarray(ending.x, dtype=np.float64)[: x.size]}
        solution = Solution(cp.OPTIMAL_INACCURATE, 0.0, point, {}, solution.attr)
        for reduction, data in reversed(list(zip(chain.reductions, inverse, strict=True))[:-1]):
            solution = reduction.invert(solution, data)
    return ending, solution


def _size(data: dict[str, Any], kind: str) -> Size:
    """cvxpy makes a variable and a row of each entry of a cone, and a row of the cone."""
    program = data["param_prob"]
    cones = program.cone_dims.soc
    rows = program.cone_dims.zero + program.cone_dims.nonneg + sum(cones) + len(cones)
    return Size(program.x.size + sum(cones), rows, not kind.endswith("LP"))


def require_options(backend: Backend, options: Options) -> None:
    """Refuse by name an option that the back end does not take, by trying each on a tiny LP."""
    if not options or backend.refusal(None, options):
        return
    kept = {name: options[name] for name in ("env",) if name in options}
    for name, value in options.items():
        parts = value.items() if isinstance(value, dict) and value else [(name, value)]
        for inner, entry in parts if name not in _WRITING else ():
            x, single = cp.Variable(2), {name: {inner: entry} if inner != name else value}
            tiny = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 0, x[0] + 2 * x[1] >= 1])
            try:
                run(tiny, backend, "LP", Ask(10.0, 1, 1e-6, kept | single))
            except (UnavailableError, OptionError):
                raise
            except Exception as error:
                if isinstance(error, cp.SolverError) and "without an answer" in str(error):
                    continue
                cause = str(error).strip().partition("\n")[0][:120]
                raise OptionError(
                    f"{backend.name} does not take {inner}={entry!r} ({cause})"
                ) from None
