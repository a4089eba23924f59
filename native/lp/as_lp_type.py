"""A linear program as an LP-type problem, whose constraints are the rows of A."""

from typing import Any

import numpy as np

from ...problems.contract.results import Result, Status
from ...problems.contract.tolerances import PIVOT
from ...problems.inputs import Rows
from ...problems.lp.problem import LinearProgram
from ..control import Control
from ..lp_type.protocol import LPTypeResult
from .pivot import allowance
from .solver import Solver


class ProgramAdapter:
    """The optimum of some rows is x + M·ray for large M, or there is none."""

    def __init__(self, problem: LinearProgram) -> None:
        self.size = problem.shape[0]
        self.dimension = problem.shape[1] + 1
        self.problem = problem
        _, self.a, self.b = problem.scaled()

    def basis(self, rows: Rows) -> tuple[Rows, Solver]:
        solver = Solver(self.problem, Control(), rows)
        solver.solve(along_ray=True)
        return solver.basis, solver

    def violated(self, solution: Solver, rows: Rows) -> Any:
        if solution.status == Status.INFEASIBLE:
            return np.zeros(len(rows), dtype=bool)
        a = self.a.take(rows, axis=0)
        b = self.b[rows]
        x = solution.active.x
        is_violated = a @ x - b > 8 * allowance(float(np.linalg.norm(x)), 0.0) * (1 + np.abs(b))
        if solution.ray is None:
            return is_violated
        slopes = a @ solution.ray
        return (slopes > PIVOT) | (is_violated & (slopes >= -PIVOT))

    def result(self, found: LPTypeResult, limit: Status | None, control: Control) -> Result:
        solver: Solver = found.solution
        solver.control = control
        if limit:
            solver.status = limit
        elif solver.status == Status.UNBOUNDED and solver.ray is not None:
            # Go along the ray until all rows hold.
            slopes = self.a @ solver.ray
            excess = self.a @ solver.active.x - self.b
            behind = slopes < -PIVOT
            solver.active.x[:] += (excess[behind] / -slopes[behind]).max(initial=0.0) * solver.ray
        return solver.result(iterations=found.iterations, counts=found.counts)
