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
    ending_for,
)

#: The variables, and the constraints, that the bundled licence takes.
_MAX_SIZE = 2000
#: The variables that it takes if any term is quadratic.
_MAX_QUADRATIC = 200

_STATUSES = {
    2: Status.OPTIMAL,
    3: Status.INFEASIBLE,
    4: INFEASIBLE_OR_UNBOUNDED,
    5: Status.UNBOUNDED,
    9: Status.TIME_LIMIT,
    11: INTERRUPTED,
    12: Status.STALLED,  # Numerical trouble.
    13: Status.STALLED,  # Suboptimal.
    # A cutoff, or a limit on iterations, nodes, solutions, the objective, work or memory.
    **dict.fromkeys((6, 7, 8, 10, 15, 16, 17), Status.ITERATION_LIMIT),
}


def _settings(request: Request) -> Options:
    gaps = ("MIPGap", "MIPGapAbs", "BarConvTol", "BarQCPConvTol")
    tolerances = ("FeasibilityTol", "OptimalityTol", "IntFeasTol")
    ours = {
        **dict.fromkeys(gaps, request.accuracy),
        **dict.fromkeys(tolerances, request.accuracy_within(1e-9, 1e-2)),
        "TimeLimit": request.seconds,
        "Threads": request.threads,
        "QCPDual": int(request.duals),  # cvxpy turns it on, which nearly doubles the work.
    }
    return ours | request.options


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


def _ending(raw: Any) -> Ending | None:
    model = raw["model"]
    ending = ending_for(model.Status, _STATUSES)
    if ending is None or not ending.has_point:
        return ending
    x = model.getAttr("X", model.getVars()) if model.SolCount else None
    bound = model.ObjBound if model.IsMIP else -math.inf
    return Ending(ending.status, x is not None, bound, x=x)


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
    return f"licence too small ({excess}); use a full Gurobi licence or another back end"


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
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=("FeasibilityTol", "OptimalityTol", "IntFeasTol", "PDHGAbsTol", "PDHGRelTol"),
        relative_gap=("MIPGap", "BarConvTol", "BarQCPConvTol", "PDHGConvTol"),
        absolute_gap=("MIPGapAbs",),
    ),
    takes_start=True,
    squares_cones=True,
    licence=_licence,
    session=_session,
)
