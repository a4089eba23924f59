"""What the searches share: when to stop, what to report, and the result with its proof."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ...problems.contract.results import Status
from ...problems.inputs import Floats, Rows
from ...problems.k_ball import proof as proofs
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control, now
from .bounds import Sideline
from .incumbent import Incumbent
from .recording import Recorder, as_proof, provable
from .state import FAILED, NODES, PIVOTS

#: Gets the radius, the lower bound and the nodes so far. A true answer stops the search.
Progress = Callable[[float, float, int], bool | None]

_REPORT_EVERY = 0.1
#: The search has this share of a time limit to itself; if it is watched, so many seconds at most.
_HEAD_START, _WATCHED = 0.15, 1.0
#: The share of the time after that which goes to the sideline.
_SIDELINE = 0.35


class Run:
    """One solve."""

    def __init__(
        self,
        problem: KEnclosingBall,
        control: Control,
        start: Any,
        progress: Progress | None,
        proof: bool,
    ) -> None:
        began = now()
        self.problem, self.control, self.progress = problem, control, progress
        self.interrupted, self.next_report = False, began + _REPORT_EVERY
        alone = _HEAD_START * (control.deadline - began)
        self.next_aside = began + (min(alone, _WATCHED) if progress else alone)
        self.incumbent, self.recorder = Incumbent(problem, control, start), Recorder(bool(proof))

    @cached_property
    def sideline(self) -> Sideline:
        """The bound and the ball for an early stop."""
        return Sideline(self.incumbent, self.recorder.wanted)

    def step_aside(self) -> None:
        """Give the sideline its share of the time."""
        while (began := now()) >= self.next_aside and not self.control.expired():
            next(self.sideline.steps)
            self.next_aside += (now() - began) / _SIDELINE
            if self.progress and now() >= self.next_report:
                return

    def should_stop(self, radius: float, bound: Callable[[], float], nodes: int) -> bool:
        """Report progress if it is due, and say whether time is up or the user has had enough."""
        if self.progress and now() >= self.next_report:
            radius = min(radius, self.sideline.best.radius)
            lower = min(radius, max(self.sideline.bound, bound()))
            self.interrupted |= bool(self.progress(radius, lower, nodes))
            self.next_report = now() + _REPORT_EVERY
        return self.interrupted or self.control.expired()

    def result(
        self,
        ball: tuple[float, Floats],
        bound: float | None,
        counters: Rows,
        rows: Rows | None = None,
        **counts: int,
    ) -> KBallResult:
        """The tight ball near the search's best. `bound` is None if the search has ended.

        `rows` are those that the search has looked at, if not all.
        """
        incumbent, recorder, (radius, center) = self.incumbent, self.recorder, ball
        incumbent.radius = math.inf
        incumbent.refit(center)
        status, notes = Status.OPTIMAL, []
        if counters[FAILED]:
            status, notes, bound = Status.STALLED, ["rounding kept a node from being solved"], 0.0
        elif bound is not None:
            status, notes = Status.TIME_LIMIT, ["interrupted"] if self.interrupted else []
        proved = provable(radius if bound is None else min(bound, radius), center)
        if bound is not None and self.sideline.best.radius < incumbent.radius:
            incumbent = self.sideline.best
        if bound is not None and self.sideline.bound >= proved:
            proved, fields = self.sideline.bound, self.sideline.fields
        else:
            fields = recorder.fields(rows)
        if recorder.wanted and not fields:
            notes.append(f"the proof was dropped, at more than {proofs.MOST_STEPS:,} steps")
        return self.problem.result_at(
            incumbent.center,
            math.inf if bound is None else proved,
            status=status,
            message="; ".join(notes),
            iterations=int(counters[PIVOTS]),
            counts={"nodes": int(counters[NODES]), "pivots": int(counters[PIVOTS]), **counts},
            proof=as_proof(self.problem, proved, fields) if recorder.wanted and fields else None,
        )
