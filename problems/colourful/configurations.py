"""Colourful configurations: G1 to G6 of Deza et al. (2007), and TH1 to TH3 of Rong (2012).

Each takes a random generator and d, and returns d + 1 colours of d + 1 unit vectors, shape
(d + 1, d + 1, d). The paper only sketches G4 to G6; the tests confirm their depths.
"""

import math

import numpy as np
from numpy.random import Generator

from ..generators.clouds import ball, sphere
from ..inputs import Floats, InputError, as_positive


def g1(random: Generator, d: int) -> Floats:
    """Random points, with the origin in the hull of every colour."""
    return _stack([_close(random, sphere(random, d, d)) for _ in range(d + 1)])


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
        colours.append(_close(random, cap))
    return _stack(colours)


def g4(random: Generator, d: int) -> Floats:
    """The most solutions: d^(d+1) + 1."""
    colours = [_close(random, _near(random, corner, d, 1 / (4 * d * d))) for corner in _simplex(d)]
    return _shuffled(random, colours)


def g5(random: Generator, d: int) -> Floats:
    """Each colour near every vertex of a regular simplex: (d + 1)! solutions."""
    corners = _simplex(d)
    return _shuffled(random, [_near(random, corners, d + 1, 1 / (4 * d * d)) for _ in range(d + 1)])


def g6(random: Generator, d: int) -> Floats:
    """The fewest solutions, d² + 1, with one of them next to the usual start."""
    return _fewest(random, d, np.arange(d) @ _simplex(d - 1))


def g6_hard(random: Generator, d: int) -> Floats:
    """As many, with the last colour about a random one of the headings that keep that count."""
    return _fewest(random, d, random.permutation(d) @ _simplex(d - 1))


def _fewest(random: Generator, d: int, heading: Floats) -> Floats:
    tilt, width = 1 / (10 * d), 1 / (20 * d * d)
    equator, pole = _simplex(d - 1), np.eye(d)[-1]
    colours = []
    for corner in equator:
        low, top = np.append(corner, -2 * tilt), _near(random, pole, d - 1, width)
        colours.append(np.vstack([low, top, -(low + tilt * _mix(random, top))]))
    last = np.append(heading / np.linalg.norm(heading), 1.0) / math.sqrt(2)
    return _shuffled(random, [*colours, _close(random, _near(random, last, d, width))])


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
        colours[i + 1 :, i] = _unit(-weights @ colour)
    return colours


def th3(random: Generator, d: int) -> Floats:
    """Each colour near its own vertex of a regular simplex: every choice is a solution."""
    return _stack([_near(random, corner, d + 1, 1 / (2 * d)) for corner in _simplex(d)])


def _simplex(d: int) -> Floats:
    """The d + 1 vertices of a regular simplex on the unit sphere."""
    return _unit(np.linalg.qr(np.eye(d + 1, d) - 1 / (d + 1))[0])


def _near(random: Generator, centers: Floats, count: int, width: float) -> Floats:
    return centers + width * ball(random, count, centers.shape[-1])


def _mix(random: Generator, points: Floats) -> Floats:
    weights = random.random(len(points))
    return weights @ points / weights.sum()


def _close(random: Generator, points: Floats) -> Floats:
    """Add the point that puts the origin in the hull."""
    return np.vstack([points, -_mix(random, points)])


def _unit(points: Floats) -> Floats:
    points /= np.sqrt(np.einsum("...j,...j->...", points, points))[..., None]
    return points


def _stack(colours: list[Floats]) -> Floats:
    return _unit(np.stack(colours))


def _shuffled(random: Generator, colours: list[Floats]) -> Floats:
    return _stack([random.permutation(colour) for colour in colours])
