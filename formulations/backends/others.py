"""Any other solver that cvxpy has, with cvxpy's own settings and statuses."""

from functools import cache
from typing import Any

import cvxpy as cp
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC, SOLVER_MAP_QP

from ..model import Ending
from .base import INFEASIBLE, ITERATIONS, OPTIMAL, STALLED, UNDECIDED, Backend, by_status

NAMES = [name.lower() for name in SOLVER_MAP_CONIC | SOLVER_MAP_QP]
UNAPPLIED = "the time limit, threads and tolerances could not be applied; give its own options"

_STATUSES = {
    cp.OPTIMAL: OPTIMAL,
    cp.OPTIMAL_INACCURATE: STALLED,
    cp.USER_LIMIT: ITERATIONS,
    cp.INFEASIBLE: INFEASIBLE,
    cp.UNBOUNDED: UNDECIDED,
    "infeasible_or_unbounded": UNDECIDED,
    cp.INFEASIBLE_INACCURATE: Ending(STALLED, False),
    cp.UNBOUNDED_INACCURATE: Ending(STALLED, False),
}


@cache
def other_backend(name: str) -> Backend:
    """What cvxpy declares of one of `NAMES`."""
    conic: Any = SOLVER_MAP_CONIC.get(name.upper())
    quadratic: Any = SOLVER_MAP_QP.get(name.upper())
    kinds = {"LP"} | ({"QP"} if quadratic else set())
    if conic and cp.SOC in conic.SUPPORTED_CONSTRAINTS:
        kinds |= {"QP", "SOCP"}
    if quadratic and quadratic.MIP_CAPABLE:
        kinds |= {"MILP", "MIQP"}
    if conic and conic.MIP_CAPABLE:
        kinds |= (
            {"MILP", "MIQP", "MISOCP"} if cp.SOC in conic.MI_SUPPORTED_CONSTRAINTS else {"MILP"}
        )

    def refusal(*_: Any) -> str:
        there = (conic or quadratic).is_installed()
        return "" if there else f"not installed; cvxpy's manual says how to install {name.upper()}"

    # The tolerances are its own, which are seldom below the comparison's.
    return Backend(
        name,
        "cvxpy",
        "cvxpy",
        " ".join(sorted(kinds)),
        lambda ask: dict(ask.options),
        None,
        margin=1,
        licence=refusal,
        default=False,
    )


def ending_by_cvxpy(status: str) -> Ending | None:
    """The ending of such a solver, with a word on the settings that it did not get."""
    ending = by_status(status, _STATUSES)
    return ending and ending._replace(message=UNAPPLIED)
