"""The k-ball's MIQP, cut down by a heuristic ball of radius u.

Only balls no larger than that one matter. So rows that none of them can hold are dropped, the
centre gets a box, and each big M follows from rows that must be inside. Rows far away then cost
neither digits nor binaries.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist

from ...problems.contract.results import Status
from ...problems.contract.scales import Frame, distances
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..model import Ending, Model, Units, hazard, named
from .k_ball import read_ball

#: Each row is held against every other up to so many rows, and beyond that against a sample.
_PAIRED = 15_000
#: Rows that are tried as a centre, and how many of the best are refitted.
_TRIED, _REFITTED = 64, 4
#: The box is tested in so many slices along each axis.
_SLICES = 32
#: The heuristic radius is widened by this share, so that rounding cannot cut its own ball off.
_SLACK = 1e-9


class _Reduced(NamedTuple):
    rows: Rows
    #: The big M of each of those rows; 0 if it must be inside.
    relief: Floats
    #: How many of them may be left out.
    spare: int
    box: list[Floats]


def miqp_tight(problem: KEnclosingBall, normalize: bool) -> Model:
    """`miqp` on the rows that matter, with small big Ms."""
    ball = _heuristic(problem)
    frame = Frame(ball.center, ball.radius)
    units, reach = Units.of(frame, normalize), ball.radius * (1 + _SLACK) + frame.rounding
    rows, relief, spare, box = _reduce(problem, ball, reach)
    points, optional = units.inward(problem.points[rows]), np.flatnonzero(relief)
    bounds = [(ball.center - units.shift + end) / units.factor for end in box]
    center = cp.Variable(points.shape[1], name="center", bounds=bounds)
    # No better ball has a larger w, which is the squared radius less a square.
    largest = (reach / units.factor) ** 2
    w = cp.Variable(name="w", bounds=[None, largest])
    slack = 2 * points @ center + w - (points**2).sum(axis=1)
    rules, chosen = {}, cp.Variable(max(len(optional), 1), name="chosen", boolean=True)
    if optional.size:
        big = relief[optional] / units.factor / units.factor
        rules["inside"] = slack[optional] + cp.multiply(big, 1 - chosen) >= 0
        rules["count"] = cp.sum(chosen) >= len(optional) - spare
    if len(optional) < len(rows):
        rules["sure"] = slack[np.flatnonzero(relief == 0)] >= 0

    def start(given: Floats | None) -> None:
        place = ball.center if given is None else given
        center.value = np.clip(units.inward(place), *bounds)
        lengths = distances(problem.points, units.outward(center.value))
        radius = problem.kth(lengths)
        w.value = min((radius / units.factor) ** 2 - center.value @ center.value, largest)
        if optional.size:
            chosen.value = (lengths[rows[optional]] <= radius).astype(np.float64)

    def read(ending: Ending, _: float) -> KBallResult:
        if not optional.size and ending.status == Status.OPTIMAL:  # No tree, and so no gap.
            ending = ending._replace(bound=math.inf)
        return read_ball(problem, ending, units, center, squared=True)

    text = (
        "Minimise |center|^2 + w, with the centre in a box, and\n"
        "inside_i: 2 p_i . center + w + M_i (1 - chosen_i) >= |p_i|^2, chosen binary,\n"
        f"count: at most {spare} are not chosen, and sure_i: the same with M_i = 0.\n"
        f"A heuristic ball of radius {ball.radius:.10g} leaves {len(rows)} rows that matter,\n"
        f"{len(optional)} of them with a binary. The model holds for balls no larger than that.\n"
        "The objective is the square of the radius."
    )
    model = cp.Problem(cp.Minimize(cp.sum_squares(center) + w), named(**rules))
    all_units = {"center": units, "objective": units.of_lengths(squared=True)}
    length = float(np.abs(points).max()) or 1.0
    return Model(model, text, read, all_units, start, hazard(frame, normalize), length)


def _heuristic(problem: KEnclosingBall) -> KBallResult:
    """The best ball that refitting finds, from the median and from some of the rows."""
    points = problem.points
    places = [np.median(points, axis=0), *points[:: -(-len(points) // _TRIED)]]
    places.sort(key=lambda place: problem.kth(distances(points, place)))
    balls = [problem.refitted(place, _SLACK) for place in places[:_REFITTED]]
    return min([*balls, problem.result_at(places[0], 0.0)], key=lambda ball: ball.radius)


def _reduce(problem: KEnclosingBall, ball: KBallResult, reach: float) -> _Reduced:
    """All lengths are seen from the heuristic centre."""
    k, points = problem.k, problem.points - ball.center
    # No ball is measurably smaller than one of the size of rounding, so the others can go.
    settled = ball.radius <= Frame(ball.center, 0.0).rounding
    rows = ball.inside if settled else np.arange(len(points))
    if len(rows) <= _PAIRED:
        near = (cdist(part, points[rows]) <= 2 * reach for part in _parts(points[rows]))
        rows = rows[np.concatenate([marks.sum(axis=1) for marks in near]) >= k]
    ordered = np.sort(points[rows], axis=0)
    low = np.maximum(ordered[k - 1] - reach, ordered[0])
    high = np.minimum(ordered[-k] + reach, ordered[-1])
    for _ in range(3):
        low, high = _shaved(points[rows], k, reach, low, high)
    rows = rows[_from_box(points[rows], low, high).sum(axis=1) <= reach * reach]
    spare, points = len(rows) - k, points[rows]
    step = max(min(-(-len(rows) // _PAIRED), len(rows) // (spare + 1)), 1)
    others = points[::step]
    parts = [_excesses(part, others, low, high, reach, spare) for part in _parts(points)]
    relief = np.concatenate(parts)
    # A row that is nearer than one of any spare + 1 others, wherever the centre is, says nothing.
    kept = relief > -_SLACK * reach * reach
    return _Reduced(rows[kept], relief[kept].clip(min=0), spare, [low, high])


def _from_box(points: Floats, low: Floats, high: Floats) -> Floats:
    """The squared distances from the box, axis by axis."""
    return (points - points.clip(low, high)) ** 2


def _shaved(points: Floats, k: int, reach: float, low: Floats, high: Floats) -> list[Floats]:
    """The box, less the slices at its ends from which fewer than k rows are within reach."""
    low, high = low.copy(), high.copy()
    squares = _from_box(points, low, high)
    for axis in range(len(low)):
        across, line = squares.sum(axis=1) - squares[:, axis], points[:, axis]
        cuts = np.linspace(low[axis], high[axis], _SLICES + 1)
        counts = [
            np.count_nonzero(across + _from_box(line, *ends) <= reach * reach)
            for ends in itertools.pairwise(cuts)
        ]
        if (possible := np.flatnonzero(np.array(counts) >= k)).size:
            low[axis], high[axis] = cuts[possible[0]], cuts[possible[-1] + 1]
            squares[:, axis] = _from_box(line, low[axis], high[axis])
    return [low, high]


def _parts(points: Floats) -> Iterator[Floats]:
    step = 1 + 2**20 // len(points)
    return (points[start : start + step] for start in range(0, len(points), step))


def _excesses(
    points: Floats, others: Floats, low: Floats, high: Floats, reach: float, spare: int
) -> Floats:
    """For each point, a bound on ‖p − c‖² − r² that holds as one of any spare + 1 rows is in.

    If q is in, that is at most ‖p − c‖² − ‖q − c‖², which is linear in c, and at most d² + 2ud for
    their distance d.
    """
    middle, half, gaps = (low + high) / 2, (high - low) / 2, cdist(points, others)
    in_box = 2 * cdist(points * half, others * half, "cityblock")
    in_box += distances(points, middle)[:, None] ** 2 - distances(others, middle) ** 2
    bounds = np.minimum(gaps * (gaps + 2 * reach), in_box)
    return np.partition(bounds, spare, axis=1)[:, spare]
