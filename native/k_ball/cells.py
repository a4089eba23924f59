"""Branch and bound on the centre, for low dimension.

Invariant: an optimal centre that beats the incumbent lies in one of the waiting boxes. The k-th
smallest distance from a box to the points bounds its radii from below. Points that are surely
outside or surely inside leave the box's list, and a box costs O(n) for each point that is left.
Halving alone would never be exact, so a box with few undecided points goes to the tree of
subsets, with the surely inside ones required. So does a box whose list has stopped shrinking,
which ends the search on ties. The lists are nested slices of one permutation: memory is O(m).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...problems.ball.levels import NO_REACH
from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ...problems.k_ball.steps import LEAF, LOWER_FIRST, UPPER_FIRST
from ..control import Control
from ..linalg.selection import split, swap
from ..runtime.jit import inlined, kernel, slice_size
from .run import Progress, Run
from .state import DEPTH, END, NODES, Tree, log_is_due, new_tree, note, with_room
from .tree import plant, search

# Columns of `Boxes.lists`.
_START, _STOP = 0, 1  # the undecided rows, as places in the tree's order; inside ones follow
_SIZE, _AGE = 2, 3  # their number when it last fell clearly, and the halvings since
# Entries of `Boxes.counters`.
_WAITING, _VISITED = 0, 1

#: Undecided points, besides four for each dimension, from which the tree of subsets is faster.
FEW = 16


class Boxes(NamedTuple):
    """The stack of boxes that wait."""

    counters: Rows
    corners: Floats  # (room, 2, n)
    lists: Rows  # (room, 4)
    bounds: Floats  # (room,)
    middle: Floats  # (n,) scratch


def cells(
    problem: KEnclosingBall,
    control: Control,
    *,
    start: Any = "ordering",
    progress: Progress | None = None,
    proof: bool = False,
) -> KBallResult:
    """Search over centres, from the ball `start`."""
    return search_cells(Run(problem, control, start, progress, proof))


def search_cells(run: Run) -> KBallResult:
    """Prove the incumbent optimal, or find the ball that is."""
    incumbent, points, (m, n) = run.incumbent, run.problem.points, run.problem.shape
    if incumbent.radius == math.inf:  # Boxes are sized by a first ball.
        incumbent.refit(incumbent.middle)
    tree = new_tree(m, n, run.recorder.wanted)
    tree.counters[DEPTH], tree.best[0], tree.best[1:] = -1, incumbent.radius, incumbent.center
    boxes = Boxes(
        np.array([1, 0]),
        np.array([[points.min(axis=0), points.max(axis=0)]]),
        np.array([[0, m, m, 0]]),
        np.zeros(1),
        np.empty(n),
    )

    def bound() -> float:
        # The box that the tree is finishing has just left the stack.
        return float(boxes.bounds[: boxes.counters[_WAITING] + (tree.counters[DEPTH] >= 0)].min())

    done = False
    while not done:
        tree, boxes = with_room(tree), _with_room(boxes)
        done = _visit(points, NO_REACH, incumbent.k, tree, boxes, FEW + 4 * n, slice_size() // 4)
        nodes = int(boxes.counters[_VISITED] + tree.counters[NODES])
        run.recorder.drain(tree)
        if not done and run.should_stop(float(tree.best[0]), bound, nodes):
            break
        if not done:
            run.step_aside()
    run.recorder.add_leaves(int(boxes.counters[_WAITING]), 1)
    ball, visited = (float(tree.best[0]), tree.best[1:]), int(boxes.counters[_VISITED])
    return run.result(ball, None if done else bound(), tree.counters, boxes=visited)


def _with_room(boxes: Boxes) -> Boxes:
    if boxes.counters[_WAITING] < len(boxes.bounds):
        return boxes
    corners, lists, bounds = (np.concatenate([array] * 8) for array in boxes[1:4])
    return boxes._replace(corners=corners, lists=lists, bounds=bounds)


@kernel
def _visit(
    points: Floats, no_reach: Floats, k: int, tree: Tree, boxes: Boxes, few: int, budget: int
) -> bool:
    """Visit boxes for about `budget` multiplications. Returns whether none is left."""
    m, n = points.shape
    while True:
        nodes = tree.counters[NODES]
        if not search(points, no_reach, tree, budget):
            return False
        budget -= (tree.counters[NODES] - nodes) * (8 + n) * few
        top = boxes.counters[_WAITING] - 1
        if top < 0 or budget <= 0 or top + 1 == len(boxes.bounds) or log_is_due(tree):
            return top < 0
        box, entry = boxes.corners[top], boxes.lists[top]
        boxes.counters[_WAITING], boxes.counters[_VISITED] = top, boxes.counters[_VISITED] + 1
        budget -= 8 * n * (8 + entry[_STOP] - entry[_START])
        for j in range(n):
            boxes.middle[j] = box[0, j] / 2 + box[1, j] / 2
        _try_middle(points, tree, entry, k - (m - entry[_STOP]), boxes.middle)
        bound = _drop_outside(points, tree, entry, k - (m - entry[_STOP]), box)
        if bound >= tree.best[0] * (1 - VIOLATED):
            note(tree.log, tree.counters, LEAF, 0, 0.0)
            continue
        _drop_inside(points, tree, entry, bound, box)
        boxes.bounds[top] = bound
        if entry[_STOP] - entry[_START] <= few or not _halve(tree, boxes, top):
            note(tree.log, tree.counters, LEAF, 0, 0.0)
            tree.counters[END] = entry[_STOP]
            for j in range(n):
                tree.box[0, j], tree.box[1, j] = box[0, j], box[1, j]
            plant(points, tree, entry[_START], k - (m - entry[_STOP]), boxes.middle)


@inlined
def _try_middle(points: Floats, tree: Tree, entry: Rows, needed: int, middle: Floats) -> None:
    """Make the ball at the middle of the box the incumbent, if it is better."""
    start, stop, held = entry[_START], entry[_STOP], 0
    for i in range(start, stop):
        square, row = 0.0, tree.order[i]
        for j in range(len(middle)):
            square += (points[row, j] - middle[j]) ** 2
        tree.keys[i] = square
        held += square < tree.best[0] ** 2
    if held >= needed:
        split(tree.keys, tree.order, start, stop, stop - needed)
        tree.best[0] = math.sqrt(tree.keys[stop - needed])
        for j in range(len(middle)):
            tree.best[1 + j] = middle[j]


@inlined
def _drop_outside(points: Floats, tree: Tree, entry: Rows, needed: int, box: Floats) -> float:
    """Drop the rows that no better ball in the box holds. Returns the box's lower bound."""
    start, stop, reach = entry[_START], entry[_STOP], tree.best[0] ** 2
    for i in range(start, stop):
        square, row = 0.0, tree.order[i]
        for j in range(box.shape[1]):
            square += max(box[0, j] - points[row, j], points[row, j] - box[1, j], 0.0) ** 2
        tree.keys[i] = square
        if square >= reach:
            swap(tree.keys, tree.order, i, start)
            start += 1
    entry[_START] = start
    if stop - start < needed:
        return math.inf
    split(tree.keys, tree.order, start, stop, stop - needed)
    return math.sqrt(tree.keys[stop - needed])


@inlined
def _drop_inside(points: Floats, tree: Tree, entry: Rows, bound: float, box: Floats) -> None:
    """Drop the rows that every ball in the box holds."""
    start, stop, sure = entry[_START], entry[_STOP], (bound * (1 - VIOLATED)) ** 2
    for i in range(stop - 1, start - 1, -1):
        square, row = 0.0, tree.order[i]
        for j in range(box.shape[1]):
            square += max(points[row, j] - box[0, j], box[1, j] - points[row, j]) ** 2
        if square < sure:
            stop -= 1
            tree.order[i], tree.order[stop] = tree.order[stop], row
    entry[_STOP] = stop


@inlined
def _halve(tree: Tree, boxes: Boxes, top: int) -> bool:
    """Stack the two halves, the one nearer the incumbent on top. False if halving is no use."""
    box, entry, axis = boxes.corners[top], boxes.lists[top], 0
    n = box.shape[1]
    for j in range(n):
        if box[1, j] - box[0, j] > box[1, axis] - box[0, axis]:
            axis = j
    size, cut = entry[_STOP] - entry[_START], box[0, axis] / 2 + box[1, axis] / 2
    if 10 * size < 9 * entry[_SIZE] or 16 * (box[1, axis] - box[0, axis]) > tree.best[0]:
        entry[_SIZE], entry[_AGE] = size, 0
    entry[_AGE] += 1
    if entry[_AGE] > 3 * n or not box[0, axis] < cut < box[1, axis]:
        return False
    twin = boxes.corners[top + 1]
    for j in range(n):
        twin[0, j], twin[1, j] = box[0, j], box[1, j]
    for column in range(len(entry)):
        boxes.lists[top + 1, column] = entry[column]
    side = int(tree.best[1 + axis] < cut)
    twin[side, axis] = box[1 - side, axis] = cut
    note(tree.log, tree.counters, LOWER_FIRST if side else UPPER_FIRST, axis, cut)
    boxes.bounds[top + 1] = boxes.bounds[top]
    boxes.counters[_WAITING] = top + 2
    return True
