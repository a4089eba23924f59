"""CPLEX."""

import math
from functools import cache
from typing import Any

from ...problems.contract.results import Status
from ...problems.inputs import UnavailableError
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
    split_parameters,
)

#: The variables, and the constraints, that the Community Edition takes.
_MAX_SIZE = 1000
#: The code of its error for a larger model.
_SIZE_ERROR = 1016
_LICENCE_TOO_SMALL = (
    f"licence too small (limit {_MAX_SIZE:,} variables and {_MAX_SIZE:,} constraints); "
    "use a full CPLEX licence or another back end"
)

_ABORTED_WITH_POINT = 113
#: Codes above 100 are those of a mixed-integer model.
_STATUSES = {
    **dict.fromkeys((1, 101, 102), Status.OPTIMAL),
    **dict.fromkeys((3, 103), Status.INFEASIBLE),
    **dict.fromkeys((2, 4, 118, 119, 133), INFEASIBLE_OR_UNBOUNDED),
    **dict.fromkeys((5, 6, 109, 110, 115, 116, 117), Status.STALLED),
    **dict.fromkeys((11, 25, 107, 108, 131, 132), Status.TIME_LIMIT),
    10: Status.ITERATION_LIMIT,
    **dict.fromkeys((12, 21, 22), other_limit("limit on the objective")),
    104: other_limit("solution limit"),
    **dict.fromkeys((105, 106), other_limit("node limit")),
    **dict.fromkeys((111, 112), other_limit("memory limit")),
    **dict.fromkeys((13, 113, 114), INTERRUPTED),
    20: Status.UNBOUNDED,
}


def _settings(request: Request) -> Options:
    accuracy = request.accuracy_within(1e-9, 1e-2)
    ours = {
        "barrier.convergetol": accuracy,
        "barrier.qcpconvergetol": accuracy,
        "mip.tolerances.mipgap": max(accuracy, request.gap),
        "mip.tolerances.absmipgap": accuracy,
        "mip.tolerances.integrality": accuracy,
        "simplex.tolerances.feasibility": accuracy,
        "simplex.tolerances.optimality": accuracy,
        "timelimit": request.seconds,
        "threads": request.threads,
        # cvxpy always asks for the duals of cones, which rules out some presolving.
        "preprocessing.qcpduals": 2 if request.duals else 0,
    }
    theirs, for_cvxpy = split_parameters(
        request.options, "cplex_params", ("cplex_filename", "reoptimize")
    )
    return for_cvxpy | {"cplex_params": ours | theirs}


def _ending(raw: Any) -> Ending | None:
    model = raw["model"]
    solution = model.solution
    code = solution.get_status()
    # Without a status the solve has failed, and cvxpy has hidden the error.
    if not code and _exceeds_licence(model):
        raise UnavailableError(f"cplex: {_LICENCE_TOO_SMALL}")
    if code == _ABORTED_WITH_POINT and _has_reached_its_target(model):
        ending = other_limit("limit on the objective")
    else:
        ending = ending_for(code, _STATUSES)
    nodes = solution.progress.get_num_nodes_processed() if code > 100 else None
    if ending is not None:
        ending = ending._replace(nodes=nodes)
    if ending is None or not ending.has_point:
        return ending
    x = solution.get_values() if solution.get_solution_type() else None
    return Ending(
        ending.status,
        has_point=x is not None,
        bound=solution.MIP.get_best_objective() if code > 100 else -math.inf,
        iterations=solution.progress.get_num_iterations() or 0,
        message=ending.message,
        x=x,
        seconds=raw.get("solve_time", raw.get("cputime")),
        nodes=nodes,
    )


def _has_reached_its_target(model: Any) -> bool:
    """Whether it has stopped at the user's limit on the objective, which it calls an abort."""
    target = model.parameters.mip.limits.lowerobjstop.get()
    return model.solution.get_objective_value() <= target


def _size(raw: Any) -> dict[str, int]:
    model = raw["model"]
    variables = model.variables
    linear = model.linear_constraints
    quadratic = model.quadratic_constraints
    nonzeros = linear.get_num_nonzeros()
    if quadratic.get_num():
        nonzeros += sum(quadratic.get_linear_num_nonzeros())
        nonzeros += sum(quadratic.get_quad_num_nonzeros())
    return counted(
        variables.get_num(),
        variables.get_num_binary() + variables.get_num_integer(),
        linear.get_num() + quadratic.get_num(),
        nonzeros,
    )


def _exceeds_licence(model: Any) -> bool:
    """Whether solving the model ends in the error of the size limit."""
    from cplex.exceptions import CplexSolverError

    try:
        model.solve()
    except CplexSolverError as error:
        return error.args[2] == _SIZE_ERROR
    return False


def _licence(size: Size, options: Options) -> str:
    if max(size.variables, size.constraints) > _MAX_SIZE and _is_community_edition():
        return _LICENCE_TOO_SMALL
    return ""


@cache
def _is_community_edition() -> bool:
    import cplex

    with cplex.Cplex() as model:
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        model.variables.add(obj=[0.0] * (_MAX_SIZE + 1))
        return _exceeds_licence(model)


CPLEX = Backend(
    name="cplex",
    package="cplex",
    requirement="cplex",
    accepts=ALL_KINDS,
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=(
            "*.tolerances.feasibility",
            "*.tolerances.optimality",
            "mip.tolerances.integrality",
        ),
        relative_gap=(
            "mip.tolerances.mipgap",
            "mip.tolerances.relobjdifference",
            "barrier.convergetol",
            "barrier.qcpconvergetol",
        ),
        absolute_gap=("mip.tolerances.absmipgap", "mip.tolerances.objdifference"),
    ),
    takes_gap=True,
    cutoffs=("mip.tolerances.uppercutoff",),
    size=_size,
    squares_cones=True,
    licence=_licence,
    default=False,
)
