"""The driver of a search over subsets: its threads, and its attempts at a better ball.

A task is a range of the root's children. Each thread has its own tree, and takes one task after
another. Of equal balls the earliest task's wins, so the answer does not depend on the threads.
"""

import math
import threading
from abc import ABC, abstractmethod

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.contract.tolerances import VIOLATED
from ...problems.k_ball.problem import KBallResult
from .incumbent import Ball
from .run import Run, share_for
from .state import DEPTH, FIRST_CHILD, FREE_END, LAST_CHILD, NODES, WORK, Tree, new_tree, with_room
from .tree import search

#: The root's children are divided into at most so many tasks.
_MOST_TASKS = 256
#: The starting ball counts as found before every task.
_START = -1
#: A ball from a heuristic counts as found after every task, so the task that has it still finds it.
_HEURISTIC = _MOST_TASKS + 1
#: So many multiplications go to the optimum before the gap is used, so small searches are exact.
_EXACT_WORK = 200_000


class Search(ABC):
    """The tasks, and the best ball that each has found."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.incumbent = run.incumbent
        self.lock = threading.Lock()
        self.stopped = False
        #: The least radius at which a task has pruned for the sake of the gap.
        self.least_goal = math.inf
        self.found = {_START: Ball(self.incumbent.radius, self.incumbent.center)}

        m, n = run.problem.shape
        children = m - run.problem.k + 1
        self.children_per_task = 1 + children // _MOST_TASKS
        #: Each task's number and the place of its last child. The tree visits children backwards.
        self.tasks = enumerate(range(children - 1, -1, -self.children_per_task))
        self.trees = [new_tree(m, n, run.recorder.wanted) for _ in range(run.control.threads)]
        for tree in self.trees:
            self.make_root(tree)

    @abstractmethod
    def make_root(self, tree: Tree) -> None:
        """Give a new tree its settings and its root."""

    @abstractmethod
    def try_heuristic(self) -> bool:
        """Look for a better incumbent if that is due, and say whether it was.

        The tree alone may come to a good ball very late.
        """

    def visit_nodes(self, tree: Tree) -> bool:
        """Search for a short while. Returns whether the tree's task is done."""
        return search(self.incumbent.points, NO_REACH, tree, self.run.slice_size())

    def finish(self) -> KBallResult:
        """Prove the incumbent optimal, or find the ball that is."""
        # The proof has a single box, before the steps of all tasks.
        self.run.recorder.add_leaves(1, place=_START)
        self.run.control.map(self._work, range(len(self.trees)))
        counters = np.sum([tree.counters for tree in self.trees], axis=0)
        rows = np.concatenate([tree.order[: tree.counters[FREE_END]] for tree in self.trees])
        radius = self.best().radius
        tied = [task for task, ball in self.found.items() if ball.radius <= radius * (1 + VIOLATED)]
        best = Ball(radius, self.found[min(tied)].center)
        bound = None
        if self.stopped:
            bound = 0.0
        elif self.least_goal < radius:
            bound = self.least_goal
        return self.run.result(best, bound, counters, rows)

    def total(self, counter: int) -> int:
        """A count over all threads."""
        return sum(int(tree.counters[counter]) for tree in self.trees)

    def best(self) -> Ball:
        """The smallest ball that has been found."""
        with self.lock:
            return min(self.found.values(), key=lambda ball: ball.radius)

    def _work(self, thread: int) -> None:
        """Take tasks until none is left."""
        try:
            while not self.stopped:
                with self.lock:
                    taken = next(self.tasks, None)
                if taken is None:
                    return
                task, last_child = taken
                counters = self.trees[thread].counters
                counters[DEPTH] = 0
                counters[FIRST_CHILD] = max(last_child - self.children_per_task + 1, 0)
                counters[LAST_CHILD] = last_child
                while not self.stopped and not self._advance(thread, task):
                    self.trees[thread] = with_room(self.trees[thread])
        except BaseException:
            self.stopped = True  # An error or Ctrl-C in one thread stops the others.
            raise

    def _advance(self, thread: int, task: int) -> bool:
        """Work on a task for a short while, and share the outcome. Returns whether it is done."""
        tree = self.trees[thread]
        with self.lock:
            # A later task's ball counts as a little larger, so that this task wins a tie.
            to_beat = min(
                ball.radius * (1 + 4 * VIOLATED) if finder > task else ball.radius
                for finder, ball in self.found.items()
            )
        if self.run.gap and self.total(WORK) > _EXACT_WORK:
            to_beat = min(to_beat, self._goal())
        tree.best_radius[0] = to_beat
        done = self.visit_nodes(tree)
        with self.lock:
            self.run.recorder.drain(tree, task)
            if tree.best_radius[0] < to_beat:
                self.found[task] = Ball(float(tree.best_radius[0]), tree.best_center.copy())
            best = min(self.found.values(), key=lambda ball: ball.radius)
            if self.run.should_stop(best, self.total(NODES)):
                self.stopped = True
        if thread == 0:  # The other threads search on meanwhile.
            self._run_heuristics()
        return done

    def _goal(self) -> float:
        """The radius at which the gap allows a task to prune. Infinite if it allows nothing."""
        best = self.best()
        share = share_for(self.run.gap, best)
        if share == 1:
            return math.inf
        with self.lock:
            self.least_goal = min(self.least_goal, share * best.radius)
        return share * best.radius

    def _run_heuristics(self) -> None:
        while not self.stopped and self.try_heuristic():
            with self.lock:
                self.found[_HEURISTIC] = Ball(self.incumbent.radius, self.incumbent.center)
                if self.run.control.expired():
                    self.stopped = True
        if not self.stopped:
            self.run.improve_anytime_bounds()
