"""The data of a linear program, its result, and the scan that every test of a point begins with."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..contract.results import Result, no_floats, no_rows
from ..contract.scales import length_of
from ..inputs import Floats, Rows
from ..rational.enclosure import rounding

#: Covers what products and squares lose when they underflow.
UNDERFLOW = 1e-300
_SMALLEST_LENGTH = 1e-150


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LPResult(Result):
    """A solution, or the proof that there is none.

    - ``optimal``: `duals` ≥ 0 and ``duals @ A[basis] == -c``, with those rows tight at `x`.
    - ``infeasible``: `farkas` ≥ 0, ``farkas @ A[basis] == 0`` and ``farkas @ b[basis] < 0``.
    - ``unbounded``: `x` is feasible, ``A @ ray <= 0`` and ``c @ ray < 0``.
    """

    x: Floats = field(default_factory=no_floats)
    value: float = math.nan
    basis: Rows = field(default_factory=no_rows)
    duals: Floats = field(default_factory=no_floats)
    farkas: Floats = field(default_factory=no_floats)
    ray: Floats = field(default_factory=no_floats)


class Program:
    """Minimise c·x subject to Ax ≤ b."""

    def __init__(self, c: Floats, A: Floats, b: Floats) -> None:
        self.c = c
        self.A = A
        self.b = b
        #: Bounds the error of a computed row, as a share of its terms.
        self.rounding = rounding(len(c) + 1)

    @cached_property
    def longest_row(self) -> float:
        """A length that no row exceeds."""
        return 2 * math.sqrt(np.vdot(self.A, self.A)) + _SMALLEST_LENGTH

    def rows_in_doubt(self, x: Floats, radius: Floats | float = 0.0) -> Rows:
        """The rows that may be violated within `radius` of x. All others surely hold there."""
        reach = radius + 2 * self.rounding * np.abs(x)
        excess = self.A @ x
        excess -= self.b
        margin = self.longest_row * (length_of(reach) + _SMALLEST_LENGTH)
        rows = np.flatnonzero(~(excess < -margin))
        return rows[~(excess[rows] < -2 * (np.abs(self.A[rows]) @ reach) - UNDERFLOW)]
