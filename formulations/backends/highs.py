"""HiGHS."""

from typing import Any

from ..model import Ending
from .base import (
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
    by_status,
    nested,
)

_LIMITS = (
    "kIterationLimit",
    "kSolutionLimit",
    "kMemoryLimit",
    "kObjectiveBound",
    "kObjectiveTarget",
)
_STATUSES = {
    "kOptimal": OPTIMAL,
    "kInfeasible": INFEASIBLE,
    "kUnbounded": UNBOUNDED,
    "kUnboundedOrInfeasible": UNDECIDED,
    "kTimeLimit": TIME,
    "kUnknown": STALLED,
    "kInterrupt": INTERRUPTED,
    **dict.fromkeys(_LIMITS, ITERATIONS),
}


def _settings(ask: Request) -> Options:
    import highspy

    # It keeps the thread count of its first solve, and fails on any other.
    highspy.Highs.resetGlobalScheduler(True)
    names = [f"{part}_feasibility_tolerance" for part in ("primal", "dual", "mip")]
    tolerances = dict.fromkeys([*names, "mip_rel_gap", "mip_abs_gap"], max(ask.accuracy, 1e-10))
    theirs, _ = nested(ask.options, "highs_options")
    return tolerances | {"time_limit": ask.seconds, "threads": ask.threads} | theirs


def _ending(raw: Any) -> Ending | None:
    ending, info = by_status(raw["model_status"], _STATUSES), raw["info"]
    if ending is None or not ending.has_point or ending.status == OPTIMAL:
        return ending
    # Without an incumbent it returns zeros.
    return ending._replace(has_point=info.primal_solution_status == 2, x=raw["solution"].col_value)


HIGHS = Backend("highs", "highspy", "highspy", "LP QP MILP", _settings, _ending)
