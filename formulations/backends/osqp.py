"""OSQP, a first-order solver of quadratic programs."""

from typing import Any

from ...problems.contract.results import Status
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    ending_for,
    with_point,
)

_STATUSES = {
    "solved": Status.OPTIMAL,
    "solved inaccurate": Status.STALLED,
    "run time limit reached": Status.TIME_LIMIT,
    "maximum iterations reached": Status.ITERATION_LIMIT,
    "primal infeasible": Status.INFEASIBLE,
    "dual infeasible": INFEASIBLE_OR_UNBOUNDED,
    "interrupted": INTERRUPTED,
}


def _settings(request: Request) -> Options:
    ours = {
        "eps_abs": request.accuracy,
        "eps_rel": request.accuracy,
        "time_limit": request.seconds,
        "max_iter": 100_000,
    }
    return ours | request.options


def _ending(raw: Any) -> Ending | None:
    status = raw.info.status
    # It calls such a claim inaccurate only when a limit has kept it from making sure.
    if status in ("primal infeasible inaccurate", "dual infeasible inaccurate"):
        return Ending(Status.ITERATION_LIMIT, has_point=False, message=status)
    return with_point(ending_for(status, _STATUSES), raw.x)


OSQP = Backend(
    name="osqp",
    package="osqp",
    requirement="osqp",
    accepts="LP QP",
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=("eps_abs", "eps_rel", "eps_prim_inf", "eps_dual_inf")
    ),
    margin=10,
)
