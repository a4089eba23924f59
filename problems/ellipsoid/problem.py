"""The smallest ellipsoid around points."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..contract.problem import Problem
from ..contract.results import Findings
from ..contract.scales import Ruler
from ..contract.slips import Slip, in_wrong_order
from ..contract.tolerances import DIGITS, SMALLEST
from ..inputs import Floats, as_matrix
from ..memory import TooLargeError
from .check import MOST_ROUNDING, Measure
from .factors import ellipsoid_of
from .files import EllipsoidFiles
from .fitting import best_weights
from .generators import FAMILIES, distorted
from .reading import read_matrix, read_shape
from .result import EllipsoidResult, result_in
from .subspace import Subspace, box_of, find_subspace

#: The support may have n(n + 3)/2 rows, and a Newton step takes the cube of that.
MOST_COLUMNS = 200
#: A barrier method leaves weights below this share on the rows inside. The bound needs none.
_NEGLIGIBLE = 1e-8


class EnclosingEllipsoid(Problem[EllipsoidResult]):
    """The ellipsoid of least volume that contains given points.

    If they lie within a few roundings of a subspace, it is the smallest in that subspace.

    Parameters
    ----------
    points : array_like, shape (m, n), n ≤ 200
    scan : bool
        False leaves the search for NaN to a solver that reads all rows anyway.

    Examples
    --------
    >>> rectangle = EnclosingEllipsoid([[-2, -1], [-2, 1], [2, -1], [2, 1]])
    >>> rectangle.check(([0, 0], [[1 / 8, 0], [0, 1 / 2]])).proved
    True
    >>> rectangle.check(([0, 0], [[1 / 5, 0], [0, 1 / 5]])).reason
    'valid, but 0.236 larger than needed: the mean radius is 2.236067977, and 2 is possible'
    """

    name = "ellipsoid"
    result_type = EllipsoidResult
    answer_fields = ("center", "matrix", "mean_radius")
    certificate_fields = ("support", "weights")
    value_name = "mean radius"
    repeatable = True
    variants = ({}, {}, {}, {"units": 1e6}, {"condition": 1e3})
    families = FAMILIES
    files = EllipsoidFiles()

    def __init__(self, points: ArrayLike, *, scan: bool = True) -> None:
        self.points = as_matrix(points, "points", scan=scan)
        if self.points.shape[1] > MOST_COLUMNS:
            raise TooLargeError(
                f"an ellipsoid takes up to {MOST_COLUMNS} columns, not {self.points.shape[1]:,}; "
                "points are rows"
            )
        if scan and not (np.ptp(self.points[:16], axis=0) >= SMALLEST).all():
            box_of(self.points)  # It refuses a column that is too narrow.

    @classmethod
    def from_cloud(
        cls,
        random: Generator,
        points: Floats,
        *,
        condition: float | None = None,
        units: float | None = None,
    ) -> Self:
        """With `condition`, the cloud is so many times as long as thick, along oblique axes.

        With `units`, each column is multiplied by a number between 1/units and units.
        """
        return cls(distorted(random, points, condition, units))

    @cached_property
    def subspace(self) -> Subspace:
        """The subspace that the rows span, to within a few roundings."""
        return find_subspace(self.points)

    @cached_property
    def _measure(self) -> Measure:
        return Measure(self.subspace)

    @cached_property
    def _best(self) -> EllipsoidResult:
        """The check's own answer. It depends on no answer that has been checked."""
        subspace = self.subspace
        if not subspace.rank:
            certificate = {"support": subspace.corners, "weights": np.ones(1)}
            return result_in(subspace, np.empty(0), np.empty((0, 0)), **certificate)
        rows, weights = best_weights(subspace)
        center, factor = ellipsoid_of(subspace.coordinates(rows), weights)
        matters = weights > _NEGLIGIBLE * weights.max()
        shares = weights[matters] / weights[matters].sum()
        return result_in(subspace, center, factor, support=rows[matters], weights=shares)

    def answer_shape(self, field: str) -> tuple[int, ...]:
        n = self.shape[1]
        return (n, n) if field == "matrix" else super().answer_shape(field)

    def ruler(self, result: Any = None) -> Ruler:
        """An error is a share of the mean radius, beyond what rounding does to an ellipsoid."""
        measure = self._measure
        shape = None if result is None else read_shape(self.subspace, result)
        allowance = measure.allowance(None if isinstance(shape, str) else shape)
        return allowance.ruler(measure.rough.lower)

    def measure(self, result: Any, tolerance: float) -> Findings:
        return self._measure.findings(result, tolerance)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """Rows that are flat only to rounding get no exact bounds."""
        return self._measure.exactly(result, findings)

    def fit(self, result: Any, tolerance: float) -> EllipsoidResult:
        """The best weights are the same for every answer."""
        if not np.size(result.center):
            return result
        return replace(result, support=self._best.support, weights=self._best.weights)

    def improve(self, result: Any, tolerance: float) -> EllipsoidResult | None:
        if self._measure.allowance(None).rounding > MOST_ROUNDING:
            findings = self.measure(result, tolerance)
            if findings.tight == findings.value:
                return None  # Another answer could differ from this one only by luck in rounding.
        return self._best

    def slips(self, result: Any) -> Iterator[Slip]:
        """The matrix before the centre, and the matrices of the two other usual forms."""
        n = self.shape[1]
        if np.shape(result.center) == (n, n) and np.size(result.matrix) == n > 1:
            meant = replace(result, center=np.ravel(result.matrix), matrix=result.center)
            yield Slip(meant, in_wrong_order(self.answer_fields[:2]))
        matrix = read_matrix(result.matrix, n, n)
        if matrix is None or not self.subspace.rank:
            return
        form = "return the matrix of (x - center) @ matrix @ (x - center) <= 1"
        bare = EllipsoidResult(status=result.status, center=result.center)
        inverse = self._inverse(matrix)
        if inverse is not None and _differs(inverse, matrix):
            yield Slip(replace(bare, matrix=inverse), f"it seems to give the inverse; {form}")
        if not (matrix.diagonal() > 0).all():
            return
        for square in (matrix @ matrix.T, matrix.T @ matrix):
            if _differs(square, matrix):
                yield Slip(replace(bare, matrix=square), f"it seems to give a square root; {form}")

    def _inverse(self, matrix: Floats) -> Floats | None:
        """On the subspace, if `matrix` is the covariance of an ellipsoid there."""
        own = np.ix_(self.subspace.columns, self.subspace.columns)
        inverse = np.zeros_like(matrix)
        try:
            inverse[own] = np.linalg.inv(matrix[own])
        except np.linalg.LinAlgError:
            return None
        return inverse if math.isfinite(inverse.sum()) else None


def _differs(other: Floats, matrix: Floats) -> bool:
    """The matrix of a unit ball is its own inverse and square, and shows no slip."""
    lengths = np.sqrt(np.abs(matrix.diagonal()))
    return bool((np.abs(other - matrix) > DIGITS * np.outer(lengths, lengths)).any())
