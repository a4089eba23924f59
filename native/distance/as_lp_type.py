"""A distance as an LP-type problem, whose constraints are the points of a and then those of b."""

from typing import Any

import numpy as np

from ...problems.contract.results import Result, Status
from ...problems.contract.tolerances import CERTIFIED
from ...problems.distance.problem import PolytopeDistance
from ...problems.inputs import Rows
from ..control import Control
from ..lp_type.protocol import LPTypeResult
from .auto import conclude
from .wolfe import LENGTH, SIZE, SPAN, Corral, new_corral, settle


class HullsAdapter:
    """The first point of each set is in every subproblem, so that neither hull is empty."""

    def __init__(self, problem: PolytopeDistance) -> None:
        self.size = problem.shape[0]
        self.dimension = problem.shape[1] + 2
        self.problem = problem
        self.points = np.vstack([problem.a, problem.b])
        #: The number of the first constraint that is a point of b.
        self.split = len(problem.a)

    def basis(self, rows: Rows) -> tuple[Rows, Corral]:
        a, b = self.problem.a, self.problem.b
        rows_a = np.append(rows[rows < self.split], 0)
        rows_b = np.append(rows[rows >= self.split] - self.split, 0)
        corral = new_corral(a, b)
        settle(a, b, corral, rows_a, rows_b, Control())
        used_a, used_b = corral.pairs[:, : int(corral.state[SIZE])]
        return np.unique(np.concatenate([used_a, used_b + self.split])), corral

    def violated(self, solution: Corral, rows: Rows) -> Any:
        """A point is violated if it lies beyond its own set's side of the slab."""
        in_a = rows < self.split
        anchors = np.where(in_a, solution.pairs[0, 0], solution.pairs[1, 0] + self.split)
        levels = (self.points.take(rows, axis=0) - self.points[anchors]) @ solution.normal
        are_apart = solution.state[LENGTH] > 0
        return are_apart & (np.where(in_a, levels, -levels) > CERTIFIED / 4 * solution.state[SPAN])

    def result(self, found: LPTypeResult, limit: Status | None, control: Control) -> Result:
        fields = {"iterations": found.iterations, "counts": found.counts}
        return conclude(self.problem, found.solution, limit, control, **fields)
