"""The branch and bound of Cavaleiro (2020, §3.1), with the choices that the thesis compares.

It searches the tree of tree.py over all rows.
"""

import math
from collections.abc import Callable
from typing import Any

from ....problems.ball.levels import NO_REACH
from ....problems.inputs import Rows, pick
from ....problems.k_ball.problem import KBallResult, KEnclosingBall
from ...control import Control
from ..auto import begin_run
from ..run import Progress, Request, Run
from ..search import Search
from ..state import (
    BY_DISTANCE,
    BY_RADIUS,
    BY_ROW,
    DEPTH,
    FREE_END,
    NEEDED,
    NODES,
    ORDER,
    PATH_LENGTH,
    START,
    STOP,
    THESIS_PRUNING,
    Tree,
)
from ..tree import make_root, search

#: Given the rows that must be inside and those that may, a radius that no such ball is below.
Bound = Callable[[KEnclosingBall, Rows, Rows], float]

ORDERS = {"distance": BY_DISTANCE, "radius": BY_RADIUS, "lexicographic": BY_ROW}
#: For each name, whether the search prunes and looks for better balls only as the thesis does.
PRUNINGS = {"full": False, "thesis": True}

#: The i-th probe for a better ball comes after i² times so many nodes, so their share falls.
_NODES_BEFORE_PROBE = 200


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
    gap: float | None = None,
) -> KBallResult:
    """Search the tree of k-subsets, with children sorted by `order`, from the ball `start`.

    A proof cannot hold what `bound` says, so a search that records one does not ask it.
    """
    child_order = pick(ORDERS, order, "order")
    thesis_pruning = pick(PRUNINGS, pruning, "pruning")
    run = begin_run(problem, control, start, Request(progress, proof, gap))
    return _ThesisSearch(run, child_order, thesis_pruning, None if proof else bound).finish()


class _ThesisSearch(Search):
    def __init__(self, run: Run, order: int, thesis_pruning: bool, bound: Bound | None) -> None:
        self.order = order
        self.thesis_pruning = thesis_pruning
        self.bound = bound
        super().__init__(run)

    def make_root(self, tree: Tree) -> None:
        tree.counters[ORDER] = self.order
        tree.counters[THESIS_PRUNING] = self.thesis_pruning
        make_root(self.incumbent.points, tree, 0, self.incumbent.k, self.incumbent.middle)

    def try_heuristic(self) -> bool:
        due_at = _NODES_BEFORE_PROBE * (self.incumbent.attempts + 1) ** 2
        if self.thesis_pruning or self.total(NODES) < due_at:
            return False
        best = self.best()
        if not math.isfinite(best.radius):
            return False
        self.incumbent.probe(best)
        return True

    def visit_nodes(self, tree: Tree) -> bool:
        if self.bound is None:
            return super().visit_nodes(tree)
        # The smallest budget visits a single node, about which the bound can then be asked.
        done = search(self.incumbent.points, NO_REACH, tree, 1)
        if not done:
            _prune_by(self.bound, self.run.problem, tree)
        return done


def _prune_by(bound: Bound, problem: KEnclosingBall, tree: Tree) -> None:
    """Ask about a node that has just branched, if a tenth of the rows are free there (§3.3.2)."""
    depth = tree.counters[DEPTH]
    free_end = tree.counters[FREE_END]
    frame = tree.frames[depth]
    has_all_children = frame[STOP] == free_end - frame[NEEDED] + 1
    if depth == 0 or not has_all_children or 10 * (free_end - frame[START]) < len(problem.points):
        return
    path = tree.path[: frame[PATH_LENGTH]].copy()
    free = tree.order[frame[START] : free_end].copy()
    if bound(problem, path, free) >= tree.best_radius[0]:
        tree.counters[DEPTH] -= 1
