"""Xpress."""

import copy
import math
import warnings
from functools import cache
from typing import Any

from ...problems.inputs import OptionError, UnavailableError, unknown
from ..model import Ending
from .base import (
    ALL_KINDS,
    INFEASIBLE,
    INTERRUPTED,
    ITERATIONS,
    OPTIMAL,
    STALLED,
    TIME,
    UNDECIDED,
    Backend,
    Options,
    Request,
    Size,
    by_status,
    through_cvxpy,
)

#: The rows and columns together that the Community licence takes.
_SIZE = 5000
_TOO_SMALL = "licence too small ({}); use a full Xpress licence or another back end"

_SOLUTIONS = {"OPTIMAL": OPTIMAL, "INFEASIBLE": INFEASIBLE, "UNBOUNDED": UNDECIDED}
_STOPS = {"TIMELIMIT": TIME, "CTRLC": INTERRUPTED, "MIPGAP": OPTIMAL, "NUMERICALERROR": STALLED}
_STOPS |= dict.fromkeys(
    ("ITERLIMIT", "NODELIMIT", "SOLLIMIT", "WORKLIMIT", "MEMORYERROR"), ITERATIONS
)


def _settings(ask: Request) -> Options:
    import xpress

    names = ("feastol", "optimalitytol", "miptol", "miprelstop", "mipabsstop", "miprelcutoff")
    # cvxpy would have the barrier aim at a gap of 1e-30.
    names += ("bargapstop", "bargaptarget", "barprimalstop", "bardualstop")
    theirs = {str(name).lower(): value for name, value in ask.options.items()}
    known = [*vars(xpress.controls), "write_mps", "save_iis"]
    for name in theirs.keys() - known:  # cvxpy would drop it.
        raise OptionError(str(unknown(name, "xpress option", known)).partition("; choose")[0])
    ours: Options = dict.fromkeys(names, max(ask.accuracy, 1e-10))
    ours["mipaddcutoff"] = -ours["mipabsstop"]
    return ours | {"timelimit": max(ask.seconds, 1e-3), "threads": ask.threads} | theirs


def _solve(solver: Any, data: Options, warm: bool, verbose: bool, settings: Options) -> Any:
    """The raw output with the Xpress problem, which cvxpy would delete, status and all."""
    import xpress

    keeper = copy.copy(solver)
    keeper.__class__ = type("Keeper", (type(solver),), {"__delattr__": lambda *_: None})
    with warnings.catch_warnings(action="ignore"):  # Its word on the Community licence.
        try:
            raw = through_cvxpy(keeper, data, warm, verbose, settings)
            if keeper.prob_.attributes.solvestatus.name == "UNSTARTED":
                keeper.prob_.optimize()  # cvxpy has swallowed the error, so it is asked for again.
        except (xpress.SolverError, xpress.ModelError) as error:
            if "too many rows" in str(error) or "licen" in str(error).lower():
                cause = str(error).strip().splitlines()[0].partition("Error: ")[2] or str(error)
                raise UnavailableError(f"xpress: {_TOO_SMALL.format(cause)}") from None
            raise
    return raw | {"problem": keeper.prob_}


def _ending(raw: Any) -> Ending | None:
    import xpress

    problem = raw["problem"]
    facts, found = problem.attributes, problem.attributes.solstatus.name
    ending = (
        by_status(xpress.StopType(facts.stopstatus).name, _STOPS)
        if found not in _SOLUTIONS
        else None
    )
    ending = ending or by_status(found, _SOLUTIONS | {"FEASIBLE": STALLED})
    if ending is None or not ending.has_point:
        return ending
    x = None if found == "NOTFOUND" else problem.getSolution()
    bound = facts.bestbound if facts.originalmipents else -math.inf
    return Ending(ending.status, x is not None, bound, facts.simplexiter + facts.bariter, x=x)


def _licence(size: Size, _: Options) -> str:
    if cause := _refusal():
        return cause
    small = size.variables + size.constraints > _SIZE and _is_small()
    return _TOO_SMALL.format(f"limit {_SIZE:,} rows and columns") if small else ""


@cache
def _refusal() -> str:
    import xpress

    try:
        with warnings.catch_warnings(action="ignore"):
            xpress.problem()
    except (RuntimeError, xpress.InterfaceError, xpress.SolverError) as error:
        return f"no licence ({str(error).splitlines()[0]}); set XPAUTH_PATH to a valid one"
    return ""


@cache
def _is_small() -> bool:
    import xpress

    problem = xpress.problem()
    problem.controls.outputlog = 0
    try:
        problem.addVariables(_SIZE + 1)
        problem.optimize()
    except (xpress.SolverError, xpress.ModelError):
        return True
    return False


XPRESS = Backend(
    "xpress",
    "xpress",
    "xpress",
    ALL_KINDS,
    _settings,
    _ending,
    starts=True,
    squares_cones=True,
    licence=_licence,
    deaf=True,
    default=False,
    solve=_solve,
)
