"""The k-enclosing balls of many sets in one call."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...problems.contract.results import Status
from ...problems.contract.scales import lengths_of
from ...problems.contract.tolerances import LARGEST, SMALLEST
from ...problems.inputs import Floats, InputError, Rows, as_matrix
from ...problems.k_ball.problem import KEnclosingBall, as_k, boundary_margin
from ..ball.groups import INVALID
from ..ball.labels import group_rows
from ..control import Control, now
from ..runtime import jit
from .auto import auto, prefers_cells
from .run import gap_or_zero
from .small_sets import solve_sets

#: Up to so many rows, subsets in one kernel beat a call of the search over boxes.
_FEW_ROWS = 80
#: The most columns of sets that are solved together. Beyond, a call costs little beside its search.
_MOST_COLUMNS = 30
#: A group's share of a time limit is at least so many seconds.
_LEAST_SECONDS = 0.02
#: Seconds for each number of the input, while kernels are uncompiled.
_SECONDS_PER_NUMBER = 3e-4


@dataclass(frozen=True, eq=False)
class GroupKBalls:
    """One k-ball for each group. A group without an answer has NaN, and no row inside.

    Attributes
    ----------
    groups : ndarray, shape (g,)
        The labels, sorted.
    center : ndarray, shape (g, n)
    radius, lower_bound : ndarray, shape (g,)
    k : ndarray, shape (g,)
        How many rows each ball must hold.
    status : ndarray of str, shape (g,)
        As for a single ball, or ``invalid`` where the rows cannot be used or are fewer than k.
    messages : dict
        Why, for each label whose status is neither ``optimal`` nor ``within_gap``.
    inside : ndarray of bool, shape (m,)
        Whether each row of the input lies in the ball of its group.
    """

    groups: np.ndarray
    center: Floats
    radius: Floats
    lower_bound: Floats
    k: Rows
    status: np.ndarray
    messages: dict[Any, str]
    inside: np.ndarray

    def __len__(self) -> int:
        return len(self.groups)

    def __repr__(self) -> str:
        return f"<GroupKBalls of {len(self):,} groups, {len(self.messages):,} failed>"


def k_enclosing_ball_per_group(
    points: ArrayLike,
    groups: ArrayLike,
    k: int | str,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> GroupKBalls:
    """The smallest ball around k rows of each group, as exact as `k_enclosing_ball`.

    Parameters
    ----------
    points : array_like, shape (m, n)
    groups : array_like, shape (m,)
        Any labels that can be sorted, in any order.
    k : int or str
        A count, or a percentage of each group such as ``"95%"``, which is rounded up.
    gap : float, optional
        The search of a group may stop at this proved gap, (radius − lower_bound) / radius.
    time_limit : float, optional
        Seconds for all groups together. The groups that are not solved at once share them evenly.

    Examples
    --------
    >>> points = [[0], [2], [50], [7], [8], [-9]]
    >>> balls = k_enclosing_ball_per_group(points, list("aaabbb"), "60%")
    >>> balls.radius.tolist(), balls.inside.tolist()
    ([1.0, 0.5], [True, True, False, True, True, False])
    """
    points = as_matrix(points, "points", scan=False)
    m, n = points.shape
    as_k(k, m)
    gap = gap_or_zero(gap)
    control = Control(time_limit)
    labels, order, starts = group_rows(groups, m)
    order = np.arange(m) if order is None else order
    count = len(labels)
    balls = GroupKBalls(
        groups=labels,
        center=np.full((count, n), math.nan),
        radius=np.full(count, math.nan),
        lower_bound=np.full(count, math.nan),
        k=np.zeros(count, dtype=np.int64),
        status=np.full(count, Status.OPTIMAL.value, dtype="U15"),
        messages={},
        inside=np.zeros(m, dtype=bool),
    )

    with jit.job("k_ball", _SECONDS_PER_NUMBER * points.size):
        sizes = np.diff(starts)
        for size in np.unique(sizes).tolist():
            members = np.flatnonzero(sizes == size)
            balls.k[members] = needed = as_k(k, size, most=m)
            is_small = size <= _FEW_ROWS or not prefers_cells(size, n, needed)
            if needed <= size and is_small and n <= _MOST_COLUMNS:
                rows = order[starts[members, None] + np.arange(size)]
                _solve_together(points, rows, members, balls, control)

        # The general search takes the groups that are left, and says what is wrong with them.
        left = np.flatnonzero(np.isnan(balls.radius))
        left = left[sizes[left].argsort(kind="stable")]  # Small ones pass on the time they save.
        for place, group in enumerate(left.tolist()):
            rows = order[starts[group] : starts[group + 1]]
            _solve_one(points, rows, group, balls, gap, _part_of(control, len(left) - place))
    return balls


def _part_of(control: Control, parts: int) -> Control:
    """The control of one of so many solves that share the time that is left.

    Each gets enough for an easy group, even if the last ones then get no turn.
    """
    left = max(control.deadline - now(), 0.0)
    return Control(min(max(left / parts, _LEAST_SECONDS), left))


def _solve_together(
    points: Floats, rows: Rows, members: Rows, balls: GroupKBalls, control: Control
) -> None:
    """Solve the groups `members`, whose `rows` have shape (groups, size), where that is easy."""
    k = int(balls.k[members[0]])
    sets = points.take(rows, axis=0)
    magnitudes = np.abs(sets).reshape(len(sets), -1).max(axis=1)
    is_usable = (magnitudes >= SMALLEST) & (magnitudes <= LARGEST)
    if not is_usable.all():
        sets, rows, members = sets[is_usable], rows[is_usable], members[is_usable]
    centers = solve_sets(sets, k, control)

    # Measure each ball from its centre, as `KEnclosingBall.result_at` does. NaN stays NaN.
    gaps = sets - centers[:, None, :]
    lengths = lengths_of(gaps.reshape(-1, points.shape[1])).reshape(rows.shape)
    kth = np.partition(lengths, k - 1, axis=1)[:, k - 1]
    is_inside = lengths <= (kth + boundary_margin(lengths_of(centers), kth))[:, None]
    lengths = np.maximum(lengths, np.linalg.norm(gaps, axis=2))
    balls.center[members] = centers
    balls.radius[members] = np.where(is_inside, lengths, kth[:, None]).max(axis=1)
    balls.lower_bound[members] = balls.radius[members]
    balls.inside[rows] = is_inside


def _solve_one(
    points: Floats, rows: Rows, group: int, balls: GroupKBalls, gap: float, control: Control
) -> None:
    def fail(status: str, message: str) -> None:
        balls.status[group] = status
        label = balls.groups[group : group + 1].tolist()[0]  # As a Python object.
        balls.messages[label] = message

    k = int(balls.k[group])
    if k > len(rows):
        fail(INVALID, f"k is {k}, but the group has only {len(rows)} of the rows")
        return
    try:
        problem = KEnclosingBall(points.take(rows, axis=0), k)
    except InputError as error:
        fail(INVALID, f"counting the group's own rows, {error}")
        return
    if control.expired():
        fail(Status.TIME_LIMIT.value, "the time was up before its turn")
        return

    ball = auto(problem, control, gap=gap)
    balls.center[group] = ball.center
    balls.radius[group] = ball.radius
    balls.lower_bound[group] = ball.lower_bound
    balls.status[group] = ball.status.value
    balls.inside[rows[ball.inside]] = True
    if ball.status not in (Status.OPTIMAL, Status.WITHIN_GAP):
        fail(ball.status.value, ball.message or ball.status.value)
