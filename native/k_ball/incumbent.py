"""The best ball so far: the heuristics that start it (Cavaleiro 2020, §3.1.5), and its result."""

import math
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ...problems.answers import read_point
from ...problems.balls import EnclosingBall
from ...problems.inputs import Floats, InputError, Rows, pick
from ...problems.k_ball import KBallResult, KEnclosingBall
from ...problems.levels import BallResult
from ...problems.results import Status
from ...problems.scales import distances
from ...problems.tolerances import VIOLATED
from ..ball.auto import auto as smallest_ball
from ..control import Control
from .bounds import quick_bound
from .tree import FAILED, NODES, PIVOTS

#: Gets the radius, the lower bound and the nodes so far. A true answer stops the search.
Progress = Callable[[float, float, int], bool | None]

_REPORT_EVERY = 0.1
#: Refitting converges in a few rounds; more than this would only creep.
_REFITS = 30


class Incumbent:
    """A ball that holds k points, and the decision when to stop looking for a better one."""

    def __init__(
        self, problem: KEnclosingBall, control: Control, start: Any, progress: Progress | None
    ) -> None:
        self.problem, self.control, self.progress = problem, control, progress
        self.points, self.k = problem.points, problem.k
        self.interrupted, self.next_report = False, time.perf_counter() + _REPORT_EVERY
        self.middle = _ball_around(self.points).center
        self.center, self.radius = self.middle, math.inf
        start = read_start(problem, start)
        self.refit(start if isinstance(start, np.ndarray) else start(self), rounds=1)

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

    @cached_property
    def floor(self) -> float:
        """A lower bound that needs no search."""
        return quick_bound(self.points, self.k)

    def should_stop(self, radius: float, bound: Callable[[], float], nodes: int) -> bool:
        """Report progress if it is due, and say whether time is up or the user has had enough."""
        if self.progress and time.perf_counter() >= self.next_report:
            lower = min(radius, max(self.floor, bound()))
            self.interrupted |= bool(self.progress(radius, lower, nodes))
            self.next_report = time.perf_counter() + _REPORT_EVERY
        return self.interrupted or self.control.expired()

    def result(
        self, center: Floats, bound: float | None, counters: Rows, **counts: int
    ) -> KBallResult:
        """The tight ball near `center`. `bound` is None if the search has ended."""
        self.radius = math.inf
        self.refit(center)
        status, message = Status.OPTIMAL, ""
        if counters[FAILED]:
            status, message, bound = Status.STALLED, "rounding kept a node from being solved", 0.0
        elif bound is not None:
            status, message = Status.TIME_LIMIT, "interrupted" if self.interrupted else ""
        return self.problem.result_at(
            self.center,
            math.inf if bound is None else max(bound, self.floor),
            status=status,
            message=message,
            iterations=int(counters[PIVOTS]),
            counts={"nodes": int(counters[NODES]), "pivots": int(counters[PIVOTS]), **counts},
        )


def read_start(problem: KEnclosingBall, start: Any) -> Callable[[Incumbent], Floats] | Floats:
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


STARTS: dict[str, Callable[[Incumbent], Floats]] = {
    "ordering": _ordering,
    "peeling": _peeling,
    "neighbours": _neighbours,
}
