"""The way into stream.py, with as little Python as can be: at a hundred rows, that is the cost."""

import threading
from typing import Any

import numpy as np

from ...problems.ball.levels import NO_REACH, BallResult
from ...problems.contract.results import Status
from ...problems.inputs import Floats, Rows
from ..runtime import jit
from . import stream
from .pivot import STATE
from .stream import BLOCK, OUT_CENTER, POOL

#: The columns that it takes, and the rows beyond which only plain points in 2 or 3 are faster here.
MOST_COLUMNS, _FEW = 7, 2 * BLOCK
#: Seconds for a number of the input, while kernels are plain Python.
PLAIN_COST = 3e-7

_PRECISIONS = (np.dtype(np.float64), np.dtype(np.float32))
_SOLVED = {"status": Status.OPTIMAL, "message": "", "trace": ()}
_kept = threading.local()


def suits(m: int, n: int, reach: Floats) -> bool:
    """Whether the streaming kernel is the faster way."""
    return 0 < n <= MOST_COLUMNS and m > 0 and (m <= _FEW or (1 < n < 4 and not len(reach)))


def workspace(m: int, n: int) -> tuple[Floats, Floats, Floats, Rows]:
    """The kernel's scratch. A thread keeps it for the next call, unless it is large."""
    kept: Any = _kept.__dict__
    if m <= 256 * BLOCK and n in kept:
        return kept[n]
    room, blocks = n + 2, max(m // BLOCK + 1, 256)
    wide, square = np.empty((POOL + 2 + room, n)), np.empty((room + 4, max(room, STATE)))
    made = wide, square, np.empty(POOL + 2 * blocks), np.tile(np.arange(POOL), (3, 1))
    return kept.setdefault(n, made) if m <= 256 * BLOCK else made


def solve_rows(points: Any, reach: Floats) -> tuple[Floats, float, dict[str, Any]] | None:
    """The centre, the level and the other fields of a result; None if it is not sure of them."""
    m, n = points.shape
    out, support = np.empty(OUT_CENTER + 2 * n + 2), np.empty(n + 2, np.int64)
    size = stream.solve(points, reach, *workspace(m, n), out, support)
    if not size:
        return None
    (level, pivots), end = out[:OUT_CENTER].tolist(), OUT_CENTER + n
    fields = {
        "support": support[:size],
        "weights": out[end : end + size],
        "iterations": int(pivots),
    }
    return out[OUT_CENTER:end], level, fields


def ball_of(points: Any) -> BallResult | None:
    """The ball of an array or a DataFrame as it lies, if that suits the kernel and is sound."""
    if type(points) is not np.ndarray:
        points = _values(points)
    if points is None or points.ndim != 2 or points.dtype not in _PRECISIONS:
        return None
    flags, (m, n) = points.flags, points.shape
    if not (flags.forc and flags.aligned and suits(m, n, NO_REACH)):
        return None
    if flags.writeable:  # Else numba would compile the kernel twice.
        points = points.view()
        points.setflags(False)
    if jit.state.compiled:
        found = solve_rows(points, NO_REACH)
    else:
        with jit.job("ball", PLAIN_COST * points.size):
            found = solve_rows(points, NO_REACH)
    if found is None:
        return None
    ball = object.__new__(BallResult)  # The frozen class's own way takes a quarter of the call.
    ball.__dict__.update(_SOLVED, counts={}, center=found[0], radius=found[1], **found[2])
    return ball


def _values(frame: Any) -> Any:
    """The array of a DataFrame, which is a view if its columns are of one type and one block."""
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        return None
    from ...problems.files.names import is_no_coordinate

    return None if any(is_no_coordinate(str(name)) for name in frame.columns) else frame.to_numpy()
