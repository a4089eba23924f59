"""What the searches share: when to stop, what to report, and the result with its proof."""

import math
from collections.abc import Callable
from functools import cached_property

from ...problems.contract.results import Status
from ...problems.inputs import Floats, Rows
from ...problems.k_ball import proof as proofs
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control, now
from .anytime import AnytimeBounds
from .incumbent import Ball, Incumbent
from .recording import Recorder, as_proof, provable
from .state import FAILED, NODES, PIVOTS

#: Gets the radius, the lower bound and the nodes so far. It stops the search by returning True.
Progress = Callable[[float, float, int], bool | None]

#: Seconds between two reports of progress.
_REPORT_EVERY = 0.1
#: The search has this share of a time limit to itself, before work on the anytime bounds begins.
_HEAD_START = 0.15
#: If progress is reported, the head start lasts so many seconds at most.
_HEAD_START_IF_REPORTING = 1.0
#: The share of the time after the head start that goes to the anytime bounds.
_ANYTIME_SHARE = 0.35


class Run:
    """One solve."""

    def __init__(
        self,
        problem: KEnclosingBall,
        control: Control,
        start: str | Floats,
        progress: Progress | None,
        proof: bool,
    ) -> None:
        began = now()
        self.problem = problem
        self.control = control
        self.progress = progress
        self.interrupted = False
        self.next_report = began + _REPORT_EVERY
        head_start = _HEAD_START * (control.deadline - began)
        if progress:
            head_start = min(head_start, _HEAD_START_IF_REPORTING)
        self.next_anytime_step = began + head_start
        self.incumbent = Incumbent(problem, control, start)
        self.recorder = Recorder(bool(proof))

    @cached_property
    def anytime(self) -> AnytimeBounds:
        """The bound and the ball for an early stop."""
        return AnytimeBounds(self.incumbent, self.recorder.wanted)

    def improve_anytime_bounds(self) -> None:
        """Give the anytime bounds the share of the time that is due to them."""
        while True:
            began = now()
            if began < self.next_anytime_step or self.control.expired():
                return
            self.anytime.step()
            self.next_anytime_step += (now() - began) / _ANYTIME_SHARE
            if self.progress and now() >= self.next_report:
                return

    def should_stop(self, radius: float, lower_bound: Callable[[], float], nodes: int) -> bool:
        """Report progress if that is due. Returns whether time is up or the user wants to stop."""
        if self.progress and now() >= self.next_report:
            radius = min(radius, self.anytime.best.radius)
            bound = min(radius, max(self.anytime.bound, lower_bound()))
            if self.progress(radius, bound, nodes):
                self.interrupted = True
            self.next_report = now() + _REPORT_EVERY
        return self.interrupted or self.control.expired()

    def result(
        self,
        best: Ball,
        bound: float | None,
        counters: Rows,
        rows: Rows | None = None,
        **counts: int,
    ) -> KBallResult:
        """The result of a search, with its best ball refitted so that it is tight.

        `bound` is the search's own lower bound, or None if it has ended. `rows` are those that it
        has looked at, if not all.
        """
        self.incumbent.radius = math.inf
        self.incumbent.refit(best.center)
        center = self.incumbent.center

        status = Status.OPTIMAL
        notes = []
        if counters[FAILED]:
            status = Status.STALLED
            notes.append("rounding kept a node from being solved")
            bound = 0.0
        elif bound is not None:
            status = Status.TIME_LIMIT
            if self.interrupted:
                notes.append("interrupted")

        # An unfinished search takes the anytime ball and the anytime bound where they are better.
        stopped_early = bound is not None
        proved = provable(best.radius if bound is None else min(bound, best.radius), best.center)
        if stopped_early and self.anytime.best.radius < self.incumbent.radius:
            center = self.anytime.best.center
        if stopped_early and self.anytime.bound >= proved:
            proved = self.anytime.bound
            proof_fields = self.anytime.proof_fields
        else:
            proof_fields = self.recorder.proof_fields(rows)

        proof = None
        if self.recorder.wanted and proof_fields:
            proof = as_proof(self.problem, proved, proof_fields)
        elif self.recorder.wanted:
            notes.append(f"the proof was dropped, at more than {proofs.MOST_STEPS:,} steps")
        return self.problem.result_at(
            center,
            proved if stopped_early else math.inf,  # The problem caps the bound at the radius.
            status=status,
            message="; ".join(notes),
            iterations=int(counters[PIVOTS]),
            counts={"nodes": int(counters[NODES]), "pivots": int(counters[PIVOTS]), **counts},
            proof=proof,
        )
