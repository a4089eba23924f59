"""The table of LP-type methods, and running one."""

from collections.abc import Callable

import numpy as np

from ...problems.contract.results import Status
from ...problems.inputs import Rows, pick
from ..control import Control
from .clarkson import clarkson1, clarkson2
from .protocol import LimitReachedError, LPType, LPTypeResult, Optimum, Oracle
from .subex import subex

METHODS: dict[str, Callable[[Oracle, Rows], Optimum]] = {
    "subex": subex,
    "clarkson2": clarkson2,
    "clarkson1": clarkson1,
}


def solve_lp_type(
    problem: LPType, method: str = "clarkson1", *, time_limit: float | None = None, seed: int = 0
) -> LPTypeResult:
    """Solve a problem of your own. docs/lp-type.md has an example.

    Parameters
    ----------
    problem : LPType
    method : {"clarkson1", "clarkson2", "subex"}
    time_limit : float, optional
    seed : int

    Returns
    -------
    LPTypeResult
        It is ``optimal`` only if a last test finds no violated constraint.
    """
    return run(problem, method, Control(time_limit, seed))


def run(problem: LPType, method: str, control: Control) -> LPTypeResult:
    """`solve_lp_type` under a given control."""
    function = pick(METHODS, method, "LP-type method")
    oracle = Oracle(problem, control)
    rows = np.arange(oracle.size)
    status = Status.OPTIMAL
    message = ""
    try:
        optimum = function(oracle, rows)
    except LimitReachedError as limit:
        optimum = oracle.latest
        status = limit.status
    else:
        violated = np.flatnonzero(problem.violated(optimum.solution, rows))
        if violated.size:
            status = Status.STALLED
            message = f"row {violated[0]} is violated, but changes no basis"
    return LPTypeResult(
        status=status,
        message=message,
        iterations=oracle.counts["basis_computations"],
        counts=oracle.counts,
        solution=optimum.solution,
        basis=np.sort(optimum.rows),
    )
