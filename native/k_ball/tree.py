"""The tree of k-subsets (Cavaleiro 2020, §3.1), searched depth first.

Invariant: a node holds the smallest ball of the rows on its path, a lower bound for its subtree.
Its children each add one free row, and give up the free rows that stand before it, so every
subset is below exactly one leaf. A child starts the dual pivot from its parent's basis, and a
node costs O(mn) besides. All free lists are nested slices of one permutation, so memory is O(m)
plus a basis for each level.

A ball (c, r) of some rows forces R² ≥ r² + ‖x − c‖² on every ball (x, R) around them. So under an
incumbent u, no row beyond u + √(u² − r²) can join, and the centre stays within √(u² − r²) of c.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ...problems.tolerances import VIOLATED
from ..ball.pivot import LEVEL, LIMIT, SIZE, SPAN, Basis, enter, farthest, new_basis, pivot_on
from ..jit import inlined, kernel
from ..qr import squared_distance
from ..selection import make_heap, pop_least, split, swap

ORDERS = {"distance": 0, "radius": 1, "lexicographic": 2}
_BY_DISTANCE, _BY_RADIUS, _BY_ROW = ORDERS.values()

# Entries of `Tree.counters`.
DEPTH = 0  # the level whose children are being visited, or −1 when the search is over
END = 1  # free rows stand before this place in `order`; the rows from there on are required
ORDER = 2
FIRST, LAST = 3, 4  # only the root's children in these places are visited
NODES, PIVOTS = 5, 6
FAILED = 7  # nodes given up because rounding kept their pivots from ending

# Columns of `Tree.frames`.
_START, _STOP = 0, 1  # the heap of the children that wait, as places in `order`
_FORCED = 2  # rows on the path
_NEEDED = 3  # free rows that must still join

_FIRST_LEVELS = 8


class Tree(NamedTuple):
    """A search that can pause."""

    counters: Rows
    best: Floats  # (1 + n,) the radius to beat, then the centre of the last ball that did
    order: Rows  # (m,)
    keys: Floats  # (m,) what sorts the children, aligned with `order`
    path: Rows  # (m,)
    box: Floats  # (2, n) only balls with their centre in this box are sought
    frames: Rows  # (levels, 4)
    bases: Basis  # each array with a leading axis of levels


def new_tree(m: int, n: int, order: int = _BY_DISTANCE) -> Tree:
    """A tree over all rows, to be planted."""
    counters = np.zeros(8, dtype=np.int64)
    counters[END], counters[ORDER] = m, order
    box = np.array([[-math.inf], [math.inf]]).repeat(n, axis=1)
    room = min(n + 2, m + 1)
    require_memory(8 * _FIRST_LEVELS * room * (room + n), f"a search in {n:,} dimensions")
    bases = Basis._make(np.empty((_FIRST_LEVELS, *a.shape), a.dtype) for a in new_basis(room, n))
    frames = np.empty((_FIRST_LEVELS, 4), dtype=np.int64)
    rows = np.arange(m)
    return Tree(counters, np.zeros(1 + n), rows, np.empty(m), rows.copy(), box, frames, bases)


def with_room(tree: Tree) -> Tree:
    """The tree, with twice the levels if it has paused for want of one."""
    if tree.counters[DEPTH] + 2 < len(tree.frames):
        return tree
    require_memory(2 * sum(array.nbytes for array in tree.bases), "a deeper search")
    bases = Basis._make(np.concatenate([array, array]) for array in tree.bases)
    return tree._replace(frames=np.concatenate([tree.frames, tree.frames]), bases=bases)


@kernel
def plant(points: Floats, tree: Tree, start: int, needed: int, center: Floats) -> None:
    """Make the root: `needed` rows from `start` on must join, those far from `center` first."""
    counters, root = tree.counters, _basis(tree, 0)
    root.state[SIZE] = root.state[LEVEL] = root.state[SPAN] = 0.0
    for i in range(start, counters[END]):
        tree.keys[i] = squared_distance(points[tree.order[i]], center)
    frame = tree.frames[0]
    frame[_START], frame[_FORCED], frame[_NEEDED] = start, 0, needed
    _line_up(tree, frame)
    make_heap(tree.keys, tree.order, start, frame[_STOP])
    counters[DEPTH], counters[FIRST], counters[LAST] = 0, start, frame[_STOP] - 1


@kernel
def search(points: Floats, no_reach: Floats, tree: Tree, budget: int) -> bool:
    """Visit nodes for about `budget` multiplications. Returns whether none is left."""
    counters, keys, order = tree.counters, tree.keys, tree.order
    while counters[DEPTH] >= 0:
        depth = counters[DEPTH]
        frame = tree.frames[depth]
        if frame[_STOP] == (counters[FIRST] if depth == 0 else frame[_START]):
            counters[DEPTH] -= 1
            continue
        if budget <= 0 or depth + 2 >= len(tree.frames):
            return False
        pop_least(keys, order, frame[_START], frame[_STOP])
        frame[_STOP] -= 1
        place = int(frame[_STOP])
        if depth == 0 and place > counters[LAST]:
            continue
        if depth > 0 and _too_far(points, tree, depth, order[place]):
            if counters[ORDER] == _BY_DISTANCE:
                counters[DEPTH] -= 1
            continue
        pivots, child = counters[PIVOTS], tree.frames[depth + 1]
        counters[NODES] += 1
        child[_START], child[_NEEDED] = place + 1, frame[_NEEDED] - 1
        if _add_row(points, no_reach, tree, depth, order[place]):
            counters[DEPTH] += _branch(points, no_reach, tree, depth + 1)
        work = counters[END] - place + (counters[PIVOTS] - pivots) * child[_FORCED]
        budget -= (8 + points.shape[1]) * (16 + work)
    return True


@inlined
def _basis(tree: Tree, level: int) -> Basis:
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
def _cutoff(tree: Tree) -> float:
    return tree.best[0] * (1 - VIOLATED)


@inlined
def _farthest_useful(tree: Tree, radius: float) -> float:
    """The squared distance from a ball's centre beyond which no row can join it."""
    cutoff = _cutoff(tree)
    return (cutoff + math.sqrt(max((cutoff - radius) * (cutoff + radius), 0.0))) ** 2


@inlined
def _too_far(points: Floats, tree: Tree, level: int, row: int) -> bool:
    radius = tree.bases.state[level, LEVEL]
    square = squared_distance(points[row], tree.bases.center[level])
    return radius >= _cutoff(tree) or square > _farthest_useful(tree, radius)


@kernel
def _add_row(points: Floats, no_reach: Floats, tree: Tree, level: int, row: int) -> bool:
    """Solve the next level: this one's path and `row`. Returns whether it can beat the best."""
    source, target = _basis(tree, level), _basis(tree, level + 1)
    size, forced = int(source.state[SIZE]), tree.frames[level, _FORCED]
    _copy(source.state, target.state, len(source.state))
    for i in range(size):
        target.rows[i], target.weights[i] = source.rows[i], source.weights[i]
    for i in range(size - 1):
        _copy(source.q[i], target.q[i], points.shape[1])
        _copy(source.r[i], target.r[i], i + 1)
    _copy(source.center, target.center, points.shape[1])
    _copy(source.offset, target.offset, points.shape[1])
    tree.path[forced], tree.frames[level + 1, _FORCED] = row, forced + 1
    if size == 0 or math.sqrt(squared_distance(points[row], target.center)) > target.state[LIMIT]:
        enter(points, no_reach, target, row)
        tree.counters[PIVOTS] += size > 0
    return _settle(points, no_reach, tree, level + 1)


@inlined
def _copy(source: Floats, target: Floats, length: int) -> None:
    for j in range(length):
        target[j] = source[j]


@kernel
def _settle(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Pivot until the ball holds its path. Returns whether it can still beat the best."""
    basis, path, cutoff = (
        _basis(tree, level),
        tree.path[: tree.frames[level, _FORCED]],
        _cutoff(tree),
    )
    pivots, done = pivot_on(points, no_reach, basis, path, 1000 * len(basis.rows), cutoff)
    tree.counters[PIVOTS] += pivots
    tree.counters[FAILED] += not done and basis.state[LEVEL] < cutoff
    gap = 0.0
    for j, x in enumerate(basis.center):
        gap += max(tree.box[0, j] - x, x - tree.box[1, j], 0.0) ** 2
    return done and basis.state[LEVEL] ** 2 + gap < cutoff**2


@kernel
def _branch(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Line up a solved node's children. Returns False if it needs none."""
    basis, frame, end = _basis(tree, level), tree.frames[level], tree.counters[END]
    while True:
        if _sift(points, tree, basis, frame) >= frame[_NEEDED]:
            row, length = farthest(points, no_reach, tree.order[end:], basis.center)
            if not length > basis.state[LIMIT]:
                tree.best[0] = basis.state[LEVEL]
                _copy(basis.center, tree.best[1:], len(basis.center))
                return False
            joining = tree.path[frame[_FORCED] : frame[_FORCED] + 1]
            joining[0] = row
        elif end - frame[_START] == frame[_NEEDED]:  # A bare path below: go straight to its leaf.
            joining = tree.order[frame[_START] : end]
            frame[_START], frame[_NEEDED] = end, 0
        elif end - frame[_START] < frame[_NEEDED]:
            return False
        else:
            break
        for row in joining:
            tree.path[frame[_FORCED]] = row
            frame[_FORCED] += 1
        if not _settle(points, no_reach, tree, level):
            return False
    _line_up(tree, frame)
    if tree.counters[ORDER] == _BY_RADIUS:
        for i in range(frame[_START], frame[_STOP]):
            useful = _add_row(points, no_reach, tree, level, tree.order[i])
            tree.keys[i] = tree.bases.state[level + 1, LEVEL] if useful else math.inf
    make_heap(tree.keys, tree.order, frame[_START], frame[_STOP])
    return True


@inlined
def _sift(points: Floats, tree: Tree, basis: Basis, frame: Rows) -> int:
    """Measure the free rows and drop the useless. Returns how many the ball holds."""
    start, end, keys, order = frame[_START], tree.counters[END], tree.keys, tree.order
    held, useful = basis.state[LIMIT] ** 2, _farthest_useful(tree, basis.state[LEVEL])
    center, inside = basis.center, 0
    for i in range(start, end):
        square = squared_distance(points[order[i]], center)
        keys[i] = square
        inside += square <= held
        if square > max(useful, held):
            swap(keys, order, i, start)
            start += 1
    frame[_START] = start
    return inside


@kernel
def _line_up(tree: Tree, frame: Rows) -> None:
    """Bring forward the free rows that become children: one more than can be spared."""
    start, end = frame[_START], tree.counters[END]
    if tree.counters[ORDER] == _BY_ROW:
        for i in range(start, end):
            tree.keys[i] = -tree.order[i]
    frame[_STOP] = end - frame[_NEEDED] + 1
    split(tree.keys, tree.order, start, end, frame[_STOP] - 1)
