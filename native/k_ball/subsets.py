"""The thesis's branch and bound. Threads share out the children of the root."""

import threading
from typing import Any

import numpy as np

from ...problems.inputs import Floats, pick
from ...problems.k_ball import KBallResult, KEnclosingBall
from ...problems.levels import NO_REACH
from ...problems.tolerances import VIOLATED
from ..control import SLICE, Control
from .incumbent import Incumbent, Progress
from .tree import DEPTH, FIRST, LAST, NODES, ORDERS, Tree, new_tree, plant, search, with_room

#: A thread takes this share of the root's children at a time, or else one.
_TASKS = 256
#: A refitted ball counts as the last task's, so the task that owns it still finds it.
_REFITTED = _TASKS + 1
#: The i-th probe for a better ball comes after i² times so many nodes, so their share falls.
_PROBE_AFTER = 200
#: Trying so many places costs about as much as refitting from one.
_PLACES = 16


def subsets(
    problem: KEnclosingBall,
    control: Control,
    *,
    order: str = "distance",
    start: Any = "ordering",
    progress: Progress | None = None,
) -> KBallResult:
    """Search the tree of k-subsets, with children sorted by `order`, from the ball `start`."""
    rule = pick(ORDERS, order, "order")
    return search_subsets(Incumbent(problem, control, start, progress), rule)


def search_subsets(incumbent: Incumbent, rule: int = ORDERS["distance"]) -> KBallResult:
    """Prove the incumbent optimal, or find the ball that is."""
    shared = _Shared(incumbent, rule)
    incumbent.control.map(shared.work, range(len(shared.trees)))
    counters = np.sum([tree.counters for tree in shared.trees], axis=0)
    return incumbent.result(shared.winner(), 0.0 if shared.stopped else None, counters)


class _Shared:
    """The tasks, and the best ball that each has found.

    Of equal balls the earliest task's wins, so the answer does not depend on the threads.
    """

    def __init__(self, incumbent: Incumbent, rule: int) -> None:
        self.incumbent, self.lock, self.stopped = incumbent, threading.Lock(), False
        self.probes, self.random = 0, incumbent.control.random()
        m, n = incumbent.points.shape
        children = m - incumbent.k + 1
        self.step = 1 + children // _TASKS
        self.tasks = enumerate(range(children - 1, -1, -self.step))
        self.found: dict[int, tuple[float, Floats]] = {-1: (incumbent.radius, incumbent.center)}
        self.trees = [new_tree(m, n, rule) for _ in range(incumbent.control.threads)]

    def work(self, thread: int) -> None:
        """Take tasks until none is left."""
        incumbent = self.incumbent
        plant(incumbent.points, self.trees[thread], 0, incumbent.k, incumbent.middle)
        try:
            while not self.stopped:
                with self.lock:
                    task, last = next(self.tasks, (-1, -1))
                if task < 0:
                    return
                counters = self.trees[thread].counters
                counters[DEPTH], counters[FIRST], counters[LAST] = (
                    0,
                    max(last - self.step + 1, 0),
                    last,
                )
                while not self.stopped and not self._advance(thread, task):
                    self.trees[thread] = with_room(self.trees[thread])
        except BaseException:
            self.stopped = True
            raise

    def _advance(self, thread: int, task: int) -> bool:
        tree: Tree = self.trees[thread]
        with self.lock:
            to_beat = tree.best[0] = min(
                radius * (1 + 4 * VIOLATED * (other > task))
                for other, (radius, _) in self.found.items()
            )
        done = search(self.incumbent.points, NO_REACH, tree, SLICE // 4)
        with self.lock:
            if tree.best[0] < to_beat:
                self.found[task] = float(tree.best[0]), tree.best[1:].copy()
            nodes = sum(int(other.counters[NODES]) for other in self.trees)
            radius = min(radius for radius, _ in self.found.values())
            self.stopped |= self.incumbent.should_stop(radius, float, nodes)
        # One thread probes, and the others go on meanwhile.
        while thread == 0 and _PROBE_AFTER * (self.probes + 1) ** 2 <= nodes and not self.stopped:
            self._probe()
        return done

    def _probe(self) -> None:
        """Refit from the best of some random points, or of some places near the best centre.

        The tree alone may come to the best ball very late, and prunes little until then.
        """
        incumbent, random = self.incumbent, self.random
        with self.lock:
            radius, center = min(self.found.values(), key=lambda ball: ball[0])
        self.probes += 1
        places = random.choice(incumbent.points, _PLACES)
        if self.probes % 2 == 0:
            lengths = radius * 10 ** random.uniform(-2, -0.5, (_PLACES, 1))
            places = center + lengths * random.normal(size=places.shape)
        incumbent.refit(min(places, key=incumbent.radius_at))
        with self.lock:
            self.found[_REFITTED] = incumbent.radius, incumbent.center
            self.stopped |= incumbent.control.expired()

    def winner(self) -> Floats:
        """The centre of the best ball."""
        least = min(radius for radius, _ in self.found.values()) * (1 + VIOLATED)
        return self.found[min(task for task, ball in self.found.items() if ball[0] <= least)][1]
