"""The search over subsets for many small sets of one size, without Python in between."""

import math

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.inputs import Floats
from ..control import Control
from ..linalg.qr import add_multiple, squared_distance
from ..linalg.selection import split
from ..runtime.jit import inlined, kernel, slice_size
from .state import FAILED, FREE_END, LAZY_ROWS, WORK, Tree, copy, new_tree
from .tree import lazy_row_count, make_root, search

#: Multiplications after which a set is given up. The general search is then the faster one.
_MOST_WORK = 600_000
#: A set that needs more levels is given up too.
_LEVELS = 24
#: The search must beat the first ball enlarged by this share. So it finds a tight one in any case.
_SLACK = 1e-9


def solve_sets(sets: Floats, k: int, control: Control) -> Floats:
    """The centre of the k-ball of each set, from shape (g, m, n). NaN for those given up."""
    count, m, n = sets.shape
    points = sets.reshape(count * m, n)
    points.flags.writeable = False  # numba would compile the search again for a writeable array.
    tree = new_tree(m, n, with_proof=False, levels=min(k + 3, _LEVELS))
    free = lazy_row_count(m, n, k)
    tree.counters[LAZY_ROWS] = free < m
    centers = np.full((count, n), math.nan)
    done = 0
    while done < count and not control.expired():
        done += _solve_some(
            points[done * m :], NO_REACH, k, free, tree, centers[done:], slice_size()
        )
    return centers


@kernel
def _solve_some(
    points: Floats, no_reach: Floats, k: int, free: int, tree: Tree, centers: Floats, budget: int
) -> int:
    """Solve sets for about `budget` multiplications. Returns how many have had their turn."""
    m = len(tree.order)
    counters = tree.counters
    counters[WORK] = 0
    for index in range(len(centers)):
        rows = points[index * m : (index + 1) * m]
        _begin(rows, k, free, tree)
        # A first ball of radius zero leaves nothing to search for.
        ended = tree.best_radius[0] == 0.0 or search(rows, no_reach, tree, _MOST_WORK)
        if ended and not counters[FAILED]:
            copy(tree.best_center, centers[index], rows.shape[1])
        counters[WORK] += 8 * rows.size
        if counters[WORK] >= budget:
            return index + 1
    return len(centers)


@inlined
def _begin(points: Floats, k: int, free: int, tree: Tree) -> None:
    """Make a first ball, and a root at which the `free` rows farthest from its centre may join."""
    m, n = points.shape
    outliers = m - k
    center = tree.best_center
    for i in range(m):
        tree.order[i] = i
    # Take the mean of all rows, and then that of the k nearest to it, on which no far row pulls.
    first = 0
    for _ in range(2):
        for j in range(n):
            center[j] = 0.0
        for i in range(first, m):
            add_multiple(center, 1.0 / (m - first), points[tree.order[i]], n)
        for i in range(m):
            tree.keys[i] = squared_distance(points[tree.order[i]], center)
        split(tree.keys, tree.order, 0, m, outliers)
        first = outliers
    tree.best_radius[0] = math.sqrt(tree.keys[outliers]) * (1 + _SLACK)

    if free < m:
        split(tree.keys, tree.order, outliers, m, free)
    tree.counters[FREE_END] = free
    tree.counters[FAILED] = 0
    make_root(points, tree, 0, free - outliers, center)
