"""The state that `dual` and `auto` share, and the step from a basis to a certified result."""

import math
from typing import Any

import numpy as np

from ...problems.ball.levels import BallResult, LevelProblem
from ...problems.ball.problem import InnerBall
from ...problems.contract.results import Result, Status
from ...problems.contract.scales import distances
from ...problems.contract.tolerances import CERTIFIED, DIGITS, EPS
from ...problems.inputs import Rows, as_rows
from ..accuracy import ACCURATE, BLUR
from ..control import Control
from ..runtime.jit import slice_size
from .basis import LEVEL, SIZE, new_basis
from .certificate import certify
from .finishing import finished_exactly
from .pivot import enter, pivot_on
from .scan import Blocks, refresh, sample_mean, survey
from .working_set import pivot_in_batches

#: Most bases are far smaller than the dimension allows, so the factors start small and double.
#: This is not a power of two, which would map a whole row of R to one set of the processor's cache.
_FIRST_ROOM = 129
#: How often a basis whose certificate fails is rebuilt, before the solve counts as stalled.
_MOST_REBUILDS = 3


class Solver:
    """A basis over a problem's rows, and bounds on the rows outside it."""

    def __init__(self, problem: LevelProblem, control: Control, block_length: int) -> None:
        self.problem = problem
        self.control = control
        self.points = problem.centers
        self.reach = problem.reach
        m, n = self.points.shape
        self.basis = new_basis(min(n + 2, m + 1, _FIRST_ROOM), n)
        block_count = math.ceil(m / block_length)
        bounds = np.empty(block_count)
        bounds.fill(math.inf)
        self.blocks = Blocks(block_length, bounds, np.zeros(n), np.empty(block_count, np.int64))
        self.pivots = 0
        self.rebuilds = 0
        #: What `certify` said when it was last asked.
        self.bound = -math.inf
        self.is_accurate = False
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
            if rows.size:
                row = rows[0]
        self.basis.state[SIZE] = 0
        self.enter_first(row)
        if rows is not None:
            self.settle(rows)

    def enter_first(self, row: int) -> None:
        """Give the empty basis this row."""
        enter(self.points, self.reach, self.basis, row)

    def pivot(self, rows: Rows, budget: int, batch: int = 1) -> bool:
        """Make up to about `budget` pivots on `rows`. Returns whether they are all satisfied.

        With a `batch` above 1, each pass over the rows picks that many to pivot among.
        """
        if self.basis.state[SIZE] == len(self.basis.rows):
            self._grow()
        if batch > 1:
            levels = np.empty(len(rows))
            batch_rows = np.empty(batch, dtype=np.int64)
            keys = np.empty(batch)
            made, satisfied = pivot_in_batches(
                self.points, self.reach, self.basis, rows, budget, levels, batch_rows, keys
            )
        else:
            made, satisfied = pivot_on(self.points, self.reach, self.basis, rows, budget, math.inf)
        self.pivots += made
        return satisfied

    def settle(self, rows: Rows, batch: int = 1, most: float = math.inf) -> bool:
        """Pivot until `rows` are all satisfied. False if a limit or `most` pivots come first."""
        multiplications_per_pivot = self.points.shape[1] * (len(rows) + 4 * len(self.basis.rows))
        pivots_per_call = 1 + slice_size() // multiplications_per_pivot
        stop_at = self.pivots + most
        while True:
            budget = int(min(pivots_per_call, stop_at - self.pivots))
            if self.pivot(rows, budget, batch):
                return True
            if self.stopped() or self.pivots >= stop_at:
                return False

    def stopped(self) -> Status | None:
        """The limit that has been reached, if any."""
        if self.control.expired():
            return Status.TIME_LIMIT
        if self.pivots >= self.pivot_limit:
            return Status.ITERATION_LIMIT
        return None

    def center_on_sample(self, count: int) -> None:
        """Put `blocks.center` at the mean of about `count` rows."""
        sample_mean(self.points, count, self.blocks.center)

    def survey(self) -> float:
        """Bound all blocks at `blocks.center`. Returns the largest magnitude, or NaN if suspect."""
        return survey(self.points, self.reach, self.blocks)

    def scan(self) -> float:
        """The highest level of any row at the basis's centre."""
        center = self.basis.center
        highest = refresh(self.points, self.reach, self.blocks, center, self.basis.state[LEVEL])
        self.blocks.center[:] = center
        return highest

    def proves(self, level: float) -> bool:
        """Whether the weights prove that no centre beats `level`, up to rounding."""
        self.bound, is_closed, self.is_accurate = certify(
            self.points, self.reach, self.basis, level
        )
        return is_closed

    def result(self, level: float, status: Status, **fields: Any) -> Result:
        """The result at the basis, whose centre has the measured `level` on all rows.

        What floating point has not settled is finished in rationals, if there is time.
        """
        if status != Status.OPTIMAL:
            self.proves(level)
        support = self.support
        order = support.argsort()
        fields["support"] = support[order]
        fields["weights"] = self.basis.weights[order]
        fields["iterations"] = self.pivots

        is_inner_ball = isinstance(self.problem, InnerBall)
        if is_inner_ball and self.bound > 0 and self.bound > CERTIFIED * self._longest_distance():
            return BallResult(status=Status.INFEASIBLE, **fields)
        if is_inner_ball and status == Status.OPTIMAL and not self._is_inside_all(level):
            status = Status.STALLED
        if status == Status.STALLED:
            fields["message"] = "rounding keeps the centre and the weights from agreeing"
        if is_inner_ball and level > 0:  # The centre lies outside one of the given balls.
            result = BallResult(status=status, **fields)
        else:
            center = self.basis.center.copy()
            result = self.problem.result_at(center, level, status=status, **fields)

        if status == Status.TIME_LIMIT:
            return result
        if status == Status.OPTIMAL and (self.is_accurate or self._is_accurate_for_size(level)):
            return result
        return finished_exactly(self.problem_in_doubles(), self.control, result)

    def problem_in_doubles(self) -> LevelProblem:
        """The problem, as the finish in rationals needs it."""
        return self.problem

    def _longest_distance(self) -> float:
        """From the centre to a row of the basis."""
        least_reach = self.reach[self.support].min() if self.reach.size else 0.0
        return float(self.basis.state[LEVEL] - least_reach)

    def _is_accurate_for_size(self, level: float) -> bool:
        """Whether the gap is mere rounding, all balls are large, and the level has four digits."""
        if not self.reach.size:
            return False
        blur = BLUR * self._longest_distance()
        allowed = min(ACCURATE * (level - self.reach.max()), DIGITS / 10 * abs(level))
        return level - self.bound <= blur and 2 * blur <= allowed

    def _is_inside_all(self, level: float) -> bool:
        """Whether the centre lies in every ball by more than the rounding of that ball's row."""
        share = (self.points.shape[1] + 4) * EPS
        if level < share * self.reach.min():  # The largest ball has the most rounding.
            return True
        return bool((distances(self.points, self.basis.center) * (1 + share) <= -self.reach).all())

    def review(self, level: float) -> Status | None:
        """How the solve ends, now that no row is violated, or None if it should go on.

        If gathered rounding has spoilt the certificate, the basis is rebuilt from its own rows.
        """
        if self.proves(level):
            return Status.OPTIMAL
        if self.rebuilds == _MOST_REBUILDS:
            return Status.STALLED
        self.rebuilds += 1
        self.start(0, self.support.copy())
        return None

    def conclude(self, support: Rows, limit: Status | None, steps: int, **fields: Any) -> Result:
        """The result of another method, which ended with these rows after so many `steps`."""
        self.start(0, support)
        self.pivots = steps
        level = self.scan()
        if limit:
            status = limit
        elif self.proves(level):
            status = Status.OPTIMAL
        else:
            status = Status.STALLED
        return self.result(level, status, **fields)

    def _grow(self) -> None:
        """Double the room of the basis. Each old array becomes the leading corner of a new one."""
        old = self.basis
        self.basis = new_basis(2 * len(old.rows), self.points.shape[1])
        for source, target in zip(old, self.basis, strict=True):
            corner = tuple(slice(length) for length in source.shape)
            target[corner] = source
