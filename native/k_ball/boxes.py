"""One pass of the search over boxes of centres, depth first.

The *goal* is a share of the best radius. Invariant: the centre of any ball below the goal lies in
one of the waiting boxes. A box is pruned if fewer than k points are closer to it than the goal.
Points that are surely outside or surely inside leave the box's list, and a box costs O(n) for each
point that is left. The lists are nested slices of one permutation: memory is O(mn).

Below a share of 1, halving ends by itself: the middle of a small box that is not pruned is the
centre of a better ball. It would never be exact, so a box with few undecided points goes to the
tree of subsets, with the surely inside ones required. So does a box whose list has
stopped shrinking, which ends the search on ties.
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.steps import LEAF, LOWER_FIRST, UPPER_FIRST
from ..linalg.selection import split
from ..runtime.jit import inlined, kernel
from .columns import (
    Columns,
    compare_count,
    count_below,
    count_near,
    measure,
    move_to_back,
    move_to_front,
)
from .state import (
    FREE_END,
    LOWER,
    UPPER,
    WIDE_END,
    WORK,
    Tree,
    copy,
    cutoff_of,
    log_is_half_full,
    log_step,
)
from .tree import make_root, search

# Columns of `Boxes.lists`. In the tree's order, a box's outside rows come first, then its list,
# then its inside rows.
_START = 0  # where the list begins
_STOP = 1  # where it ends
_CUTS = 2  # halvings since the first box
_LAST_SIZE = 3  # the undecided rows when their number last fell clearly
_LAST_CUTS = 4  # the halvings at that time
# Entries of `Boxes.counters`.
WAITING = 0
VISITED = 1
FEW = 2  # a setting: with at most so many undecided rows, a box goes to the tree
_TREE_START = 3  # where the rows begin that the tree is reordering, or −1

#: A box's bound is found by so many bisections. A sharper one would decide few more rows.
_BISECTIONS = 4
#: Decided rows stay on a list until they are one in so many. Moving one costs many measurements.
_MOVED_ONE_IN = 6
#: A list is shortened after so many halvings.
_CUTS_PER_NARROWING = 3
#: The tree soon finishes a list of so many rows, plus four for each dimension.
_SHORT_LIST = 16
#: A box with a list this long is wide enough to hold the centres that its trees come upon.
_LONG_LIST = 4096
#: What a box costs besides its rows, in rows.
_OVERHEAD = 64
_FIRST_ROOM = 64


class Boxes(NamedTuple):
    """The stack of boxes that wait. The goal is the tree's `best_radius`."""

    counters: Rows
    corners: Floats  # (room, 2, n) the LOWER and UPPER corner
    lists: Rows  # (room, 5)
    bounds: Floats  # (room,) no ball with its centre in the box has a smaller radius
    middle: Floats  # (n,) scratch


def new_boxes(n: int, few: int) -> Boxes:
    """An empty stack."""
    return Boxes(
        counters=np.array([0, 0, few, -1], dtype=np.int64),
        corners=np.empty((_FIRST_ROOM, 2, n)),
        lists=np.empty((_FIRST_ROOM, 5), dtype=np.int64),
        bounds=np.empty(_FIRST_ROOM),
        middle=np.empty(n),
    )


def start_at(boxes: Boxes, corners: Floats, m: int) -> None:
    """Leave only this box on the stack, with all m rows undecided."""
    boxes.counters[WAITING] = 1
    boxes.corners[0] = corners
    boxes.bounds[0] = 0.0
    boxes.lists[0] = 0
    boxes.lists[0, _STOP] = m
    boxes.lists[0, _LAST_SIZE] = m


def with_more_room(boxes: Boxes) -> Boxes:
    """The stack, twice as long if it is full."""
    if boxes.counters[WAITING] < len(boxes.bounds):
        return boxes
    return boxes._replace(
        corners=np.concatenate([boxes.corners] * 2),
        lists=np.concatenate([boxes.lists] * 2),
        bounds=np.concatenate([boxes.bounds] * 2),
    )


@kernel
def visit(
    points: Floats,
    no_reach: Floats,
    k: int,
    tree: Tree,
    boxes: Boxes,
    columns: Columns,
    share: float,
    radius: float,
    budget: int,
) -> tuple[bool, float]:
    """Visit boxes for about `budget` multiplications. `radius` is that of the best ball.

    Returns whether no box is left, and the new best radius. Its centre is the tree's.
    """
    counters = tree.counters
    work_limit = counters[WORK] + budget
    while True:
        if boxes.counters[_TREE_START] >= 0:  # The tree has the box that has just left the stack.
            done = search(points, no_reach, tree, work_limit - counters[WORK])
            if tree.best_radius[0] < share * radius:
                radius = tree.best_radius[0]
                tree.best_radius[0] = share * radius
            if not done:
                return False, radius
            _follow_tree(points, tree, boxes, columns)

        top = boxes.counters[WAITING] - 1
        if top < 0:
            return True, radius
        if counters[WORK] >= work_limit or top + 1 == len(boxes.bounds) or log_is_half_full(tree):
            return False, radius
        box = boxes.corners[top]
        rows = boxes.lists[top]
        size = rows[_STOP] - rows[_START]
        needed = k - (len(points) - rows[_STOP])  # Rows of the list that a ball must hold.
        counters[WORK] += points.shape[1] * (size + _OVERHEAD)
        boxes.counters[VISITED] += 1

        # Count the rows that are near enough. Shortening a list costs several times as much, so
        # most boxes skip that. They skip the count too if a sample shows that it will not prune.
        limit = cutoff_of(tree) ** 2
        start, stop = rows[_START], rows[_STOP]
        is_narrowed = rows[_CUTS] % _CUTS_PER_NARROWING == 0 or not _can_halve(box)
        if is_narrowed:
            measure(columns, start, stop, box[LOWER], box[UPPER])
            near = count_below(columns, size, limit)
        elif compare_count(columns, start, stop, box[LOWER], box[UPPER], limit, needed) > 0:
            near = size
        else:
            near = count_near(columns, start, stop, box[LOWER], box[UPPER], limit)
        if near < needed:
            log_step(tree.log, counters, LEAF, 0, 0.0)
            boxes.counters[WAITING] = top
            continue
        if not is_narrowed:
            _halve(tree, boxes, top)
            continue

        # Raise its bound, and shorten its list.
        bound = _bisect(columns, size, needed, float(boxes.bounds[top]), limit)
        boxes.bounds[top] = bound
        reorders_wide_box = rows[_STOP] > counters[WIDE_END]
        undecided = _drop_decided(tree.order, columns, rows, box, near, limit, bound)
        if size >= _LONG_LIST or reorders_wide_box:
            _copy_box(box, tree.wide_box)
            tree.wide_bound[0] = bound
            counters[WIDE_END] = rows[_STOP]
        needed = k - (len(points) - rows[_STOP])

        # Try the ball at its middle. If that is better, look at the box again under the new goal.
        for j in range(len(boxes.middle)):
            boxes.middle[j] = box[LOWER, j] / 2 + box[UPPER, j] / 2
        at_middle = _radius_at(columns, rows, needed, boxes.middle, radius)
        if at_middle < radius:
            radius = at_middle
            tree.best_radius[0] = share * radius
            copy(boxes.middle, tree.best_center, len(boxes.middle))
            continue

        # Halve it, or else hand it to the tree. There the inside rows are the deferred ones.
        has_stalled = _has_stalled(rows, box, undecided, radius, share)
        if undecided > boxes.counters[FEW] and not has_stalled and _can_halve(box):
            _halve(tree, boxes, top)
            continue
        log_step(tree.log, counters, LEAF, 0, 0.0)
        boxes.counters[WAITING] = top
        boxes.counters[_TREE_START] = rows[_START]
        counters[FREE_END] = rows[_STOP]
        _copy_box(box, tree.box)
        make_root(points, tree, rows[_START], needed, boxes.middle)


@inlined
def _follow_tree(points: Floats, tree: Tree, boxes: Boxes, columns: Columns) -> None:
    """Bring the columns into the order in which the tree has left its rows."""
    for i in range(boxes.counters[_TREE_START], tree.counters[FREE_END]):
        for j in range(points.shape[1]):
            columns.values[j, i] = points[tree.order[i], j]
    boxes.counters[_TREE_START] = -1


@inlined
def _bisect(columns: Columns, size: int, needed: int, bound: float, limit: float) -> float:
    """A bound of at least `bound`, than which fewer than `needed` measured rows are closer."""
    low = bound * bound
    high = limit
    for _ in range(_BISECTIONS):
        halfway = (low + high) / 2
        if count_below(columns, size, halfway) < needed:
            low = halfway
        else:
            high = halfway
    return math.sqrt(low)


@inlined
def _drop_decided(
    order: Rows,
    columns: Columns,
    rows: Rows,
    box: Floats,
    near: int,
    limit: float,
    bound: float,
) -> int:
    """Take off the list the rows that no ball below the goal holds, and those that every ball does.

    `near` of the measured rows have a square below `limit`. Returns how many are undecided.
    """
    size = rows[_STOP] - rows[_START]
    is_short = size <= 2 * _SHORT_LIST + 8 * box.shape[1]  # For the tree, every row counts.
    if is_short or _MOVED_ONE_IN * (size - near) >= size:
        rows[_START] = move_to_front(columns, order, rows[_START], rows[_STOP], limit)
        size = near
    surely_inside = (bound * (1 - VIOLATED)) ** 2
    measure(columns, rows[_START], rows[_STOP], box[UPPER], box[LOWER])
    inside = count_below(columns, size, surely_inside)
    if is_short or _MOVED_ONE_IN * inside >= size:
        rows[_STOP] = move_to_back(columns, order, rows[_START], rows[_STOP], surely_inside)
    return near - inside


@inlined
def _radius_at(columns: Columns, rows: Rows, needed: int, center: Floats, radius: float) -> float:
    """A radius that holds k rows around a centre in the box, or `radius` if none seems less."""
    size = rows[_STOP] - rows[_START]
    if compare_count(columns, rows[_START], rows[_STOP], center, center, radius**2, needed) < 0:
        return radius
    measure(columns, rows[_START], rows[_STOP], center, center)
    if count_below(columns, size, radius * radius) < needed:
        return radius
    for i in range(size):
        columns.places[i] = i
    split(columns.squares, columns.places, 0, size, size - needed)
    return math.sqrt(columns.squares[size - needed])


@inlined
def _copy_box(source: Floats, target: Floats) -> None:
    for j in range(source.shape[1]):
        target[LOWER, j] = source[LOWER, j]
        target[UPPER, j] = source[UPPER, j]


@inlined
def _longest_axis(box: Floats) -> int:
    axis = 0
    for j in range(box.shape[1]):
        if box[UPPER, j] - box[LOWER, j] > box[UPPER, axis] - box[LOWER, axis]:
            axis = j
    return axis


@inlined
def _has_stalled(rows: Rows, box: Floats, undecided: int, radius: float, share: float) -> bool:
    """Whether the list has stopped shrinking, as it does on ties and on tight clusters.

    A short one must shrink by a tenth when each side is halved. A long one, which may take the
    tree very long, has three such halvings, and only in a small box of the pass for the optimum.
    """
    n = box.shape[1]
    axis = _longest_axis(box)
    is_short = undecided <= _SHORT_LIST + 4 * n
    is_large = 16 * (box[UPPER, axis] - box[LOWER, axis]) > radius
    may_stall = is_short or (share == 1.0 and not is_large)
    if not may_stall or 10 * undecided < 9 * rows[_LAST_SIZE]:
        rows[_LAST_SIZE] = undecided
        rows[_LAST_CUTS] = rows[_CUTS]
    return rows[_CUTS] - rows[_LAST_CUTS] >= (n if is_short else 3 * n)


@inlined
def _can_halve(box: Floats) -> bool:
    """Whether a double lies between the ends of the longest side."""
    axis = _longest_axis(box)
    return box[LOWER, axis] < box[LOWER, axis] / 2 + box[UPPER, axis] / 2 < box[UPPER, axis]


@inlined
def _halve(tree: Tree, boxes: Boxes, top: int) -> None:
    """Cut the box at `top` across its longest side and stack the halves."""
    box = boxes.corners[top]
    rows = boxes.lists[top]
    axis = _longest_axis(box)
    cut = box[LOWER, axis] / 2 + box[UPPER, axis] / 2
    rows[_CUTS] += 1

    # The half nearer to the best centre goes on top, to be visited first.
    nearer = boxes.corners[top + 1]
    _copy_box(box, nearer)
    for column in range(len(rows)):
        boxes.lists[top + 1, column] = rows[column]
    if tree.best_center[axis] < cut:
        nearer[UPPER, axis] = box[LOWER, axis] = cut
        kind = LOWER_FIRST
    else:
        nearer[LOWER, axis] = box[UPPER, axis] = cut
        kind = UPPER_FIRST
    log_step(tree.log, tree.counters, kind, axis, cut)
    boxes.bounds[top + 1] = boxes.bounds[top]
    boxes.counters[WAITING] = top + 2
