"""Proved error bounds for a square system that was solved in floating point.

Let R be a computed inverse of B, and E ≥ |I − RB| entry by entry. If a positive vector e has
|R||r| + Ee < e, where r is the residual of x, then B is regular and |x* − x| ≤ e.
Each entry has a bound of its own, so units do not matter.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract.scales import length_of
from ..contract.tolerances import EPS
from ..inputs import Floats

#: Keeps the bounds positive, and covers what products lose when they underflow.
_UNDERFLOW = 1e-290
#: Tries at an e. A further one helps only where the first had entries that were almost zero.
_TRIES = 4


def rounding(length: int) -> float:
    """Twice the most that a computed inner product is off, as a share of its terms' sizes."""
    return (length + 2) * EPS


class Enclosure(NamedTuple):
    """The true solution lies within `radius` of `center`, entry by entry."""

    center: Floats
    radius: Floats


class Inverse(NamedTuple):
    """A matrix B with a computed inverse R."""

    matrix: Floats
    inverse: Floats
    #: |B| and |R|.
    matrix_size: Floats
    inverse_size: Floats
    #: The computed |I − RB|.
    defect: Floats

    def solve(self, right: Floats) -> Enclosure | None:
        """The x with B x = `right`; None if B is too close to singular to tell."""
        x = self.inverse @ right
        x += self.inverse @ (right - self.matrix @ x)
        terms = self.matrix_size @ np.abs(x) + np.abs(right)
        residual = np.abs(right - self.matrix @ x) + rounding(len(x)) * terms + _UNDERFLOW
        radius = _dominate(
            self.inverse_size @ residual, self.defect, self.inverse_size, self.matrix_size
        )
        return None if radius is None else Enclosure(x, radius)

    def solve_transposed(self, right: Floats) -> Enclosure | None:
        """The y with y B = `right`. Its error is r (RB)⁻¹ R, for the residual r."""
        y = right @ self.inverse
        y += (right - y @ self.matrix) @ self.inverse
        terms = np.abs(y) @ self.matrix_size + np.abs(right)
        residual = np.abs(right - y @ self.matrix) + rounding(len(y)) * terms + _UNDERFLOW
        bound = _dominate(residual, self.defect.T, self.matrix_size.T, self.inverse_size.T)
        return None if bound is None else Enclosure(y, bound @ self.inverse_size + _UNDERFLOW)


def invert(matrix: Floats) -> Inverse | None:
    """None if floating point finds the matrix singular."""
    size = np.abs(matrix)
    rows = size.max(axis=1)
    if not rows.all():
        return None
    try:
        inverse = np.linalg.inv(matrix / rows[:, None]) / rows
    except np.linalg.LinAlgError:
        return None
    defect = inverse @ matrix
    defect.flat[:: len(matrix) + 1] -= 1.0
    return Inverse(matrix, inverse, size, np.abs(inverse), np.abs(defect))


def is_within(matrix: Floats, right: Floats, x: Floats, distance: float) -> bool:
    """Whether the solution of B x = `right` surely lies within this Euclidean distance of x.

    It does if the least singular value of B exceeds ‖r‖ / distance. A Cholesky factorisation of
    BᵀB that succeeds after a shift shows that (Rump 2006), at a third of the cost of an inverse.
    Unlike the enclosures it needs a B that is well scaled.
    """
    gram = matrix.T @ matrix
    square_size = float(gram.trace())
    share = rounding(len(x))
    terms = math.sqrt(square_size) * length_of(x) + length_of(right)
    residual = 2 * (length_of(right - matrix @ x) + share * terms)
    if not residual < distance * math.sqrt(square_size) < math.inf:
        return False
    gram.flat[:: len(x) + 1] -= (residual / distance) ** 2 + 2 * share * square_size + _UNDERFLOW
    try:
        np.linalg.cholesky(gram)
    except np.linalg.LinAlgError:
        return False
    return True


def _dominate(start: Floats, defect: Floats, left: Floats, right: Floats) -> Floats | None:
    """A vector e with `start` + Ee < e, where E is `defect` plus its rounding, left @ right."""
    needed = start + _UNDERFLOW
    for _ in range(_TRIES):
        bound = 4 * needed
        blur = rounding(len(start)) * (left @ (right @ bound))
        needed = start + defect @ bound + blur + _UNDERFLOW
        if (2 * needed < bound).all():  # The factor covers the rounding of these very sums.
            return bound
    return None
