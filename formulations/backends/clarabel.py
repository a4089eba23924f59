"""Clarabel, an interior-point solver of conic models."""

from typing import Any

from ...problems.contract.results import Status
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    CONTINUOUS_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    Backend,
    Options,
    Request,
    ending_for,
    with_point,
)

_STATUSES = {
    "Solved": Status.OPTIMAL,
    "AlmostSolved": Status.STALLED,
    "InsufficientProgress": Status.STALLED,
    "MaxTime": Status.TIME_LIMIT,
    "MaxIterations": Status.ITERATION_LIMIT,
    "PrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": INFEASIBLE_OR_UNBOUNDED,
}


def _settings(request: Request) -> Options:
    ours = {
        "tol_gap_abs": request.accuracy,
        "tol_gap_rel": request.accuracy,
        "tol_feas": request.accuracy,
        "time_limit": request.seconds,
        "max_threads": request.threads,
    }
    return ours | request.options


def _ending(raw: Any) -> Ending | None:
    return with_point(ending_for(str(raw.status), _STATUSES), raw.x)


CLARABEL = Backend(
    name="clarabel",
    package="clarabel",
    requirement="clarabel",
    accepts=f"{CONTINUOUS_KINDS} SDP",
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=("tol_feas", "tol_infeas_abs", "tol_infeas_rel"),
        relative_gap=("tol_gap_rel",),
        absolute_gap=("tol_gap_abs",),
    ),
)
