"""The way into stream.py. It runs little Python, since on small inputs that is the main cost."""

from typing import Any

import numpy as np

from ...problems.ball.levels import NO_REACH, BallResult
from ...problems.contract.headings import is_no_coordinate
from ...problems.contract.results import Status
from ...problems.inputs import Floats
from ..runtime import jit
from . import stream
from .workspace import BLOCK, workspace_for

#: The most columns that the streaming kernel takes.
MOST_COLUMNS = 7
#: Beyond so many rows, it is the faster way only for plain points in two or three dimensions.
_FEW_ROWS = 2 * BLOCK
#: Seconds for each number of the input, while kernels are uncompiled.
UNCOMPILED_SECONDS = 3e-7

_PRECISIONS = (np.dtype(np.float64), np.dtype(np.float32))
_OPTIMAL_FIELDS = {"status": Status.OPTIMAL, "message": "", "trace": ()}


def suits(m: int, n: int, reach: Floats) -> bool:
    """Whether the streaming kernel is the faster way for m rows of n columns."""
    if m == 0 or not 0 < n <= MOST_COLUMNS:
        return False
    return m <= _FEW_ROWS or (n in (2, 3) and not len(reach))


def solve_rows(points: Any, reach: Floats) -> tuple[Floats, float, dict[str, Any]] | None:
    """The centre, the level and the other fields of a result, or None if the kernel gives up."""
    m, n = points.shape
    center = np.empty(n)
    support = np.empty(n + 2, np.int64)
    weights = np.empty(n + 2)
    size, level, pivots = stream.solve(points, reach, workspace_for(m, n), center, support, weights)
    if not size:
        return None
    fields = {"support": support[:size], "weights": weights[:size], "iterations": pivots}
    return center, float(level), fields


def ball_of(points: Any) -> BallResult | None:
    """The smallest ball around the rows of an array or a DataFrame, which is not copied.

    Returns None if the input does not suit the streaming kernel, or if that gives up.
    """
    points = stored_array(points)
    if points is None or not suits(len(points), points.shape[1], NO_REACH):
        return None
    if jit.state.compiled:
        found = solve_rows(points, NO_REACH)
    else:
        with jit.job("ball", UNCOMPILED_SECONDS * points.size):
            found = solve_rows(points, NO_REACH)
    if found is None:
        return None
    center, radius, fields = found
    # The constructor of a frozen dataclass would take a quarter of the whole call.
    ball = object.__new__(BallResult)
    ball.__dict__.update(_OPTIMAL_FIELDS, counts={}, center=center, radius=radius, **fields)
    return ball


def stored_array(points: Any) -> Any:
    """A read-only view of a matrix or a DataFrame that kernels can read in place, or else None."""
    if isinstance(points, np.memmap):
        points = np.asarray(points)
    elif type(points) is not np.ndarray:
        points = _array_of_frame(points)
    if points is None or points.ndim != 2 or points.dtype not in _PRECISIONS:
        return None
    flags = points.flags
    if not (flags.forc and flags.aligned):  # forc: Fortran or C order
        return None
    if flags.writeable:
        # Problems hold read-only arrays, and numba would compile again for a writeable one.
        points = points.view()
        points.setflags(False)
    return points


def _array_of_frame(frame: Any) -> Any:
    """The values of a DataFrame whose columns are all coordinates, or else None.

    They are a view if pandas holds the columns in one block.
    """
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        return None
    if any(is_no_coordinate(str(name)) for name in frame.columns):
        return None
    return frame.to_numpy()
