"""Reducing a k-ball instance with the help of a heuristic ball.

Only balls no larger than that one matter. So rows that none of them can hold are dropped, the
centre gets a box, and each big M follows from rows that must be inside. Rows far away then cost
neither digits nor binaries.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ....problems.contract.scales import Frame, distances
from ....problems.inputs import Floats, Rows
from ....problems.k_ball.problem import KBallResult, KEnclosingBall

#: Each row is compared with every other up to this many rows, and beyond that with a sample.
_ALL_PAIRS = 15_000
#: The rows that are tried as a centre, and how many of the best are refitted.
_TRIED = 64
_REFITTED = 4
#: The box is tested in this many slices along each axis, in this many rounds.
_SLICES = 32
_ROUNDS = 3
#: The heuristic radius is widened by this share, so that rounding cannot cut its own ball off.
_SLACK = 1e-9


class Presolved(NamedTuple):
    """What is left of an instance, in the user's units."""

    rows: Rows
    #: For each of those rows, a bound on ‖p − c‖² − r². It is 0 if the row must be inside.
    big_m: Floats
    #: How many of them may be left out.
    may_omit: int
    #: The box of the centre, as offsets from the heuristic centre.
    low: Floats
    high: Floats
    #: All this holds for balls up to this radius.
    max_radius: float


def heuristic_ball(problem: KEnclosingBall) -> KBallResult:
    """The best ball that refitting finds, from the median and from some of the rows."""
    points = problem.points
    step = math.ceil(len(points) / _TRIED)
    centers = [np.median(points, axis=0), *points[::step]]
    centers.sort(key=lambda center: problem.kth(distances(points, center)))
    balls = [problem.refitted(center, _SLACK) for center in centers[:_REFITTED]]
    balls.append(problem.result_at(centers[0], 0.0))
    return min(balls, key=lambda ball: ball.radius)


def presolve(problem: KEnclosingBall, ball: KBallResult) -> Presolved:
    """The rows, big Ms and box that suffice for every ball no larger than `ball`."""
    k = problem.k
    points = problem.points - ball.center
    radius = ball.radius * (1 + _SLACK) + Frame(ball.center, ball.radius).rounding

    rows = np.arange(len(points))
    if ball.radius <= Frame(ball.center, 0.0).rounding:  # No ball is measurably smaller.
        rows = ball.inside
    if len(rows) <= _ALL_PAIRS:  # A row inside has k rows within a diameter, itself included.
        rows = rows[_neighbour_counts(points[rows], 2 * radius) >= k]
    low, high = _center_box(points[rows], k, radius)
    rows = rows[_squares_to_box(points[rows], low, high).sum(axis=1) <= radius * radius]

    may_omit = len(rows) - k
    big_m = _big_ms(points[rows], low, high, radius, may_omit)
    # A row with a negative bound is strictly inside whenever k rows are, so it needs no constraint.
    binding = big_m > -_SLACK * radius * radius
    return Presolved(rows[binding], big_m[binding].clip(min=0), may_omit, low, high, radius)


def _neighbour_counts(points: Floats, distance: float) -> Rows:
    counts = [(cdist(block, points) <= distance).sum(axis=1) for block in _blocks(points)]
    return np.concatenate(counts)


def _center_box(points: Floats, k: int, radius: float) -> tuple[Floats, Floats]:
    """A box that holds the centre of every smallest ball of k rows, up to this radius."""
    ordered = np.sort(points, axis=0)
    low = np.maximum(ordered[k - 1] - radius, ordered[0])
    high = np.minimum(ordered[-k] + radius, ordered[-1])
    for _ in range(_ROUNDS):
        _trim_box(points, k, radius, low, high)
    return low, high


def _trim_box(points: Floats, k: int, radius: float, low: Floats, high: Floats) -> None:
    """Cut off, in place, the slices at the box's ends that have fewer than k rows within reach."""
    squares = _squares_to_box(points, low, high)
    for axis in range(len(low)):
        other_axes = squares.sum(axis=1) - squares[:, axis]
        coordinates = points[:, axis]
        cuts = np.linspace(low[axis], high[axis], _SLICES + 1)
        possible = []
        for index, (start, end) in enumerate(itertools.pairwise(cuts)):
            to_slice = other_axes + _squares_to_box(coordinates, start, end)
            if np.count_nonzero(to_slice <= radius * radius) >= k:
                possible.append(index)
        if possible:
            low[axis] = cuts[possible[0]]
            high[axis] = cuts[possible[-1] + 1]
            squares[:, axis] = _squares_to_box(coordinates, low[axis], high[axis])


def _squares_to_box(points: Floats, low: Floats, high: Floats) -> Floats:
    """The squared distances to the box, axis by axis."""
    return (points - points.clip(low, high)) ** 2


def _big_ms(points: Floats, low: Floats, high: Floats, radius: float, may_omit: int) -> Floats:
    """For each point p, a bound on ‖p − c‖² − r² over the balls that omit at most `may_omit` rows.

    If q is inside, that is at most ‖p − c‖² − ‖q − c‖², which is linear in c and so largest at a
    corner of the box. It is also at most d² + 2rd, for d = ‖p − q‖. One of any `may_omit` + 1 rows
    is inside, so the (`may_omit` + 1)-th smallest of these bounds holds.
    """
    step = min(math.ceil(len(points) / _ALL_PAIRS), len(points) // (may_omit + 1))
    others = points[:: max(step, 1)]
    middle = (low + high) / 2
    half_widths = (high - low) / 2
    big_ms = []
    for block in _blocks(points):
        gaps = cdist(block, others)
        by_box = 2 * cdist(block * half_widths, others * half_widths, "cityblock")
        by_box += distances(block, middle)[:, None] ** 2 - distances(others, middle) ** 2
        bounds = np.minimum(gaps * (gaps + 2 * radius), by_box)
        big_ms.append(np.partition(bounds, may_omit, axis=1)[:, may_omit])
    return np.concatenate(big_ms)


def _blocks(points: Floats) -> Iterator[Floats]:
    """Runs of rows whose distances to all the points are about a million numbers."""
    step = 1 + 2**20 // len(points)
    for start in range(0, len(points), step):
        yield points[start : start + step]
