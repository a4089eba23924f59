"""The basis of the dual method: the rows that hold the ball in place, and their factorisation.

The *level* of row i at a centre c is ‖p_i − c‖ + reach_i, as problems/ball/levels.py defines it.
For an enclosing ball the reach is the row's radius, and the highest level is the ball's radius.

Everything is held relative to the first basis row. So far offsets and huge radii cancel once, in
a subtraction of the user's own numbers.
"""

from typing import NamedTuple

import numpy as np

from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined

# Entries of `Basis.state`. Kernels can change only arrays, so the scalars live in one.
SIZE = 0  # rows in the basis
FIRST_DISTANCE = 1  # distance from the centre to the first row
LEVEL = 2  # the level that all basis rows share
LIMIT = 3  # a row whose level at `center` exceeds this is violated by more than rounding
SPAN = 4  # the longest distance to a basis row since the basis was one row: the scale of drift
STATE_LENGTH = 5

# Rows of `Basis.rates`: how fast the weights change in a curve search.
PER_WEIGHT = 0  # per unit of the entering row's weight
PER_LEVEL = 1  # per unit of the level


class Basis(NamedTuple):
    """A dual feasible pair, with the QR factors of its edges p_j − p_0.

    `room` is the number of rows that the arrays can hold.
    """

    state: Floats  # (STATE_LENGTH,)
    rows: Rows  # (room,)
    weights: Floats  # (room,) barycentric coordinates of the centre
    center: Floats  # (n,) the centre, rounded to the user's coordinates
    offset: Floats  # (n,) the centre minus the first row, free of that rounding
    q: Floats  # (room, n)
    r: Floats  # (room, room)
    rates: Floats  # (2, room) scratch


def new_basis(room: int, n: int) -> Basis:
    """An empty basis in n dimensions, which can pivot while it has fewer than `room` rows."""
    return Basis(
        state=np.zeros(STATE_LENGTH),
        rows=np.empty(room, dtype=np.int64),
        weights=np.empty(room),
        center=np.empty(n),
        offset=np.empty(n),
        q=np.empty((room, n)),
        r=np.empty((room, room)),
        rates=np.empty((2, room)),
    )


@inlined
def size_of(basis: Basis) -> int:
    """The number of rows in the basis."""
    return int(basis.state[SIZE])


@inlined
def reach_of(reach: Floats, row: int) -> float:
    """The row's reach. For plain points the array is empty, and the reach is zero."""
    return reach[row] if len(reach) else 0.0
