"""The best ball so far: the heuristics that start it (Cavaleiro 2020, §3.1.5) and improve it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...problems.ball.levels import BallResult
from ...problems.ball.problem import EnclosingBall
from ...problems.contract.answers import read_point
from ...problems.contract.scales import distances
from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, InputError, pick
from ...problems.k_ball.problem import KEnclosingBall
from ..ball.auto import auto as smallest_ball
from ..control import Control
from .annealing import anneal

#: Refitting converges in a few rounds; more than this would only creep.
_REFITS = 30
#: Trying so many places costs about as much as refitting from one.
_PLACES = 16


class Incumbent:
    """A ball that holds k points."""

    def __init__(self, problem: KEnclosingBall, control: Control, start: Any) -> None:
        self.problem, self.control, self.random = problem, control, control.random()
        self.points, self.k, self.probes = problem.points, problem.k, 0
        self.middle = _ball_around(self.points).center
        self.center, self.radius = self.middle, math.inf
        start = read_start(problem, start)
        center = start if isinstance(start, np.ndarray) else start(self)
        if center is not None:
            self.refit(center, rounds=1)

    def radius_at(self, center: Floats) -> float:
        """The radius that holds k points around `center`."""
        return self.problem.kth(distances(self.points, center))

    def refit(self, center: Floats, rounds: int = _REFITS) -> None:
        """Take the ball of the k rows nearest to `center`, and repeat while that helps."""
        radius = math.inf
        for _ in range(rounds):
            ball = _ball_around(self.points[self.problem.nearest(center)])
            if ball.radius <= self.radius:
                self.center, self.radius = ball.center, ball.radius
            if ball.radius >= radius * (1 - VIOLATED) or self.control.expired():
                return
            center, radius = ball.center, ball.radius

    def probe(self, radius: float, center: Floats) -> None:
        """Refit from the best of some random points, or of some places near the given ball."""
        self.probes += 1
        places = self.random.choice(self.points, _PLACES)
        if self.probes % 2 == 0:
            lengths = radius * 10 ** self.random.uniform(-2, -0.5, (_PLACES, 1))
            places = center + lengths * self.random.normal(size=places.shape)
        self.refit(min(places, key=self.radius_at))

    def polish(self, radius: float, center: Floats) -> None:
        """Anneal from the given ball or, every fourth time, from a random point; then refit."""
        self.probes += 1
        if self.probes % 4 == 0:
            center = min(self.random.choice(self.points, _PLACES), key=self.radius_at)
        heat = 0.4 if self.probes == 1 else 10 ** self.random.uniform(-1.2, 0.4)
        self.refit(anneal(self.problem, center, heat, self.control))


def read_start(
    problem: KEnclosingBall, start: Any
) -> Callable[[Incumbent], Floats | None] | Floats:
    """The heuristic that `start` names, or the centre that it gives."""
    if isinstance(start, str):
        return pick(STARTS, start, "start")
    center = read_point(getattr(start, "center", start), problem.shape[1])
    if center is None:
        raise InputError(f"start must be one of {', '.join(STARTS)}, a ball, or its centre")
    return center


def _ball_around(points: Floats) -> BallResult:
    ball = smallest_ball(EnclosingBall(points, scan=False), Control())
    assert isinstance(ball, BallResult)
    return ball


def _ordering(incumbent: Incumbent) -> Floats:
    """Spherical ordering: the points nearest to the centre of them all."""
    return incumbent.middle


def _peeling(incumbent: Incumbent) -> Floats:
    """Spherical peeling: drop the support point of most weight until k are left."""
    points = incumbent.points.copy()
    for count in range(len(points), incumbent.k, -1):
        ball = _ball_around(points[:count])
        if incumbent.control.expired():
            return ball.center
        points[ball.support[ball.weights.argmax()]] = points[count - 1]
    return _ball_around(points[: incumbent.k]).center


def _neighbours(incumbent: Incumbent) -> Floats:
    """A random point and its nearest neighbours."""
    return incumbent.points[incumbent.control.random().integers(len(incumbent.points))]


def _random(incumbent: Incumbent) -> None:
    """The ball of k random points, as it is."""
    ball = _ball_around(incumbent.random.choice(incumbent.points, incumbent.k, replace=False))
    incumbent.center, incumbent.radius = ball.center, ball.radius


def _optimum(incumbent: Incumbent) -> Floats:
    """The answer itself, which shows the most that a start can gain."""
    from .auto import auto

    return auto(incumbent.problem, incumbent.control).center


STARTS: dict[str, Callable[[Incumbent], Floats | None]] = {
    "ordering": _ordering,
    "peeling": _peeling,
    "neighbours": _neighbours,
    "random": _random,
    "optimum": _optimum,
    "none": lambda _: None,
}
