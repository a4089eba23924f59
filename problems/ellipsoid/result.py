"""The answer's type, and the way to it from a centre and a factor."""

import math
from dataclasses import dataclass, field
from decimal import localcontext
from typing import Any

import numpy as np

from ..contract.results import Result, no_floats, no_rows
from ..contract.scales import lengths_of
from ..contract.tolerances import AGREEMENT, EPS
from ..inputs import Floats, Rows
from .factors import factor_rounding, matrix_of, matrix_rounding, radii_in, radii_of
from .subspace import PRECISE, Subspace, decimals

#: On flat data, the pseudo-inverse may be so many times as sensitive to rounding as it need be.
MOST_SENSITIVE = 16
#: A plain singular value decomposition gives the semi-axes to 12 digits up to this ratio.
_PLAIN_RATIO = 1e3
#: A result says so if its `matrix` is larger than its ellipsoid by more than this share.
_NOTICEABLE = 1e-7


def no_matrix() -> Floats:
    """The default of a matrix that a result does not have."""
    return np.empty((0, 0))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EllipsoidResult(Result):
    """An ellipsoid in the subspace that the rows span.

    Attributes
    ----------
    center : ndarray, shape (n,)
    matrix : ndarray, shape (n, n)
        Every row has ``(x - center) @ matrix @ (x - center) <= 1``.
    mean_radius : float
        The geometric mean of the semi-axes.
    semi_axes : ndarray, shape (rank,)
        The longest first.
    axes : ndarray, shape (rank, n)
        Their directions, as rows of length 1.
    volume : float
        In `rank` dimensions.
    rank : int
        The dimension of the subspace.
    factor : ndarray, shape (n, rank)
        Every row has ``norm((x - center) @ factor) <= 1``. It keeps the digits of a thin ellipsoid
        that `matrix` loses.
    support, weights : ndarray
        Rows on the boundary, and convex weights on them. These prove that no ellipsoid is smaller.
    """

    center: Floats = field(default_factory=no_floats)
    matrix: Floats = field(default_factory=no_matrix)
    mean_radius: float = math.nan
    semi_axes: Floats = field(default_factory=no_floats)
    axes: Floats = field(default_factory=no_matrix)
    volume: float = math.nan
    rank: int = 0
    factor: Floats = field(default_factory=no_matrix)
    support: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


def volume_of(mean_radius: float, rank: int) -> float:
    """The volume in `rank` dimensions. It is infinite or 0 beyond the range of doubles."""
    if not rank or not mean_radius > 0:
        return 0.0
    of_unit_ball = rank / 2 * math.log(math.pi) - math.lgamma(rank / 2 + 1)
    try:
        return (mean_radius * math.exp(of_unit_ball / rank)) ** rank
    except OverflowError:
        return math.inf


def geometric_mean(lengths: Floats) -> float:
    """Of positive numbers. Powers of two cost it no digits."""
    fractions, powers = np.frexp(lengths)
    shift, rest = divmod(int(powers.sum()), len(lengths))
    return math.ldexp(math.ldexp(float(fractions.prod()), rest) ** (1 / len(lengths)), shift)


def result_around(
    outermost: Floats, center: Floats, factor: Floats, **fields: Any
) -> EllipsoidResult:
    """An ellipsoid of full rank, grown or shrunk until it just holds the `outermost` rows."""
    widths = np.abs((outermost - center).T, order="C").max(axis=1)
    factor = factor / _growth(radii_of(outermost, center, factor), factor, widths)
    semi_axes, axes = _principal_axes(np.linalg.inv(factor))
    mean_radius = 1 / geometric_mean(factor.diagonal())
    return _result(center, factor, widths, mean_radius, semi_axes, axes, fields)


def result_in(subspace: Subspace, center: Floats, factor: Floats, **fields: Any) -> EllipsoidResult:
    """The same for all rows, given an ellipsoid in the coordinates of their subspace."""
    n = subspace.points.shape[1]
    if subspace.is_flat:
        fields = _with_remark(fields, f"the rows span {subspace.rank} of {n} dimensions")
    if not subspace.rank:
        point = {"center": subspace.origin.copy(), "matrix": np.zeros((n, n))}
        empty = {"axes": np.empty((0, n)), "factor": np.empty((n, 0))}
        return EllipsoidResult(mean_radius=0.0, volume=0.0, **point, **empty, **fields)

    # The ellipsoid is the unit ball times `shape` times `basis`, whose rows are orthonormal.
    shape, basis = in_orthonormal_basis(subspace, factor)
    whole_center = subspace.lifted(center)
    widths = subspace.widths_about(whole_center)
    whole_factor = np.zeros((n, subspace.rank))
    whole_factor[subspace.columns] = factor
    growth = _growth(radii_in(subspace, center, factor), whole_factor, widths)
    if subspace.tilted.size:
        # The pseudo-inverse has the ellipsoid's own axes, but may mix columns of unlike units.
        orthogonal = orthogonal_factor(shape, basis)
        noise = EPS * subspace.magnitudes + subspace.thickness
        tilt_rounding = float(lengths_of(orthogonal) @ noise)
        if tilt_rounding <= MOST_SENSITIVE * lengths_of(whole_factor) @ noise:
            radii = radii_of(subspace.points, whole_center, orthogonal)
            growth = max(growth, _growth(radii, orthogonal, widths))
            whole_factor = orthogonal
        elif tilt_rounding > AGREEMENT:
            remark = (
                "the rounding of large columns tilts the subspace, so the semi-axes and the volume "
                "depend on the rows' last digits"
            )
            fields = _with_remark(fields, remark)
    semi_axes, axes = _principal_axes(shape * growth)
    mean_radius = geometric_mean(shape.diagonal()) * growth
    whole_factor = whole_factor / growth
    return _result(whole_center, whole_factor, widths, mean_radius, semi_axes, axes @ basis, fields)


def _result(
    center: Floats,
    factor: Floats,
    widths: Floats,
    mean_radius: float,
    semi_axes: Floats,
    axes: Floats,
    fields: dict[str, Any],
) -> EllipsoidResult:
    lengths = lengths_of(factor)
    blur = factor_rounding(lengths, np.abs(center) + widths)
    if blur > AGREEMENT:
        remark = f"doubles resolve this ellipsoid only to about {blur:.0e} of its size"
        fields = _with_remark(fields, remark)
    if matrix_rounding(lengths, widths) > _NOTICEABLE:
        remark = "the rows are so thin that matrix gives a larger ellipsoid than factor"
        fields = _with_remark(fields, remark)
    # Of the two directions of an axis, take the one whose largest entry is positive.
    largest = axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)]
    return EllipsoidResult(
        center=center,
        matrix=matrix_of(factor, widths) + 0.0,
        mean_radius=mean_radius,
        semi_axes=semi_axes,
        axes=axes * np.sign(largest)[:, None] + 0.0,
        volume=volume_of(mean_radius, len(semi_axes)),
        rank=len(semi_axes),
        factor=factor + 0.0,
        **fields,
    )


def _with_remark(fields: dict[str, Any], remark: str) -> dict[str, Any]:
    message = fields.get("message")
    return fields | {"message": f"{message}; {remark}" if message else remark}


def _growth(radii: Floats, factor: Floats, widths: Floats) -> float:
    """The largest radius, with room for the rounding of whoever computes it again."""
    return float(radii.max()) * (1 + 2 * EPS) + factor_rounding(lengths_of(factor), widths)


def in_orthonormal_basis(subspace: Subspace, factor: Floats) -> tuple[Floats, Floats]:
    """A triangular matrix and orthonormal rows, whose product spans the ellipsoid as F⁻¹ does."""
    spanning = np.linalg.inv(factor)
    rank = subspace.rank
    if not subspace.tilted.size:
        return spanning, subspace.slopes
    # Gram–Schmidt, the longest row first. In doubles, the rounding of large columns would drown
    # the small ones.
    with localcontext(PRECISE):
        rows = decimals(spanning) @ subspace.precise_slopes
        shape = np.zeros((rank, rank), dtype=object)
        for j in range(rank):
            squares = (rows[j:] * rows[j:]).sum(axis=1)
            longest = j + int(squares.argmax())
            rows[[j, longest]] = rows[[longest, j]]
            shape[[j, longest]] = shape[[longest, j]]
            shape[j, j] = squares.max().sqrt()
            rows[j] /= shape[j, j]
            shape[j + 1 :, j] = rows[j + 1 :] @ rows[j]
            rows[j + 1 :] -= np.outer(shape[j + 1 :, j], rows[j])
    return shape.astype(np.float64), rows.astype(np.float64)


def orthogonal_factor(shape: Floats, basis: Floats) -> Floats:
    """The pseudo-inverse of their product. Its rows say how each column changes the volume."""
    return basis.T @ np.linalg.inv(shape.T).T


def _principal_axes(spanning: Floats) -> tuple[Floats, Floats]:
    """The semi-axes and the axes of the unit ball times `spanning`."""
    _, semi_axes, axes = np.linalg.svd(spanning)
    if semi_axes[0] <= _PLAIN_RATIO * semi_axes[-1]:
        return semi_axes, axes
    # It is slow to import, and rarely needed.
    from scipy.linalg.lapack import dgejsv  # type: ignore

    # Jacobi's method keeps the digits of short axes beside long ones, in columns of any units.
    values, _, vectors, scales, _, failure = dgejsv(spanning, joba=2, jobr=0, jobp=0)
    if failure:
        return semi_axes, axes
    return values * (scales[0] / scales[1]), vectors.T
