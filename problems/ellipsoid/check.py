"""What an ellipsoid and its weights are worth, recomputed from the rows.

The value is the mean radius of the answer's own ellipsoid, cut with the rows' subspace. The
violation is the share by which it must grow to hold every row. Both are ratios, so no scaling of a
column changes them.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..contract.answers import read_mixture
from ..contract.results import Findings
from ..contract.scales import Ruler, lengths_of, row_slices
from ..contract.tolerances import AGREEMENT, CERTIFIED, DIGITS, EPS, FEW_ROUNDINGS
from ..inputs import Floats, Rows
from ..rational.enclosure import rounding
from . import bounds
from .factors import ellipsoid_of, matrix_rounding, radii_in
from .reading import Shape, read_shape
from .result import (
    MOST_SENSITIVE,
    geometric_mean,
    in_orthonormal_basis,
    orthogonal_factor,
    volume_of,
)
from .subspace import Subspace

#: Rounding excuses no more than this share in an answer that agrees, whatever the units.
MOST_ROUNDING = DIGITS / 2

_RESOLVES = (
    "the rows are flat to within a few roundings, but this ellipsoid is as thin as those roundings"
)


class Allowance(NamedTuple):
    """The shares of a radius that rounding explains."""

    #: In this answer.
    rounding: float
    #: In any answer of its form.
    blur: float

    @property
    def strict(self) -> float:
        """What an answer may be off by, and still agree."""
        return min(self.rounding, MOST_ROUNDING)

    def ruler(self, size: float) -> Ruler:
        """For an optimum of about this size."""
        return Ruler(0.0, self.strict * size, relative=True, blur=self.blur * size)


class Violation(NamedTuple):
    """A strict and a lenient measure of what is violated, and the words for it."""

    strict: float = 0.0
    least: float = 0.0
    words: str = ""


class Rough(NamedTuple):
    """What the simplex of the subspace's corners says about the optimum."""

    lower: float
    upper: float
    #: How fast its ellipsoid's radius grows along each column.
    lengths: Floats


class Measure:
    """The check of one instance."""

    def __init__(self, subspace: Subspace) -> None:
        self.subspace = subspace

    @cached_property
    def rough(self) -> Rough:
        """It limits the rounding that an answer can claim for itself."""
        subspace = self.subspace
        lengths = np.zeros(subspace.points.shape[1])
        if not subspace.rank:
            return Rough(0.0, 0.0, lengths)
        corners = subspace.coordinates(subspace.corners)
        center, factor = ellipsoid_of(corners, np.ones(len(corners)))
        lengths[subspace.columns] = lengths_of(factor)
        lower = bounds.mean_radius(subspace, factor)
        return Rough(lower, lower * float(radii_in(subspace, center, factor).max()), lengths)

    def allowance(self, shape: Shape | None) -> Allowance:
        """For this ellipsoid, or for any that comes as a factor."""
        subspace = self.subspace
        noise = 4 * (EPS * subspace.magnitudes + subspace.thickness)
        most = float(self.rough.lengths @ noise) + rounding(subspace.rank)
        if shape is None:
            return Allowance(most, most)
        # A pseudo-inverse also takes in the rounding of the other columns.
        excess = 2 * MOST_SENSITIVE if subspace.tilted.size else 2
        own = min(float(shape.lengths @ noise) + rounding(subspace.rank), excess * most)
        if shape.is_factored:
            return Allowance(own, own)
        widths = (subspace.high - subspace.low) / 2
        of_any = matrix_rounding(excess * self.rough.lengths, widths)
        of_own = min(2 * matrix_rounding(shape.lengths, widths), of_any)
        return Allowance(own + of_own, own + max(min(of_any, math.sqrt(of_any)), of_own))

    def findings(self, result: Any, tolerance: float) -> Findings:
        """In floating point."""
        subspace = self.subspace
        bound, tight, flaw = self._certificate(result, tolerance)
        shape = read_shape(subspace, result)
        if isinstance(shape, str):
            return Findings(bound=bound, violation=math.inf, fault=shape)

        allowance = self.allowance(shape)
        value = reached = better = 0.0
        violations = [Violation()]
        if subspace.rank:
            reach = bounds.reach_of(subspace, shape.center, shape.factor)
            value = bounds.mean_radius(subspace, shape.factor)
            better = bounds.grown(subspace, shape.factor, reach.most)
            reached = value if reach.most <= 1 else better
            violations.append(_rows_outside(reach.radii, allowance, tolerance))
        stated = result.mean_radius
        backward_error = math.nan
        if subspace.is_flat:
            outside = _rows_outside(self._least_radii(shape), allowance, tolerance)
            if self._resolves_thickness(shape):
                # It may be the very answer for the doubles as given, which the check cannot tell.
                violations = [Violation(words=_RESOLVES), outside]
                backward_error = 2 * CERTIFIED
                stated = None
            else:
                violations += [outside, self._off_subspace(shape.center)]
        if shape.fault:
            is_excused = allowance.blur > DIGITS
            violations = [Violation(math.inf, 0.0 if is_excused else math.inf, shape.fault)]

        if math.isnan(backward_error) and all(one.strict <= tolerance for one in violations):
            misstatement, stated = self._misstatement(result, value, allowance.blur, tolerance)
            violations.append(misstatement)

        size = min(max(value, self.rough.lower), self.rough.upper)
        if 0 <= value - tight <= allowance.rounding * size:
            tight = value
        return Findings(
            value,
            bound,
            stated=stated,
            violation=max(violation.strict for violation in violations),
            least_violation=max(violation.least for violation in violations),
            fault=max(violations, key=lambda violation: violation.strict).words,
            flaw=flaw,
            reached=reached,
            better=better,
            tight=tight,
            ruler=allowance.ruler(size),
            backward_error=backward_error,
        )

    def exactly(self, result: Any, findings: Findings) -> Findings:
        """With bounds in rationals. Rows that are flat only to rounding have none."""
        subspace = self.subspace
        if not subspace.holds_rows_exactly:
            return findings._replace(bound=0.0, reached=math.nan, better=math.nan)
        if not subspace.rank:
            return findings
        mixture = self._mixture(result, math.inf)
        if mixture is not None and not math.isnan(findings.bound):
            findings = findings._replace(bound=bounds.exact_weights_bound(subspace, *mixture))
        shape = read_shape(subspace, result)
        if isinstance(shape, str) or math.isnan(findings.better):
            return findings
        growth = bounds.exact_growth(subspace, shape.center, shape.factor)
        better = bounds.mean_radius(subspace, shape.factor, growth)
        return findings._replace(reached=max(better, findings.value), better=better)

    def _mixture(self, result: Any, tolerance: float) -> tuple[Rows, Floats] | None:
        """Weights without a support are for all rows."""
        count = len(self.subspace.points)
        support = result.support if np.size(result.support) else np.arange(count)
        mixture = read_mixture(support, result.weights, count, tolerance)
        if mixture is None or not np.isfinite(mixture[1]).all():
            return None
        rows, weights = mixture
        return rows[weights > 0], weights[weights > 0]

    def _certificate(self, result: Any, tolerance: float) -> tuple[float, float, str]:
        """The bound that the weights prove, the value that they are for, and any flaw."""
        if not self.subspace.rank:
            return 0.0, 0.0, ""
        mixture = self._mixture(result, tolerance)
        if mixture is not None:
            return *bounds.weights_bound(self.subspace, *mixture), ""
        if not np.size(result.weights):
            return math.nan, math.nan, ""
        return math.nan, math.nan, "its weights are not convex weights on the rows of its support"

    def _least_radii(self, shape: Shape) -> Floats:
        """The radii of whole rows by the answer's own matrix, less what rounding may add."""
        points = self.subspace.points
        squares = np.empty(len(points))
        for rows in row_slices(*points.shape):
            edges = points[rows] - shape.center
            terms = ((np.abs(edges) @ np.abs(shape.matrix)) * np.abs(edges)).sum(axis=1)
            squares[rows] = ((edges @ shape.matrix) * edges).sum(axis=1)
            squares[rows] -= rounding(2 * points.shape[1]) * terms
        return np.sqrt(squares.clip(min=0))

    def _resolves_thickness(self, shape: Shape) -> bool:
        subspace = self.subspace
        others = np.ones(len(shape.center), dtype=bool)
        others[subspace.columns] = False
        if not shape.lengths[others] @ subspace.thickness[others] > 100 * DIGITS:
            return False
        return not subspace.holds_rows_exactly

    def _off_subspace(self, center: Floats) -> Violation:
        """How far the centre lies off the subspace, as a share of each column's width.

        A constant column has none. There the constant sets the scale, up to the user's unit.
        """
        subspace = self.subspace
        magnitudes = subspace.magnitudes
        terms = magnitudes + magnitudes[subspace.columns] @ np.abs(subspace.slopes)
        noise = FEW_ROUNDINGS * terms + 2 * subspace.thickness
        distances = np.abs(center - subspace.lifted(center[subspace.columns]))
        excess = (distances - noise).clip(min=0)
        widths = subspace.high - subspace.low
        varies = widths > noise
        strict = np.where(varies, widths, np.where(magnitudes > 0, magnitudes.clip(max=1), 1.0))
        lenient = np.where(varies, widths, np.where(magnitudes > 0, magnitudes, np.inf))
        column = int((excess / strict).argmax())
        words = (
            f"its center lies {distances[column]:.3g} off the subspace that the rows span, "
            f"in column {column}"
        )
        return Violation(_largest(excess / strict), _largest(excess / lenient), words)

    def _is_tilt(self, error: float) -> bool:
        """Whether a few roundings can tilt the subspace enough to change its lengths so much."""
        return bool(self.subspace.tilted.size) and error <= self._tilt_rounding

    @cached_property
    def _tilt_rounding(self) -> float:
        subspace = self.subspace
        corners = subspace.coordinates(subspace.corners)
        factor = ellipsoid_of(corners, np.ones(len(corners)))[1]
        noise = FEW_ROUNDINGS * subspace.magnitudes + 2 * subspace.thickness
        return float(lengths_of(orthogonal_factor(*in_orthonormal_basis(subspace, factor))) @ noise)

    def _wrong_rank(self, result: Any, blur: float) -> Violation:
        """A rank that rounding could give is off by no margin."""
        rank = self.subspace.rank
        count = np.size(result.semi_axes) if rank else 0
        if result.rank and result.rank != rank:
            stated = result.rank
            words = f"it states the rank {stated}, but the rows span {rank} dimensions"
        elif count and count != rank:
            stated = count
            words = f"it has {count} semi_axes, but the rows span {rank} dimensions"
        else:
            return Violation()
        is_in_doubt = blur > DIGITS if stated < rank else not self.subspace.holds_rows_exactly
        return Violation(1.0, 0.0 if is_in_doubt else 1.0, words)

    def _wrong_size(self, result: Any, value: float, blur: float, tolerance: float) -> Violation:
        """How far any semi-axes and volume are off, as a share of the mean radius."""
        rank = self.subspace.rank
        semi_axes = np.asarray(result.semi_axes, dtype=np.float64).ravel()
        share = max(blur + tolerance, AGREEMENT)
        if not rank or not 0 < value < math.inf:
            return Violation()
        if not (np.isfinite(semi_axes) & (semi_axes > 0)).all():
            return Violation(1.0, 1.0, f"its semi_axes are not {rank} positive lengths")
        least = volume_of(value * (1 - share), rank)
        if semi_axes.size and abs(geometric_mean(semi_axes) - value) > share * value:
            stated = geometric_mean(semi_axes)
            words = "its semi_axes are not those of its matrix"
        elif result.volume < least or result.volume > volume_of(value * (1 + share), rank):
            stated = max(result.volume, 0.0) ** (1 / rank) / volume_of(1.0, rank) ** (1 / rank)
            words = f"its volume is {volume_of(value, rank):.10g}, not {result.volume:.10g}"
        else:
            return Violation()
        error = abs(stated / value - 1)
        return Violation(error, 0.0 if self._is_tilt(error) else max(error - blur, 0.0), words)

    def _misstatement(
        self, result: Any, value: float, blur: float, tolerance: float
    ) -> tuple[Violation, float | None]:
        """What is off in the numbers that describe the ellipsoid, and the value left to check."""
        stated = result.mean_radius
        violation = self._wrong_rank(result, blur)
        if violation.strict:
            return violation, stated if violation.least else None
        violation = self._wrong_size(result, value, blur, tolerance)
        error = abs(stated / value - 1) if value else 0.0
        if error > blur + tolerance and self._is_tilt(error):
            words = (
                f"states a mean radius of {stated:.10g}, not {value:.10g}, "
                "but the rounding of the rows tilts their subspace by that much"
            )
            return Violation(error, violation.least, words), None
        return violation, stated


def _largest(values: Floats) -> float:
    """NaN, which overflow leaves, counts as infinite."""
    largest = float(values.max())
    return math.inf if math.isnan(largest) else largest


def _rows_outside(radii: Floats, allowance: Allowance, tolerance: float) -> Violation:
    excess = _largest(radii) - 1
    strict = excess - allowance.strict
    if strict <= 0:
        return Violation()
    count = np.count_nonzero(~(radii <= 1 + allowance.strict + tolerance))
    words = (
        f"leaves {count:,} of {len(radii):,} rows outside: "
        f"it must grow by {100 * excess:.3g}% to reach row {int(radii.argmax())}"
    )
    return Violation(strict, max(excess - allowance.blur, 0.0), words)
