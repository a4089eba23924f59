"""Colourful families: G1 to G6 of Deza et al. (2007), TH1 to TH3 of Rong (2012), and examples.

Each configuration takes a random generator and d, and returns d + 1 colours of d + 1 unit vectors,
shape (d + 1, d + 1, d). The paper only sketches G4 to G6; the tests confirm their depths.
"""

import csv
import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from ..contract.families import Family, ball, sphere
from ..inputs import Floats, InputError, as_positive


def g1(random: Generator, d: int) -> Floats:
    """Random points, with the origin in the hull of every colour."""
    return _stacked_on_sphere(
        [_with_closing_point(random, sphere(random, d, d)) for _ in range(d + 1)]
    )


def g2(random: Generator, d: int, *, angle: float = math.pi / 6) -> Floats:
    """Points within `angle` of an axis; each colour has most of them at a random end."""
    return g3(random, d, angle=angle) * random.choice([-1.0, 1.0], (d + 1, 1, 1))


def g3(random: Generator, d: int, *, angle: float = math.pi / 6) -> Floats:
    """Points within `angle` of an axis; all colours have most of them at the same end."""
    if not as_positive(angle, "angle") <= math.pi / 2:
        raise InputError(f"angle is in radians, and at most π/2, not {angle}")
    colours = []
    for _ in range(d + 1):
        tilt = angle * random.random((d, 1))
        cap = np.hstack([np.sin(tilt) * sphere(random, d, d - 1), np.cos(tilt)])
        colours.append(_with_closing_point(random, cap))
    return _stacked_on_sphere(colours)


def g4(random: Generator, d: int) -> Floats:
    """The most solutions: d^(d+1) + 1."""
    colours = []
    for corner in _regular_simplex(d):
        cluster = _points_near(random, corner, d, 1 / (4 * d * d))
        colours.append(_with_closing_point(random, cluster))
    return _shuffled(random, colours)


def g5(random: Generator, d: int) -> Floats:
    """Each colour near every vertex of a regular simplex: (d + 1)! solutions."""
    corners = _regular_simplex(d)
    colours = [_points_near(random, corners, d + 1, 1 / (4 * d * d)) for _ in range(d + 1)]
    return _shuffled(random, colours)


def g6(random: Generator, d: int) -> Floats:
    """The fewest solutions, d² + 1, with one of them next to the usual start."""
    return _fewest(random, d, np.arange(d) @ _regular_simplex(d - 1))


def g6_hard(random: Generator, d: int) -> Floats:
    """Also d² + 1 solutions, with the last colour in a random direction that keeps that count."""
    return _fewest(random, d, random.permutation(d) @ _regular_simplex(d - 1))


def _fewest(random: Generator, d: int, heading: Floats) -> Floats:
    """G6, with the last colour halfway between the north pole and `heading` on the equator."""
    tilt = 1 / (10 * d)
    width = 1 / (20 * d * d)
    pole = np.eye(d)[-1]
    colours = []
    for corner in _regular_simplex(d - 1):
        below_equator = np.append(corner, -2 * tilt)
        near_pole = _points_near(random, pole, d - 1, width)
        closing = -(below_equator + tilt * _random_mixture(random, near_pole))
        colours.append(np.vstack([below_equator, near_pole, closing]))
    center = np.append(heading / np.linalg.norm(heading), 1.0) / math.sqrt(2)
    colours.append(_with_closing_point(random, _points_near(random, center, d, width)))
    return _shuffled(random, colours)


def th1(random: Generator, d: int) -> Floats:
    """G1, with the closing point of each colour at a random place."""
    return _shuffled(random, list(g1(random, d)))


def th2(random: Generator, d: int) -> Floats:
    """The origin is in the hull of every two colours, but need not be in that of one."""
    colours = np.empty((d + 1, d + 1, d))
    for i, colour in enumerate(colours):
        colour[i:] = sphere(random, d + 1 - i, d)
        weights = random.random((d - i, d + 1))
        weights[np.arange(d - i), np.arange(i + 1, d + 1)] = 0.0
        colours[i + 1 :, i] = _to_unit_length(-weights @ colour)
    return colours


def th3(random: Generator, d: int) -> Floats:
    """Each colour near its own vertex of a regular simplex: every choice is a solution."""
    return _stacked_on_sphere(
        [_points_near(random, corner, d + 1, 1 / (2 * d)) for corner in _regular_simplex(d)]
    )


def _regular_simplex(d: int) -> Floats:
    """The d + 1 vertices of a regular simplex on the unit sphere."""
    return _to_unit_length(np.linalg.qr(np.eye(d + 1, d) - 1 / (d + 1))[0])


def _points_near(random: Generator, centers: Floats, count: int, width: float) -> Floats:
    return centers + width * ball(random, count, centers.shape[-1])


def _random_mixture(random: Generator, points: Floats) -> Floats:
    weights = random.random(len(points))
    return weights @ points / weights.sum()


def _with_closing_point(random: Generator, points: Floats) -> Floats:
    """Add the point that puts the origin in the hull."""
    return np.vstack([points, -_random_mixture(random, points)])


def _to_unit_length(points: Floats) -> Floats:
    points /= np.sqrt(np.einsum("...j,...j->...", points, points))[..., None]
    return points


def _stacked_on_sphere(colours: list[Floats]) -> Floats:
    return _to_unit_length(np.stack(colours))


def _shuffled(random: Generator, colours: list[Floats]) -> Floats:
    return _stacked_on_sphere([random.permutation(colour) for colour in colours])


def _random_family(configuration: Callable[..., Floats]) -> Family:
    @functools.wraps(configuration)  # So that `generate` sees its options.
    def make(random: Generator, d: int, **options: Any) -> dict[str, Any]:
        points = configuration(random, d, **options).reshape(-1, d)
        return {"points": points, "colours": np.arange(d + 1).repeat(d + 1)}

    return Family(make, lambda d: (d + 1) ** 2, "it has (dim + 1)² points", least_dim=2)


def _example(name: str) -> Family:
    def make(random: Generator, d: int) -> dict[str, Any]:
        text = (Path(__file__).parent / "examples" / f"{name}.csv").read_text("utf-8")
        _, *rows = csv.reader(text.splitlines())
        points = np.array([row[:-1] for row in rows], np.float64)
        return {"points": points, "colours": np.array([row[-1] for row in rows])}

    return Family(make)


CONFIGURATIONS: dict[str, Callable[..., Floats]] = {
    "g1": g1,
    "g2": g2,
    "g3": g3,
    "g4": g4,
    "g5": g5,
    "g6": g6,
    "g6-hard": g6_hard,
    "th1": th1,
    "th2": th2,
    "th3": th3,
}
#: Deza et al. (2007), Appendices B and A; Rong (2012), Example 4.1.1.
EXAMPLES = ("flip-flop", "max-volume-cycles", "three-colours")
FAMILIES = {
    **{name: _random_family(configuration) for name, configuration in CONFIGURATIONS.items()},
    **{name: _example(name) for name in EXAMPLES},
}
