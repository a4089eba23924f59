"""From the centre and the matrix of an answer to its ellipsoid in the rows' subspace."""

from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np

from ..contract.answers import no_point, read_point
from ..contract.scales import lengths_of
from ..contract.tolerances import AGREEMENT, CERTIFIED, EPS
from ..inputs import Floats
from ..rational.numbers import Exact
from .factors import is_matrix_of, matrix_rounding
from .subspace import PRECISE, Subspace, decimals

#: A pivot below this share of its diagonal entry is what `PRECISE` leaves of a zero.
_ZERO = Decimal("1e-200")


class Shape(NamedTuple):
    """An answer's ellipsoid."""

    center: Floats
    #: Its upper triangular factor, in the coordinates of the subspace.
    factor: Floats
    #: The answer's own matrix, shape (n, n).
    matrix: Floats
    #: For each column, how fast the radius grows along it.
    lengths: Floats
    #: Whether `factor` stems from the answer's own, and so has the digits that a matrix lacks.
    is_factored: bool = False
    #: Set if the matrix is not positive definite, but would be after a few roundings.
    fault: str = ""


def read_matrix(value: Any, rows: int, columns: int) -> Floats | None:
    """`value` as a finite matrix of this shape, if it is one or lists one row by row."""
    array = np.asarray(value, dtype=np.float64)
    if array.shape not in ((rows, columns), (rows * columns,)) or not np.isfinite(array).all():
        return None
    return array.reshape(rows, columns)


def read_shape(subspace: Subspace, result: Any) -> Shape | str:
    """The result's ellipsoid, or why it has none.

    Its `factor` counts if its `matrix` is missing, or is that factor's to rounding.
    """
    n = subspace.points.shape[1]
    center = read_point(result.center, n)
    if center is None:
        return no_point("center", result.center, n)
    widths = subspace.widths_about(center)
    matrix = read_matrix(result.matrix, n, n)
    factor = read_matrix(result.factor, n, subspace.rank) if subspace.rank else None
    if factor is not None and not np.size(result.matrix):
        return _of_factor(subspace, center, factor, factor @ factor.T)
    if matrix is None:
        return _no_matrix(result.matrix, n)
    if factor is not None and is_matrix_of(matrix, factor, widths):
        return _of_factor(subspace, center, factor, matrix)
    return _asymmetry(matrix, subspace) or _of_matrix(subspace, center, matrix, widths)


def _no_matrix(value: Any, n: int) -> str:
    if not np.size(value):
        return "it has no matrix; return (center, matrix)"
    if np.shape(value) not in ((n, n), (n * n,)):
        return f"its matrix has shape {np.shape(value)}, but needs ({n}, {n})"
    return "its matrix is not finite"


def _in_units_of_data(matrix: Floats, subspace: Subspace) -> Floats:
    """The matrix for columns of width 1, over its largest entry."""
    widths = subspace.high - subspace.low
    scaled = matrix / (np.abs(matrix).max() or 1.0) * widths * widths[:, None]
    return scaled / (np.abs(scaled).max() or 1.0)


def _asymmetry(matrix: Floats, subspace: Subspace) -> str:
    """Inverting a symmetric matrix leaves it a little off, which is let pass."""
    scaled = _in_units_of_data(matrix, subspace)
    differences = np.abs(scaled - scaled.T)
    if differences.max() <= AGREEMENT:
        return ""
    i, j = divmod(int(differences.argmax()), len(matrix))
    return (
        f"its matrix is not symmetric: entry ({i}, {j}) is {matrix[i, j]:.10g}, "
        f"but ({j}, {i}) is {matrix[j, i]:.10g}"
    )


def _of_factor(subspace: Subspace, center: Floats, factor: Floats, matrix: Floats) -> Shape | str:
    reduced = factor[subspace.columns]
    is_ready = not np.tril(reduced, -1).any() and (reduced.diagonal() > 0).all()
    if not is_ready or factor[subspace.tilted].any():
        with localcontext(PRECISE):
            within = subspace.precise_slopes @ decimals(factor)
            reduced = _precise_factor(within @ within.T)
    if reduced is None or not np.isfinite(matrix).all():
        return _not_definite(subspace)
    return Shape(center, reduced, matrix, lengths_of(factor), is_factored=True)


def _of_matrix(subspace: Subspace, center: Floats, matrix: Floats, widths: Floats) -> Shape | str:
    if subspace.is_flat:
        scaled = _in_units_of_data(matrix, subspace)
        if np.linalg.eigvalsh(scaled + scaled.T)[0] < -AGREEMENT:
            return "its matrix is not positive definite, nor semidefinite as flat rows allow"
    lengths = np.sqrt(np.abs(matrix.diagonal()))
    factor = _factor_within(subspace, matrix, widths)
    if factor is not None:
        return Shape(center, factor, matrix, lengths)
    padded = matrix + np.diag(4 * len(matrix) * EPS * matrix.diagonal())
    factor = _factor_within(subspace, padded, widths)
    if factor is None:
        return _not_definite(subspace)
    fault = f"{_not_definite(subspace)}: it is singular to rounding"
    return Shape(center, factor, matrix, lengths, fault=fault)


def _not_definite(subspace: Subspace) -> str:
    where = f" on the {subspace.rank} dimensions that the rows span" if subspace.is_flat else ""
    return f"its matrix is not positive definite{where}"


def _factor_within(subspace: Subspace, matrix: Floats, widths: Floats) -> Floats | None:
    """The factor of the matrix on the subspace, right to rounding; None if it is not definite."""
    lengths = np.sqrt(np.abs(matrix.diagonal()))
    if not subspace.tilted.size and matrix_rounding(lengths, widths) <= CERTIFIED:
        backwards = subspace.columns[::-1]
        within = matrix[np.ix_(backwards, backwards)]
        try:
            factor = np.linalg.cholesky(within / 2 + within.T / 2)[::-1, ::-1]
        except np.linalg.LinAlgError:
            pass
        else:
            if (factor.diagonal() > AGREEMENT * lengths[subspace.columns]).all():
                return factor
    with localcontext(PRECISE):
        if subspace.tilted.size:
            within = subspace.precise_slopes @ decimals(matrix) @ subspace.precise_slopes.T
        else:
            within = decimals(matrix[np.ix_(subspace.columns, subspace.columns)])
        return _precise_factor((within + within.T) / 2)


def _precise_factor(matrix: Exact) -> Floats | None:
    """Cholesky's method from the last row up, in decimals. None if a pivot is not positive."""
    rest = matrix.copy()
    factor = np.zeros(matrix.shape)
    for j in reversed(range(len(matrix))):
        if not rest[j, j] > _ZERO * abs(matrix[j, j]):
            return None
        column = rest[: j + 1, j] / rest[j, j].sqrt()
        factor[: j + 1, j] = column.astype(np.float64)
        rest[:j, :j] -= np.outer(column[:j], column[:j])
    return factor if np.isfinite(factor).all() and factor.diagonal().all() else None
