"""How far a point is from feasible, each row measured against its own terms.

A row's terms are |Aᵢ|·|x| + |bᵢ| (Oettli and Prager), which no units change. A row with bᵢ = 0 may
have none, as xⱼ ≥ 0 at xⱼ = −1e-12. It then borrows the units of its variables from the objective
and from the rows that are near the point. Rows that are far from it have no say.
"""

from typing import NamedTuple

import numpy as np

from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from .program import Program

#: Terms beyond so many times a row's own size excuse their rounding, and nothing more.
_CANCELLATION = 1e3
#: A row is near a point whose terms reach this share of its bound.
_NEAR = 0.5


class Violation(NamedTuple):
    """The worst row, and its violation beyond rounding as a share: strictly, and leniently."""

    row: int = 0
    strict: float = 0.0
    lenient: float = 0.0


def rounding_of(program: Program, terms: Floats) -> Floats:
    """What a backward stable solver may be off by, in rows with these terms."""
    return (program.rounding + 16 * EPS) * terms


def violation_at(
    program: Program, x: Floats, doubtful: Rows, value_scale: float, tolerance: float
) -> Violation:
    """Among the `doubtful` rows. `value_scale` is what an error of the objective is a share of."""
    matrix, b = program.A[doubtful], program.b[doubtful]
    terms = np.abs(matrix) @ np.abs(x)
    excess = matrix @ x - b - rounding_of(program, terms + np.abs(b))
    violated = ~(excess <= 0)
    if not violated.any():
        return Violation()
    rows, excess, terms, b = doubtful[violated], excess[violated], terms[violated], b[violated]
    own = np.abs(b)
    strict = own + np.minimum(terms, _CANCELLATION * own)
    lenient = own + terms
    homogeneous = b == 0
    if homogeneous.any():
        units = _variable_units(program, x, value_scale, tolerance)
        borrowed = np.abs(program.A[rows[homogeneous]]) @ units
        terms = terms[homogeneous]
        limited = np.where(borrowed > 0, np.minimum(terms, _CANCELLATION * borrowed), terms)
        strict[homogeneous] = np.maximum(limited, np.minimum(borrowed, 1.0))
        lenient[homogeneous] = np.maximum(terms, np.where(borrowed > 0, borrowed, 1.0))
    shares = np.nan_to_num(excess / strict, nan=np.inf, posinf=np.inf)
    least_shares = np.nan_to_num(excess / lenient, nan=np.inf, posinf=np.inf)
    row = rows[least_shares.argmax() if least_shares.max() > tolerance else shares.argmax()]
    return Violation(int(row), float(shares.max()), float(least_shares.max()))


def _variable_units(program: Program, x: Floats, value_scale: float, tolerance: float) -> Floats:
    """For each variable, the least change that upsets the objective or a near row; else 0."""
    sizes = np.abs(program.A)
    near = (program.b != 0) & (sizes @ np.abs(x) >= _NEAR * np.abs(program.b))
    units = _least_quotients(np.abs(program.b[near]), sizes[near])
    units = np.minimum(units, _least_quotients(np.array([value_scale]), np.abs(program.c)[None]))
    units[np.isinf(units)] = 0.0
    # Tight rows without a bound hand the units on. Each round reaches another variable.
    sizes = sizes[program.b == 0]
    slack = -program.A[program.b == 0] @ x
    while (unknown := units == 0).any():
        scales = sizes @ np.where(unknown, 0.0, np.maximum(units, np.abs(x)))
        tight = (scales > 0) & (slack <= tolerance * scales)
        found = _least_quotients(scales[tight], sizes[tight])
        reached = unknown & np.isfinite(found) & (found > 0)
        if not reached.any():
            break
        units[reached] = found[reached]
    return units


def _least_quotients(scales: Floats, sizes: Floats) -> Floats:
    """For each column, the least scaleᵢ / sizeᵢⱼ; infinite for a column of zeros."""
    return (scales[:, None] / sizes).min(axis=0, initial=np.inf)


def natural_value(program: Program) -> float:
    """What the objective changes by, if each variable goes from 0 to 1, or to a nearer bound."""
    bounded = program.b != 0
    units = _least_quotients(np.abs(program.b[bounded]), np.abs(program.A[bounded]))
    return float(np.abs(program.c) @ np.minimum(units, 1.0))
