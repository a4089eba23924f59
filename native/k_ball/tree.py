"""The tree of k-subsets (Cavaleiro 2020, §3.1), searched depth first.

Invariant: a node holds the smallest ball of the rows on its path, a lower bound for its subtree.
Its children each add one free row, and give up the free rows that stand before it, so every
subset is below exactly one leaf. A child starts the dual pivot from its parent's basis, and a
node costs O(mn) besides. All free lists are nested slices of one permutation, so memory is O(m)
plus a basis for each level. state.py defines the terms, and node.py does the work at a node.

Rows may be deferred, like lazy constraints. That is a relaxation: as many rows may be left out, but
of fewer. A ball that would become the best is tested against the deferred rows, and a row that it
misses becomes free at every level. What was pruned before stays pruned.
"""

import numpy as np

from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from ...problems.k_ball.steps import CASE
from ..ball.basis import LEVEL, SIZE, SPAN
from ..linalg.qr import squared_distance
from ..linalg.selection import make_heap, pop_least
from ..runtime.jit import kernel
from .node import add_row, branch, choose_children, is_too_far, is_too_wide
from .state import (
    BY_DISTANCE,
    DEPTH,
    FIRST_CHILD,
    FREE_END,
    LAST_CHILD,
    LAZY_ROWS,
    NEEDED,
    NODES,
    ORDER,
    PATH_LENGTH,
    PIVOTS,
    PRUNE_BY_GROUPS,
    START,
    STOP,
    WORK,
    Tree,
    basis_at,
    log_ball,
    log_is_half_full,
    log_step,
)


def lazy_row_count(m: int, n: int, k: int) -> int:
    """With how many of the outermost rows a search begins."""
    return min(2 * (m - k) + n + 2, m)


def make_lazy_root(points: Floats, tree: Tree, k: int, center: Floats) -> None:
    """Make the root of a search on the rows farthest from `center`, and defer the others."""
    m, n = points.shape
    counters = tree.counters
    outliers = m - k
    free = lazy_row_count(m, n, k)
    if free < m:
        tree.order[:] = np.argpartition(-distances(points, center), free)
        counters[FREE_END] = free
        counters[LAZY_ROWS] = True
        counters[PRUNE_BY_GROUPS] = True  # Groups pay only with this few outliers.
    make_root(points, tree, 0, int(counters[FREE_END]) - outliers, center)


@kernel
def make_root(points: Floats, tree: Tree, start: int, needed: int, center: Floats) -> None:
    """Make a root at which `needed` of the free rows from `start` on must join.

    The rows farthest from `center` become its children.
    """
    counters = tree.counters
    root = basis_at(tree, 0)
    root.state[SIZE] = root.state[LEVEL] = root.state[SPAN] = 0.0
    for i in range(start, counters[FREE_END]):
        tree.keys[i] = squared_distance(points[tree.order[i]], center)
    frame = tree.frames[0]
    frame[START] = start
    frame[PATH_LENGTH] = 0
    frame[NEEDED] = needed
    choose_children(tree.keys, tree.order, counters, frame)
    make_heap(tree.keys, tree.order, start, frame[STOP])
    counters[DEPTH] = 0
    counters[FIRST_CHILD] = start
    counters[LAST_CHILD] = frame[STOP] - 1


@kernel
def search(points: Floats, no_reach: Floats, tree: Tree, budget: int) -> bool:
    """Visit nodes for about `budget` multiplications. Returns whether none is left.

    `no_reach` is the empty array that tells the ball's kernels that the rows are plain points.
    """
    counters = tree.counters
    work_limit = counters[WORK] + budget
    while counters[DEPTH] >= 0:
        depth = counters[DEPTH]
        frame = tree.frames[depth]
        first_child = counters[FIRST_CHILD] if depth == 0 else frame[START]
        if frame[STOP] == first_child:  # All children have been visited.
            counters[DEPTH] -= 1
            continue
        if counters[WORK] >= work_limit or depth + 2 >= len(tree.frames) or log_is_half_full(tree):
            return False

        # Take the next child, unless it is another task's or cannot lead to a better ball.
        pop_least(tree.keys, tree.order, frame[START], frame[STOP])
        frame[STOP] -= 1
        place = int(frame[STOP])
        row = tree.order[place]
        if depth == 0 and place > counters[LAST_CHILD]:
            continue
        if depth > 0 and is_too_far(points, tree, depth, row):
            if counters[ORDER] == BY_DISTANCE:  # The remaining children are farther still.
                counters[DEPTH] -= 1
            continue
        if is_too_wide(points, tree, depth, row):
            continue

        # Solve it, and descend if it has children of its own.
        counters[NODES] += 1
        pivots_before = counters[PIVOTS]
        child = tree.frames[depth + 1]
        child[START] = place + 1
        child[NEEDED] = frame[NEEDED] - 1
        log_step(tree.log, counters, CASE, row, depth + 1.0)
        can_improve = add_row(points, no_reach, tree, depth, row)
        log_ball(tree, depth + 1)
        if can_improve and branch(points, no_reach, tree, depth + 1):
            counters[DEPTH] += 1

        # The node has measured its free rows once, and its path once for each pivot.
        pivots = counters[PIVOTS] - pivots_before
        rows_measured = counters[FREE_END] - place + pivots * child[PATH_LENGTH]
        counters[WORK] += (8 + points.shape[1]) * (16 + rows_measured)
    return True
