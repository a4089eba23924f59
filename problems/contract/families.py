"""What a problem declares about its own families of instances, and samplers for making them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ..inputs import Floats


class Family(NamedTuple):
    """Instances of one problem that `generate` makes whole, and not from a point cloud."""

    #: Takes a random generator and the dimension, and returns what `Problem.from_table` takes.
    #: Its keyword-only parameters become options of `generate`.
    make: Callable[..., dict[str, Any]]
    #: The number of rows in each dimension; None for one fixed instance.
    rows: Callable[[int], int] | None = None
    #: Why the number of points cannot be chosen.
    size_rule: str = "its size is fixed"
    least_dim: int = 1


def sphere(random: Generator, m: int, n: int) -> Floats:
    """Uniform on the unit sphere, shape (m, n)."""
    points = random.standard_normal((m, n))
    points /= np.sqrt(np.einsum("ij,ij->i", points, points))[:, None]
    return points


def ball(random: Generator, m: int, n: int) -> Floats:
    """Uniform in the unit ball, shape (m, n)."""
    return sphere(random, m, n) * random.random((m, 1)) ** (1 / n)
