"""Bounds on the least mean radius that hold for the doubles as given.

Above: any ellipsoid, grown until it holds every row. Below: convex weights with covariance Σ show
that no mean radius is less than √r (det Σ)^(1/2r), in r dimensions. Each comes in floating point,
widened by its rounding, and in rationals. The subspace must have a dimension.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..contract.scales import lengths_of, row_slices
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from ..rational.enclosure import rounding
from ..rational.integers import determinant, root_between
from ..rational.numbers import whole
from ..rational.selection import UNDERFLOW, Estimate, in_doubt
from .factors import determinant_of, ellipsoid_of, factor_rounding
from .subspace import Subspace

#: Radii that doubles would blur by more than this are worked out in long doubles.
_COARSE = 1e-10


class Reach(NamedTuple):
    """How far the rows reach out of an ellipsoid, whose own radius is 1."""

    #: The radius of each row, as computed.
    radii: Floats
    #: No row has a larger radius.
    most: float


def mean_radius(subspace: Subspace, factor: Floats, growth: Fraction | int = 1) -> float:
    """That of an ellipsoid whose squared radius has grown by `growth`, rounded up."""
    power = subspace.squared_stretch * growth**subspace.rank / determinant_of(factor) ** 2
    return root_between(power, 2 * subspace.rank)[1]


def grown(subspace: Subspace, factor: Floats, radius: float) -> float:
    """The mean radius of an ellipsoid that has grown by this factor, rounded up."""
    if not math.isfinite(radius):
        return math.nan
    return mean_radius(subspace, factor, Fraction(radius) ** 2)


def reach_of(subspace: Subspace, center: Floats, factor: Floats) -> Reach:
    """In floating point. The centre has all n columns."""
    widths = subspace.widths_about(center)[subspace.columns]
    is_fine = factor_rounding(lengths_of(factor), widths) <= _COARSE
    kind = np.float64 if is_fine else np.longdouble
    estimate = _estimate(subspace, center, factor)
    radii = np.empty(len(subspace.points))
    highest = []
    for rows in row_slices(*subspace.points.shape):
        radii[rows], errors = estimate(rows, kind)
        highest.append((radii[rows] + errors).max())
    return Reach(radii, float(np.max(highest)) * (1 + 4 * EPS))


def _estimate(subspace: Subspace, center: Floats, factor: Floats) -> Estimate:
    """The radii of some rows, and a bound on the error of each."""
    own_center = center[subspace.columns]
    lengths = lengths_of(factor) + UNDERFLOW

    def estimate(rows: Rows | slice, kind: Any) -> tuple[Floats, Floats]:
        edges = subspace.coordinates(rows).astype(kind) - own_center
        radii = lengths_of(edges @ factor)
        share = (subspace.rank + 3) * np.finfo(kind).eps
        return radii, share * (np.abs(edges) @ lengths + radii) + UNDERFLOW

    return estimate


def exact_growth(subspace: Subspace, center: Floats, factor: Floats) -> Fraction:
    """The largest squared radius of a row."""
    shape = subspace.points.shape
    rows, _ = in_doubt(_estimate(subspace, center, factor), shape, shape[0] - 1)
    outermost = np.unique(subspace.coordinates(rows), axis=0)
    digits, unit = whole(np.vstack([center[subspace.columns], outermost]))
    factor_digits, factor_unit = whole(factor)
    images = (digits[1:] - digits[0]) @ factor_digits
    return (images * images).sum(axis=1).max() * (unit * factor_unit) ** 2


def weights_bound(subspace: Subspace, rows: Rows, weights: Floats) -> tuple[float, float]:
    """What convex weights prove in floating point, and the value that they are for.

    The rows are mapped to z, so that M = Σ u (z, 1)(z, 1)ᵀ is near the identity. Then
    det M ≥ 1 + tr(M − I) − ‖M − I‖², as long as that Frobenius norm is at most 1/2.
    """
    rank = subspace.rank
    if len(rows) <= rank:
        return 0.0, 0.0
    points = subspace.coordinates(rows)
    factor = ellipsoid_of(points, weights)[1]
    whitening = factor * math.sqrt(rank)
    if not (np.isfinite(whitening).all() and whitening.diagonal().all()):
        return 0.0, 0.0
    edges = points - points[weights.argmax()]
    centred = edges - weights @ edges
    images = np.column_stack([centred @ whitening, np.ones(len(rows))])
    errors = np.zeros_like(images)
    errors[:, :rank] = rounding(rank) * (np.abs(edges) + np.abs(centred)) @ np.abs(whitening)
    sizes = np.abs(images) + errors
    share = rounding(len(rows) + rank)
    defect = (images.T * weights) @ images - np.eye(rank + 1)
    crossed = (sizes.T * weights) @ errors
    blur = crossed + crossed.T + share * (sizes.T * weights) @ sizes + UNDERFLOW
    norm = float(np.linalg.norm(np.abs(defect) + blur)) * (1 + rounding(defect.size))
    tight = mean_radius(subspace, factor)
    if not norm <= 0.5:
        return 0.0, tight
    trace = defect.trace() - (1 + share) * blur.trace() - share * np.abs(defect).trace()
    volume = (1 + Fraction(trace) - Fraction(norm) ** 2) / (1 + Fraction(share)) ** (rank + 1)
    return _bound(subspace, volume / determinant_of(whitening) ** 2), tight


def exact_weights_bound(subspace: Subspace, rows: Rows, weights: Floats) -> float:
    """What the weights prove in rationals, rounded down."""
    digits, unit = whole(subspace.coordinates(rows))
    shares = whole(weights)[0]
    lifted = np.column_stack([digits - digits[0], np.ones(len(rows), dtype=object)])
    moments = determinant((lifted.T * shares) @ lifted)
    volume = Fraction(moments, shares.sum() ** (subspace.rank + 1))
    return _bound(subspace, volume * unit ** (2 * subspace.rank))


def _bound(subspace: Subspace, volume: Fraction) -> float:
    """The bound from the determinant of a covariance in the subspace's coordinates."""
    rank = subspace.rank
    return root_between(rank**rank * subspace.squared_stretch * volume, 2 * rank)[0]
