"""Point clouds: those of Cavaleiro (2020), and ones that break careless solvers.

Each takes a random generator, m and n, and returns shape (m, n).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..contract.families import ball, sphere
from ..inputs import Floats, InputError, as_count


def normal(random: Generator, m: int, n: int) -> Floats:
    """Standard normal coordinates."""
    return random.standard_normal((m, n))


def cube(random: Generator, m: int, n: int) -> Floats:
    """Uniform in the unit cube."""
    return random.random((m, n))


def exponential(random: Generator, m: int, n: int) -> Floats:
    """Exponential coordinates with mean 1."""
    return random.exponential(size=(m, n))


def outliers(random: Generator, m: int, n: int, *, outliers: int | None = None) -> Floats:
    """Uniform in the unit ball, with some (1% by default) in the shell from radius 1 to 3."""
    count = math.ceil(m / 100) if outliers is None else as_count(outliers, "outliers", least=0)
    if count > m:
        raise InputError(f"outliers ({count}) must not exceed points ({m})")
    inner_share = 3.0**-n  # Of the volume of the ball of radius 3.
    radii = 3 * (inner_share + (1 - inner_share) * random.random((count, 1))) ** (1 / n)
    points = np.vstack([ball(random, m - count, n), sphere(random, count, n) * radii])
    return random.permutation(points)


def cone(random: Generator, m: int, n: int) -> Floats:
    """Uniform in the second-order cone up to height 1: the dual method's hardest case."""
    if n < 2:
        raise InputError("the cone family needs dim of at least 2")
    heights = random.random((m, 1)) ** (1 / n)
    return np.hstack([heights, ball(random, m, n - 1) * heights])


def lattice(random: Generator, m: int, n: int) -> Floats:
    """Whole coordinates from −2 to 2: ties and duplicates."""
    return random.integers(-2, 3, (m, n)).astype(np.float64)


def duplicates(random: Generator, m: int, n: int) -> Floats:
    """Normal points, each about four times."""
    distinct = normal(random, math.ceil(m / 4), n)
    return distinct[random.integers(len(distinct), size=m)]


def collinear(random: Generator, m: int, n: int) -> Floats:
    """On one oblique line."""
    return normal(random, m, 1) * sphere(random, 1, n)


def flat(random: Generator, m: int, n: int) -> Floats:
    """On a sphere in an oblique subspace of half the dimension."""
    rank = math.ceil(n / 2)
    points = sphere(random, m, rank)
    basis, _ = np.linalg.qr(normal(random, n, rank))
    return points @ basis.T


def clusters(random: Generator, m: int, n: int) -> Floats:
    """Within 1e-9 of n + 2 points: supports that are nearly flat."""
    centers = normal(random, n + 2, n)
    return centers[random.integers(n + 2, size=m)] + 1e-9 * normal(random, m, n)


def far(random: Generator, m: int, n: int) -> Floats:
    """Normal points, of which one in ten (rounded up) is 10³ to 10⁹ times as far out."""
    points = normal(random, m, n)
    count = math.ceil(m / 10)
    points[:count] *= 10 ** random.uniform(3, 9, (count, 1))
    return random.permutation(points)


def rim(random: Generator, m: int, n: int) -> Floats:
    """Copies of a few points on the unit sphere, and a third of the points inside it."""
    boundary = sphere(random, n + 1, n)[random.integers(n + 1, size=m - m // 3)]
    return random.permutation(np.vstack([boundary, ball(random, m // 3, n) / 2]))


def thin(random: Generator, m: int, n: int) -> Floats:
    """`flat`, with a thickness of 1e-12 to 1e-5."""
    return flat(random, m, n) + 10 ** random.uniform(-12, -5) * normal(random, m, n)


CLOUDS: dict[str, Callable[..., Floats]] = {
    "normal": normal,
    "cube": cube,
    "ball": ball,
    "exponential": exponential,
    "outliers": outliers,
    "cone": cone,
    "sphere": sphere,
    "lattice": lattice,
    "duplicates": duplicates,
    "collinear": collinear,
    "flat": flat,
    "clusters": clusters,
    "far": far,
    "rim": rim,
    "thin": thin,
}
