"""The simplex method in integers, for the few rows that floating point has picked.

The tableau is kept free of fractions (Edmonds; Bareiss): every entry is a determinant of the
input, and each division leaves no remainder. After a run of pivots that gain nothing, Bland's
rule takes over, so it ends. A pivot costs one pass over the tableau.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..contract.results import Status
from ..memory import TooLargeError
from .numbers import Exact

#: The most coordinates of an instance. The work grows with their fifth power.
MOST_COORDINATES = 40


class Outcome(NamedTuple):
    """How min cost·y subject to y @ rows = target and y ≥ 0 ends.

    - ``optimal``: `y` is a solution, and ``rows @ prices <= cost`` with no gap.
    - ``infeasible``: ``rows @ prices <= 0 < target @ prices``.
    - ``unbounded``: ``y @ rows == 0`` and ``cost @ y < 0``.
    """

    status: Status
    y: Exact
    prices: Exact


def require_small(coordinates: int) -> None:
    """Refuse a system that would take minutes."""
    if coordinates > MOST_COORDINATES:
        raise TooLargeError(
            f"solving in rationals takes up to {MOST_COORDINATES} columns, not {coordinates:,}"
        )


def minimise(rows: Exact, target: Exact, cost: Exact) -> Outcome:
    """Solve for integers of shapes (m, n), (n,) and (m,)."""
    tableau = _Tableau(rows, target, cost)
    m, n = rows.shape
    tableau.descend(n + 1)
    if tableau.cells[n + 1, -1]:
        return Outcome(Status.INFEASIBLE, np.zeros(m, object), tableau.prices(n + 1, 1))
    for place in range(n):  # An artificial column that is left at zero must stay there.
        if tableau.basis[place] >= m and (found := np.flatnonzero(tableau.cells[place, :m])).size:
            tableau.pivot(place, int(found[0]))
    if (column := tableau.descend(n)) is None:
        return Outcome(Status.OPTIMAL, tableau.spread(-1), tableau.prices(n, 0))
    ray = -tableau.spread(column)
    ray[column] = Fraction(1)
    return Outcome(Status.UNBOUNDED, ray, np.zeros(n, object))


class _Tableau:
    """n equations, the cost, and the sum of the artificial variables; all over `scale`."""

    def __init__(self, rows: Exact, target: Exact, cost: Exact) -> None:
        self.m, self.n = m, n = rows.shape
        self.signs = np.where(target < 0, -1, 1).astype(object)
        self.cells = cells = np.zeros((n + 2, m + n + 1), object)
        cells[:n, :m], cells[:n, -1] = (rows * self.signs).T, target * self.signs
        cells[n, :m], cells[n + 1] = cost, -cells[:n].sum(axis=0)
        cells[range(n), range(m, m + n)] = 1
        self.basis, self.scale = list(range(m, m + n)), 1

    def descend(self, objective: int) -> int | None:
        """Pivot until this row has no negative cost. Returns a column that nothing stops."""
        idle = 0
        while (better := np.flatnonzero(self.cells[objective, : self.m] < 0)).size:
            cells = self.cells
            column = int(better[0 if idle > self.n else cells[objective, better].argmin()])
            if not (stops := np.flatnonzero(cells[: self.n, column] > 0).tolist()):
                return column
            steps = [(Fraction(cells[i, -1], cells[i, column]), self.basis[i], i) for i in stops]
            step, _, place = min(steps)
            idle = 0 if step else idle + 1
            self.pivot(place, column)
        return None

    def pivot(self, place: int, column: int) -> None:
        """Bring `column` into the basis at `place`."""
        row, element = self.cells[place].copy(), self.cells[place, column]
        self.cells = (self.cells * element - np.outer(self.cells[:, column], row)) // self.scale
        self.cells[place], self.basis[place], self.scale = row, column, abs(element)
        if element < 0:
            self.cells = -self.cells

    def spread(self, column: int) -> Exact:
        """A column's entries, each at the place of its basic variable."""
        values = np.full(self.m + self.n, Fraction(0))
        values[self.basis] = self.cells[: self.n, column] * Fraction(1, self.scale)
        return values[: self.m]

    def prices(self, objective: int, artificial_cost: int) -> Exact:
        """The multipliers of the equations."""
        reduced = self.cells[objective, self.m : -1] * Fraction(1, self.scale)
        return (artificial_cost - reduced) * self.signs
