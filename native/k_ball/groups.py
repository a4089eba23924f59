"""Disjoint groups of rows, each too wide for a better ball together with the path.

Every such group loses a row. So if there are more of them than rows can be spared, the node has no
better ball. At the root that is a lower bound. A group is grown greedily: the farthest unused row
joins until the ball is too large, and only the rows that then hold the ball up are used.
"""

from ...problems.inputs import Floats, Rows
from ..ball.pivot import LEVEL, LIMIT, SIZE, enter, farthest, pivot_on
from ..runtime.jit import kernel
from .state import (
    END,
    FORCED,
    LOGGED,
    NEEDED,
    PIVOTS,
    START,
    WORK,
    Tree,
    basis_at,
    copy_basis,
    cutoff_of,
    note_ball,
)


@kernel
def is_crowded(points: Floats, no_reach: Floats, tree: Tree, level: int) -> bool:
    """Whether the free rows of this level hold one group more than can be spared."""
    frame, counters = tree.frames[level], tree.counters
    pool, count, logged = tree.path[len(points) :], 0, counters[LOGGED]
    for row in tree.order[frame[START] : counters[END]]:
        pool[count], count = row, count + 1
    for _ in range(count - frame[NEEDED] + 1):
        count = take_group(points, no_reach, tree, level, pool, count)
        if count < 0:
            counters[LOGGED] = logged
            return False
    return True


@kernel
def take_group(
    points: Floats, no_reach: Floats, tree: Tree, level: int, pool: Rows, count: int
) -> int:
    """Take a group out of the first `count` rows of `pool`. Returns how many are left, or −1."""
    ball, size, cutoff = basis_at(tree, level + 1), tree.frames[level, FORCED], cutoff_of(tree)
    copy_basis(basis_at(tree, level), ball)
    while ball.state[LEVEL] < cutoff:
        row, length = farthest(points, no_reach, pool[:count], ball.center)
        if not length > ball.state[LIMIT] or size == len(points):
            return -1
        tree.path[size], size = row, size + 1
        enter(points, no_reach, ball, row)
        pivots, _ = pivot_on(points, no_reach, ball, tree.path[:size], len(ball.rows), cutoff)
        tree.counters[PIVOTS] += 1 + pivots
        tree.counters[WORK] += (8 + points.shape[1]) * (count + (1 + pivots) * 4 * size)
    note_ball(tree, level + 1)
    for row in ball.rows[: int(ball.state[SIZE])]:
        for i in range(count):
            if pool[i] == row:
                count -= 1
                pool[i] = pool[count]
                break
    return count
