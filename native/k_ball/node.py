"""The work at one node of the tree of subsets: solving it, pruning, and choosing its children.

The smallest ball (c, r) of some rows forces R² ≥ r² + ‖x − c‖² on every ball (x, R) around them. So
under an incumbent of radius u, the centre stays within √(u² − r²) of c, and no row farther from c
than u + √(u² − r²) can join.
"""

import math

from ...problems.inputs import Floats, Rows
from ..ball.basis import LEVEL, LIMIT, SIZE, Basis
from ..ball.pivot import enter, farthest, pivot_on
from ..linalg.qr import squared_distance
from ..linalg.selection import make_heap, split, swap
from ..runtime.jit import inlined, kernel
from .groups import has_too_many_groups
from .state import (
    BY_RADIUS,
    BY_ROW,
    FAILED,
    FREE_END,
    LAZY_ROWS,
    LOWER,
    NEEDED,
    ORDER,
    PATH_LENGTH,
    PIVOTS,
    PRUNE_BY_GROUPS,
    START,
    STOP,
    THESIS_PRUNING,
    UPPER,
    WIDE_END,
    Tree,
    basis_at,
    copy,
    copy_basis,
    cutoff_of,
    log_ball,
)

#: The deferred rows are tested in batches that start at this size, and double.
_FIRST_DEFERRED = 32


@inlined
def _largest_useful_square(tree: Tree, radius: float) -> float:
    """The squared distance from a ball's centre beyond which no row can join it."""
    if tree.counters[THESIS_PRUNING]:
        return math.inf
    cutoff = cutoff_of(tree)
    return (cutoff + math.sqrt(max((cutoff - radius) * (cutoff + radius), 0.0))) ** 2


@inlined
def is_too_far(points: Floats, tree: Tree, level: int, row: int) -> bool:
    """Whether no better ball holds both this level's path and `row`, by the bound above."""
    radius = tree.bases.state[level, LEVEL]
    square = squared_distance(points[row], tree.bases.center[level])
    return radius >= cutoff_of(tree) or square > _largest_useful_square(tree, radius)


@inlined
def is_too_wide(points: Floats, tree: Tree, level: int, row: int) -> bool:
    """The thesis's bound (3.3): whether `row` is a diameter away from a row of the path.

    A proof has no step for this, so a search that records one does not use it.
    """
    if not tree.counters[THESIS_PRUNING] or len(tree.log):
        return False
    squared_diameter = (2 * cutoff_of(tree)) ** 2
    for other in tree.path[: tree.frames[level, PATH_LENGTH]]:
        if squared_distance(points[row], points[other]) >= squared_diameter:
            return True
    return False


@kernel
def add_row(points: Floats, no_reach: Floats, tree: Tree, level: int, row: int) -> bool:
    """Solve the next level: this one's path and `row`. Returns whether it can beat the best."""
    parent = basis_at(tree, level)
    child = basis_at(tree, level + 1)
    copy_basis(parent, child)
    path_length = tree.frames[level, PATH_LENGTH]
    tree.path[path_length] = row
    tree.frames[level + 1, PATH_LENGTH] = path_length + 1
    is_empty = parent.state[SIZE] == 0
    if is_empty or math.sqrt(squared_distance(points[row], child.center)) > child.state[LIMIT]:
        enter(points, no_reach, child, row)
        if not is_empty:  # The ball of a single row takes no pivot.
            tree.counters[PIVOTS] += 1
    return _enclose_path(points, no_reach, tree, level + 1)


@kernel
def _enclose_path(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Pivot until the level's ball holds its path. Returns whether it can still beat the best."""
    basis = basis_at(tree, level)
    path = tree.path[: tree.frames[level, PATH_LENGTH]]
    cutoff = cutoff_of(tree)
    pivots, enclosed = pivot_on(points, no_reach, basis, path, 1000 * len(basis.rows), cutoff)
    tree.counters[PIVOTS] += pivots
    if not enclosed and basis.state[LEVEL] < cutoff:
        tree.counters[FAILED] += 1
    # Moving the centre into the box would widen the ball.
    return enclosed and basis.state[LEVEL] ** 2 + _square_to_box(tree.box, basis.center) < cutoff**2


@inlined
def _square_to_box(box: Floats, center: Floats) -> float:
    square = 0.0
    for j in range(len(center)):
        square += max(box[LOWER, j] - center[j], center[j] - box[UPPER, j], 0.0) ** 2
    return square


@kernel
def branch(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Make a heap of a solved node's children. Returns False if it needs none."""
    basis = basis_at(tree, level)
    frame = tree.frames[level]
    # As long as there is no choice to make, extend the path within this node.
    while True:
        free_end = tree.counters[FREE_END]
        inside = _measure_free_rows(points, tree, basis, frame)
        free = free_end - frame[START]
        if inside >= frame[NEEDED]:
            # The ball holds enough free rows. If it holds the deferred ones too, it is the best.
            row = _missed_row(points, no_reach, tree, basis)
            if row < 0:
                tree.best_radius[0] = basis.state[LEVEL]
                copy(basis.center, tree.best_center, len(basis.center))
                return False
            if tree.counters[LAZY_ROWS]:
                _make_free(tree, level, row)
                continue
            tree.path[frame[PATH_LENGTH]] = row
            frame[PATH_LENGTH] += 1
        elif free == frame[NEEDED]:
            # All free rows must join, so go straight to the only leaf below.
            for row in tree.order[frame[START] : free_end]:
                tree.path[frame[PATH_LENGTH]] = row
                frame[PATH_LENGTH] += 1
            frame[START] = free_end
            frame[NEEDED] = 0
        elif free < frame[NEEDED]:
            return False
        else:
            break
        pivots_before = tree.counters[PIVOTS]
        can_improve = _enclose_path(points, no_reach, tree, level)
        if tree.counters[PIVOTS] > pivots_before:
            log_ball(tree, level)
        if not can_improve:
            return False

    if tree.counters[PRUNE_BY_GROUPS] and has_too_many_groups(points, no_reach, tree, level):
        return False
    choose_children(tree.keys, tree.order, tree.counters, frame)
    if tree.counters[ORDER] == BY_RADIUS:
        # Solve each child once in advance, to sort them by their radius.
        for i in range(frame[START], frame[STOP]):
            row = tree.order[i]
            tree.keys[i] = math.inf
            if is_too_wide(points, tree, level, row):
                continue
            if add_row(points, no_reach, tree, level, row):
                tree.keys[i] = tree.bases.state[level + 1, LEVEL]
    make_heap(tree.keys, tree.order, frame[START], frame[STOP])
    return True


@inlined
def _missed_row(points: Floats, no_reach: Floats, tree: Tree, basis: Basis) -> int:
    """A deferred row that lies far outside the ball, or −1 if it holds them all.

    A box defers its inside rows, and the last to become so stand first. Those are near the
    boundary, so a few of them mostly do. A row that is to become free is the farthest of all.
    """
    start = tree.counters[FREE_END]
    end = len(tree.order)
    is_in_wide_box = _square_to_box(tree.wide_box, basis.center) == 0.0
    if is_in_wide_box and basis.state[LEVEL] >= tree.wide_bound[0]:
        end = tree.counters[WIDE_END]
    length = end if tree.counters[LAZY_ROWS] else _FIRST_DEFERRED
    while start < end:
        rows = tree.order[start : min(start + length, end)]
        row, distance = farthest(points, no_reach, rows, basis.center)
        if distance > basis.state[LIMIT]:
            return row
        start += length
        length *= 2
    return -1


@inlined
def _make_free(tree: Tree, level: int, row: int) -> None:
    """Make a deferred row free. No more rows may be left out than before, so one more is needed."""
    free_end = tree.counters[FREE_END]
    place = free_end
    while tree.order[place] != row:
        place += 1
    swap(tree.keys, tree.order, place, free_end)
    tree.counters[FREE_END] = free_end + 1
    for ancestor in range(level + 1):
        tree.frames[ancestor, NEEDED] += 1


@inlined
def _measure_free_rows(points: Floats, tree: Tree, basis: Basis, frame: Rows) -> int:
    """Set each free row's key to its squared distance, and give up the rows that are too far.

    Returns how many the ball holds.
    """
    keys = tree.keys
    order = tree.order
    center = basis.center
    largest_inside = basis.state[LIMIT] ** 2
    largest_useful = max(_largest_useful_square(tree, basis.state[LEVEL]), largest_inside)
    start = frame[START]
    inside = 0
    for i in range(frame[START], tree.counters[FREE_END]):
        square = squared_distance(points[order[i]], center)
        keys[i] = square
        inside += square <= largest_inside
        if square > largest_useful:
            swap(keys, order, i, start)
            start += 1
    frame[START] = start
    return inside


@kernel
def choose_children(keys: Floats, order: Rows, counters: Rows, frame: Rows) -> None:
    """Bring the free rows with the largest keys to the front, as the node's children.

    There is one child more than free rows may be left out, so every subset has one of them.
    """
    start = frame[START]
    free_end = counters[FREE_END]
    if counters[ORDER] == BY_ROW:
        for i in range(start, free_end):
            keys[i] = -order[i]
    frame[STOP] = free_end - frame[NEEDED] + 1
    split(keys, order, start, free_end, frame[STOP] - 1)
