"""The enclosing balls of many small sets in one call."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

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
from .compact import MOST_COLUMNS
from .labels import group_rows
from .workspace import workspace_for

#: The status of a group whose rows cannot be used.
INVALID = "invalid"
#: Seconds for each group and for each number of the input, while kernels are uncompiled.
_SECONDS_PER_GROUP = 5e-4
_SECONDS_PER_NUMBER = 1e-6
#: Roughly the multiplications that the kernel spends on a row.
_WORK_PER_ROW = 100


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
    points = as_matrix(points, "points", scan=False)
    control = Control(time_limit)
    m, n = points.shape
    reach = NO_REACH if radii is None else as_vector(radii, "radii", m, "point", scan=False)
    labels, order, starts = group_rows(groups, m)
    if order is not None:
        points = _reordered(points, order)
        if reach.size:
            reach = _reordered(reach, order)

    largest_support = min(n + 1, int(np.diff(starts).max()))
    balls = _unsolved_balls(len(labels), n, largest_support + 1)
    status = np.full(len(labels), Status.OPTIMAL.value, dtype="U15")
    messages = {}
    with jit.job("ball", _SECONDS_PER_GROUP * len(labels) + _SECONDS_PER_NUMBER * points.size):
        if n <= MOST_COLUMNS:
            _solve_all(points, reach, starts, balls, control)
        # The general solver takes the groups that are left, and says what is wrong with them.
        for group in np.flatnonzero(np.isnan(balls.radius)).tolist():
            rows = slice(starts[group], starts[group + 1])
            ball = _solve_one(points[rows], reach[rows], control)
            _store(balls, group, ball)
            if ball.status != Status.OPTIMAL or not len(ball.support):
                status[group] = INVALID if ball.status == Status.OPTIMAL else ball.status.value
                label = labels[group : group + 1].tolist()[0]  # As a Python object.
                messages[label] = ball.message or str(ball.status)

    support = _rows_of_input(balls.support[:, :largest_support], starts, order)
    weights = balls.weights[:, :largest_support]
    return GroupBalls(labels, balls.center, balls.radius, status, messages, support, weights)


class _Balls(NamedTuple):
    """The answers so far, one row for each group. A group without an answer has a radius of NaN."""

    radius: Floats
    center: Floats
    support: Rows  # counted from the group's first row
    weights: Floats


def _unsolved_balls(count: int, n: int, room: int) -> _Balls:
    return _Balls(
        radius=np.full(count, math.nan),
        center=np.zeros((count, n)),
        support=np.full((count, room), -1),
        weights=np.zeros((count, room)),
    )


def _reordered(array: Floats, order: Rows) -> Floats:
    """A read-only copy, since numba would compile the kernel again for a writeable one."""
    copy = array.take(order, axis=0)
    copy.flags.writeable = False
    return copy


def _solve_all(
    points: Floats, reach: Floats, starts: Rows, balls: _Balls, control: Control
) -> None:
    """Solve in the streaming kernel, with a look at the clock after each slice of the groups."""
    count = len(balls.radius)
    workspace = workspace_for(int(np.diff(starts).max()), points.shape[1])
    first = 0
    while first < count and not control.expired():
        last = int(starts.searchsorted(starts[first] + jit.slice_size() // _WORK_PER_ROW))
        last = min(max(last, first + 1), count)
        answers = _Balls._make(array[first:last] for array in balls)
        stream.solve_each(points, reach, starts[first : last + 1], workspace, *answers)
        first = last
    # The kernel takes any reach, so withdraw its answer for each group with a bad radius.
    bad_rows = np.flatnonzero(~((reach >= 0) & (reach <= LARGEST)))
    bad_groups = starts.searchsorted(bad_rows, side="right") - 1
    balls.radius[bad_groups] = math.nan


def _solve_one(points: Floats, reach: Floats, control: Control) -> Any:
    """One group's result. If its rows cannot be used, it has a message and no support."""
    if control.expired():
        return BallResult(status=Status.TIME_LIMIT)
    try:
        return auto(EnclosingBall(points, reach if reach.size else None), control)
    except InputError as error:
        return BallResult(message=f"counting the group's own rows, {error}")


def _store(balls: _Balls, group: int, ball: BallResult) -> None:
    size = len(ball.support)
    balls.radius[group] = ball.radius
    balls.center[group] = ball.center if size else math.nan
    balls.support[group] = -1
    balls.support[group, :size] = ball.support
    balls.weights[group] = 0.0
    balls.weights[group, :size] = ball.weights


def _rows_of_input(support: Rows, starts: Rows, order: Rows | None) -> Rows:
    """Supports that count from each group's first row, as rows of the input. −1 stays −1."""
    rows = support + starts[:-1, None]
    if order is not None:
        rows = order[rows]
    return np.where(support < 0, -1, rows)
