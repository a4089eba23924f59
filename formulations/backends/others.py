"""Any other solver that cvxpy has, with cvxpy's own settings and statuses."""

from functools import cache

import cvxpy as cp

from ...problems.contract.results import Status
from ..cvxpy_internals import interface_of
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import INFEASIBLE_OR_UNBOUNDED, Backend, Options, Size, ending_for

_NOT_APPLIED = "the time limit, threads and tolerances could not be applied; give its own options"

_STATUSES = {
    cp.OPTIMAL: Status.OPTIMAL,
    cp.OPTIMAL_INACCURATE: Status.STALLED,
    cp.USER_LIMIT: Status.ITERATION_LIMIT,
    cp.INFEASIBLE: Status.INFEASIBLE,
    cp.UNBOUNDED: INFEASIBLE_OR_UNBOUNDED,
    "infeasible_or_unbounded": INFEASIBLE_OR_UNBOUNDED,
    cp.INFEASIBLE_INACCURATE: Ending(Status.STALLED, has_point=False),
    cp.UNBOUNDED_INACCURATE: Ending(Status.STALLED, has_point=False),
}
#: Their options are not known one by one, so these go by the words that solvers use.
_ACCURACY_OPTIONS = AccuracyOptions(
    residual=("*tol*", "eps*"), relative_gap=("*gap*",), absolute_gap=("*gap*",)
)


@cache
def other_backend(name: str) -> Backend:
    """One of cvxpy's solvers that has no file of its own here."""
    interface = interface_of(name)

    def refusal(size: Size, options: Options) -> str:
        if interface.is_installed():
            return ""
        return f"not installed; cvxpy's manual says how to install {name.upper()}"

    return Backend(
        name=name,
        package="cvxpy",
        requirement="cvxpy",
        accepts=" ".join(sorted(interface.kinds)),
        settings=lambda request: dict(request.options),
        ending=None,
        accuracy_options=_ACCURACY_OPTIONS,
        margin=1,  # It keeps its own tolerances, which are seldom below the comparison's.
        licence=refusal,
        default=False,
    )


def ending_by_cvxpy(status: str) -> Ending | None:
    """The ending of such a solver, with a message on the settings that it did not get."""
    ending = ending_for(status, _STATUSES)
    return None if ending is None else ending._replace(message=_NOT_APPLIED)
