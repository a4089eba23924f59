"""Algorithm 4.4 of Cavaleiro (2020) with its own pivot rule: the worst of all m rows enters.

It starts from the largest ball. An iteration costs O(mn) for the scan, on top of the pivot.
The compiled pivot keeps a thin QR factorisation of the edges; factored.py has the thesis's three.
"""

from typing import Any

import numpy as np

from ....problems.ball.levels import LevelProblem
from ....problems.contract.results import Result
from ....problems.contract.scales import distances
from ....problems.inputs import InputError
from ...control import Control
from ..basis import LEVEL, LIMIT
from ..solver import Solver


def dual(
    problem: LevelProblem,
    control: Control,
    *,
    warm_start: Any = None,
    trace: bool = False,
    factorisation: str | None = None,
) -> Result:
    """Solve by dual pivots, with a log like the thesis's Table 4.3 if `trace` is set."""
    if factorisation is not None:
        from .factored import factored  # It imports SciPy, which is slow.

        if trace or warm_start is not None:
            raise InputError("factorisation goes with neither trace nor warm_start")
        return factored(problem, control, factorisation)
    m = len(problem.points)
    solver = Solver(problem, control, block_length=m)
    largest_ball = int(solver.reach.argmax()) if solver.reach.size else 0
    solver.start(largest_ball, warm_start)
    rows = np.arange(m)
    log: list[dict[str, Any]] = []
    status = None
    while status is None:
        satisfied = _logged_pivot(solver, log) if trace else solver.settle(rows)
        status = solver.review(solver.scan()) if satisfied else solver.stopped()
    return solver.result(solver.scan(), status, trace=tuple(log))


def _logged_pivot(solver: Solver, log: list[dict[str, Any]]) -> bool:
    """Pivot on the worst row, and add a line to the log. Returns whether no row was violated."""
    center_before = solver.basis.center.copy()
    state_before = solver.basis.state.copy()
    pivots_before = solver.pivots
    levels = distances(solver.points, center_before)
    if solver.reach.size:
        levels += solver.reach
    solver.pivot(np.array([levels.argmax()]), budget=1)
    satisfied = solver.pivots == pivots_before
    log.append(
        {
            "iteration": len(log) + 1,
            "max_violation": 0.0 if satisfied else float(levels.max() - state_before[LEVEL]),
            "violated": 0 if satisfied else int((levels > state_before[LIMIT]).sum()),
            "step": float(np.linalg.norm(solver.basis.center - center_before)),
            "basis_size": len(solver.support),
        }
    )
    return satisfied
