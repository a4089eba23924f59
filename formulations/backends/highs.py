"""HiGHS."""

from typing import Any

from ...problems.contract.results import Status
from ..cvxpy_internals import Compiled
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    ending_for,
    other_limit,
    split_parameters,
)

_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": INFEASIBLE_OR_UNBOUNDED,
    "kTimeLimit": Status.TIME_LIMIT,
    "kIterationLimit": Status.ITERATION_LIMIT,
    "kSolutionLimit": other_limit("limit on nodes or solutions"),
    "kMemoryLimit": other_limit("memory limit"),
    "kObjectiveBound": other_limit("nothing beats the cutoff"),
    "kObjectiveTarget": other_limit("limit on the objective"),
    "kUnknown": Status.STALLED,
    "kInterrupt": INTERRUPTED,
}
#: The value of ``primal_solution_status`` for a feasible point.
_FEASIBLE = 2


def _settings(request: Request) -> Options:
    import highspy

    # It keeps the thread count of its first solve, and fails on any other.
    highspy.Highs.resetGlobalScheduler(True)
    accuracy = max(request.accuracy, 1e-10)
    ours = {
        "primal_feasibility_tolerance": accuracy,
        "dual_feasibility_tolerance": accuracy,
        "mip_feasibility_tolerance": accuracy,
        "mip_rel_gap": max(accuracy, request.gap),
        "mip_abs_gap": accuracy,
        "time_limit": request.seconds,
        "threads": request.threads,
    }
    theirs, _ = split_parameters(request.options, "highs_options")
    return ours | theirs


def _solve(compiled: Compiled, settings: Options) -> Any:
    """The raw output, with the solver that holds the model."""
    return compiled.solve(settings) | {"solver": compiled.cached_solver()}


def ending_of(status: str, info: Any, x: Any) -> Ending | None:
    """How a solve has ended, given the name of its status, its ``HighsInfo`` and its point."""
    ending = ending_for(status, _STATUSES)
    has_searched = info.mip_node_count >= 0
    if ending is not None and has_searched:
        ending = ending._replace(nodes=info.mip_node_count)
    if ending is None or not ending.has_point:
        return ending
    if has_searched:
        ending = ending._replace(bound=info.mip_dual_bound)
    if ending.status == Status.OPTIMAL:
        return ending
    # At a limit without an incumbent, it returns zeros.
    return ending._replace(has_point=info.primal_solution_status == _FEASIBLE, x=x)


HIGHS = Backend(
    name="highs",
    package="highspy",
    requirement="highspy",
    accepts="LP QP MILP",
    settings=_settings,
    ending=lambda raw: ending_of(raw["model_status"], raw["info"], raw["solution"].col_value),
    accuracy_options=AccuracyOptions(
        residual=("*_feasibility_tolerance", "*_residual_tolerance", "kkt_tolerance"),
        relative_gap=("mip_rel_gap", "*optimality_tolerance", "pdlp_d_gap_tol"),
        absolute_gap=("mip_abs_gap",),
    ),
    takes_gap=True,
    cutoffs=("objective_bound",),
    solve=_solve,
)
