"""Instances whose smallest ellipsoid is known, and ways to make a cloud hard."""

from typing import Any

import numpy as np
from numpy.random import Generator

from ..contract.families import Family
from ..inputs import Floats, InputError, as_positive

#: A cube in more dimensions has over a million corners.
_MOST_CUBE_DIMENSIONS = 20


def distorted(
    random: Generator, points: Floats, condition: float | None, units: float | None
) -> Floats:
    """The points squeezed up to `condition` times along oblique axes, and then in other units."""
    n = points.shape[1]
    if condition is not None:
        rotation = np.linalg.qr(random.standard_normal((n, n))).Q
        points = (points / np.geomspace(1, as_positive(condition, "condition"), n)) @ rotation
    if units is not None:
        points = points * as_positive(units, "units") ** random.uniform(-1, 1, n)
    return points


def _affine_image(random: Generator, points: Floats) -> dict[str, Any]:
    """Under a map of whole numbers, so that ties stay exact."""
    n = points.shape[1]
    shear = np.triu(random.integers(-1, 2, (n, n)), 1) + np.diag(random.integers(2, 5, n))
    return {"points": random.permutation(points @ shear + random.integers(-9, 10, n))}


def simplex(random: Generator, n: int) -> dict[str, Any]:
    """The corners of a simplex: the fewest rows that span the space."""
    return _affine_image(random, np.eye(n + 1, n))


def parallelotope(random: Generator, n: int) -> dict[str, Any]:
    """The corners of a sheared cube, which all lie on the boundary."""
    if n > _MOST_CUBE_DIMENSIONS:
        raise InputError(f"the parallelotope family needs dim of at most {_MOST_CUBE_DIMENSIONS}")
    return _affine_image(random, 2.0 * (np.arange(2**n)[:, None] >> np.arange(n) & 1) - 1)


def cross_polytope(random: Generator, n: int) -> dict[str, Any]:
    """The ends of n conjugate diameters."""
    return _affine_image(random, np.vstack([np.eye(n), -np.eye(n)]))


FAMILIES = {
    "simplex": Family(simplex, lambda n: n + 1, "has dim + 1 points"),
    "parallelotope": Family(
        parallelotope, lambda n: 2 ** min(n, _MOST_CUBE_DIMENSIONS), "has 2^dim points"
    ),
    "cross-polytope": Family(cross_polytope, lambda n: 2 * n, "has 2 × dim points"),
}
