"""SCS, a first-order solver of conic models."""

from typing import Any

from ...problems.contract.results import Status
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    CONTINUOUS_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    ending_for,
)

_STATUSES = {
    "solved": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": INFEASIBLE_OR_UNBOUNDED,
    "interrupted": INTERRUPTED,
}


def _settings(request: Request) -> Options:
    ours: Options = {
        "eps_abs": request.accuracy,
        "eps_rel": request.accuracy,
        "time_limit_secs": request.seconds,
    }
    if "use_indirect" not in request.options:
        ours["linear_solver"] = "qdldl"  # Its default starts threads of its own.
    return ours | request.options


def _ending(raw: Any) -> Ending | None:
    # Only the text of the status tells a limit, as in "solved (inaccurate - reached max_iters)".
    text = raw["info"]["status"]
    if "reached" in text:
        limit = Status.TIME_LIMIT if "time" in text else Status.ITERATION_LIMIT
        return Ending(limit, has_point=text.startswith("solved"))
    return ending_for(text, _STATUSES)


SCS = Backend(
    name="scs",
    package="scs",
    requirement="scs",
    accepts=f"{CONTINUOUS_KINDS} SDP",
    settings=_settings,
    ending=_ending,
    # cvxpy's eps sets both eps_abs and eps_rel, and these also bound the duality gap.
    accuracy_options=AccuracyOptions(residual=("eps", "eps_abs", "eps_rel", "eps_infeas")),
    margin=10,
)
