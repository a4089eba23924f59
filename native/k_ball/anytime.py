"""A lower bound and a ball that improve beside a long search, in case it is stopped early.

A depth-first search has no useful bound until it ends. The bounds of the search's finished passes
are kept here too. Nothing here is passed to the search, so its counts do not depend on the clock.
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
from ..ball.basis import LEVEL, LIMIT, SIZE, SPAN
from ..runtime.jit import slice_size
from .groups import take_group
from .incumbent import Incumbent
from .recording import Recorder, provable
from .state import FAILED, FREE_END, PATH_LENGTH, Tree, new_tree, with_room
from .tree import make_lazy_root, search

#: Multiplications that the bound from pairs and the spectral bound may take: some hundredths of a
#: second for each.
_PAIR_WORK = 10**7
_SPECTRAL_WORK = 10**9
#: Steps of the bisection for the largest radius that disjoint groups can rule out.
_BISECTIONS = 7
#: The share of the gap that each search for a higher bound tries to close.
_GAP_SHARE = 0.04


class AnytimeBounds:
    """The best lower bound with the fields of its proof, and the best ball.

    Each generator below yields after some hundredths of a second of work.
    """

    def __init__(self, incumbent: Incumbent, with_proof: bool) -> None:
        # A copy with its own random numbers leaves the search's incumbent alone.
        self.best = copy.copy(incumbent)
        self.best.random = incumbent.control.random()
        self.best.attempts = 0
        self.with_proof = with_proof
        self.points = incumbent.points
        self.k = incumbent.k
        self.outliers = len(self.points) - self.k
        self.bound: float = slab_bound(self.points, self.k)
        self.proof_fields: dict[str, Any] | None = {"argument": "slabs"}
        self._has_tried_pairs = False
        self._steps = self._schedule()

    def step(self) -> None:
        """Work for some hundredths of a second. There is always another step."""
        next(self._steps)

    def offer(self, bound: float, proof_fields: dict[str, Any] | None) -> None:
        """Keep the bound if it is better, unless it lacks a proof that is wanted."""
        if bound > self.bound and (proof_fields or not self.with_proof):
            self.bound = bound
            self.proof_fields = proof_fields

    def try_pairs(self) -> None:
        """Offer the bound from pairs, once, if the rows are few enough."""
        m, n = self.points.shape
        if not self._has_tried_pairs and m * m * (n + 4) <= _PAIR_WORK:
            self.offer(pair_bound(self.points, self.k), {"argument": "pairs"})
        self._has_tried_pairs = True

    def _schedule(self) -> Iterator[None]:
        """The cheap bounds first. Then ever longer turns of search, with annealing between them."""
        self.try_pairs()
        yield from self._polish()
        yield from self._spectral_bounds()
        yield from self._group_bounds()
        yield from self._polish()
        searches = self._search_bounds()
        for turn in itertools.count(1):
            yield from itertools.islice(searches, turn)
            yield from self._polish()

    def _polish(self) -> Iterator[None]:
        self.best.polish(self.best.center)
        yield

    def _outermost_first(self, center: Floats) -> Rows:
        return np.argsort(-distances(self.points, center), kind="stable")

    def _spectral_bounds(self) -> Iterator[None]:
        """The spectral bound on more and more of the outermost rows."""
        n = self.points.shape[1]
        origin = self.best.center
        order = self._outermost_first(origin)
        inside = 0  # How many of the rows that are taken a ball must hold.
        while inside < self.k:
            inside = min(max(n, 3 * inside // 2 + 1), self.k)
            rows = np.sort(order[: inside + self.outliers])
            if len(rows) * n * min(len(rows), n) > _SPECTRAL_WORK:
                return
            bound = spectral_bound(self.points[rows], inside, origin)
            proof_fields = {"argument": "spectral", "rows": rows, "origin": origin}
            # This bound rests on no rounded centre.
            self.offer(provable(bound, np.zeros(n)), proof_fields)
            yield

    def _group_bounds(self) -> Iterator[None]:
        """Bisect for the largest radius at which there are more disjoint groups than outliers."""
        m, n = self.points.shape
        groups = self.outliers + 1
        if 2 * groups > m:  # A group has at least two rows.
            return
        center = self.best.center
        tree = new_tree(m, n, self.with_proof)
        rows = self._outermost_first(center)[: groups * (min(n, 30) + 1) + 10 * n]
        low = self.bound
        high = self.best.radius
        for _ in range(_BISECTIONS):
            # While the gap is wide, try nearer to its top.
            share = 0.5 if low > high / 2 else 0.8
            radius = low + (high - low) * share
            recorder = Recorder(self.with_proof)
            recorder.add_leaves(1, place=0)
            _prepare_for_groups(tree, center, radius, rows)
            rows_left = len(rows)
            for _ in range(groups):
                rows_left = take_group(self.points, NO_REACH, tree, 0, rows_left)
                recorder.drain(tree)
                yield
                if rows_left < 0:
                    break
            if rows_left < 0:
                high = radius
            else:
                low = radius
                self.offer(provable(radius, center), recorder.proof_fields(rows))

    def _search_bounds(self) -> Iterator[None]:
        """Search again and again for a ball below a goal that lies just above the bound.

        A low goal prunes far more than the best radius does. If there is no such ball, the goal is
        the new bound.
        """
        m, n = self.points.shape
        goal = self.bound
        while True:
            goal = max(goal, self.bound)
            goal += _GAP_SHARE * (self.best.radius - goal)
            tree = new_tree(m, n, self.with_proof)
            tree.best_radius[0] = goal
            recorder = Recorder(self.with_proof)
            recorder.add_leaves(1, place=0)
            make_lazy_root(self.points, tree, self.k, self.best.center)
            done = False
            while not done:
                tree = with_room(tree)
                done = search(self.points, NO_REACH, tree, slice_size())
                recorder.drain(tree)
                yield
            if tree.best_radius[0] < goal:
                self.best.refit(tree.best_center)
            if not tree.counters[FAILED]:
                rows = tree.order[: tree.counters[FREE_END]]
                bound = provable(tree.best_radius[0], self.best.center)
                self.offer(bound, recorder.proof_fields(rows))


def _prepare_for_groups(tree: Tree, center: Floats, radius: float, rows: Rows) -> None:
    """Make level 0 an empty ball at `center` that every row violates, with `rows` ungrouped."""
    state = tree.bases.state[0]
    state[SIZE] = state[LEVEL] = state[SPAN] = 0.0
    state[LIMIT] = -1.0
    tree.bases.center[0] = center
    tree.frames[0, PATH_LENGTH] = 0
    tree.best_radius[0] = radius
    tree.ungrouped[: len(rows)] = rows
