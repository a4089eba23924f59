"""The state that `dual` and `auto` share, and the step from a basis to a certified result."""

import math
from typing import Any

import numpy as np

from ...problems.ball.levels import BallResult, LevelProblem
from ...problems.ball.problem import InnerBall
from ...problems.contract.results import Result, Status
from ...problems.contract.tolerances import CERTIFIED, EPS, VIOLATED
from ...problems.inputs import Rows, as_rows
from ..control import Control
from ..runtime.jit import slice_size
from .pivot import LEVEL, LIMIT, SIZE, SPAN, enter, new_basis, pivot_on, proved_level
from .scan import Blocks, refresh, survey
from .working_set import pivot_in_batches

#: Most bases are far smaller than the dimension allows, so the factors start small and double.
#: With a power of two, a row of R would fall into one set of the cache.
_FIRST_ROOM = 129
_REBUILDS = 3


class Solver:
    """A basis over a problem's rows, and bounds on the rows outside it."""

    def __init__(self, problem: LevelProblem, control: Control, block_length: int) -> None:
        self.problem, self.control = problem, control
        self.points, self.reach = problem.centers, problem.reach
        m, n = self.points.shape
        self.basis = new_basis(min(n + 2, m + 1, _FIRST_ROOM), n)
        bounds = np.empty(-(-m // block_length))
        bounds.fill(math.inf)
        self.blocks = Blocks(block_length, bounds, np.zeros(n), np.empty(len(bounds), np.int64))
        self.pivots = self.rebuilds = 0
        # Inputs need about n pivots. The method is finite, but only in exact arithmetic.
        self.pivot_limit = 10_000 + 1000 * min(m, n)

    @property
    def support(self) -> Rows:
        """The rows of the basis, as a view."""
        return self.basis.rows[: int(self.basis.state[SIZE])]

    def start(self, row: int, warm_start: Any = None) -> None:
        """Begin again at one row, or at the best basis among the rows of `warm_start`."""
        rows = None
        if warm_start is not None:
            support = getattr(warm_start, "support", warm_start)
            rows = as_rows(support, "warm_start", len(self.points))
            row = rows[0] if rows.size else row
        self.basis.state[SIZE] = self.basis.state[SPAN] = 0
        enter(self.points, self.reach, self.basis, row)
        if rows is not None:
            self.settle(rows)

    def pivot(self, rows: Rows, budget: int, batch: int = 1) -> bool:
        """Make about `budget` pivots at most on `rows`; return whether they are all satisfied."""
        if self.basis.state[SIZE] == len(self.basis.rows):
            self._grow()
        state = (self.points, self.reach, self.basis, rows)
        if batch > 1:
            scratch = np.empty(batch, dtype=np.int64), np.empty(len(rows) + batch)
            pivots, done = pivot_in_batches(*state, *scratch, budget)
        else:
            pivots, done = pivot_on(*state, budget, math.inf)
        self.pivots += pivots
        return done

    def settle(self, rows: Rows, batch: int = 1, most: float = math.inf) -> bool:
        """Pivot until `rows` are all satisfied; False if a limit or `most` pivots come first."""
        budget = 1 + slice_size() // (self.points.shape[1] * (len(rows) + 4 * len(self.basis.rows)))
        last = self.pivots + most
        while not self.pivot(rows, int(min(budget, last - self.pivots)), batch):
            if self.stopped() or self.pivots >= last:
                return False
        return True

    def stopped(self) -> Status | None:
        """The limit that has been reached, if any."""
        if self.control.expired():
            return Status.TIME_LIMIT
        return Status.ITERATION_LIMIT if self.pivots >= self.pivot_limit else None

    def survey(self) -> float:
        """Bound all blocks at `blocks.center`; return the largest magnitude, or NaN if suspect."""
        return survey(self.points, self.reach, self.blocks)

    def scan(self) -> float:
        """The highest level of any row at the basis's centre."""
        center, floor = self.basis.center, self.basis.state[LEVEL]
        highest = refresh(self.points, self.reach, self.blocks, center, floor)
        self.blocks.center[:] = center
        return highest

    def proves(self, level: float) -> bool:
        """Whether the weights prove that no centre beats `level`, up to rounding."""
        state = self.basis.state
        slack = (CERTIFIED - 2 * VIOLATED) * state[SPAN] + 2 * (state[LIMIT] - state[LEVEL])
        return level - proved_level(self.points, self.reach, self.basis) <= slack

    def result(self, level: float, status: Status, **fields: Any) -> Result:
        """The result at the basis, whose centre has the measured `level` on all rows."""
        if status == Status.STALLED:
            fields["message"] = "rounding keeps the centre and the weights from agreeing"
        state, support = self.basis.state, self.support
        order = support.argsort()
        fields.update(
            support=support[order], weights=self.basis.weights[order], iterations=self.pivots
        )
        if isinstance(self.problem, InnerBall):
            proved = proved_level(self.points, self.reach, self.basis)
            if proved > VIOLATED * state[SPAN] + EPS * abs(state[LEVEL]):
                return BallResult(status=Status.INFEASIBLE, **fields)
            if level > 0 and status != Status.OPTIMAL:
                return BallResult(status=status, **fields)
        return self.problem.result_at(self.basis.center.copy(), level, status=status, **fields)

    def review(self, level: float) -> Status | None:
        """How the solve ends, now that no row is violated; None if it should go on.

        If drift has spoilt the certificate, the basis is rebuilt from its own rows.
        """
        if self.proves(level):
            return Status.OPTIMAL
        if self.rebuilds == _REBUILDS:
            return Status.STALLED
        self.rebuilds += 1
        self.start(0, self.support.copy())
        return None

    def conclude(self, support: Rows, limit: Status | None, steps: int, **fields: Any) -> Result:
        """The result of another method, which ended with these rows after so many `steps`."""
        self.start(0, support)
        self.pivots, level = steps, self.scan()
        status = limit or (Status.OPTIMAL if self.proves(level) else Status.STALLED)
        return self.result(level, status, **fields)

    def _grow(self) -> None:
        old, room = self.basis, len(self.basis.rows)
        self.basis = new_basis(2 * room, self.points.shape[1])
        for source, target in zip(old, self.basis, strict=True):
            target[tuple(slice(length) for length in source.shape)] = source
