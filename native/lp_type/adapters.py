"""Balls, LPs and hull distances as LP-type problems, with their pivots as basis computations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...problems.ball.levels import LevelProblem
from ...problems.contract.results import Result, Status
from ...problems.contract.tolerances import CERTIFIED, PIVOT
from ...problems.distance.problem import PolytopeDistance
from ...problems.inputs import Floats, Rows
from ...problems.lp.problem import LinearProgram
from ..ball.pivot import LIMIT
from ..ball.solver import Solver as BallSolver
from ..control import Control
from ..distance.auto import conclude
from ..distance.wolfe import LENGTH, SIZE, SPAN, Corral, new_corral, settle
from ..lp.pivot import allowance
from ..lp.solver import Solver as LPSolver
from .protocol import LPTypeResult
from .run import METHODS, run


class Ball:
    """The constraints are the points or balls."""

    def __init__(self, problem: LevelProblem) -> None:
        self.size, self.dimension = len(problem.points), problem.centers.shape[1] + 1
        self.solver = BallSolver(problem, Control(), block_length=self.size)

    def basis(self, rows: Rows) -> tuple[Rows, tuple[Floats, float]]:
        solver = self.solver
        solver.pivots = 0
        solver.start(rows[0])
        solver.settle(rows)
        return solver.support, (solver.basis.center.copy(), solver.basis.state[LIMIT])

    def violated(self, solution: tuple[Floats, float], rows: Rows) -> Any:
        gaps, reach = self.solver.points.take(rows, axis=0) - solution[0], self.solver.reach
        levels = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        return (levels + reach[rows] if reach.size else levels) > solution[1]

    def result(self, found: LPTypeResult, limit: Status | None) -> Result:
        return self.solver.conclude(found.basis, limit, found.iterations, counts=found.counts)


class Program:
    """The constraints are the rows of A. The optimum is x + M·ray for large M, or none."""

    def __init__(self, problem: LinearProgram) -> None:
        self.size, self.dimension = problem.shape[0], problem.shape[1] + 1
        self.problem, (_, self.a, self.b) = problem, problem.scaled()

    def basis(self, rows: Rows) -> tuple[Rows, LPSolver]:
        solver = LPSolver(self.problem, Control(), rows)
        solver.solve(along_ray=True)
        return solver.basis, solver

    def violated(self, solution: LPSolver, rows: Rows) -> Any:
        if solution.status == Status.INFEASIBLE:
            return np.zeros(len(rows), dtype=bool)
        a, b, x = self.a.take(rows, axis=0), self.b[rows], solution.active.x
        marks = a @ x - b > 8 * allowance(float(np.linalg.norm(x)), 0.0) * (1 + np.abs(b))
        if solution.ray is None:
            return marks
        slopes = a @ solution.ray
        return (slopes > PIVOT) | (marks & (slopes >= -PIVOT))

    def result(self, found: LPTypeResult, limit: Status | None) -> Result:
        solver: LPSolver = found.solution
        if limit:
            solver.status = limit
        elif solver.status == Status.UNBOUNDED and solver.ray is not None:
            # Go along the ray until all rows hold.
            slopes, excess = self.a @ solver.ray, self.a @ solver.active.x - self.b
            behind = slopes < -PIVOT
            solver.active.x[:] += (excess[behind] / -slopes[behind]).max(initial=0.0) * solver.ray
        return solver.result(iterations=found.iterations, counts=found.counts)


class Hulls:
    """The constraints are the points of a, then those of b. The first of each is always in."""

    def __init__(self, problem: PolytopeDistance) -> None:
        self.size, self.dimension = problem.shape[0], problem.shape[1] + 2
        self.problem, self.split = problem, len(problem.a)
        self.points = np.vstack([problem.a, problem.b])

    def basis(self, rows: Rows) -> tuple[Rows, Corral]:
        a, b, split = self.problem.a, self.problem.b, self.split
        rows_a, rows_b = np.append(rows[rows < split], 0), np.append(rows[rows >= split] - split, 0)
        corral = new_corral(a, b)
        settle(a, b, corral, rows_a, rows_b, Control())
        return np.unique(corral.pairs[:, : int(corral.state[SIZE])] + [[0], [split]]), corral

    def violated(self, solution: Corral, rows: Rows) -> Any:
        in_a = rows < self.split
        anchors = np.where(in_a, solution.pairs[0, 0], solution.pairs[1, 0] + self.split)
        levels = (self.points.take(rows, axis=0) - self.points[anchors]) @ solution.normal
        apart = solution.state[LENGTH] > 0
        return apart & (np.where(in_a, levels, -levels) > CERTIFIED / 4 * solution.state[SPAN])

    def result(self, found: LPTypeResult, limit: Status | None) -> Result:
        fields = {"iterations": found.iterations, "counts": found.counts}
        return conclude(self.problem, found.solution, limit, **fields)


def methods_on(
    adapter: Callable[[Any], Ball | Program | Hulls],
) -> dict[str, Callable[..., Result]]:
    """Every LP-type method, as a native method of the problem that `adapter` takes."""

    def bind(name: str) -> Callable[..., Result]:
        def method(problem: Any, control: Control) -> Result:
            view = adapter(problem)
            found = run(view, name, control)
            stopped = found.status in (Status.TIME_LIMIT, Status.ITERATION_LIMIT)
            return view.result(found, found.status if stopped else None)

        return method

    return {name: bind(name) for name in METHODS}
