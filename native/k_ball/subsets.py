"""The thesis's branch and bound, and the tuned search on the same tree.

Threads share out the children of the root.
"""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows, pick
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control
from ..runtime.jit import slice_size
from .annealing import STEPS
from .run import Progress, Run
from .state import (
    DEPTH,
    END,
    FIRST,
    FORCED,
    LAST,
    NEEDED,
    NODES,
    ORDER,
    ORDERS,
    PLAIN,
    PRUNINGS,
    START,
    STOP,
    WORK,
    Tree,
    new_tree,
    with_room,
)
from .tree import plant, plant_outermost, search

#: From the rows that must be inside and those that may, a radius that no such ball is below.
Bound = Callable[[KEnclosingBall, Rows, Rows], float]

#: A thread takes this share of the root's children at a time, or else one.
_TASKS = 256
#: A refitted ball counts as the last task's, so the task that owns it still finds it.
_REFITTED = _TASKS + 1
#: The i-th probe for a better ball comes after i² times so many nodes, so their share falls.
_PROBE_AFTER = 200
#: What Python's part of a step of annealing costs, in the multiplications of a search.
_STEP_COST = 250_000


def subsets(
    problem: KEnclosingBall,
    control: Control,
    *,
    order: str = "distance",
    start: Any = "ordering",
    progress: Progress | None = None,
    proof: bool = False,
    pruning: str = "full",
    bound: Bound | None = None,
) -> KBallResult:
    """Search the tree of k-subsets, with children sorted by `order`, from the ball `start`.

    A proof cannot hold what `bound` says, so a search that records one does not ask it.
    """
    rule, plain = pick(ORDERS, order, "order"), pick(PRUNINGS, pruning, "pruning")
    run = Run(problem, control, start, progress, proof)
    return Search(run, rule, plain, None if proof else bound).finish()


class Search:
    """The tasks, and the best ball that each has found.

    Of equal balls the earliest task's wins, so the answer does not depend on the threads.
    """

    def __init__(
        self,
        run: Run,
        rule: int = ORDERS["distance"],
        plain: bool = False,
        bound: Bound | None = None,
    ) -> None:
        self.plain, self.bound = plain, bound
        self.run, self.incumbent, self.lock, self.stopped = (
            run,
            run.incumbent,
            threading.Lock(),
            False,
        )
        (m, n), best = run.problem.shape, run.incumbent
        children = m - run.problem.k + 1
        self.step = 1 + children // _TASKS
        self.tasks = enumerate(range(children - 1, -1, -self.step))
        self.found: dict[int, tuple[float, Floats]] = {-1: (best.radius, best.center)}
        self.trees = [new_tree(m, n, run.recorder.wanted) for _ in range(run.control.threads)]
        for tree in self.trees:
            tree.counters[ORDER], tree.counters[PLAIN] = rule, plain
            self.plant(tree)

    def finish(self) -> KBallResult:
        """Prove the incumbent optimal, or find the ball that is."""
        self.run.recorder.add_leaves(1, -1)
        self.run.control.map(self._work, range(len(self.trees)))
        counters = np.sum([tree.counters for tree in self.trees], axis=0)
        rows = np.concatenate([tree.order[: tree.counters[END]] for tree in self.trees])
        least = self._best()[0]
        first = min(task for task, ball in self.found.items() if ball[0] <= least * (1 + VIOLATED))
        ball = least, self.found[first][1]
        return self.run.result(ball, 0.0 if self.stopped else None, counters, rows)

    def plant(self, tree: Tree) -> None:
        """Make the root."""
        plant(self.incumbent.points, tree, 0, self.incumbent.k, self.incumbent.middle)

    def probe(self) -> bool:
        """Look for a better ball if that is due. The tree alone may come to it very late."""
        due = _PROBE_AFTER * (self.incumbent.probes + 1) ** 2 <= self.total(NODES)
        due = due and not self.plain and math.isfinite(self._best()[0])
        if due:
            self.incumbent.probe(*self._best())
        return due

    def total(self, counter: int) -> int:
        """A count over all threads."""
        return sum(int(tree.counters[counter]) for tree in self.trees)

    def _best(self) -> tuple[float, Floats]:
        with self.lock:
            return min(self.found.values(), key=lambda ball: ball[0])

    def _work(self, thread: int) -> None:
        """Take tasks until none is left."""
        try:
            while not self.stopped:
                with self.lock:
                    task, last = next(self.tasks, (-1, -1))
                if task < 0:
                    return
                counters, first = self.trees[thread].counters, max(last - self.step + 1, 0)
                counters[DEPTH], counters[FIRST], counters[LAST] = 0, first, last
                while not self.stopped and not self._advance(thread, task):
                    self.trees[thread] = with_room(self.trees[thread])
        except BaseException:
            self.stopped = True
            raise

    def _advance(self, thread: int, task: int) -> bool:
        tree, incumbent = self.trees[thread], self.incumbent
        with self.lock:
            to_beat = tree.best[0] = min(
                radius * (1 + 4 * VIOLATED) if other > task else radius
                for other, (radius, _) in self.found.items()
            )
        done = search(incumbent.points, NO_REACH, tree, 1 if self.bound else slice_size() // 4)
        if self.bound and not done:
            _prune_by(self.bound, self.run.problem, tree)
        with self.lock:
            self.run.recorder.drain(tree, task)
            if tree.best[0] < to_beat:
                self.found[task] = float(tree.best[0]), tree.best[1:].copy()
            radius = min(radius for radius, _ in self.found.values())
            self.stopped |= self.run.should_stop(radius, float, self.total(NODES))
        if thread == 0:  # The other threads go on meanwhile.
            while not self.stopped and self.probe():
                with self.lock:
                    self.found[_REFITTED] = incumbent.radius, incumbent.center
                    self.stopped |= incumbent.control.expired()
            if not self.stopped:
                self.run.step_aside()
        return done


def _prune_by(bound: Bound, problem: KEnclosingBall, tree: Tree) -> None:
    """Ask about a node that has just branched, where §3.3.2 does: if its subtree is large."""
    depth, end = tree.counters[DEPTH], tree.counters[END]
    frame = tree.frames[depth]
    fresh = depth > 0 and frame[STOP] == end - frame[NEEDED] + 1
    if fresh and 10 * (end - frame[START]) >= len(problem.points):
        rows = tree.path[: frame[FORCED]].copy(), tree.order[frame[START] : end].copy()
        if bound(problem, *rows) >= tree.best[0]:
            tree.counters[DEPTH] -= 1


class TunedSearch(Search):
    """The outermost rows first, pruning by disjoint groups, and annealing for a better ball."""

    def plant(self, tree: Tree) -> None:
        plant_outermost(self.incumbent.points, tree, self.incumbent.k, self.incumbent.center)

    def probe(self) -> bool:
        cost = STEPS * (_STEP_COST + self.incumbent.points.size)
        due = cost * (self.incumbent.probes + 1) ** 2 <= self.total(WORK)
        if due:
            self.incumbent.polish(*self._best())
        return due
