"""Solving on points that stay as they are stored: in single precision, or in Fortran order.

Only the scans read them, and work in double precision. The pivots run on copies of the few rows
that they need. So the answer is that for the same numbers as doubles, and the pivots' kernels are
compiled for one layout only.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...problems.ball.levels import LevelProblem
from ...problems.ball.problem import EnclosingBall
from ...problems.contract.tolerances import LARGEST, SMALLEST
from ...problems.inputs import Rows, require_finite
from ..control import Control
from .basis import LEVEL
from .column_scan import RUN, refresh_columns
from .compact import stored_array
from .solver import Solver

#: An input of fewer numbers is converted, which costs less than copying rows in every round.
_LEAST_SIZE = 2**15


class StoredBall(EnclosingBall):
    """An enclosing ball whose points have not been converted. Only the tuned path can take it."""

    def __init__(self, points: Any, radii: ArrayLike | None) -> None:
        # A column of zeros stands in for the points while the radii are read.
        super().__init__(np.zeros((1 if radii is None else len(points), 1)), radii)
        self.points = self.centers = points

    def validate(self) -> None:
        magnitude = np.maximum(self.points.max(), -self.points.min())
        if not SMALLEST <= float(magnitude) <= LARGEST:
            require_finite(self.points.astype(np.float64), "points")


def ball_problem(points: ArrayLike, radii: ArrayLike | None) -> EnclosingBall:
    """The problem for the tuned path, which validates as it scans, with no large copy if it can."""
    stored = stored_array(points)
    if stored is None and type(points) is np.ndarray and points.dtype == np.float32:
        # Kernels cannot read a view with gaps. A copy in doubles would be twice its size.
        stored = stored_array(points.copy())
    if stored is None or stored.size < _LEAST_SIZE:
        return EnclosingBall(points, radii, scan=False)
    if stored.dtype == np.float64 and stored.flags.c_contiguous:
        return EnclosingBall(stored, radii, scan=False)
    return StoredBall(stored, radii)


class StoredSolver(Solver):
    """Between calls, its points and the rows of its basis are those of the input."""

    def __init__(self, problem: StoredBall, control: Control, block_length: int) -> None:
        super().__init__(problem, control, block_length)
        self.squares = np.empty(max(RUN, block_length))

    def enter_first(self, row: int) -> None:
        with self._copied(np.array([row])):
            super().enter_first(0)

    def settle(self, rows: Rows, batch: int = 1, most: float = math.inf) -> bool:
        with self._copied(rows):
            return super().settle(np.arange(len(rows)), batch, most)

    def proves(self, level: float) -> bool:
        with self._copied(self.support[:0]):
            return super().proves(level)

    def center_on_sample(self, count: int) -> None:
        sample = self.points[:: max(1, len(self.points) // count)]
        with np.errstate(all="ignore"):  # The survey finds what is not finite.
            self.blocks.center[:] = sample.mean(axis=0, dtype=np.float64)

    def survey(self) -> float:
        if self.points.flags.c_contiguous:
            return super().survey()
        return self._scan_columns(self.blocks.center, -math.inf)

    def scan(self) -> float:
        if self.points.flags.c_contiguous:
            return super().scan()
        highest = self._scan_columns(self.basis.center, self.basis.state[LEVEL])
        self.blocks.center[:] = self.basis.center
        return highest

    def problem_in_doubles(self) -> LevelProblem:
        return EnclosingBall(self.points, self.reach if self.reach.size else None)

    def _scan_columns(self, center: Any, floor: float) -> float:
        return refresh_columns(self.points.T, self.reach, self.blocks, center, floor, self.squares)

    @contextmanager
    def _copied(self, rows: Rows) -> Iterator[None]:
        """Within the block, the points are these rows and then the basis's, as doubles."""
        points = self.points
        reach = self.reach
        sources = np.concatenate([rows, self.support])
        self.points = _read_only(points[sources])
        if reach.size:
            self.reach = _read_only(reach[sources])
        self.support[:] = np.arange(len(rows), len(sources))
        try:
            yield
        finally:
            self.support[:] = sources[self.support]
            self.points = points
            self.reach = reach


def _read_only(array: Any) -> Any:
    """As a problem holds it, since numba would compile again for any other kind of array."""
    array = np.ascontiguousarray(array, dtype=np.float64)
    array.flags.writeable = False
    return array
