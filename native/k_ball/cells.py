"""Branch and bound on the centre, for low dimension.

Invariant: an optimal centre that beats the incumbent lies in one of the waiting boxes. The k-th
smallest distance from a box to the points bounds its radii from below. Points that are surely
outside or surely inside leave the box's list, and a box costs O(n) for each point that is left.
Halving alone would never be exact, so a box with few undecided points goes to the tree of
subsets, with the surely inside ones required. So does a box whose list has stopped shrinking,
which ends the search on ties. The lists are nested slices of one permutation: memory is O(m).
"""

import math
from typing import NamedTuple

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.problem import KBallResult
from ...problems.k_ball.steps import LEAF, LOWER_FIRST, UPPER_FIRST
from ..linalg.selection import split, swap
from ..runtime.jit import inlined, kernel, slice_size
from .incumbent import Ball
from .run import Run
from .state import (
    DEPTH,
    FREE_END,
    LOWER,
    NODES,
    UPPER,
    Tree,
    log_is_half_full,
    log_step,
    new_tree,
    with_room,
)
from .tree import make_root, search

# Columns of `Boxes.lists`. In the tree's order, a box's outside rows come first, then its undecided
# rows, then its inside rows.
_START = 0  # where the undecided rows begin
_STOP = 1  # where they end
_LAST_SIZE = 2  # their number when it last fell clearly
_HALVINGS = 3  # halvings since then
# Entries of `Boxes.counters`.
_WAITING = 0
_VISITED = 1

#: With at most so many undecided points, plus four for each dimension, the tree is faster.
FEW = 16


class Boxes(NamedTuple):
    """The stack of boxes that wait."""

    counters: Rows
    corners: Floats  # (room, 2, n) the LOWER and UPPER corner
    lists: Rows  # (room, 4)
    bounds: Floats  # (room,) no ball with its centre in the box has a smaller radius
    middle: Floats  # (n,) scratch


def search_cells(run: Run) -> KBallResult:
    """Prove the incumbent optimal, or find the ball that is."""
    incumbent = run.incumbent
    points = run.problem.points
    m, n = points.shape
    if incumbent.radius == math.inf:  # Boxes are measured against a first ball.
        incumbent.refit(incumbent.middle)
    tree = new_tree(m, n, run.recorder.wanted)
    tree.counters[DEPTH] = -1
    tree.best_radius[0] = incumbent.radius
    tree.best_center[:] = incumbent.center
    boxes = _bounding_box(points)

    def lower_bound() -> float:
        count = boxes.counters[_WAITING]
        if tree.counters[DEPTH] >= 0:  # The tree is still in the box that has just left the stack.
            count += 1
        return float(boxes.bounds[:count].min())

    while True:
        tree = with_room(tree)
        boxes = _with_room(boxes)
        done = _visit(points, NO_REACH, incumbent.k, tree, boxes, FEW + 4 * n, slice_size() // 4)
        run.recorder.drain(tree)
        nodes = int(boxes.counters[_VISITED] + tree.counters[NODES])
        if done or run.should_stop(float(tree.best_radius[0]), lower_bound, nodes):
            break
        run.improve_anytime_bounds()

    run.recorder.add_leaves(int(boxes.counters[_WAITING]), place=1)
    best = Ball(float(tree.best_radius[0]), tree.best_center)
    bound = None if done else lower_bound()
    return run.result(best, bound, tree.counters, boxes=int(boxes.counters[_VISITED]))


def _bounding_box(points: Floats) -> Boxes:
    """A stack that holds the box around all points, with every row undecided."""
    m, n = points.shape
    boxes = Boxes(
        counters=np.zeros(2, dtype=np.int64),
        corners=np.array([[points.min(axis=0), points.max(axis=0)]]),
        lists=np.zeros((1, 4), dtype=np.int64),
        bounds=np.zeros(1),
        middle=np.empty(n),
    )
    boxes.counters[_WAITING] = 1
    boxes.lists[0, _STOP] = m
    boxes.lists[0, _LAST_SIZE] = m
    return boxes


def _with_room(boxes: Boxes) -> Boxes:
    """The stack, eight times as long if it is full."""
    if boxes.counters[_WAITING] < len(boxes.bounds):
        return boxes
    return boxes._replace(
        corners=np.concatenate([boxes.corners] * 8),
        lists=np.concatenate([boxes.lists] * 8),
        bounds=np.concatenate([boxes.bounds] * 8),
    )


@kernel
def _visit(
    points: Floats, no_reach: Floats, k: int, tree: Tree, boxes: Boxes, few: int, budget: int
) -> bool:
    """Visit boxes for about `budget` multiplications. Returns whether none is left."""
    m, n = points.shape
    while True:
        # Finish the tree of the last box, if it has one.
        nodes_before = tree.counters[NODES]
        if not search(points, no_reach, tree, budget):
            return False
        budget -= (tree.counters[NODES] - nodes_before) * (8 + n) * few

        # Take the next box off the stack.
        top = boxes.counters[_WAITING] - 1
        if top < 0:
            return True
        if budget <= 0 or top + 1 == len(boxes.bounds) or log_is_half_full(tree):
            return False
        box = boxes.corners[top]
        undecided = boxes.lists[top]
        boxes.counters[_WAITING] = top
        boxes.counters[_VISITED] += 1
        budget -= 8 * n * (8 + undecided[_STOP] - undecided[_START])

        # Bound it from above and from below.
        needed = k - (m - undecided[_STOP])  # Undecided rows that a ball must hold.
        for j in range(n):
            boxes.middle[j] = box[LOWER, j] / 2 + box[UPPER, j] / 2
        _try_middle(points, tree, undecided, needed, boxes.middle)
        bound = _drop_outside(points, tree, undecided, needed, box)
        if bound >= tree.best_radius[0] * (1 - VIOLATED):
            log_step(tree.log, tree.counters, LEAF, 0, 0.0)
            continue
        _drop_inside(points, tree, undecided, bound, box)
        boxes.bounds[top] = bound

        # Halve it, or else hand it to the tree. There the inside rows are the deferred ones.
        if undecided[_STOP] - undecided[_START] > few and _halve(tree, boxes, top):
            continue
        log_step(tree.log, tree.counters, LEAF, 0, 0.0)
        tree.counters[FREE_END] = undecided[_STOP]
        for j in range(n):
            tree.box[LOWER, j] = box[LOWER, j]
            tree.box[UPPER, j] = box[UPPER, j]
        needed = k - (m - undecided[_STOP])
        make_root(points, tree, undecided[_START], needed, boxes.middle)


@inlined
def _try_middle(points: Floats, tree: Tree, undecided: Rows, needed: int, middle: Floats) -> None:
    """Make the ball at the middle of the box the best one, if it is better."""
    start = undecided[_START]
    stop = undecided[_STOP]
    closer = 0
    for i in range(start, stop):
        row = tree.order[i]
        square = 0.0
        for j in range(len(middle)):
            square += (points[row, j] - middle[j]) ** 2
        tree.keys[i] = square
        closer += square < tree.best_radius[0] ** 2
    if closer >= needed:
        split(tree.keys, tree.order, start, stop, stop - needed)
        tree.best_radius[0] = math.sqrt(tree.keys[stop - needed])
        for j in range(len(middle)):
            tree.best_center[j] = middle[j]


@inlined
def _drop_outside(points: Floats, tree: Tree, undecided: Rows, needed: int, box: Floats) -> float:
    """Drop the rows that no better ball in the box holds. Returns the box's lower bound."""
    start = undecided[_START]
    stop = undecided[_STOP]
    squared_best = tree.best_radius[0] ** 2
    for i in range(undecided[_START], stop):
        row = tree.order[i]
        square = 0.0  # To the nearest point of the box.
        for j in range(box.shape[1]):
            square += max(box[LOWER, j] - points[row, j], points[row, j] - box[UPPER, j], 0.0) ** 2
        tree.keys[i] = square
        if square >= squared_best:
            swap(tree.keys, tree.order, i, start)
            start += 1
    undecided[_START] = start
    if stop - start < needed:
        return math.inf
    split(tree.keys, tree.order, start, stop, stop - needed)
    return math.sqrt(tree.keys[stop - needed])


@inlined
def _drop_inside(points: Floats, tree: Tree, undecided: Rows, bound: float, box: Floats) -> None:
    """Drop the rows that every ball in the box holds, given that its radius is at least `bound`."""
    stop = undecided[_STOP]
    surely_inside = (bound * (1 - VIOLATED)) ** 2
    for i in range(undecided[_STOP] - 1, undecided[_START] - 1, -1):
        row = tree.order[i]
        square = 0.0  # To the farthest corner of the box.
        for j in range(box.shape[1]):
            square += max(points[row, j] - box[LOWER, j], box[UPPER, j] - points[row, j]) ** 2
        if square < surely_inside:
            stop -= 1
            tree.order[i] = tree.order[stop]
            tree.order[stop] = row
    undecided[_STOP] = stop


@inlined
def _halve(tree: Tree, boxes: Boxes, top: int) -> bool:
    """Cut the box at `top` across its longest side and stack the halves.

    Returns False, and leaves the box whole, if halving has stopped being of use.
    """
    box = boxes.corners[top]
    undecided = boxes.lists[top]
    n = box.shape[1]
    axis = 0
    for j in range(n):
        if box[UPPER, j] - box[LOWER, j] > box[UPPER, axis] - box[LOWER, axis]:
            axis = j
    cut = box[LOWER, axis] / 2 + box[UPPER, axis] / 2

    # Give up on a small box whose list has not shrunk by a tenth in three halvings of each side.
    size = undecided[_STOP] - undecided[_START]
    has_shrunk = 10 * size < 9 * undecided[_LAST_SIZE]
    is_large = 16 * (box[UPPER, axis] - box[LOWER, axis]) > tree.best_radius[0]
    if has_shrunk or is_large:
        undecided[_LAST_SIZE] = size
        undecided[_HALVINGS] = 0
    undecided[_HALVINGS] += 1
    if undecided[_HALVINGS] > 3 * n or not box[LOWER, axis] < cut < box[UPPER, axis]:
        return False

    # The half nearer to the best centre goes on top, to be visited first.
    nearer = boxes.corners[top + 1]
    for j in range(n):
        nearer[LOWER, j] = box[LOWER, j]
        nearer[UPPER, j] = box[UPPER, j]
    for column in range(len(undecided)):
        boxes.lists[top + 1, column] = undecided[column]
    if tree.best_center[axis] < cut:
        nearer[UPPER, axis] = box[LOWER, axis] = cut
        kind = LOWER_FIRST
    else:
        nearer[LOWER, axis] = box[UPPER, axis] = cut
        kind = UPPER_FIRST
    log_step(tree.log, tree.counters, kind, axis, cut)
    boxes.bounds[top + 1] = boxes.bounds[top]
    boxes.counters[_WAITING] = top + 2
    return True
