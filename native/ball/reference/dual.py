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
from ..pivot import LEVEL, LIMIT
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
        from .factored import factored

        if trace or warm_start is not None:
            raise InputError("factorisation goes with neither trace nor warm_start")
        return factored(problem, control, factorisation)
    solver = Solver(problem, control, block_length=len(problem.points))
    solver.start(int(solver.reach.argmax()) if solver.reach.size else 0, warm_start)
    rows, log = np.arange(len(problem.points)), []
    status = None
    while status is None:
        done = _logged_pivot(solver, log) if trace else solver.settle(rows)
        status = solver.review(solver.scan()) if done else solver.stopped()
    return solver.result(solver.scan(), status, trace=tuple(log))


def _logged_pivot(solver: Solver, log: list[dict[str, Any]]) -> bool:
    before, state = solver.basis.center.copy(), solver.basis.state.copy()
    levels = distances(solver.points, before) + (solver.reach if solver.reach.size else 0.0)
    pivots = solver.pivots
    solver.pivot(np.array([levels.argmax()]), 1)
    done = solver.pivots == pivots
    log.append(
        {
            "iteration": len(log) + 1,
            "max_violation": 0.0 if done else float(levels.max() - state[LEVEL]),
            "violated": 0 if done else int((levels > state[LIMIT]).sum()),
            "step": float(np.linalg.norm(solver.basis.center - before)),
            "basis_size": len(solver.support),
        }
    )
    return done
