"""An ellipsoid as ‖(x − c) F‖ ≤ 1, with an upper triangular F. Its matrix is F Fᵀ.

Rounding F blurs an ellipsoid by the unit roundoff times its length over its thickness. Rounding
the matrix blurs it by the square of that ratio. So all work is done on factors.

The radius of a point is ‖(x − c) F‖: the factor by which the ellipsoid must grow to reach it.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..contract.scales import lengths_of, row_slices
from ..contract.tolerances import EPS
from ..inputs import Floats
from .subspace import Subspace

#: A matrix that rounding blurs by more than this share gets a larger diagonal, to stay definite.
_FRAIL = 1e-4


def ellipsoid_of(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The centre and the factor of (x − c)ᵀ(nΣ)⁻¹(x − c) ≤ 1, for the weights' mean and covariance.

    No ellipsoid that holds the points is smaller. It takes more points than columns.
    """
    n = points.shape[1]
    shares = weights / weights.sum()
    edges = points - points[shares.argmax()]
    mean = shares @ edges
    root: Any = np.linalg.qr((edges - mean) * np.sqrt(n * shares)[:, None], mode="r")
    diagonal = root.diagonal()
    # Points that do not span the space get the thickness of a rounding.
    least = EPS / 4 * np.abs(root).max(axis=0) + 1e-145
    root *= np.where(diagonal < 0, -1.0, 1.0)[:, None]
    np.fill_diagonal(root, np.maximum(diagonal, least))
    return points[shares.argmax()] + mean, np.linalg.inv(root)


def radii_of(points: Floats, center: Floats, factor: Floats) -> Floats:
    """The radius of each row, shape (m,), without a copy of `points`."""
    parts = [lengths_of((points[rows] - center) @ factor) for rows in row_slices(*points.shape)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def radii_in(subspace: Subspace, center: Floats, factor: Floats) -> Floats:
    """The same for an ellipsoid in the coordinates of a subspace."""
    cuts = row_slices(*subspace.points.shape)
    return np.concatenate([radii_of(subspace.coordinates(rows), center, factor) for rows in cuts])


def determinant_of(factor: Floats) -> Fraction:
    """Of a triangular matrix, exactly."""
    ratios = [entry.as_integer_ratio() for entry in factor.diagonal().tolist()]
    return Fraction(math.prod(top for top, _ in ratios), math.prod(low for _, low in ratios))


def factor_rounding(lengths: Floats, widths: Floats) -> float:
    """About how far rounding moves a radius, for a factor with rows of these lengths.

    `widths` are the sizes of the numbers that each row is multiplied by.
    """
    return EPS * float(lengths @ widths)


def matrix_rounding(lengths: Floats, widths: Floats) -> float:
    """About how far rounding moves (x − c)ᵀ F Fᵀ (x − c), once F Fᵀ is stored in doubles."""
    terms = float(lengths @ widths)
    return 3 * EPS * terms * terms


def matrix_of(factor: Floats, widths: Floats) -> Floats:
    """F Fᵀ, made so much smaller that no row within `widths` of the centre falls out of it."""
    matrix = factor @ factor.T
    matrix = (matrix + matrix.T) / 2
    diagonal = matrix.diagonal().copy()
    margin = matrix_rounding(np.sqrt(diagonal), widths)
    if margin > _FRAIL:
        padding = 2 * len(matrix) * EPS * diagonal
        matrix += np.diag(padding)
        margin += float(padding @ widths**2)
    return matrix / (1 + margin)


def is_matrix_of(matrix: Floats, factor: Floats, widths: Floats) -> bool:
    """Whether `matrix` differs from F Fᵀ by no more than rounding and `matrix_of` explain."""
    n = len(matrix)
    product = factor @ factor.T
    lengths = np.sqrt(product.diagonal())
    longest = int((lengths * widths).argmax())
    shrinking = product[longest, longest] / matrix[longest, longest]
    slack = 8 * (n + 1) * EPS
    if not -slack <= shrinking - 1 <= slack + (n + 2) * matrix_rounding(lengths, widths):
        return False
    return bool((np.abs(matrix * shrinking - product) <= slack * np.outer(lengths, lengths)).all())
