"""What is done beside a long search, in case it is stopped: a true bound, and a better ball.

Nothing here reaches the search, so its counts do not depend on the clock.
"""

import copy
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.contract.scales import distances
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.formulas import pair_bound, slab_bound, spectral_bound
from ..ball.pivot import LEVEL, LIMIT, SIZE, SPAN
from ..runtime.jit import slice_size
from .groups import take_group
from .incumbent import Incumbent
from .recording import Recorder, provable
from .state import END, FAILED, FORCED, Tree, new_tree, with_room
from .tree import plant_outermost, search

#: Multiplications that one formula may take: some hundredths of a second.
_PAIRS, _SPECTRUM = 10**7, 10**9
#: Halvings of the gap between a size of groups that is reached and one that is not.
_HALVINGS = 7
#: The share of the gap that a search for the next bound tries to close.
_RUNG = 0.04


class Sideline:
    """The best bound with the fields of its proof, and the best ball."""

    def __init__(self, incumbent: Incumbent, logged: bool) -> None:
        self.best, self.logged = copy.copy(incumbent), logged
        self.best.random, self.best.probes = incumbent.control.random(), 0
        self.points, self.k = incumbent.points, incumbent.k
        self.spare = len(self.points) - self.k
        self.bound: float = slab_bound(self.points, self.k)
        self.fields: dict[str, Any] | None = {"argument": "slabs"}
        m, n = self.points.shape
        if m * m * (n + 4) <= _PAIRS:
            self.offer(pair_bound(self.points, self.k), {"argument": "pairs"})
        #: Each step takes some hundredths of a second, and there is always another.
        self.steps = self._steps()

    def offer(self, bound: float, fields: dict[str, Any] | None) -> None:
        """Keep the bound if it is better, unless it lacks a proof that is wanted."""
        if bound > self.bound and (fields or not self.logged):
            self.bound, self.fields = bound, fields

    def _steps(self) -> Iterator[None]:
        yield from self._polish()
        yield from self._spectra()
        yield from self._groups()
        yield from self._polish()
        ladder = self._ladder()
        for turn in itertools.count(1):
            yield from itertools.islice(ladder, turn)
            yield from self._polish()

    def _polish(self) -> Iterator[None]:
        yield self.best.polish(self.best.radius, self.best.center)

    def _outermost(self, center: Floats) -> Rows:
        return np.argsort(-distances(self.points, center), kind="stable")

    def _spectra(self) -> Iterator[None]:
        """The spectral bound on more and more of the outermost rows."""
        n, origin = self.points.shape[1], self.best.center
        order, count = self._outermost(origin), 0
        while count < self.k:
            count = min(max(n, 3 * count // 2 + 1), self.k)
            rows = np.sort(order[: count + self.spare])
            if len(rows) * n * min(len(rows), n) > _SPECTRUM:
                return
            bound = spectral_bound(self.points[rows], count, origin)
            fields = {"argument": "spectral", "rows": rows, "origin": origin}
            yield self.offer(provable(bound, 0 * origin), fields)

    def _groups(self) -> Iterator[None]:
        """The largest size for which the outermost rows give a group more than can be spared."""
        m, n = self.points.shape
        if 2 * (self.spare + 1) > m:
            return
        center, tree = self.best.center, new_tree(m, n, self.logged)
        order = self._outermost(center)[: (self.spare + 1) * (min(n, 30) + 1) + 10 * n]
        low, high = self.bound, self.best.radius
        for _ in range(_HALVINGS):
            size, recorder = (
                low + (high - low) * (0.5 if low > high / 2 else 0.8),
                Recorder(self.logged),
            )
            recorder.add_leaves(1, 0)
            pool, count = _bare_root(tree, center, size, order), len(order)
            for _ in range(self.spare + 1):
                count = take_group(self.points, NO_REACH, tree, 0, pool, count)
                yield recorder.drain(tree)
                if count < 0:
                    break
            if count >= 0:
                self.offer(provable(size, center), recorder.fields(order))
            low, high = (size, high) if count >= 0 else (low, size)

    def _ladder(self) -> Iterator[None]:
        """Search for a ball of a radius just above the bound, which prunes far harder."""
        (m, n), goal = self.points.shape, self.bound
        while True:
            goal = max(goal, self.bound)
            goal += _RUNG * (self.best.radius - goal)
            tree, recorder = new_tree(m, n, self.logged), Recorder(self.logged)
            tree.best[0], center, done = goal, self.best.center, False
            recorder.add_leaves(1, 0)
            plant_outermost(self.points, tree, self.k, center)
            while not done:
                tree = with_room(tree)
                done = search(self.points, NO_REACH, tree, slice_size())
                yield recorder.drain(tree)
            if tree.best[0] < goal:
                self.best.refit(tree.best[1:])
            if not tree.counters[FAILED]:
                rows = tree.order[: tree.counters[END]]
                self.offer(provable(tree.best[0], self.best.center), recorder.fields(rows))


def _bare_root(tree: Tree, center: Floats, size: float, rows: Rows) -> Rows:
    """Make level 0 an empty ball at `center`, which every row violates. Returns a pool."""
    state = tree.bases.state[0]
    state[SIZE], state[LEVEL], state[SPAN], state[LIMIT] = 0.0, 0.0, 0.0, -1.0
    tree.bases.center[0], tree.best[0], tree.frames[0, FORCED] = center, size, 0
    return rows.copy()
