"""PIQP, an interior-point solver of quadratic programs."""

from typing import Any

from ...problems.contract.results import Status
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import INFEASIBLE_OR_UNBOUNDED, Backend, Options, Request, ending_for, with_point

_STATUSES = {
    "PIQP_SOLVED": Status.OPTIMAL,
    "PIQP_MAX_ITER_REACHED": Status.ITERATION_LIMIT,
    "PIQP_NUMERICS": Status.STALLED,
    "PIQP_PRIMAL_INFEASIBLE": Status.INFEASIBLE,
    "PIQP_DUAL_INFEASIBLE": INFEASIBLE_OR_UNBOUNDED,
}


def _settings(request: Request) -> Options:
    ours = {
        "eps_abs": request.accuracy,
        "eps_rel": request.accuracy,
        "eps_duality_gap_abs": request.accuracy,
        "eps_duality_gap_rel": request.accuracy,
        "num_threads": request.threads,
        "compute_timings": True,
    }
    return ours | request.options


def _ending(raw: Any) -> Ending | None:
    return with_point(ending_for(raw.info.status.name, _STATUSES), raw.x)


PIQP = Backend(
    name="piqp",
    package="piqp",
    requirement="piqp",
    accepts="LP QP",
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=("eps_abs", "eps_rel", "eps_primal_inf", "eps_dual_inf"),
        relative_gap=("eps_duality_gap_rel",),
        absolute_gap=("eps_duality_gap_abs",),
    ),
)
