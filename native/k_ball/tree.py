"""The tree of k-subsets (Cavaleiro 2020, §3.1), searched depth first.

Invariant: a node holds the smallest ball of the rows on its path, a lower bound for its subtree.
Its children each add one free row, and give up the free rows that stand before it, so every
subset is below exactly one leaf. A child starts the dual pivot from its parent's basis, and a
node costs O(mn) besides. All free lists are nested slices of one permutation, so memory is O(m)
plus a basis for each level.

A ball (c, r) of some rows forces R² ≥ r² + ‖x − c‖² on every ball (x, R) around them. So under an
incumbent u, no row beyond u + √(u² − r²) can join, and the centre stays within √(u² − r²) of c.

Rows may wait outside the search, which is a relaxation: as many rows are left out of fewer. A ball
that would be the best is held against them, and a row that it misses joins the free rows of every
level. What was pruned before stays pruned.
"""

import math

import numpy as np

from ...problems.contract.scales import distances
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.steps import CASE
from ..ball.pivot import LEVEL, LIMIT, SIZE, SPAN, Basis, enter, farthest, pivot_on
from ..linalg.qr import squared_distance
from ..linalg.selection import make_heap, pop_least, split, swap
from ..runtime.jit import inlined, kernel
from .groups import is_crowded
from .state import (
    BY_DISTANCE,
    BY_RADIUS,
    BY_ROW,
    DEPTH,
    END,
    FAILED,
    FIRST,
    FORCED,
    GROUPS,
    LAST,
    NEEDED,
    NODES,
    ORDER,
    PIVOTS,
    PLAIN,
    START,
    STOP,
    WAKING,
    WORK,
    Tree,
    basis_at,
    copy,
    copy_basis,
    cutoff_of,
    log_is_due,
    note,
    note_ball,
)


def plant_outermost(points: Floats, tree: Tree, k: int, center: Floats) -> None:
    """Make the root of a search on the rows farthest from `center`, while the others wait."""
    (m, n), counters = points.shape, tree.counters
    count = 2 * (m - k) + n + 2
    if count < m:  # Only then are groups measured to pay.
        tree.order[:] = np.argpartition(-distances(points, center), count)
        counters[END], counters[WAKING], counters[GROUPS] = count, True, True
    plant(points, tree, 0, int(counters[END]) - (m - k), center)


@kernel
def plant(points: Floats, tree: Tree, start: int, needed: int, center: Floats) -> None:
    """Make the root: `needed` rows from `start` on must join, those far from `center` first."""
    counters, root = tree.counters, basis_at(tree, 0)
    root.state[SIZE] = root.state[LEVEL] = root.state[SPAN] = 0.0
    for i in range(start, counters[END]):
        tree.keys[i] = squared_distance(points[tree.order[i]], center)
    frame = tree.frames[0]
    frame[START], frame[FORCED], frame[NEEDED] = start, 0, needed
    _line_up(tree, frame)
    make_heap(tree.keys, tree.order, start, frame[STOP])
    counters[DEPTH], counters[FIRST], counters[LAST] = 0, start, frame[STOP] - 1


@kernel
def search(points: Floats, no_reach: Floats, tree: Tree, budget: int) -> bool:
    """Visit nodes for about `budget` multiplications. Returns whether none is left."""
    counters, keys, order = tree.counters, tree.keys, tree.order
    end = counters[WORK] + budget
    while counters[DEPTH] >= 0:
        depth = counters[DEPTH]
        frame = tree.frames[depth]
        if frame[STOP] == (counters[FIRST] if depth == 0 else frame[START]):
            counters[DEPTH] -= 1
            continue
        if counters[WORK] >= end or depth + 2 >= len(tree.frames) or log_is_due(tree):
            return False
        pop_least(keys, order, frame[START], frame[STOP])
        frame[STOP] -= 1
        place = int(frame[STOP])
        if depth == 0 and place > counters[LAST]:
            continue
        if depth > 0 and _too_far(points, tree, depth, order[place]):
            if counters[ORDER] == BY_DISTANCE:
                counters[DEPTH] -= 1
            continue
        if _too_wide(points, tree, depth, order[place]):
            continue
        pivots, child = counters[PIVOTS], tree.frames[depth + 1]
        counters[NODES] += 1
        child[START], child[NEEDED] = place + 1, frame[NEEDED] - 1
        note(tree.log, counters, CASE, order[place], depth + 1.0)
        useful = _add_row(points, no_reach, tree, depth, order[place])
        note_ball(tree, depth + 1)
        if useful:
            counters[DEPTH] += _branch(points, no_reach, tree, depth + 1)
        work = counters[END] - place + (counters[PIVOTS] - pivots) * child[FORCED]
        counters[WORK] += (8 + points.shape[1]) * (16 + work)
    return True


@inlined
def _farthest_useful(tree: Tree, radius: float) -> float:
    """The squared distance from a ball's centre beyond which no row can join it."""
    cutoff = cutoff_of(tree)
    if tree.counters[PLAIN]:
        return math.inf
    return (cutoff + math.sqrt(max((cutoff - radius) * (cutoff + radius), 0.0))) ** 2


@inlined
def _too_far(points: Floats, tree: Tree, level: int, row: int) -> bool:
    radius = tree.bases.state[level, LEVEL]
    square = squared_distance(points[row], tree.bases.center[level])
    return radius >= cutoff_of(tree) or square > _farthest_useful(tree, radius)


@inlined
def _too_wide(points: Floats, tree: Tree, level: int, row: int) -> bool:
    """The thesis's bound (3.3): a row of the path is a diameter away. A proof has no such step."""
    if not tree.counters[PLAIN] or len(tree.log):
        return False
    square = (2 * cutoff_of(tree)) ** 2
    for other in tree.path[: tree.frames[level, FORCED]]:
        if squared_distance(points[row], points[other]) >= square:
            return True
    return False


@kernel
def _add_row(points: Floats, no_reach: Floats, tree: Tree, level: int, row: int) -> bool:
    """Solve the next level: this one's path and `row`. Returns whether it can beat the best."""
    source, target = basis_at(tree, level), basis_at(tree, level + 1)
    size, forced = int(source.state[SIZE]), tree.frames[level, FORCED]
    copy_basis(source, target)
    tree.path[forced], tree.frames[level + 1, FORCED] = row, forced + 1
    if size == 0 or math.sqrt(squared_distance(points[row], target.center)) > target.state[LIMIT]:
        enter(points, no_reach, target, row)
        tree.counters[PIVOTS] += size > 0
    return _settle(points, no_reach, tree, level + 1)


@kernel
def _settle(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Pivot until the ball holds its path. Returns whether it can still beat the best."""
    basis, path, cutoff = (
        basis_at(tree, level),
        tree.path[: tree.frames[level, FORCED]],
        cutoff_of(tree),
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
    basis, frame = basis_at(tree, level), tree.frames[level]
    while True:
        end = tree.counters[END]
        if _sift(points, tree, basis, frame) >= frame[NEEDED]:
            row, length = farthest(points, no_reach, tree.order[end:], basis.center)
            if not length > basis.state[LIMIT]:
                tree.best[0] = basis.state[LEVEL]
                copy(basis.center, tree.best[1:], len(basis.center))
                return False
            if tree.counters[WAKING]:
                _wake(tree, level, row)
                continue
            joining = tree.path[frame[FORCED] : frame[FORCED] + 1]
            joining[0] = row
        elif end - frame[START] == frame[NEEDED]:  # A bare path below: go straight to its leaf.
            joining = tree.order[frame[START] : end]
            frame[START], frame[NEEDED] = end, 0
        elif end - frame[START] < frame[NEEDED]:
            return False
        else:
            break
        for row in joining:
            tree.path[frame[FORCED]] = row
            frame[FORCED] += 1
        pivots = tree.counters[PIVOTS]
        useful = _settle(points, no_reach, tree, level)
        if tree.counters[PIVOTS] > pivots:
            note_ball(tree, level)
        if not useful:
            return False
    if tree.counters[GROUPS] and is_crowded(points, no_reach, tree, level):
        return False
    _line_up(tree, frame)
    if tree.counters[ORDER] == BY_RADIUS:
        for i in range(frame[START], frame[STOP]):
            row = tree.order[i]
            useful = not _too_wide(points, tree, level, row)
            useful = useful and _add_row(points, no_reach, tree, level, row)
            tree.keys[i] = tree.bases.state[level + 1, LEVEL] if useful else math.inf
    make_heap(tree.keys, tree.order, frame[START], frame[STOP])
    return True


@inlined
def _wake(tree: Tree, level: int, row: int) -> None:
    """Make a waiting row free. As many can be spared as before, so one more is needed."""
    end = place = tree.counters[END]
    while tree.order[place] != row:
        place += 1
    swap(tree.keys, tree.order, place, end)
    tree.counters[END] = end + 1
    for above in range(level + 1):
        tree.frames[above, NEEDED] += 1


@inlined
def _sift(points: Floats, tree: Tree, basis: Basis, frame: Rows) -> int:
    """Measure the free rows and drop the useless. Returns how many the ball holds."""
    start, end, keys, order = frame[START], tree.counters[END], tree.keys, tree.order
    held, useful = basis.state[LIMIT] ** 2, _farthest_useful(tree, basis.state[LEVEL])
    center, inside = basis.center, 0
    for i in range(start, end):
        square = squared_distance(points[order[i]], center)
        keys[i] = square
        inside += square <= held
        if square > max(useful, held):
            swap(keys, order, i, start)
            start += 1
    frame[START] = start
    return inside


@kernel
def _line_up(tree: Tree, frame: Rows) -> None:
    """Bring forward the free rows that become children: one more than can be spared."""
    start, end = frame[START], tree.counters[END]
    if tree.counters[ORDER] == BY_ROW:
        for i in range(start, end):
            tree.keys[i] = -tree.order[i]
    frame[STOP] = end - frame[NEEDED] + 1
    split(tree.keys, tree.order, start, end, frame[STOP] - 1)
