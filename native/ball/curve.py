"""The curve search, which is the ratio test of the dual pivot (Cavaleiro 2020, §4.3.1, §4.3.2).

The entering row stands last in the basis. Its weight a gains Δ and the level gains h. The other
rows stay tight if

    ζ((a + Δ)² − a²) = 2Bh + Ah²,

where ζ is the squared distance of the entering row from their affine hull, and `_rates` gives A and
B. This conic has the rational form

    Δ = 2t(B + tζAa)/D,   h = 2tζ(a + tB)/D,   D = 1 − ζAt².

The weights and the entering row's violation are linear in Δ and h, so each reaches zero at a root
of a quadratic in t. The form also holds at ζ = 0, which is the thesis's dependent case.
"""

import math
from typing import NamedTuple

from ...problems.inputs import Floats
from ..linalg.qr import back_substitute, dot, forward_substitute
from ..runtime.jit import inlined
from .basis import FIRST_DISTANCE, PER_LEVEL, PER_WEIGHT, SPAN, Basis, reach_of, size_of


class Conic(NamedTuple):
    """Δ = 2t(gain + t·gain_slope)/D and h = 2t(rise + t·rise_slope)/D, with D = 1 − bend·t²."""

    bend: float
    gain: float
    gain_slope: float
    rise: float
    rise_slope: float


@inlined
def curve_search(reach: Floats, basis: Basis, excess: float) -> tuple[int, float]:
    """Move along the curve until the entering row is tight, or another row's weight is zero.

    `excess` is the entering row's violation, ‖p − c‖² − (level − reach)². Returns the position of
    the row that must leave, or −1 if the entering row is tight, and what remains of the excess.
    """
    last = size_of(basis) - 1
    weights = basis.weights
    rates = basis.rates

    # Lengths are measured in this unit, or their sixth powers would overflow.
    unit = basis.state[SPAN]
    big_a, big_b, kappa = _rates(reach, basis)
    big_b /= unit
    kappa /= unit
    zeta = (basis.r[last - 1, last - 1] / unit) ** 2
    a = weights[last]
    conic = Conic(zeta * big_a, big_b, zeta * big_a * a, zeta * a, zeta * big_b)

    # Find what reaches zero first: the excess, or one of the weights.
    t = _first_zero(excess / (unit * unit), -2 * zeta, 2 * kappa, conic)
    leaving = -1
    for j in range(last):
        t_zero = _first_zero(weights[j], rates[PER_WEIGHT, j], rates[PER_LEVEL, j] * unit, conic)
        if t_zero <= t and t_zero < math.inf:
            t = t_zero
            leaving = j
    if t == math.inf:
        # Only rounding can cause this. Give up the entering row; the final certificate will tell.
        return last, 0.0

    # Take the step.
    scale = 2 * t / (1 - conic.bend * t * t)
    gain = scale * (conic.gain + t * conic.gain_slope)
    rise = scale * (conic.rise + t * conic.rise_slope)
    for j in range(last):
        weight = weights[j] + gain * rates[PER_WEIGHT, j] + rise * unit * rates[PER_LEVEL, j]
        weights[j] = max(weight, 0.0)
    weights[last] += gain
    basis.state[FIRST_DISTANCE] += rise * unit
    return leaving, max(excess + 2 * (kappa * rise - zeta * gain) * unit * unit, 0.0)


@inlined
def _rates(reach: Floats, basis: Basis) -> tuple[float, float, float]:
    """Fill `basis.rates`. Returns A, B and κ, where the excess changes by 2(κh − ζΔ)."""
    rows = basis.rows
    edges = size_of(basis) - 2  # Those of the tight rows. The entering row's edge comes next.
    entering_edge = basis.r[edges]
    first_reach = reach_of(reach, rows[0])
    per_weight = basis.rates[PER_WEIGHT, 1:]
    per_level = basis.rates[PER_LEVEL, 1:]
    for j in range(edges):
        per_weight[j] = -entering_edge[j]
        per_level[j] = reach_of(reach, rows[j + 1]) - first_reach
    back_substitute(basis.r, edges, per_weight)

    # These are the values for plain points, whose weights do not depend on the level.
    big_a = 1.0
    big_b = basis.state[FIRST_DISTANCE]
    kappa = 0.0
    if len(reach):
        big_b -= dot(per_level, basis.weights[1:], edges)
        forward_substitute(basis.r, edges, per_level)
        # The tight rows' reach, interpolated at the projection of the entering row on their hull.
        interpolated = dot(per_level, entering_edge, edges)
        big_a -= dot(per_level, per_level, edges)
        big_b -= basis.weights[edges + 1] * interpolated
        kappa = reach_of(reach, rows[edges + 1]) - first_reach - interpolated
        back_substitute(basis.r, edges, per_level)

    # The first row's weight keeps the sum of all at 1.
    basis.rates[PER_WEIGHT, 0] = -1.0
    basis.rates[PER_LEVEL, 0] = 0.0
    for j in range(edges):
        basis.rates[PER_WEIGHT, 0] -= per_weight[j]
        basis.rates[PER_LEVEL, 0] -= per_level[j]
    return big_a, big_b, kappa


@inlined
def _first_zero(value: float, per_weight: float, per_level: float, conic: Conic) -> float:
    """The least t ≥ 0 at which value + per_weight·Δ + per_level·h falls to zero, or infinity."""
    # Multiplied by D, this is value + 2bt + ct² = 0.
    b = per_weight * conic.gain + per_level * conic.rise
    c = 2 * (per_weight * conic.gain_slope + per_level * conic.rise_slope) - value * conic.bend
    discriminant = b * b - c * value
    if discriminant < 0.0 or (b >= 0.0 and c >= 0.0):
        return math.inf
    # Of the two formulas for the root, take the one that does not cancel.
    root = math.sqrt(discriminant)
    t = value / (root - b) if b < 0.0 else (root + b) / -c
    if conic.bend * t * t < 1.0:
        return t
    return math.inf  # The root lies on the conic's other branch.
