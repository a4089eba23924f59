"""The best ball so far: the heuristics that start it (Cavaleiro 2020, §3.1.5) and improve it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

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

#: The names that the option `start` takes. `auto.begin_run` turns "optimum" into a centre.
STARTS = ("ordering", "peeling", "neighbours", "random", "optimum", "none")

#: Refitting converges in a few rounds; more than this would gain next to nothing.
_REFITS = 30
#: Measuring so many candidate centres costs about as much as refitting from one.
_CANDIDATES = 16


class Ball(NamedTuple):
    """A ball that holds k points."""

    radius: float
    center: Floats


class Incumbent:
    """The best ball so far. Its radius is infinite while there is none."""

    def __init__(self, problem: KEnclosingBall, control: Control, start: str | Floats) -> None:
        """`start` is the name of a heuristic, or a centre."""
        self.problem = problem
        self.points = problem.points
        self.k = problem.k
        self.control = control
        self.random = control.random()
        #: Calls of `probe` and `polish` so far.
        self.attempts = 0
        #: The centre of the smallest ball around all points.
        self.middle = _ball_around(self.points).center
        self.center = self.middle
        self.radius = math.inf
        if isinstance(start, str):
            _HEURISTICS[start](self)
        else:
            self.refit(start, rounds=1)

    def radius_at(self, center: Floats) -> float:
        """The radius that holds k points around `center`."""
        return self.problem.kth(distances(self.points, center))

    def refit(self, center: Floats, rounds: int = _REFITS, hurry: bool = True) -> None:
        """Take the ball of the k rows nearest to `center`, and repeat while that helps.

        In a `hurry`, the time limit ends this too.
        """
        previous_radius = math.inf
        for _ in range(rounds):
            ball = _ball_around(self.points.take(self.problem.nearest(center), axis=0))
            if ball.radius <= self.radius:
                self.center = ball.center
                self.radius = ball.radius
            if ball.radius >= previous_radius * (1 - VIOLATED):
                return
            if hurry and self.control.expired():
                return
            center = ball.center
            previous_radius = ball.radius

    def tightened(self, center: Floats, hurry: bool) -> Floats:
        """The centre that refitting reaches from this one. It replaces the incumbent."""
        self.radius = math.inf
        self.refit(center, hurry=hurry)
        return self.center

    def probe(self, ball: Ball) -> None:
        """Refit from the best of some random points or, every other time, of nearby centres."""
        self.attempts += 1
        candidates = self.random.choice(self.points, _CANDIDATES)
        if self.attempts % 2 == 0:
            lengths = ball.radius * 10 ** self.random.uniform(-2, -0.5, (_CANDIDATES, 1))
            candidates = ball.center + lengths * self.random.normal(size=candidates.shape)
        self.refit(min(candidates, key=self.radius_at))

    def polish(self, center: Floats) -> None:
        """Anneal from `center` or, every fourth time, from a random point; then refit."""
        self.attempts += 1
        if self.attempts % 4 == 0:
            center = min(self.random.choice(self.points, _CANDIDATES), key=self.radius_at)
        heat = 0.4 if self.attempts == 1 else 10 ** self.random.uniform(-1.2, 0.4)
        self.refit(anneal(self.problem, center, heat, self.control))


def read_start(problem: KEnclosingBall, start: Any) -> str | Floats:
    """The one of `STARTS` that `start` names, or the centre that it gives."""
    if isinstance(start, str):
        return pick({name: name for name in STARTS}, start, "start")
    center = read_point(getattr(start, "center", start), problem.shape[1])
    if center is None:
        raise InputError(f"start must be one of {', '.join(STARTS)}, a ball, or its centre")
    return center


def _ball_around(points: Floats) -> BallResult:
    ball = smallest_ball(EnclosingBall(points, scan=False), Control())
    assert isinstance(ball, BallResult)
    return ball


def _start_by_ordering(incumbent: Incumbent) -> None:
    """Spherical ordering: the points nearest to the centre of them all."""
    incumbent.refit(incumbent.middle, rounds=1)


def _start_by_peeling(incumbent: Incumbent) -> None:
    """Spherical peeling: drop the support point of most weight until k are left."""
    points = incumbent.points.copy()
    count = len(points)
    ball = _ball_around(points)
    while count > incumbent.k and not incumbent.control.expired():
        count -= 1
        heaviest = ball.support[ball.weights.argmax()]
        points[heaviest] = points[count]
        ball = _ball_around(points[:count])
    incumbent.refit(ball.center, rounds=1)


def _start_by_neighbours(incumbent: Incumbent) -> None:
    """A random point and its nearest neighbours."""
    row = incumbent.control.random().integers(len(incumbent.points))
    incumbent.refit(incumbent.points[row], rounds=1)


def _start_at_random(incumbent: Incumbent) -> None:
    """The ball of k random points, without refitting."""
    ball = _ball_around(incumbent.random.choice(incumbent.points, incumbent.k, replace=False))
    incumbent.center = ball.center
    incumbent.radius = ball.radius


def _start_without_ball(incumbent: Incumbent) -> None:
    """The search finds the first ball."""


_HEURISTICS: dict[str, Callable[[Incumbent], None]] = {
    "ordering": _start_by_ordering,
    "peeling": _start_by_peeling,
    "neighbours": _start_by_neighbours,
    "random": _start_at_random,
    "none": _start_without_ball,
}
