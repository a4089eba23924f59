"""Gurobi. An environment holds a seat of a floating licence, so none is kept open."""

import math
from functools import cache
from typing import Any

from ..model import Ending
from .base import (
    ALL_KINDS,
    INFEASIBLE,
    INTERRUPTED,
    ITERATIONS,
    OPTIMAL,
    STALLED,
    TIME,
    UNBOUNDED,
    UNDECIDED,
    Backend,
    Options,
    Request,
    Size,
    by_status,
)

#: What the bundled licence takes: variables or constraints, and variables if any term is quadratic.
_SIZE, _QUADRATIC = 2000, 200

_STATUSES = {2: OPTIMAL, 3: INFEASIBLE, 4: UNDECIDED, 5: UNBOUNDED, 9: TIME, 11: INTERRUPTED}
_STATUSES |= {12: STALLED, 13: STALLED} | dict.fromkeys((6, 7, 8, 10, 15, 16, 17), ITERATIONS)


def _environment() -> Any:
    """One that does not print the licence's banner to standard output."""
    import gurobipy

    return gurobipy.Env(params={"OutputFlag": 0})


def _settings(ask: Request) -> Options:
    gaps = dict.fromkeys(("MIPGap", "MIPGapAbs", "BarConvTol", "BarQCPConvTol"), ask.accuracy)
    names = ("FeasibilityTol", "OptimalityTol", "IntFeasTol")
    tolerances = dict.fromkeys(names, min(max(ask.accuracy, 1e-9), 1e-2))
    # cvxpy turns QCPDual on, which nearly doubles the work.
    ours = {"TimeLimit": ask.seconds, "Threads": ask.threads, "QCPDual": int(ask.duals)}
    environment = ask.options.get("env") or ask.cleanup.enter_context(_environment())
    return gaps | tolerances | ours | ask.options | {"env": environment}


def _ending(raw: Any) -> Ending | None:
    model = raw["model"]
    ending = by_status(model.Status, _STATUSES)
    if ending is None or not ending.has_point:
        return ending
    x = model.getAttr("X", model.getVars()) if model.SolCount else None
    return Ending(ending.status, x is not None, model.ObjBound if model.IsMIP else -math.inf, x=x)


def _licence(size: Size, options: Options) -> str:
    import gurobipy

    try:
        if not (_is_small(options["env"]) if options.get("env") else is_restricted()):
            return ""
    except gurobipy.GurobiError as error:
        return f"no licence ({error}); set GRB_LICENSE_FILE to a valid one"
    limit = _QUADRATIC if size.quadratic else _SIZE
    if size.variables > limit:
        excess = f"{size.variables:,} variables, limit {limit:,}"
    elif size.constraints > _SIZE:
        excess = f"{size.constraints:,} constraints or variables, limit {_SIZE:,}"
    else:
        return ""
    return f"licence too small ({excess}); use a full Gurobi licence or another back end"


@cache
def is_restricted() -> bool:
    """Whether the machine's licence is the size-limited one."""
    with _environment() as environment:
        return _is_small(environment)


def _is_small(environment: Any) -> bool:
    """cvxpy would hide the error that says so."""
    import gurobipy

    with gurobipy.Model(env=environment) as model:
        model.Params.OutputFlag = 0
        model.addVars(_SIZE + 1)
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return True
    return False


GUROBI = Backend(
    "gurobi",
    "gurobipy",
    "gurobipy",
    ALL_KINDS,
    _settings,
    _ending,
    starts=True,
    squares_cones=True,
    licence=_licence,
)
