"""Branch and bound on the centre, for low dimension: passes over boxes, at a falling gap.

A pass goes depth first, so it has no bound until it ends: a large box waits all along. But a pass
that prunes at (1 − gap) times the best radius ends soon, and proves that bound. So the gap falls
from pass to pass, in steps that multiply the work by about four. All earlier passes together then
cost less than the last, and each leaves a better ball to the next. boxes.py makes one pass.
"""

import math

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.k_ball.problem import KBallResult
from ..control import now
from .boxes import VISITED, WAITING, new_boxes, start_at, visit, with_more_room
from .columns import new_columns
from .incumbent import Ball
from .recording import Recorder, provable
from .run import Run, share_for
from .state import DEPTH, FAILED, NODES, WORK, new_tree, with_room

#: Multiplications of the attempt at the optimum with which the search begins: some milliseconds.
_FIRST_ATTEMPT = 10_000_000
#: No pass costs less than about so many multiplications for each number of the input.
_LEAST_WORK = 50
_FIRST_GAP = 0.3
#: Each pass should cost so many times as much as the one before.
_GROWTH = 4.0
#: The gap is divided by at least and at most so much.
_LEAST_STEP = 1.1
_MOST_STEP = 10.0
_LEAST_POWER = 0.1
#: A pass is planned to take at most this share of the time that is left.
_SHARE_OF_TIME_LEFT = 0.7
#: A pass at a smaller gap than this would cost about as much as the one for the optimum.
_LEAST_GAP = 3e-4
#: With at most so many undecided rows, plus some for each dimension, the tree is faster than boxes.
_FEW = 3
_FEW_PER_DIMENSION = 2
#: Up to this dimension, a pass gives a better bound than the anytime bounds do in its time.
_LOW_DIMENSION = 5
#: That fails on ties, where a pass may take many times the work of all before it: more than this.
_STUCK = 20


def search_cells(run: Run) -> KBallResult:
    """Prove the incumbent optimal or within the gap, or find the ball that is."""
    search = _Passes(run)
    attempt = _FIRST_ATTEMPT // 10 if run.gap else _FIRST_ATTEMPT
    is_small = _LEAST_WORK * run.problem.points.size < attempt
    if is_small and search.make_pass(0.0, attempt):
        return search.result()

    schedule = _Schedule(run.gap, run.problem.shape[1])
    while not search.stopped:
        work_before = search.work
        began = now()
        if not search.make_pass(schedule.gap) or search.is_optimal:
            break
        seconds = now() - began
        search.keep_bound()
        passes_left = (run.control.deadline - now()) / max(seconds, 1e-9)
        schedule.advance(search.work - work_before, passes_left)
    return search.result()


class _Schedule:
    """The gap of each pass. It supposes that the work is a power of the gap, and fits the power."""

    def __init__(self, asked: float, n: int) -> None:
        self.asked = asked
        self.gap = max(_FIRST_GAP, asked)
        self.work = 0
        #: What the last gap was divided by.
        self.step = 1.0
        self.power = n / 2

    def advance(self, work: int, passes_left: float) -> None:
        """Choose the next gap, given the work of this pass, and the time left in such passes."""
        if self.work and self.step > 1:
            measured = math.log(work / self.work) / math.log(self.step)
            # Large boxes cost the same in every pass, which hides the power at first.
            self.power = max(measured, self.power / 1.5)
        self.work = work

        # A pass that the time limit cuts short proves nothing, so the last ones aim at what fits.
        growth = min(_GROWTH, _SHARE_OF_TIME_LEFT * passes_left)
        step = max(growth, 1.0) ** (1 / max(self.power, _LEAST_POWER))
        gap = self.gap / min(max(step, _LEAST_STEP), _MOST_STEP)
        has_time = passes_left > 2 * _GROWTH
        is_levelling_off = self.power < 1 and gap < 10 * _LEAST_GAP
        is_near_asked = has_time and gap < self.asked * math.sqrt(self.gap / gap)
        if gap < max(self.asked, _LEAST_GAP) or is_near_asked or (has_time and is_levelling_off):
            # Rounding may have kept a pass at the gap that was asked from reaching it.
            gap = self.asked if self.gap > self.asked else 0.0
        self.step = self.gap / gap if gap else 1.0
        self.gap = gap


class _Passes:
    """The best ball, and the pass that is under way or has just ended."""

    def __init__(self, run: Run) -> None:
        self.run = run
        incumbent = run.incumbent
        if incumbent.radius == math.inf:  # Boxes are measured against a first ball.
            incumbent.refit(incumbent.middle)
        m, n = run.problem.shape
        self.radius = incumbent.radius
        self.tree = new_tree(m, n, run.recorder.wanted)
        self.tree.best_center[:] = incumbent.center
        self.columns = new_columns(run.problem.points)
        values = self.columns.values[:, :m]
        self.whole = np.array([values.min(axis=1), values.max(axis=1)])
        self.boxes = new_boxes(n, _FEW + _FEW_PER_DIMENSION * n)
        self.share = 1.0
        self.is_pass_over = False
        self.stopped = False

    @property
    def work(self) -> int:
        """The multiplications of all passes."""
        return int(self.tree.counters[WORK])

    @property
    def is_optimal(self) -> bool:
        """Whether a pass has ruled out every better ball."""
        return self.is_pass_over and self.share == 1.0

    def make_pass(self, gap: float, most_work: float = math.inf) -> bool:
        """Search all centres at this gap. Returns whether that ended within the limits."""
        run = self.run
        points = run.problem.points
        self._begin_pass(gap)
        work_before = self.work or math.inf
        work_limit = self.work + most_work
        while self.work < work_limit:
            self.tree = with_room(self.tree)
            self.boxes = with_more_room(self.boxes)
            budget = int(min(run.slice_size(), work_limit - self.work))
            arrays = self.tree, self.boxes, self.columns
            self.is_pass_over, self.radius = visit(
                points, NO_REACH, run.problem.k, *arrays, self.share, self.radius, budget
            )
            run.recorder.drain(self.tree)
            if self.is_pass_over:
                return True
            if self._should_stop():
                return False
            is_stuck = self.work > _STUCK * max(work_before, _FIRST_ATTEMPT)
            if is_stuck or run.problem.shape[1] > _LOW_DIMENSION:
                run.improve_anytime_bounds()
        return False

    def _begin_pass(self, gap: float) -> None:
        start_at(self.boxes, self.whole, self.run.problem.shape[0])
        self.run.recorder = Recorder(self.run.recorder.wanted)
        self.share = share_for(gap, self._best())
        self.tree.counters[DEPTH] = -1
        self.tree.best_radius[0] = self.share * self.radius

    def keep_bound(self) -> None:
        """Put by the bound that the pass has proved, with its proof."""
        if not self.tree.counters[FAILED]:
            bound = provable(self._bound(), self.tree.best_center)
            self.run.anytime.offer(bound, self.run.recorder.proof_fields())
        self._should_stop()

    def result(self) -> KBallResult:
        """The best ball, with the best bound of any pass."""
        self.run.recorder.add_leaves(int(self.boxes.counters[WAITING]), place=1)
        bound = None if self.is_optimal else self._bound()
        return self.run.result(self._best(), bound, self.tree.counters, boxes=self._box_count())

    def _should_stop(self) -> bool:
        nodes = self._box_count() + int(self.tree.counters[NODES])
        self.stopped = self.run.should_stop(self._best(), nodes)
        return self.stopped

    def _best(self) -> Ball:
        return Ball(float(self.radius), self.tree.best_center)

    def _box_count(self) -> int:
        return int(self.boxes.counters[VISITED])

    def _bound(self) -> float:
        """What the present pass has shown so far."""
        count = self.boxes.counters[WAITING]
        if self.tree.counters[DEPTH] >= 0:  # The tree is in the box that has just left the stack.
            count += 1
        return float(self.boxes.bounds[:count].min(initial=self.tree.best_radius[0]))
