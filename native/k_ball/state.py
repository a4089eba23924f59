"""The arrays of a search over subsets, and the log in which it writes its proof.

At each level of the search, a row is in one of four places:

- on the *path*: it must be inside the ball;
- *free*: it may still join, and stands in `order` between the level's START and FREE_END;
- given up: it stands before START;
- *deferred*: it stands from FREE_END on, and is looked at only when a ball would become the best.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.steps import MIXTURE, MORE
from ...problems.memory import require_memory
from ..ball.basis import SIZE, Basis, new_basis
from ..runtime.jit import inlined, kernel

# The orders in which the children of a node can be visited.
BY_DISTANCE = 0
BY_RADIUS = 1
BY_ROW = 2

# Entries of `Tree.counters`. Kernels can change only arrays, so the scalars live in one.
# Where the search stands:
DEPTH = 0  # the level whose children are being visited, or −1 when the search is over
FREE_END = 1  # where the free rows end in `order`, and the deferred rows begin
FIRST_CHILD = 2  # of the root's children, only those from this place …
LAST_CHILD = 3  # … to this one are visited
# Its settings:
ORDER = 4  # one of the three orders above
LAZY_ROWS = 5  # whether a deferred row that a ball misses becomes free; if not, it joins the path
PRUNE_BY_GROUPS = 6  # whether nodes are pruned by disjoint groups
THESIS_PRUNING = 7  # whether children are pruned only as in the thesis, and far rows stay free
# Its counts:
NODES = 8
PIVOTS = 9
FAILED = 10  # nodes given up because rounding kept their pivots from ending
LOGGED = 11  # steps written to the log, which may be more than it holds
WORK = 12  # multiplications, roughly
# What it knows of the deferred rows:
WIDE_END = 13  # see `Tree.wide_box`
_COUNTERS = 14

# Columns of `Tree.frames`, which has a row for each level.
START = 0  # where the free rows begin in `order`
STOP = 1  # the children that are still to be visited form a heap from START up to here
PATH_LENGTH = 2
NEEDED = 3  # free rows that must still join
_FRAME_COLUMNS = 4

# Rows of a box.
LOWER = 0
UPPER = 1

_FIRST_LEVELS = 8


class Tree(NamedTuple):
    """A depth-first search that can pause."""

    counters: Rows
    best_radius: Floats  # (1,) the radius to beat
    best_center: Floats  # (n,) the centre of the last ball that beat it
    order: Rows  # (m,) a permutation of the rows
    keys: Floats  # (m,) what the children are sorted by, aligned with `order`
    path: Rows  # (m,) the rows that must be inside, from the root down
    ungrouped: Rows  # (m,) scratch for groups.py
    box: Floats  # (2, n) only balls with their centre in this box are sought
    wide_box: Floats  # (2, n) a ball with its centre in this box …
    wide_bound: Floats  # (1,) … and at least this radius holds the rows from WIDE_END on
    frames: Rows  # (levels, 4)
    bases: Basis  # each of its arrays has a leading axis of levels
    log: Floats  # (steps, 3) the kind, number and value of each; empty if no proof is wanted


def new_tree(m: int, n: int, with_proof: bool, levels: int = _FIRST_LEVELS) -> Tree:
    """A tree over m rows, which has no root yet."""
    counters = np.zeros(_COUNTERS, dtype=np.int64)
    counters[FREE_END] = m
    counters[WIDE_END] = m
    room = min(n + 2, m + 1)
    require_memory(8 * levels * room * (room + n), f"a search in {n:,} dimensions")
    bases = Basis._make(
        np.empty((levels, *array.shape), array.dtype) for array in new_basis(room, n)
    )
    # The search pauses when the log is half full, and no node writes as much as the other half.
    log_length = 2**16 + 4 * room * min(m, 2**14) if with_proof else 0
    return Tree(
        counters=counters,
        best_radius=np.zeros(1),
        best_center=np.zeros(n),
        order=np.arange(m),
        keys=np.empty(m),
        path=np.empty(m, dtype=np.int64),
        ungrouped=np.empty(m, dtype=np.int64),
        box=np.array([[-math.inf], [math.inf]]).repeat(n, axis=1),
        wide_box=np.zeros((2, n)),
        wide_bound=np.zeros(1),
        frames=np.empty((levels, _FRAME_COLUMNS), dtype=np.int64),
        bases=bases,
        log=np.empty((log_length, 3)),
    )


def with_room(tree: Tree) -> Tree:
    """The tree, with twice as many levels if it has run out of them."""
    if tree.counters[DEPTH] + 2 < len(tree.frames):
        return tree
    require_memory(2 * sum(array.nbytes for array in tree.bases), "a deeper search")
    bases = Basis._make(np.concatenate([array, array]) for array in tree.bases)
    return tree._replace(frames=np.concatenate([tree.frames, tree.frames]), bases=bases)


@inlined
def basis_at(tree: Tree, level: int) -> Basis:
    """The basis of one level, as views."""
    bases = tree.bases
    return Basis(
        bases.state[level],
        bases.rows[level],
        bases.weights[level],
        bases.center[level],
        bases.offset[level],
        bases.q[level],
        bases.r[level],
        bases.rates[level],
    )


@inlined
def cutoff_of(tree: Tree) -> float:
    """The radius from which a ball is no better than the best, up to rounding."""
    return tree.best_radius[0] * (1 - VIOLATED)


@inlined
def copy_basis(source: Basis, target: Basis) -> None:
    """Make `target` the same ball as `source`."""
    size = int(source.state[SIZE])
    n = len(source.center)
    copy(source.state, target.state, len(source.state))
    for i in range(size):
        target.rows[i] = source.rows[i]
        target.weights[i] = source.weights[i]
    for i in range(size - 1):
        copy(source.q[i], target.q[i], n)
        copy(source.r[i], target.r[i], i + 1)
    copy(source.center, target.center, n)
    copy(source.offset, target.offset, n)


@inlined
def copy(source: Floats, target: Floats, length: int) -> None:
    """Copy the first `length` entries."""
    for j in range(length):
        target[j] = source[j]


@kernel
def log_step(log: Floats, counters: Rows, kind: int, number: int, value: float) -> None:
    """Add a step to the proof, if one is wanted. problems/k_ball/steps.py defines the kinds."""
    if counters[LOGGED] < len(log):
        step = log[counters[LOGGED]]
        step[0], step[1], step[2] = kind, number, value
    if len(log):
        counters[LOGGED] += 1


@inlined
def log_ball(tree: Tree, level: int) -> None:
    """Add the rows and weights of a level's ball to the proof, if one is wanted."""
    if not len(tree.log):
        return
    rows = tree.bases.rows[level]
    weights = tree.bases.weights[level]
    size = int(tree.bases.state[level, SIZE])
    first_weight = 1.0  # It is what the others leave, so that the sum is 1.
    for i in range(1, size):
        first_weight -= weights[i]
    for i in range(size):
        kind = MORE if i else MIXTURE
        weight = weights[i] if i else max(first_weight, 0.0)
        log_step(tree.log, tree.counters, kind, rows[i], weight)


@inlined
def log_is_half_full(tree: Tree) -> bool:
    """Whether the search should pause to have its log emptied."""
    return 2 * tree.counters[LOGGED] > len(tree.log)
