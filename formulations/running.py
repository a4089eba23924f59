"""One cvxpy problem on one back end: the steps of `Problem.solve`, keeping the raw output."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ..problems.contract.results import Status
from ..problems.contract.streams import printing_to_stderr
from ..problems.inputs import OptionError, UnavailableError
from .backends.accuracy import given_values
from .backends.base import Backend, Options, Request, Size, counted
from .backends.others import ending_by_cvxpy
from .cvxpy_internals import Compiled, Outcome, relying_on_cvxpy
from .model import Ending

#: Options of `Problem.solve` itself, which no back end sees.
CVXPY_OPTIONS = ("verbose", "warm_start", "canon_backend", "ignore_dpp", "enforce_dpp")
#: Options that write a file, which a trial of the options must not do.
_WRITING_OPTIONS = ("save_file", "write_model_file", "cplex_filename", "write_mps")
#: From this size on, a cutoff stands for none.
_NO_CUTOFF = 1e20


class NoAnswerError(cp.SolverError):
    """The back end has run, and has ended with neither an answer nor a limit."""


class Run(NamedTuple):
    """How a solve ended, and its times in seconds."""

    ending: Ending
    #: The back end's own time.
    solving: float
    #: The time of compiling the model and handing it over.
    modelling: float
    size: dict[str, int] | None = None
    #: At its point. Like the ending's bound, it is in the model's own sense, with its constant.
    objective: float = math.nan


def require(backend: Backend, size: Size, options: Options | None = None) -> None:
    """Refuse a back end that is not installed, or whose licence does not cover this size."""
    reason = backend.refusal(size, options)
    if reason:
        raise UnavailableError(f"{backend.name}: {reason}")


def run(model: cp.Problem, backend: Backend, kind: str, request: Request) -> Run:
    """Solve a fresh cvxpy problem, and give its variables their values."""
    with _solved(model, backend, kind, request) as (compiled, raw, compiling, elapsed):
        ending = _own_ending(backend, raw)
        size = _size_as_given(backend, compiled, raw)
        ending, outcome = _read(backend, compiled, raw, ending)  # This frees MOSEK's task.

    has_point = ending.has_point and _has_finite_values(outcome)
    objective = math.nan
    if has_point:
        compiled.assign(outcome)
        with np.errstate(all="ignore"):
            objective = float(np.asarray(model.objective.value))
    # What lies outside the back end's own clock is cvxpy handing the model over.
    reported = ending.seconds or outcome.seconds
    solving = reported if backend.reports_full_time and 0 < reported < elapsed else elapsed
    iterations = max(int(ending.iterations or outcome.iterations), 0)
    bound = compiled.own_objective(ending.bound)
    ending = ending._replace(has_point=has_point, bound=bound, iterations=iterations, x=None)
    for cutoff in given_values(backend.cutoffs, request.options):
        ending = _with_cutoff(ending, model, objective, compiled.own_objective(cutoff))
    return Run(ending, solving, compiling + elapsed - solving, size, objective)


@contextmanager
def handed_over(
    model: cp.Problem, backend: Backend, kind: str, request: Request
) -> Iterator[tuple[Any, Callable[[float], float]]]:
    """The raw output of a solve that is stopped at once, and so holds the back end's own model.

    With it comes the function that takes that model's objective to the cvxpy problem's.
    """
    with _solved(model, backend, kind, request._replace(seconds=0.0)) as (compiled, raw, *_):
        yield raw, compiled.own_objective


@contextmanager
def _solved(
    model: cp.Problem, backend: Backend, kind: str, request: Request
) -> Iterator[tuple[Compiled, Any, float, float]]:
    """The compiled problem, the raw output, and the seconds that each took."""
    for_solver: Options = {}
    for_cvxpy: Options = {"warm_start": backend.takes_start and kind.startswith("MI")}
    for name, value in request.options.items():
        if name in CVXPY_OPTIONS:
            for_cvxpy[name] = value
        else:
            for_solver[name] = value

    request = request._replace(options=for_solver)
    with printing_to_stderr, backend.session(backend.settings(request)) as settings:
        began = time.perf_counter()
        compiled = Compiled(model, backend.name, for_solver, for_cvxpy)
        compiling = time.perf_counter() - began
        require(backend, _size_for_licence(compiled, kind), for_solver)
        began = time.perf_counter()
        raw = backend.solve(compiled, settings)
        yield compiled, raw, compiling, time.perf_counter() - began


def _with_cutoff(ending: Ending, model: cp.Problem, objective: float, cutoff: float) -> Ending:
    """A limit's ending, in the place of a claim that holds only beyond the user's cutoff."""
    sign = -1.0 if isinstance(model.objective, cp.Maximize) else 1.0
    if sign * cutoff >= _NO_CUTOFF:
        return ending
    is_cut_off = ending.status == Status.OPTIMAL and sign * objective > sign * cutoff
    if is_cut_off or ending.status == Status.INFEASIBLE:
        return ending.at_cutoff(cutoff)
    return ending._replace(bound=sign * min(sign * ending.bound, sign * cutoff))


def _size_as_given(backend: Backend, compiled: Compiled, raw: Any) -> dict[str, int]:
    if backend.size is not None and raw is not None:
        with relying_on_cvxpy(KeyError):
            return backend.size(raw)
    return counted(compiled.variable_count, compiled.integer_count, *compiled.rows_and_nonzeros())


def _own_ending(backend: Backend, raw: Any) -> Ending | None:
    if backend.ending is None:
        return None
    with relying_on_cvxpy(KeyError):  # The keys of the raw output are cvxpy's.
        return backend.ending(raw)


def _read(
    backend: Backend, compiled: Compiled, raw: Any, ending: Ending | None
) -> tuple[Ending, Outcome]:
    """The ending, by cvxpy if the back end has none of its own, and the variables' values."""
    try:
        outcome = compiled.read(raw)
    except UnavailableError:
        raise
    except Exception:  # cvxpy's interfaces expect duals, and statuses that they know.
        if ending is None:
            raise
        outcome = Outcome()
    if backend.ending is None:
        ending = ending_by_cvxpy(outcome.status)
    if ending is None:
        raise NoAnswerError(f"{backend.name} failed without an answer ({outcome.status})")
    if ending.has_point and ending.x is not None and not outcome.values:
        outcome = compiled.with_point(outcome, ending.x)
    return ending, outcome


def _has_finite_values(outcome: Outcome) -> bool:
    return bool(outcome.values) and all(np.isfinite(value).all() for value in outcome.values)


def _size_for_licence(compiled: Compiled, kind: str) -> Size:
    """cvxpy adds a variable and a row for each entry of a cone, and a row for the cone itself."""
    entries = sum(compiled.cone_sizes)
    return Size(
        variables=compiled.variable_count + entries,
        constraints=compiled.linear_count + entries + len(compiled.cone_sizes),
        quadratic=not kind.endswith("LP"),
    )


def environment_of(options: Options) -> Options:
    """Gurobi's environment alone. It may hold the licence, so every further solve needs it."""
    return {"env": options["env"]} if "env" in options else {}


def require_options(backend: Backend, options: Options) -> None:
    """Refuse by name an option that the back end does not take, by trying each on a tiny LP."""
    if not options or backend.refusal(None, options):
        return
    environment = environment_of(options)
    for name, value, alone in _one_at_a_time(options):
        x = cp.Variable(2)
        tiny = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 0, x[0] + 2 * x[1] >= 1])
        request = Request(seconds=10.0, threads=1, accuracy=1e-6, options=environment | alone)
        try:
            run(tiny, backend, "LP", request)
        except NoAnswerError:
            continue  # It has taken the option, whatever that did to the solve.
        except (UnavailableError, OptionError):
            raise
        except Exception as error:
            cause = str(error).strip().partition("\n")[0][:120]
            raise OptionError(f"{backend.name} does not take {name}={value!r} ({cause})") from None


def _one_at_a_time(options: Options) -> Iterator[tuple[str, Any, Options]]:
    """The name and value of each option, with options that set only that one."""
    for name, value in options.items():
        if name in (*_WRITING_OPTIONS, "verbose"):
            continue
        if isinstance(value, dict) and value:
            for inner_name, inner_value in value.items():
                yield inner_name, inner_value, {name: {inner_name: inner_value}}
        else:
            yield name, value, {name: value}
