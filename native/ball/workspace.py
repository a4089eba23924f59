"""The memory in which the streaming kernel works.

Each array that Python passes to a kernel adds to the cost of the call, and on a hundred rows the
call is most of the solve. So Python passes four buffers, and the kernel divides them into named
parts. Only this module knows how.
"""

import threading
from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined
from .basis import STATE_LENGTH, Basis

#: Rows in a block: enough to hide its overhead, few enough that most are never read again.
BLOCK = 256
#: Rows that the pool can hold.
POOL = 64
#: A thread keeps a workspace for inputs of up to so many blocks.
_KEPT_BLOCKS = 256

# Entries of `Pool.state`.
TAKEN = 0  # rows that have joined the pool; once it is full, each replaces an older one
PIVOTS = 1
TRAVEL = 2  # the length of the centre's path so far
_POOL_STATE_LENGTH = 3

#: Vectors of length n, rows of length n + 2, single numbers, and indices.
Workspace = tuple[Floats, Floats, Floats, Rows]


class Pool(NamedTuple):
    """Copies of the few rows on which the dual method runs. The basis refers to their places."""

    state: Floats
    points: Floats  # (POOL, n)
    reach: Floats  # (POOL,), or empty for plain points
    sources: Rows  # (POOL,) the row of the input in each place
    places: Rows  # (POOL,) 0, 1, 2, …
    previous_center: Floats  # (n,) scratch


class Readings(NamedTuple):
    """What was found when each block was last read."""

    highest: Floats  # (blocks,) its highest level
    travel: Floats  # (blocks,) the centre's TRAVEL at that time


class _Kept(threading.local):
    """Each thread's workspaces, by the number of columns."""

    def __init__(self) -> None:
        self.by_columns: dict[int, Workspace] = {}


_kept = _Kept()


def workspace_for(m: int, n: int) -> Workspace:
    """A workspace for up to m rows of n columns. Small inputs reuse the thread's own."""
    if m > _KEPT_BLOCKS * BLOCK:
        return _allocate(m // BLOCK + 1, n)
    kept = _kept.by_columns
    if n not in kept:
        kept[n] = _allocate(_KEPT_BLOCKS, n)
    return kept[n]


def _allocate(blocks: int, n: int) -> Workspace:
    """The sizes follow the order in which `parts_of` takes the parts."""
    room = n + 2
    vectors = np.empty((POOL + room + 3, n))
    matrices = np.empty((room + 2, room))
    numbers = np.empty(STATE_LENGTH + room + _POOL_STATE_LENGTH + POOL + 2 * blocks)
    indices = np.arange(POOL + POOL + room)  # The first part, `Pool.places`, keeps these values.
    return vectors, matrices, numbers, indices


@inlined
def parts_of(workspace: Workspace, blocks: int, has_reach: bool) -> tuple[Basis, Pool, Readings]:
    """Divide a workspace into its parts, as views."""
    vectors, matrices, numbers, indices = workspace
    room = matrices.shape[1]

    pool_points, vectors = _take(vectors, POOL)
    q, vectors = _take(vectors, room)
    center, offset, previous_center = vectors[0], vectors[1], vectors[2]

    r, rates = _take(matrices, room)

    basis_state, numbers = _take(numbers, STATE_LENGTH)
    weights, numbers = _take(numbers, room)
    pool_state, numbers = _take(numbers, _POOL_STATE_LENGTH)
    pool_reach, numbers = _take(numbers, POOL if has_reach else 0)
    highest, travel = _take(numbers, blocks)

    places, indices = _take(indices, POOL)
    sources, basis_rows = _take(indices, POOL)

    basis = Basis(basis_state, basis_rows, weights, center, offset, q, r, rates)
    pool = Pool(pool_state, pool_points, pool_reach, sources, places, previous_center)
    return basis, pool, Readings(highest, travel)


@inlined
def _take(buffer: Any, count: int) -> tuple[Any, Any]:
    """The first `count` entries, and the rest."""
    return buffer[:count], buffer[count:]
