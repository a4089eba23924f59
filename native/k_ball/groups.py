"""Pruning by disjoint groups of rows, none of which fits in a better ball together with the path.

A better ball leaves out a row of every such group. So if there are more groups than rows may be
left out, the node has no better ball. At the root that gives a lower bound. A group is grown
greedily: the farthest ungrouped row joins until the ball is too large. Only the rows of that ball's
support then count as grouped.
"""

from ...problems.inputs import Floats
from ..ball.basis import LEVEL, LIMIT, SIZE
from ..ball.pivot import enter, farthest, pivot_on
from ..runtime.jit import kernel
from .state import (
    FREE_END,
    LOGGED,
    NEEDED,
    PATH_LENGTH,
    PIVOTS,
    START,
    WORK,
    Tree,
    basis_at,
    copy_basis,
    cutoff_of,
    log_ball,
)


@kernel
def has_too_many_groups(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Whether the free rows of this level form more groups than rows may be left out."""
    frame = tree.frames[level]
    counters = tree.counters
    logged_before = counters[LOGGED]
    count = 0
    for row in tree.order[frame[START] : counters[FREE_END]]:
        tree.ungrouped[count] = row
        count += 1
    may_be_left_out = count - frame[NEEDED]
    for _ in range(may_be_left_out + 1):
        count = take_group(points, no_reach, tree, level, count)
        if count < 0:
            counters[LOGGED] = logged_before  # Too few groups prove nothing.
            return False
    return True


@kernel
def take_group(points: Floats, no_reach: Floats, tree: Tree, level: int, count: int) -> int:
    """Take a group out of the first `count` rows of `tree.ungrouped`.

    Returns how many rows are left, or −1 if they hold no group.
    """
    ungrouped = tree.ungrouped
    cutoff = cutoff_of(tree)
    # The group grows in the next level's basis, and at the end of the path.
    ball = basis_at(tree, level + 1)
    copy_basis(basis_at(tree, level), ball)
    length = tree.frames[level, PATH_LENGTH]
    while ball.state[LEVEL] < cutoff:
        row, distance = farthest(points, no_reach, ungrouped[:count], ball.center)
        if not distance > ball.state[LIMIT] or length == len(points):
            return -1
        tree.path[length] = row
        length += 1
        enter(points, no_reach, ball, row)
        pivots, _ = pivot_on(points, no_reach, ball, tree.path[:length], len(ball.rows), cutoff)
        tree.counters[PIVOTS] += 1 + pivots
        tree.counters[WORK] += (8 + points.shape[1]) * (count + (1 + pivots) * 4 * length)
    log_ball(tree, level + 1)

    for row in ball.rows[: int(ball.state[SIZE])]:
        for i in range(count):
            if ungrouped[i] == row:
                count -= 1
                ungrouped[i] = ungrouped[count]
                break
    return count
