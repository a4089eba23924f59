"""What the searches share: when to stop, what to report, and the result with its proof."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ...problems.contract.results import Status
from ...problems.contract.scales import Frame
from ...problems.contract.tolerances import PROOF_MARGIN
from ...problems.inputs import Floats, Rows, as_gap
from ...problems.k_ball import proof as proofs
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control, now
from ..runtime import jit
from .anytime import AnytimeBounds
from .incumbent import Ball, Incumbent
from .recording import Recorder, as_proof, provable
from .state import FAILED, NODES, PIVOTS

#: Gets the radius, the lower bound and the nodes so far. It stops the search by returning True.
Progress = Callable[[float, float, int], bool | None]

#: Seconds between the first two reports of progress, their growth, and the most that they grow to.
_FIRST_INTERVAL = 1e-4
_INTERVAL_GROWTH = 1.5
_LONGEST_INTERVAL = 0.1
#: Multiplications that a search makes in a second, roughly.
_WORK_PER_SECOND = 5e8
#: The search has this share of a time limit to itself, before work on the anytime bounds begins.
_HEAD_START = 0.15
#: The head start lasts so many seconds at most if progress is reported, or if a gap will do.
_HEAD_START_IF_REPORTING = 1.0
_HEAD_START_IF_GAP = 0.05
#: The share of the time after the head start that goes to the anytime bounds.
_ANYTIME_SHARE = 0.35


class Request(NamedTuple):
    """The options that every method takes, besides its start."""

    progress: Progress | None = None
    proof: bool = False
    gap: float | None = None


def gap_or_zero(gap: Any) -> float:
    """A relative gap, which is 0 for None."""
    return 0.0 if gap is None else as_gap(gap)


def share_for(gap: float, best: Ball) -> float:
    """The share of the best radius at which a search must prune to prove this gap, at most 1.

    It leaves room for the margin of a proof, and for the rounding of the ball that is returned.
    """
    if not gap or not 0 < best.radius < math.inf:
        return 1.0
    rounding = Frame(best.center, best.radius).rounding / best.radius
    return min(1 - gap + 4 * PROOF_MARGIN + 8 * rounding, 1.0)


class Run:
    """One solve."""

    def __init__(
        self, problem: KEnclosingBall, control: Control, start: str | Floats, request: Request
    ) -> None:
        began = now()
        self.problem = problem
        self.control = control
        self.progress = request.progress
        self.gap = gap_or_zero(request.gap)
        self.interrupted = False
        self.next_report = began
        self.report_interval = _FIRST_INTERVAL
        head_start = _HEAD_START * (control.deadline - began)
        if self.progress:
            head_start = min(head_start, _HEAD_START_IF_REPORTING)
        if self.gap:
            head_start = min(head_start, _HEAD_START_IF_GAP)
        self.next_anytime_step = began + head_start
        self.incumbent = Incumbent(problem, control, start)
        self.recorder = Recorder(bool(request.proof))
        self._report(self.incumbent.radius, 0)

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

    def slice_size(self) -> int:
        """The multiplications that a search may make before it asks `should_stop` again."""
        size = jit.slice_size() // 4
        if self.progress:
            size = min(size, int(self.report_interval * _WORK_PER_SECOND))
        return size

    def should_stop(self, best: Ball, nodes: int) -> bool:
        """Report progress if that is due. Returns whether a limit or the gap has been reached."""
        self._report(best.radius, nodes)
        return self.interrupted or self.control.expired() or self._is_within_gap(best)

    def _report(self, radius: float, nodes: int) -> None:
        if not self.progress or now() < self.next_report or radius == math.inf:
            return
        radius = min(radius, self.anytime.best.radius)
        bound = min(radius, self.anytime.bound)
        if self.progress(radius, bound, nodes):
            self.interrupted = True
        self.next_report = now() + self.report_interval
        self.report_interval = min(self.report_interval * _INTERVAL_GROWTH, _LONGEST_INTERVAL)

    def _is_within_gap(self, best: Ball) -> bool:
        """Whether a bound that has been put by is near enough to a ball."""
        if not self.gap or "anytime" not in vars(self):
            return False
        if self.anytime.best.radius < best.radius:
            best = Ball(self.anytime.best.radius, self.anytime.best.center)
        # A bound from a search has already lost a part of the room that `share_for` leaves.
        share = share_for(self.gap, best)
        return share < 1 and self.anytime.bound >= (share + 1 - self.gap) / 2 * best.radius

    def result(
        self,
        best: Ball,
        bound: float | None,
        counters: Rows,
        rows: Rows | None = None,
        **counts: int,
    ) -> KBallResult:
        """The result of a search, with its best ball refitted so that it is tight.

        `bound` is the search's own lower bound, or None if it has ruled out every better ball.
        `rows` are those that it has looked at, if not all.
        """
        center = best.center
        is_open = bound is not None or bool(counters[FAILED])
        if is_open and self.anytime.best.radius < best.radius:
            center = self.anytime.best.center
        center = self.incumbent.tightened(center, hurry=not self.gap)

        proved = provable(best.radius if bound is None else min(bound, best.radius), best.center)
        proof_fields = self.recorder.proof_fields(rows)
        if counters[FAILED]:
            proved = 0.0
        if is_open:
            # Take the bound that has been put by, if that is better or alone has its proof.
            if not self._is_within_gap(best):
                self.anytime.try_pairs()
            lacks_proof = self.recorder.dropped and not self._will_do(proved, best)
            if self.anytime.bound >= proved or lacks_proof:
                proved = self.anytime.bound
                proof_fields = self.anytime.proof_fields

        ball = self.problem.result_at(center, proved if is_open else math.inf)
        status, notes = self._status(ball, is_open, bool(counters[FAILED]))
        proof = None
        if self.recorder.wanted and proof_fields:
            proof = as_proof(self.problem, proved, proof_fields)
        elif self.recorder.wanted:
            notes.append(f"the proof was dropped, at more than {proofs.MOST_STEPS:,} steps")
        return replace(
            ball,
            status=status,
            message="; ".join(notes),
            iterations=int(counters[PIVOTS]),
            counts={"nodes": int(counters[NODES]), "pivots": int(counters[PIVOTS]), **counts},
            proof=proof,
        )

    def _will_do(self, bound: float, best: Ball) -> bool:
        return bool(self.gap) and bound >= (1 - self.gap) * best.radius

    def _status(self, ball: KBallResult, is_open: bool, failed: bool) -> tuple[Status, list[str]]:
        """How the search has ended, by the very numbers that are returned, and any notes on it."""
        if not is_open:
            return Status.OPTIMAL, []
        if self.gap and ball.radius - ball.lower_bound <= self.gap * ball.radius:
            return Status.WITHIN_GAP, []
        if failed:
            return Status.STALLED, ["rounding kept a node from being solved"]
        if self.interrupted:
            return Status.TIME_LIMIT, ["interrupted"]
        if self.control.expired():
            return Status.TIME_LIMIT, []
        return Status.STALLED, ["rounding kept the gap from being reached"]
