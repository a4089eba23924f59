"""Gurobi. An environment holds a seat of a floating licence, so none is kept open."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ...problems.contract.results import Status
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

#: The variables, and the constraints, that the bundled licence takes.
_MAX_SIZE = 2000
#: The variables that it takes if any term is quadratic.
_MAX_QUADRATIC = 200
LICENCE_TOO_SMALL = "licence too small ({}); use a full Gurobi licence or another back end"
#: From this size on, its numbers stand for infinity.
_INFINITY = 1e100

_STATUSES = {
    2: Status.OPTIMAL,
    3: Status.INFEASIBLE,
    4: INFEASIBLE_OR_UNBOUNDED,
    5: Status.UNBOUNDED,
    9: Status.TIME_LIMIT,
    11: INTERRUPTED,
    12: Status.STALLED,  # Numerical trouble.
    13: Status.STALLED,  # Suboptimal.
    6: other_limit("nothing beats the cutoff"),
    7: Status.ITERATION_LIMIT,
    8: other_limit("node limit"),
    10: other_limit("solution limit"),
    15: other_limit("limit on the objective"),
    16: other_limit("work limit"),
    17: other_limit("memory limit"),
}


def _settings(request: Request) -> Options:
    gaps = ("MIPGapAbs", "BarConvTol", "BarQCPConvTol")
    tolerances = ("FeasibilityTol", "OptimalityTol", "IntFeasTol")
    ours = {
        **dict.fromkeys(gaps, request.accuracy),
        **dict.fromkeys(tolerances, request.accuracy_within(1e-9, 1e-2)),
        "MIPGap": request.search_gap(),
        "TimeLimit": request.seconds,
        "Threads": request.threads,
        "QCPDual": int(request.duals),  # cvxpy turns it on, which nearly doubles the work.
    }
    # At MemLimit it loses its best point, or crashes. At SoftMemLimit it stops in good order.
    theirs = {
        "SoftMemLimit" if str(name).lower().replace("_", "") == "memlimit" else name: value
        for name, value in request.options.items()
    }
    return ours | theirs


@contextmanager
def _session(settings: Options) -> Iterator[Options]:
    """The settings with the user's environment, or else with one for this solve alone."""
    if settings.get("env"):
        yield settings
        return
    with _quiet_environment() as environment:
        yield settings | {"env": environment}


def _quiet_environment() -> Any:
    """An environment that does not print the licence's banner to standard output."""
    import gurobipy

    return gurobipy.Env(params={"OutputFlag": 0})


def ending_of(model: Any) -> Ending | None:
    """How the solve of a gurobipy model has ended."""
    ending = ending_for(model.Status, _STATUSES)
    if ending is not None and model.IsMIP:
        ending = ending._replace(nodes=int(getattr(model, "NodeCount", 0)))
    if ending is None or not ending.has_point:
        return ending
    x = model.getAttr("X", model.getVars()) if model.SolCount else None
    bound = getattr(model, "ObjBound", -math.inf) if model.IsMIP else -math.inf
    if abs(bound) >= _INFINITY:
        bound = -math.inf
    return ending._replace(has_point=x is not None, bound=bound, x=x)


def _size(raw: Any) -> dict[str, int]:
    model = raw["model"]
    constraints = model.NumConstrs + model.NumQConstrs + model.NumSOS + model.NumGenConstrs
    quadratic_rows = [model.getQCRow(row) for row in model.getQConstrs()]
    terms = sum(row.size() + row.getLinExpr().size() for row in quadratic_rows)
    return counted(model.NumVars, model.NumIntVars, constraints, model.NumNZs + terms)


def _licence(size: Size, options: Options) -> str:
    import gurobipy

    try:
        restricted = _limits_size(options["env"]) if options.get("env") else is_restricted()
    except gurobipy.GurobiError as error:
        return f"no licence ({error}); set GRB_LICENSE_FILE to a valid one"
    if not restricted:
        return ""
    max_variables = _MAX_QUADRATIC if size.quadratic else _MAX_SIZE
    if size.variables > max_variables:
        excess = f"{size.variables:,} variables, limit {max_variables:,}"
    elif size.constraints > _MAX_SIZE:
        excess = f"{size.constraints:,} constraints or variables, limit {_MAX_SIZE:,}"
    else:
        return ""
    return LICENCE_TOO_SMALL.format(excess)


@cache
def is_restricted() -> bool:
    """Whether the machine's licence is the size-limited one."""
    with _quiet_environment() as environment:
        return _limits_size(environment)


def _limits_size(environment: Any) -> bool:
    """Try a model that is just too large. Through cvxpy, the error that says so would be lost."""
    import gurobipy

    with gurobipy.Model(env=environment) as model:
        model.Params.OutputFlag = 0
        model.addVars(_MAX_SIZE + 1)
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return True
    return False


GUROBI = Backend(
    name="gurobi",
    package="gurobipy",
    requirement="gurobipy",
    accepts=ALL_KINDS,
    settings=_settings,
    ending=lambda raw: ending_of(raw["model"]),
    accuracy_options=AccuracyOptions(
        residual=("FeasibilityTol", "OptimalityTol", "IntFeasTol", "PDHGAbsTol", "PDHGRelTol"),
        relative_gap=("MIPGap", "BarConvTol", "BarQCPConvTol", "PDHGConvTol"),
        absolute_gap=("MIPGapAbs",),
    ),
    takes_gap=True,
    size=_size,
    takes_start=True,
    squares_cones=True,
    licence=_licence,
    session=_session,
)
