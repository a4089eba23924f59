"""Xpress."""

import math
import warnings
from functools import cache
from typing import Any

from ...problems.contract.results import Status
from ...problems.inputs import OptionError, UnavailableError, did_you_mean
from ..cvxpy_internals import Compiled
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    ALL_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    Size,
    counted,
    ending_for,
    other_limit,
)

#: The rows and columns together that the Community licence takes.
_MAX_SIZE = 5000
#: Those that it takes if any term is quadratic.
_MAX_QUADRATIC = 200
_LICENCE_TOO_SMALL = "licence too small ({}); use a full Xpress licence or another back end"

#: The statuses of a solution that settle the model.
_SETTLED = {
    "OPTIMAL": Status.OPTIMAL,
    "INFEASIBLE": Status.INFEASIBLE,
    "UNBOUNDED": INFEASIBLE_OR_UNBOUNDED,
}
#: The reasons for stopping before that.
_STOPS = {
    "MIPGAP": Status.OPTIMAL,
    "TIMELIMIT": Status.TIME_LIMIT,
    "ITERLIMIT": Status.ITERATION_LIMIT,
    "NODELIMIT": other_limit("node limit"),
    "SOLLIMIT": other_limit("solution limit"),
    "WORKLIMIT": other_limit("work limit"),
    "MEMORYERROR": other_limit("memory limit"),
    "NUMERICALERROR": Status.STALLED,
    "CTRLC": INTERRUPTED,
}

_ACCURACY_OPTIONS = AccuracyOptions(
    residual=("feastol", "optimalitytol", "miptol", "barprimalstop", "bardualstop", "barhgreltol"),
    relative_gap=("miprelstop", "miprelcutoff", "bargapstop", "bargaptarget"),
    absolute_gap=("mipabsstop", "mipaddcutoff"),
)


def _settings(request: Request) -> Options:
    import xpress

    theirs = {str(name).lower(): value for name, value in request.options.items()}
    known = [*vars(xpress.controls), "write_mps", "save_iis"]
    for name in theirs:
        if name not in known:  # cvxpy would drop it without a word.
            raise OptionError(f"unknown xpress option {name!r}{did_you_mean(name, known)}")
    accuracy = max(request.accuracy, 1e-10)
    ours = {
        "feastol": accuracy,
        "optimalitytol": accuracy,
        "miptol": accuracy,
        "miprelstop": max(accuracy, request.gap),
        "mipabsstop": accuracy,
        "miprelcutoff": accuracy,
        "mipaddcutoff": -accuracy,
        "bargapstop": accuracy,
        "bargaptarget": accuracy,  # cvxpy would have the barrier aim at a gap of 1e-30.
        "barprimalstop": accuracy,
        "bardualstop": accuracy,
        "timelimit": max(request.seconds, 1e-3),
        "threads": request.threads,
    }
    return ours | theirs


def _solve(compiled: Compiled, settings: Options) -> Any:
    """The raw output with the Xpress problem, which holds the status and which cvxpy deletes."""
    import xpress

    compiled.keep_solver_objects()
    with warnings.catch_warnings(action="ignore"):  # It warns of the Community licence.
        try:
            raw = compiled.solve(settings)
            problem = compiled.xpress_problem()
            if problem.attributes.solvestatus.name == "UNSTARTED":
                problem.optimize()  # cvxpy has hidden the error, so this raises it again.
        except (xpress.SolverError, xpress.ModelError) as error:
            text = str(error)
            if "too many rows" not in text and "licen" not in text.lower():
                raise
            first_line = text.strip().splitlines()[0]
            cause = first_line.partition("Error: ")[2] or text
            raise UnavailableError(f"xpress: {_LICENCE_TOO_SMALL.format(cause)}") from None
    return raw | {"problem": problem}


def _ending(raw: Any) -> Ending | None:
    import xpress

    problem = raw["problem"]
    facts = problem.attributes
    found = facts.solstatus.name
    ending = ending_for(found, _SETTLED)
    if ending is None:
        ending = ending_for(xpress.StopType(facts.stopstatus).name, _STOPS)
    if ending is None and found == "FEASIBLE":
        ending = Ending(Status.STALLED, has_point=True)
    if ending is not None and facts.originalmipents:
        ending = ending._replace(nodes=facts.nodes)
    if ending is None or not ending.has_point:
        return ending
    x = None if found == "NOTFOUND" else problem.getSolution()
    bound = facts.bestbound if facts.originalmipents else -math.inf
    if abs(bound) >= xpress.infinity:
        bound = -math.inf
    iterations = facts.simplexiter + facts.bariter
    return ending._replace(has_point=x is not None, bound=bound, iterations=iterations, x=x)


def _size(raw: Any) -> dict[str, int]:
    problem = raw["problem"]
    problem.postSolve()  # At a limit, the counts are still those of the presolved model.
    facts = problem.attributes
    return counted(facts.cols, facts.mipents, facts.rows, facts.elems + facts.qcelems)


def _licence(size: Size, options: Options) -> str:
    if _missing_licence():
        return _missing_licence()
    most = _MAX_QUADRATIC if size.quadratic else _MAX_SIZE
    if size.variables + size.constraints > most and _is_community_licence():
        return _LICENCE_TOO_SMALL.format(f"limit {most:,} rows and columns")
    return ""


@cache
def _missing_licence() -> str:
    import xpress

    try:
        with warnings.catch_warnings(action="ignore"):
            xpress.problem()
    except (RuntimeError, xpress.InterfaceError, xpress.SolverError) as error:
        return f"no licence ({str(error).splitlines()[0]}); set XPAUTH_PATH to a valid one"
    return ""


@cache
def _is_community_licence() -> bool:
    import xpress

    problem = xpress.problem()
    problem.controls.outputlog = 0
    try:
        problem.addVariables(_MAX_SIZE + 1)
        problem.optimize()
    except (xpress.SolverError, xpress.ModelError):
        return True
    return False


XPRESS = Backend(
    name="xpress",
    package="xpress",
    requirement="xpress",
    accepts=ALL_KINDS,
    settings=_settings,
    ending=_ending,
    accuracy_options=_ACCURACY_OPTIONS,
    takes_gap=True,
    cutoffs=("mipabscutoff",),
    size=_size,
    takes_start=True,
    squares_cones=True,
    licence=_licence,
    ignores_sigint=True,
    default=False,
    solve=_solve,
)
