"""Certificates for min c·x subject to Ax ≤ b, in units where all three are of size 1."""

import numpy as np

from ..contract.mixtures import nonnegative_fit
from ..inputs import Floats

#: The weight of slack in the fit of the duals: light, since only duals that cancel c give a bound.
_SLACK = 1e-3
#: Seconds that the search for a better point may take.
_PATIENCE = 60.0


def duals_at(c: Floats, matrix: Floats, b: Floats, x: Floats) -> Floats:
    """Multipliers, shape (m,), that cancel c on rows with little slack at `x`."""
    slack = (b - matrix @ x).clip(min=0) / (1 + abs(c @ x))
    return nonnegative_fit(np.column_stack([matrix, _SLACK * slack]), np.append(-c, 0))


def farkas_or_point(matrix: Floats, b: Floats) -> tuple[Floats, Floats]:
    """A Farkas vector and a feasible point, of which one holds (Lawson and Hanson, ch. 23)."""
    lifted, target = np.column_stack([matrix, b]), np.append(np.zeros(matrix.shape[1]), -1.0)
    y = nonnegative_fit(lifted, target)
    miss = y @ lifted - target
    return y, -miss[:-1] / (miss[-1] or 1.0)


def descent(c: Floats, matrix: Floats) -> Floats:
    """The part of −c that no row stops: a ray, if there is one."""
    return -c - nonnegative_fit(matrix, -c) @ matrix


def vertex(c: Floats, matrix: Floats, b: Floats) -> tuple[Floats, Floats] | None:
    """A guess at the optimum and its duals, if there seems to be one."""
    from scipy.optimize import linprog

    options = {f"{side}_feasibility_tolerance": 1e-10 for side in ("primal", "dual")}
    found = linprog(c, matrix, b, bounds=(None, None), options=options | {"time_limit": _PATIENCE})
    return (found.x, -found.ineqlin.marginals) if found.status == 0 else None
