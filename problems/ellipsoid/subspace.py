"""The affine subspace that the rows span, which decides in how many dimensions the question is.

Gaussian elimination with complete pivoting picks rank + 1 rows, the corners, and rank columns. It
measures each column against its largest entry, and stops when no row lies more than a few roundings
off the subspace through the corners. So the outcome does not depend on powers of two in the
columns, on the order of the rows, or on rows inside the hull of the others.

The picked columns are the coordinates in that subspace, and the others follow from them exactly.
"""

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..contract.scales import row_slices
from ..contract.tolerances import FEW_ROUNDINGS, SMALLEST
from ..inputs import Floats, InputError, Rows, require_finite
from ..rational import integers
from ..rational.numbers import Exact, whole

#: Columns may differ by 240 powers of ten in size, and what cancels among the large ones must
#: still vanish beside the small.
PRECISE = Context(prec=300)


def decimals(values: Floats) -> Exact:
    """The same numbers, for arithmetic in the context `PRECISE`."""
    entries = [Decimal(value) for value in values.ravel().tolist()]
    return np.array(entries, dtype=object).reshape(values.shape)


@dataclass(frozen=True, eq=False)
class Subspace:
    """The points ``origin + (y - origin[columns]) @ slopes``, for all y of length `rank`."""

    points: Floats
    #: The rows that span it, shape (rank + 1,). The first is the origin.
    corners: Rows
    #: The columns that serve as its coordinates, in ascending order.
    columns: Rows
    #: The least and the largest entry of each column.
    low: Floats
    high: Floats
    #: For each column, about how far a row lies off the subspace at most.
    thickness: Floats

    @property
    def rank(self) -> int:
        """Its dimension."""
        return len(self.columns)

    @property
    def is_flat(self) -> bool:
        """Whether it is less than the whole space."""
        return self.rank < self.points.shape[1]

    @property
    def origin(self) -> Floats:
        """A row that lies in it."""
        return self.points[self.corners[0]]

    @property
    def magnitudes(self) -> Floats:
        """The size of the largest entry of each column."""
        return np.maximum(-self.low, self.high)

    def widths_about(self, center: Floats) -> Floats:
        """For each column, the farthest that a row lies from `center`."""
        return np.maximum(self.high - center, center - self.low)

    def coordinates(self, rows: Rows | slice) -> Floats:
        """These rows in the subspace's own columns."""
        return self.points[rows][:, self.columns] if self.is_flat else self.points[rows]

    def lifted(self, coordinates: Floats) -> Floats:
        """The point of the subspace that has these coordinates."""
        point = self.origin + (coordinates - self.origin[self.columns]) @ self.slopes
        point[self.columns] = coordinates
        return point

    @cached_property
    def tilted(self) -> Rows:
        """The other columns that vary within the subspace."""
        varies = (self.points[self.corners] != self.origin).any(axis=0)
        varies[self.columns] = False
        return np.flatnonzero(varies)

    @cached_property
    def _edges(self) -> Exact:
        """From the origin to the other corners, as integers in some unit."""
        corners = whole(self.points[self.corners])[0]
        return corners[1:] - corners[0]

    @cached_property
    def _exact_slopes(self) -> tuple[Exact, int]:
        """The slopes as integers, and their common denominator."""
        numerators = np.zeros((self.rank, self.points.shape[1]), dtype=object)
        denominator = 1
        if self.tilted.size:
            edges = self._edges
            solution, denominator = integers.solve(edges[:, self.columns], edges[:, self.tilted])
            numerators[:, self.tilted] = solution
        numerators[np.arange(self.rank), self.columns] = denominator
        return numerators, denominator

    @cached_property
    def slopes(self) -> Floats:
        """How each column changes with each coordinate, shape (rank, n)."""
        numerators, denominator = self._exact_slopes
        return (numerators / denominator).astype(np.float64)

    @cached_property
    def precise_slopes(self) -> Exact:
        """The same as decimals."""
        numerators, denominator = self._exact_slopes
        with localcontext(PRECISE):
            return numerators / Decimal(denominator)

    @cached_property
    def squared_stretch(self) -> Fraction:
        """The square of a volume in the subspace, over that of the volume in its coordinates."""
        if not self.tilted.size:
            return Fraction(1)
        gram = integers.determinant(self._edges @ self._edges.T)
        return Fraction(gram, integers.determinant(self._edges[:, self.columns]) ** 2)

    @cached_property
    def holds_rows_exactly(self) -> bool:
        """Whether every row lies in it, and not merely within rounding of it."""
        if not self.is_flat:
            return True
        is_level = self.low == self.high
        is_level[self.columns] = True
        is_level[self.tilted] = True
        if not is_level.all():
            return False
        if not self.tilted.size:
            return True
        numerators, denominator = self._exact_slopes
        for rows in row_slices(*self.points.shape):
            digits = whole(np.vstack([self.origin, self.points[rows]]))[0]
            edges = digits[1:] - digits[0]
            expected = edges[:, self.columns] @ numerators[:, self.tilted]
            if (expected != edges[:, self.tilted] * denominator).any():
                return False
        return True


def find_subspace(points: Floats) -> Subspace:
    """It takes a pass over the rows for each dimension, and no copy of them."""
    require_finite(points, "points")
    low, high = box_of(points)
    units = _power_of_two_above(np.maximum(-low, high))
    if ((high - low) / units <= FEW_ROUNDINGS).all():
        units = _power_of_two_above(high - low)  # Rows that differ at all are not one point.
    n = points.shape[1]
    corners = [_last_in_order(points, np.flatnonzero(points[:, 0] == low[0]))]
    columns: list[int] = []
    slopes: Any = np.empty((0, n))
    thickness = np.zeros(n)
    while len(columns) < n:
        row, residual = _farthest(points, corners[0], columns, slopes, units)
        column = int(np.abs(residual).argmax())
        if abs(residual[column]) <= _noise(slopes):
            thickness = _thickness(points, corners[0], columns, slopes, units)
            break
        direction = residual / residual[column]
        slopes = np.vstack([slopes - np.outer(slopes[:, column], direction), direction])
        corners.append(row)
        columns.append(column)
    picked = np.array(sorted(columns), dtype=np.int64)
    return Subspace(points, np.array(corners), picked, low, high, thickness)


def box_of(points: Floats) -> tuple[Floats, Floats]:
    """The least and the largest entry of each column. A column too narrow to square is refused."""
    parts = (points[rows].T.copy() for rows in row_slices(*points.shape))
    ends = np.array([(part.min(axis=1), part.max(axis=1)) for part in parts])
    low = ends[:, 0].min(axis=0)
    high = ends[:, 1].max(axis=0)
    narrow = np.flatnonzero((low < high) & (high - low < SMALLEST))
    if narrow.size:
        raise InputError(
            f"column {narrow[0]} of points varies by less than {SMALLEST:g}, so that doubles "
            "cannot hold the ellipsoid's matrix; rescale it"
        )
    return low, high


def _noise(slopes: Floats) -> float:
    """The residual that a few roundings explain.

    It gathers those of each corner, and through the slopes those of each picked column.
    """
    steepest = float(np.linalg.norm(slopes, axis=0).max())
    return FEW_ROUNDINGS / 2 * math.sqrt(len(slopes) + 1) * (1 + steepest)


def _power_of_two_above(sizes: Floats) -> Floats:
    return np.ldexp(1.0, np.frexp(sizes)[1])


def _last_in_order(points: Floats, rows: Rows) -> int:
    """Break a tie by the entries of the rows, and not by their places."""
    for column in range(points.shape[1]):
        if len(rows) == 1:
            break
        entries = points[rows, column]
        rows = rows[entries == entries.max()]
    return int(rows[0])


def _residuals(edges: Floats, columns: list[int], slopes: Floats, units: Floats) -> Floats:
    """How far the rows lie off the subspace, given as columns of `edges`, in `units`."""
    scaled = np.ascontiguousarray(edges) / units[:, None]
    return scaled - slopes.T @ scaled[columns]


def _farthest(
    points: Floats, origin: int, columns: list[int], slopes: Floats, units: Floats
) -> tuple[int, Floats]:
    """The row with the largest residual, and that residual."""
    leaders = {}
    for rows in row_slices(*points.shape):
        residuals = _residuals((points[rows] - points[origin]).T, columns, slopes, units)
        sizes = np.abs(residuals).max(axis=0)
        place = _last_in_order(points[rows], np.flatnonzero(sizes == sizes.max()))
        leaders[rows.start + place] = residuals[:, place].copy()
    row = max(leaders, key=lambda row: (np.abs(leaders[row]).max(), points[row].tolist()))
    return row, leaders[row]


def _thickness(
    points: Floats, origin: int, columns: list[int], slopes: Floats, units: Floats
) -> Floats:
    largest = np.zeros(points.shape[1])
    for rows in row_slices(*points.shape):
        residuals = _residuals((points[rows] - points[origin]).T, columns, slopes, units)
        largest = np.maximum(largest, np.abs(residuals).max(axis=1))
    return largest * units
