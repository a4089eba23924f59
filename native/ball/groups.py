"""The enclosing balls of many small sets in one call."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...problems.ball.levels import NO_REACH, BallResult
from ...problems.ball.problem import EnclosingBall
from ...problems.contract.results import Status
from ...problems.contract.tolerances import LARGEST
from ...problems.inputs import Floats, InputError, Rows, as_matrix, as_vector
from ..control import Control
from ..runtime import jit
from . import stream
from .auto import auto
from .compact import MOST_COLUMNS, workspace
from .stream import OUT_CENTER, OUT_LEVEL

#: The status of a group whose rows cannot be used.
INVALID = "invalid"
#: Seconds for a group, while kernels are plain Python.
_PLAIN_COST = 5e-4


@dataclass(frozen=True, eq=False)
class GroupBalls:
    """One ball for each group. A group without an answer has NaN.

    Attributes
    ----------
    groups : ndarray, shape (g,)
        The labels, sorted.
    center : ndarray, shape (g, n)
    radius : ndarray, shape (g,)
    status : ndarray of str, shape (g,)
        As for a single ball, or ``invalid`` where the rows cannot be used.
    messages : dict
        Why, for each label whose status is not ``optimal``.
    support, weights : ndarray, shape (g, s)
        Each ball's certificate, as rows of the input. Places that it does not need have −1 and 0.
    """

    groups: np.ndarray
    center: Floats
    radius: Floats
    status: np.ndarray
    messages: dict[Any, str]
    support: Rows
    weights: Floats

    def __len__(self) -> int:
        return len(self.groups)

    def __repr__(self) -> str:
        return f"<GroupBalls of {len(self):,} groups, {len(self.messages):,} failed>"


def enclosing_ball_per_group(
    points: ArrayLike,
    groups: ArrayLike,
    radii: ArrayLike | None = None,
    *,
    time_limit: float | None = None,
) -> GroupBalls:
    """The smallest ball around each group of rows, as exact as `enclosing_ball`.

    Parameters
    ----------
    points : array_like, shape (m, n)
    groups : array_like, shape (m,)
        Any labels that can be sorted, in any order.
    radii : array_like, shape (m,), optional
    time_limit : float, optional
        Seconds for all groups together.

    Examples
    --------
    >>> balls = enclosing_ball_per_group([[0, 0], [1, 1], [6, 8]], ["b", "a", "b"])
    >>> balls.groups.tolist(), balls.radius.tolist()
    (['a', 'b'], [0.0, 5.0])
    """
    points, control = as_matrix(points, "points", scan=False), Control(time_limit)
    m, n = points.shape
    reach = NO_REACH if radii is None else as_vector(radii, "radii", m, "point", scan=False)
    labels, order, starts = _sorted_groups(groups, m)
    if order is not None:
        points, reach = points.take(order, axis=0), reach.take(order) if reach.size else reach
        points.flags.writeable = reach.flags.writeable = False
    room = min(n + 1, int(np.diff(starts).max()))
    outs = np.zeros((len(labels), OUT_CENTER + n + room + 1))
    supports, outs[:, OUT_LEVEL] = np.full((len(labels), room + 1), -1), math.nan
    status, messages = np.full(len(labels), Status.OPTIMAL.value, dtype="U15"), {}
    with jit.job("ball", _PLAIN_COST * len(labels) + 1e-6 * points.size):
        if n <= MOST_COLUMNS:
            _solve_all(points, reach, starts, outs, supports, control)
        for group in np.flatnonzero(np.isnan(outs[:, OUT_LEVEL])):
            rows = slice(starts[group], starts[group + 1])
            ball = _solve_one(points[rows], reach[rows], control)
            outs[group], supports[group], size = 0.0, -1, len(ball.support)
            outs[group, OUT_LEVEL], supports[group, :size] = ball.radius, ball.support
            outs[group, OUT_CENTER : OUT_CENTER + n] = ball.center if size else math.nan
            outs[group, OUT_CENTER + n :][:size] = ball.weights
            if ball.status != Status.OPTIMAL or not size:
                status[group] = INVALID if ball.status == Status.OPTIMAL else ball.status.value
                messages[labels[group : group + 1].tolist()[0]] = ball.message or str(ball.status)
    rows = supports[:, :room] + starts[:-1, None]
    support = np.where(supports[:, :room] < 0, -1, rows if order is None else order[rows])
    center, weights = np.split(outs[:, OUT_CENTER : OUT_CENTER + n + room], [n], axis=1)
    radius = outs[:, OUT_LEVEL].copy()
    return GroupBalls(labels, center.copy(), radius, status, messages, support, weights)


def _solve_all(
    points: Floats, reach: Floats, starts: Rows, outs: Floats, supports: Rows, control: Control
) -> None:
    """Through the kernel, a slice of the rows at a time."""
    scratch, first = workspace(int(np.diff(starts).max()), points.shape[1]), 0
    while first < len(outs) and not control.expired():
        last = int(starts.searchsorted(starts[first] + jit.slice_size() // 100))
        last = min(max(last, first + 1), len(outs))
        part = outs[first:last], supports[first:last]
        stream.solve_each(points, reach, starts[first : last + 1], *scratch, *part)
        first = last
    bad = np.flatnonzero(~((reach >= 0) & (reach <= LARGEST)))
    outs[starts.searchsorted(bad, side="right") - 1, OUT_LEVEL] = math.nan


def _solve_one(points: Floats, reach: Floats, control: Control) -> Any:
    if control.expired():
        return BallResult(status=Status.TIME_LIMIT)
    try:
        return auto(EnclosingBall(points, reach if reach.size else None), control)
    except InputError as error:
        return BallResult(message=f"counting the group's own rows, {error}")


def _sorted_groups(groups: Any, count: int) -> tuple[Any, Rows | None, Rows]:
    """The sorted labels, the order of rows that brings each together if any, and their starts."""
    labels = np.asarray(groups)
    if isinstance(groups, (list, tuple)) and (labels.ndim > 1 or labels.dtype.kind == "U"):
        labels = np.fromiter(groups, object, len(groups))  # Tuples stay whole, and 1 is not "1".
    labels = labels.reshape(-1) if labels.ndim == 2 and labels.shape[1] == 1 else labels
    if labels.shape != (count,):
        raise InputError(
            f"groups must have one entry per point ({count}), but has shape {labels.shape}"
        )
    try:
        if (missing := np.flatnonzero(labels != labels)).size:
            raise InputError(f"groups has no label in row {missing[0]}")
        names, codes = _coded(labels)
    except TypeError:
        raise InputError("groups has a missing label, or labels that cannot be sorted") from None
    order = None
    if (codes[1:] < codes[:-1]).any():
        # NumPy sorts 16 bits at a time in linear time.
        narrow = codes.astype(np.uint16) if len(names) <= 2**16 else codes
        order = narrow.argsort(kind="stable")
    return names, order, np.append(0, np.bincount(codes).cumsum())


def _coded(labels: Any) -> tuple[Any, Rows]:
    """The distinct labels in order, and the place of each row's among them."""
    if labels.dtype.kind in "iu" and int(labels.max()) - int(labels.min()) < 4 * len(labels):
        shifted = (
            (labels - labels.min()).astype(np.int64)
            if labels.itemsize == 8
            else labels.astype(np.int64) - int(labels.min())
        )
        used = np.bincount(shifted) > 0
        names = np.flatnonzero(used).astype(labels.dtype) + labels.min()
        return names, shifted if used.all() else (used.cumsum() - 1)[shifted]
    # Rows of a group mostly come together, so only the first of each run is looked up.
    runs = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    if labels.dtype.kind in "OU":
        firsts = labels[runs].tolist()
        places = {name: place for place, name in enumerate(sorted(set(firsts)))}
        names, codes = np.fromiter(places, labels.dtype, len(places)), [places[x] for x in firsts]
    else:
        names, codes = np.unique(labels[runs], return_inverse=True)
    return names, np.repeat(codes, np.diff(runs, append=len(labels)))
