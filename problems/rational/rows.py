"""The rows of Ax ≤ b at a rational point: in floating point first, and exactly where in doubt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..contract.scales import row_slices
from ..inputs import Floats, Rows
from .linear import Rational, SparseRow, sparse_dot, sparse_row, to_floats, to_rational

#: Fewer rows in doubt than this are not worth a second, finer estimate.
_FEW = 64
#: A point is shrunk to below this size, so that its products with the data stay finite.
_HUGE = 2.0**500
#: Covers what a coordinate, and what a product, loses when it underflows.
_TINY_COORDINATE, _TINY_PRODUCT = 1e-280, 1e-300


class Estimate(NamedTuple):
    """A·x − b for each row, in some positive unit, and a bound on the error of each."""

    excess: Floats
    error: Floats


class Inequalities:
    """Ax ≤ b. A row is turned into rationals when it is first needed."""

    def __init__(self, A: Floats, b: Floats) -> None:
        self.A = A
        self.b = b
        self._rows: dict[int, SparseRow] = {}

    def row(self, index: int) -> SparseRow:
        """A row of A."""
        if index not in self._rows:
            self._rows[index] = sparse_row(self.A[index])
        return self._rows[index]

    def bound(self, index: int) -> Rational:
        """An entry of b."""
        return to_rational(float(self.b[index]))

    def excess(self, index: int, x: Sequence[Rational]) -> Rational:
        """A·x − b for one row."""
        return sparse_dot(self.row(index), x) - self.bound(index)

    def slope(self, index: int, ray: Sequence[Rational]) -> Rational:
        """A·ray for one row."""
        return sparse_dot(self.row(index), ray)

    def estimate(self, x: Sequence[Rational], *, is_ray: bool = False) -> Estimate:
        """All rows at x. For a ray, b is left out."""
        bounds = np.zeros(len(self.b)) if is_ray else self.b
        near = to_floats(x)
        while np.abs(near).max() > _HUGE:
            x = [entry / to_rational(_HUGE) for entry in x]
            near = to_floats(x)
            bounds = bounds / _HUGE
        sizes = np.abs(near) + _TINY_COORDINATE
        excess = self.A @ near - bounds
        terms = np.concatenate([np.abs(self.A[rows]) @ sizes for rows in row_slices(*self.A.shape)])
        terms = (len(x) + 4) * (terms + np.abs(bounds))
        error = np.finfo(np.float64).eps * terms + _TINY_PRODUCT
        doubtful = np.flatnonzero(np.abs(excess) <= error)
        if len(doubtful) > _FEW:
            rest = to_floats(
                entry - to_rational(part) for entry, part in zip(x, near.tolist(), strict=True)
            )
            finer = near.astype(np.longdouble) + rest
            excess[doubtful] = self.A[doubtful] @ finer - bounds[doubtful]
            error[doubtful] = 2 * np.finfo(np.longdouble).eps * terms[doubtful] + _TINY_PRODUCT
        return Estimate(excess, error)

    def violated(self, x: Sequence[Rational], *, is_ray: bool = False) -> Iterator[int]:
        """The rows that x violates, the worst first, less some that repeat others."""
        excess, error = self.estimate(x, is_ray=is_ray)
        suspects = np.flatnonzero(excess > -error)
        suspects = suspects[np.argsort(-excess[suspects] / error[suspects], kind="stable")]
        measure = self.slope if is_ray else self.excess
        return (row for row in self.distinct(suspects) if measure(row, x) > 0)

    def distinct(self, rows: Rows) -> Iterator[int]:
        """These rows in their order, without those that repeat an earlier one."""
        seen = set()
        for row in rows.tolist():
            key = self.A[row].tobytes(), self.b[row]
            if key not in seen:
                seen.add(key)
                yield row
