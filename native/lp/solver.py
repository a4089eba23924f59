"""The two projections that solve an LP, on a growing set of its rows.

First −c is projected onto the cone {Ax ≤ 0}. What is left of it is a ray of descent, and what is
taken off gives the first duals. Then the origin is projected onto {Ax ≤ b}, with those duals
leading. Both work in the problem's scaled units, and in floating point: finishing.py proves their
outcome, or corrects it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...problems.contract.results import FINISHED, Status
from ...problems.contract.tolerances import PIVOT
from ...problems.inputs import Floats, Rows
from ...problems.lp.problem import LinearProgram, LPResult
from ..control import Control
from ..runtime.jit import slice_size
from .finishing import finish
from .pivot import CONTRADICTED, PAUSED, PIVOTS, SIZE, SMALLEST_DUAL, locate, new_active, pivot_on

#: Given x and whether b counts, returns further rows that x violates.
Refill = Callable[[Floats, bool], Rows]


class Solver:
    """A solution for some rows of an LP: the point x + M·ray for ever larger M."""

    def __init__(self, problem: LinearProgram, control: Control, rows: Rows) -> None:
        self.problem = problem
        self.control = control
        self.rows = rows
        cost, self.a, self.b = problem.scaled(rows)
        self.active = new_active(-cost, len(problem.b))
        self.ray: Floats | None = None
        self.status = Status.OPTIMAL

    @property
    def basis(self) -> Rows:
        """The active rows, with the one that contradicts them if there is one."""
        size = self.active.counters[SIZE] + (self.status == Status.INFEASIBLE)
        return self.rows[self.active.rows[:size]]

    def solve(self, refill: Refill | None = None, *, along_ray: bool = False) -> None:
        """Run both projections. `along_ray` passes over rows that the ray leaves behind."""
        active = self.active
        if not self._project(refill, bounded=False):
            return
        if np.linalg.norm(active.x) > PIVOT:
            self.ray = active.x / np.linalg.norm(active.x)
            if along_ray:
                self.b[self.a @ self.ray < -PIVOT] = np.inf
            else:  # Any feasible point will do, and it may be far from the active rows.
                active.counters[SIZE] = 0
        active.duals[:] = np.maximum(active.pulls, SMALLEST_DUAL)
        active.z[:] = 0.0
        locate(self.b, active)
        if self._project(refill, bounded=True) and self.ray is not None:
            self.status = Status.UNBOUNDED

    def _project(self, refill: Refill | None, bounded: bool) -> bool:
        """Pivot until all rows hold. If it stops short of that, `status` says why."""
        active = self.active
        n = self.a.shape[1]
        seen = set()
        while True:
            bounds = self.b if bounded else np.zeros(len(self.b))
            budget = min(1 + slice_size() // (n * (len(bounds) + 6 * n)), 4 * n + 50)
            outcome = pivot_on(self.a, bounds, active, budget, bounded)
            if outcome == CONTRADICTED:
                self.status = Status.INFEASIBLE
                return False
            if outcome == PAUSED:
                key = np.sort(self.basis).tobytes()
                if key in seen or active.counters[PIVOTS] > 10_000 + 100 * n:
                    self.status = Status.STALLED
                    return False
                seen.add(key)
            elif refill is None or not self._add(refill(active.x, bounded)):
                return True
            if self.control.expired():
                self.status = Status.TIME_LIMIT
                return False

    def _add(self, rows: Rows) -> bool:
        """Take in those of `rows` that are new; return whether there were any."""
        if rows.size:
            is_known = np.zeros(len(self.problem.b), dtype=bool)
            is_known[self.rows] = True
            rows = rows[~is_known[rows]]
            _, a, b = self.problem.scaled(rows)
            self.rows = np.concatenate([self.rows, rows])
            self.a = np.concatenate([self.a, a])
            self.b = np.concatenate([self.b, b])
        return bool(rows.size)

    def result(self, **fields: Any) -> LPResult:
        """The answer in the user's units, with its outcome proved."""
        fields.setdefault("iterations", int(self.active.counters[PIVOTS]))
        if self.status == Status.TIME_LIMIT:
            return LPResult(status=self.status, **fields)
        point = self.active.x * self.problem.scaling.columns
        return finish(self.problem, self.control, self._as_it_stands(fields), self.basis, point)

    def _as_it_stands(self, fields: dict[str, Any]) -> LPResult:
        problem, active, scaling = self.problem, self.active, self.problem.scaling
        if self.status not in FINISHED:
            return LPResult(status=self.status, message="rounding made the pivots cycle", **fields)
        order = self.basis.argsort()
        basis = self.basis[order]
        x = active.x * scaling.columns + 0.0
        if self.status == Status.INFEASIBLE:
            farkas = np.maximum(-active.rates[order], 0.0) * scaling.rows[basis]
            fields.update(basis=basis[farkas > 0], farkas=farkas[farkas > 0] / farkas.sum())
        elif self.ray is not None:
            ray = self.ray * scaling.columns
            fields.update(x=x, value=-np.inf, ray=ray / np.linalg.norm(ray))
        else:
            duals = active.duals[order] * scaling.rows[basis] * scaling.cost
            fields.update(x=x, value=float(problem.c @ x), basis=basis, duals=duals)
        return LPResult(status=self.status, **fields)
