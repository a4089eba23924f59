"""The arrays of a search over subsets, and the log in which it writes its proof."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.steps import MIXTURE, MORE
from ...problems.memory import require_memory
from ..ball.pivot import SIZE, Basis, new_basis
from ..runtime.jit import inlined, kernel

ORDERS = {"distance": 0, "radius": 1, "lexicographic": 2}
#: Whether a search prunes and restarts no more than the thesis does.
PRUNINGS = {"full": False, "thesis": True}
BY_DISTANCE, BY_RADIUS, BY_ROW = ORDERS.values()

# Entries of `Tree.counters`.
DEPTH = 0  # the level whose children are being visited, or −1 when the search is over
END = 1  # free rows stand before this place in `order`; the rows from there on wait
ORDER = 2
FIRST, LAST = 3, 4  # only the root's children in these places are visited
NODES, PIVOTS = 5, 6
FAILED = 7  # nodes given up because rounding kept their pivots from ending
WAKING = 8  # whether a waiting row that a ball misses becomes free; else it must join
GROUPS = 9  # whether nodes are pruned by disjoint groups
LOGGED = 10  # steps in the log, which may be more than it holds
WORK = 11  # multiplications so far
PLAIN = 12  # whether children are pruned as in the thesis, while far rows stay free
COUNTERS = 13

# Columns of `Tree.frames`.
START, STOP = 0, 1  # the heap of the children that wait, as places in `order`
FORCED = 2  # rows on the path
NEEDED = 3  # free rows that must still join

_FIRST_LEVELS = 8


class Tree(NamedTuple):
    """A search that can pause."""

    counters: Rows
    best: Floats  # (1 + n,) the radius to beat, then the centre of the last ball that did
    order: Rows  # (m,)
    keys: Floats  # (m,) what sorts the children, aligned with `order`
    path: Rows  # (2m,) the rows on the path; its second half is scratch
    box: Floats  # (2, n) only balls with their centre in this box are sought
    frames: Rows  # (levels, 4)
    bases: Basis  # each array with a leading axis of levels
    log: Floats  # (room, 3) the kind, number and value of each step; no room if none is wanted


def new_tree(m: int, n: int, logged: bool) -> Tree:
    """A tree over all rows, to be planted."""
    counters = np.zeros(COUNTERS, dtype=np.int64)
    counters[END] = m
    box = np.array([[-math.inf], [math.inf]]).repeat(n, axis=1)
    room = min(n + 2, m + 1)
    require_memory(8 * _FIRST_LEVELS * room * (room + n), f"a search in {n:,} dimensions")
    bases = Basis._make(np.empty((_FIRST_LEVELS, *a.shape), a.dtype) for a in new_basis(room, n))
    frames, path = np.empty((_FIRST_LEVELS, 4), dtype=np.int64), np.empty(2 * m, dtype=np.int64)
    # The search pauses at half of this, and no node writes as much as the other half.
    log = np.empty((2**16 + 4 * room * min(m, 2**14) if logged else 0, 3))
    return Tree(counters, np.zeros(1 + n), np.arange(m), np.empty(m), path, box, frames, bases, log)


def with_room(tree: Tree) -> Tree:
    """The tree, with twice the levels if it has paused for want of one."""
    if tree.counters[DEPTH] + 2 < len(tree.frames):
        return tree
    require_memory(2 * sum(array.nbytes for array in tree.bases), "a deeper search")
    bases = Basis._make(np.concatenate([array, array]) for array in tree.bases)
    return tree._replace(frames=np.concatenate([tree.frames, tree.frames]), bases=bases)


@inlined
def basis_at(tree: Tree, level: int) -> Basis:
    """The basis of one level, as views."""
    b = tree.bases
    return Basis(
        b.state[level],
        b.rows[level],
        b.weights[level],
        b.center[level],
        b.offset[level],
        b.q[level],
        b.r[level],
        b.rates[level],
    )


@inlined
def cutoff_of(tree: Tree) -> float:
    """The radius from which a ball is no better than the best."""
    return tree.best[0] * (1 - VIOLATED)


@inlined
def copy_basis(source: Basis, target: Basis) -> None:
    """Make `target` the same ball."""
    size, n = int(source.state[SIZE]), len(source.center)
    copy(source.state, target.state, len(source.state))
    for i in range(size):
        target.rows[i], target.weights[i] = source.rows[i], source.weights[i]
    for i in range(size - 1):
        copy(source.q[i], target.q[i], n)
        copy(source.r[i], target.r[i], i + 1)
    copy(source.center, target.center, n)
    copy(source.offset, target.offset, n)


@inlined
def copy(source: Floats, target: Floats, length: int) -> None:
    """The first `length` entries."""
    for j in range(length):
        target[j] = source[j]


@kernel
def note(log: Floats, counters: Rows, kind: int, number: int, value: float) -> None:
    """Add a step to the log."""
    if counters[LOGGED] < len(log):
        step = log[counters[LOGGED]]
        step[0], step[1], step[2] = kind, number, value
    counters[LOGGED] += len(log) > 0


@inlined
def note_ball(tree: Tree, level: int) -> None:
    """Add the weights of a level's ball to the log."""
    if len(tree.log):
        rows, weights, rest = tree.bases.rows[level], tree.bases.weights[level], 1.0
        size = int(tree.bases.state[level, SIZE])
        for i in range(1, size):
            rest -= weights[i]
        for i in range(size):
            kind, weight = (MORE, weights[i]) if i else (MIXTURE, max(rest, 0.0))
            note(tree.log, tree.counters, kind, rows[i], weight)


@inlined
def log_is_due(tree: Tree) -> bool:
    """Whether the search should pause to have its log emptied."""
    return 2 * tree.counters[LOGGED] > len(tree.log)
