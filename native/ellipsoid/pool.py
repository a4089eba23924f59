"""The best weights on a pool of some thousand rows.

A few multiplicative steps, u ← u · leverage, show which rows may matter. Newton's method runs on
those, the working set. Rows of the pool that lie outside its ellipsoid then join the set, and rows
well inside leave it. After some rounds none leaves any more, so the rounds end.
"""

from typing import NamedTuple

import numpy as np

from ...problems.contract.scales import lengths_of
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..control import Control
from .blas import linalg
from .newton import CLOSED, InteriorPoint, Weighting, on_a_basis, weighting

_MULTIPLICATIVE_STEPS = 12
#: The gap at which a working set is first held against the pool.
_ROUGH = 3e-3
#: Rows whose leverage is within these shares of the boundary join the set, and stay in it.
_NEAR = 0.02
_STAYS = 0.1
#: A simplex is large enough if it is this high, where the pool's variance is 1 in each direction.
_TALL = 0.5
_ROUNDS_WITH_DROPS = 25
_MOST_ROUNDS = 500


class Solution(NamedTuple):
    """Convex weights on some rows of the pool."""

    rows: Rows
    weights: Floats
    #: As `Weighting.gap`, on the whole pool.
    gap: float
    steps: int


def working_size(n: int) -> int:
    """Half as many again as the support of many normal points, or all that a support can have."""
    return min(int(2.2 * n**1.5), n * (n + 3) // 2 + 2 * n) + 20


def solve_pool(points: Floats, center: Floats, factor: Floats, control: Control) -> Solution:
    """The points must span their space. `center` and `factor` are those of equal weights."""
    count, n = points.shape
    lifted = np.ones((count, n + 1))
    lifted[:, :n] = (points - center) @ (factor * np.sqrt(n))
    distinct = _distinct(lifted)
    lifted = lifted[distinct]
    room = working_size(n)
    outward = np.argsort(-np.einsum("ij,ij->i", lifted, lifted))
    spanning = _spanning(lifted, outward[: 2 * room])
    rows, weights = _first_set(
        lifted, np.union1d(outward[: max(4 * room, 300)], spanning), spanning, room
    )

    steps = 0
    best = Solution(distinct[rows], weights / weights.sum(), np.inf, 0)
    for turn in range(_MOST_ROUNDS):
        require_memory(16.0 * len(rows) ** 2, f"a Newton step on {len(rows):,} rows")
        start = weighting(lifted[rows], weights)
        if start is None:
            break
        method = InteriorPoint(lifted[rows], start)
        method.advance(_ROUGH, control)
        state = method.best
        excess = _excess(state, lifted, rows)
        if excess.max() <= state.gap:
            state = on_a_basis(method.lifted, method.finish(control))
            excess = _excess(state, lifted, rows)
        steps += method.steps
        gap = max(state.gap, float(excess.max()))
        if gap < best.gap:
            support = state.weights.nonzero()[0]
            shares = state.weights[support] / state.weights.sum()
            best = Solution(distinct[rows[support]], shares, gap, steps)
        if excess.max() <= max(state.gap, CLOSED) or control.is_late():
            break
        stays = state.leverages > (1 - _STAYS) * state.boundary
        if turn >= _ROUNDS_WITH_DROPS:
            stays[:] = True
        known = np.zeros(len(lifted))
        known[rows] = state.weights / state.weights.sum() * (n + 1)
        rows = np.unique(np.concatenate([rows[stays], spanning, _joining(excess, room // 2)]))
        weights = 0.9 * known[rows] + 0.1 * (n + 1) / len(rows)
    return best._replace(steps=steps)


def _excess(state: Weighting, lifted: Floats, rows: Rows) -> Floats:
    """By what share each leverage lies beyond the boundary; −1 for the rows of the working set."""
    excess = state.leverages_of(lifted) / state.boundary - 1
    excess[rows] = -1.0
    return excess


def _joining(excess: Floats, most: int) -> Rows:
    """The farthest rows. They may all be neighbours, so others that lie outside come with them."""
    near = (excess > -_NEAR).nonzero()[0]
    near = near[np.argsort(-excess[near])]
    outside = near[excess[near] > CLOSED]
    return np.concatenate([near[:most], outside[most :: 1 + 2 * len(outside) // most]])


def _distinct(lifted: Floats) -> Rows:
    """One of each set of equal rows. Copies would crowd the others out of a working set."""
    keys = np.einsum("ij,j->i", lifted, np.sin(np.arange(1.0, lifted.shape[1] + 1) ** 2))
    order = np.argsort(keys)
    ties = (keys[order[1:]] == keys[order[:-1]]).nonzero()[0]
    if not ties.size:
        return np.arange(len(lifted))
    order = np.argsort(keys, kind="stable")
    copies = ties[(lifted[order[ties + 1]] == lifted[order[ties]]).all(axis=1)] + 1
    return np.sort(np.delete(order, copies))


def _spanning(lifted: Floats, likely: Rows) -> Rows:
    """The corners of a large simplex. Every working set has them, so that it spans the space."""
    size = lifted.shape[1]
    root, order, *_ = linalg().lapack.dgeqp3(lifted[likely].T)
    if abs(root[size - 1, size - 1]) > _TALL:
        return likely[order[:size] - 1]
    return linalg().lapack.dgeqp3(lifted.T)[1][:size].astype(np.int64) - 1


def _first_set(lifted: Floats, rows: Rows, spanning: Rows, room: int) -> tuple[Rows, Floats]:
    """About `room` of these rows, and weights on them. Each step keeps those of high leverage."""
    size = lifted.shape[1]
    is_kept = np.zeros(len(lifted), dtype=bool)
    is_kept[spanning] = True
    leverages = lengths_of(lifted[rows]) ** 2
    weights = leverages / leverages.sum()
    for left in reversed(range(min(3 + size // 2, _MULTIPLICATIVE_STEPS))):
        count = room + left * max(room // 3, 25)
        if count < len(rows):
            chosen = is_kept[rows]
            chosen[np.argpartition(-leverages, count)[:count]] = True
            rows = rows[chosen]
            weights = weights[chosen]
        state = weighting(lifted[rows], weights)
        if state is None:
            break
        leverages = state.leverages
        weights = weights * leverages
        # The plain step is slow, so it is taken twice. The limits keep that stable.
        weights *= np.minimum(np.maximum(leverages / state.boundary, 0.5), 1.5)
    return rows, size * (0.95 * weights / weights.sum() + 0.05 / len(rows))
