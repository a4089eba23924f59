"""A ball as an LP-type problem, whose constraints are the points or balls."""

from typing import Any, NamedTuple

import numpy as np

from ...problems.ball.levels import LevelProblem
from ...problems.contract.results import Result, Status
from ...problems.inputs import Floats, Rows
from ..control import Control
from ..lp_type.protocol import LPTypeResult
from .pivot import LIMIT
from .solver import Solver


class _Ball(NamedTuple):
    center: Floats
    #: A row of a higher level is violated.
    limit: float


class BallAdapter:
    """Each basis comes from the dual pivots, started afresh."""

    def __init__(self, problem: LevelProblem) -> None:
        self.size = len(problem.points)
        self.dimension = problem.centers.shape[1] + 1
        self.solver = Solver(problem, Control(), block_length=self.size)

    def basis(self, rows: Rows) -> tuple[Rows, _Ball]:
        solver = self.solver
        solver.pivots = 0
        solver.start(rows[0])
        solver.settle(rows)
        return solver.support, _Ball(solver.basis.center.copy(), solver.basis.state[LIMIT])

    def violated(self, solution: _Ball, rows: Rows) -> Any:
        gaps = self.solver.points.take(rows, axis=0) - solution.center
        levels = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        if self.solver.reach.size:
            levels += self.solver.reach[rows]
        return levels > solution.limit

    def result(self, found: LPTypeResult, limit: Status | None, control: Control) -> Result:
        self.solver.control = control
        return self.solver.conclude(found.basis, limit, found.iterations, counts=found.counts)
