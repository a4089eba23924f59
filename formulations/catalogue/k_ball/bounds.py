"""Lower bounds on the radius of a k-enclosing ball (Cavaleiro 2020, §3.3.2)."""

import math
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from ....problems.contract.results import Status
from ....problems.contract.scales import distances
from ....problems.inputs import Floats, InputError, Rows, as_rows, pick
from ....problems.k_ball.problem import KEnclosingBall
from ....problems.memory import require_memory
from ...backends import BACKENDS
from ...backends.base import Request
from ...model import Units
from ...running import run
from .big_m import farthest_squares

#: Asked of the solver. A hundred times as much is taken off its optimum, to keep a true bound.
_ACCURACY = 1e-9


def pairwise_bound(problem: KEnclosingBall) -> float:
    """Bound (3.5): half the k(k−1)/2-th smallest distance between two points.

    Examples
    --------
    >>> pairwise_bound(KEnclosingBall([[0], [1], [4], [9]], 3))
    2.0
    """
    _require_k_ball(problem)
    m = len(problem.points)
    rank = math.comb(problem.k, 2)
    require_memory(8 * math.comb(m, 2), f"the table of distances between {m:,} points")
    if not rank:
        return 0.0
    lengths = pdist(problem.points)
    lengths.partition(rank - 1)
    return float(lengths[rank - 1]) / 2


def relaxation_bound(
    problem: KEnclosingBall,
    form: str = "socp",
    *,
    enclosed: Sequence[int] = (),
    candidates: Sequence[int] | None = None,
) -> float:
    """The continuous relaxations (3.6), and (3.7) for a node of the search tree.

    Parameters
    ----------
    problem : KEnclosingBall
    form : {"socp", "qp"}
        (3.6b) and (3.7b), or (3.6a) and (3.7a). Without an enclosed row, ``"socp"`` is solved
        for each of m − k + 1 rows, of which one must be inside.
    enclosed : list of int
        Rows that the ball must hold.
    candidates : list of int, optional
        Rows that may make up the k; all others by default.

    Returns
    -------
    float
        Infinite if the rows are fewer than k.

    Examples
    --------
    >>> problem = KEnclosingBall([[0], [1], [4], [9]], 3)
    >>> round(relaxation_bound(problem, enclosed=[0, 2]), 5)
    2.0
    """
    relax = pick({"qp": _qp, "socp": _socp}, form, "form")
    _require_k_ball(problem)
    m = len(problem.points)
    fixed = np.unique(as_rows(enclosed, "enclosed", m))
    free = np.arange(m) if candidates is None else as_rows(candidates, "candidates", m)
    free = np.setdiff1d(free, fixed)
    if len(fixed) + len(free) < problem.k:
        return math.inf
    units = Units.of(problem.frame, normalize=True)
    points = units.to_model(problem.points)
    if fixed.size or relax is _qp:
        return units.factor * relax(points, fixed, free, problem.k)
    # One of any m − k + 1 rows is inside, and the outlying ones give the largest bounds.
    outermost_first = np.argsort(-distances(points[free], np.median(points[free], axis=0)))
    anchors = free[outermost_first[: len(free) - problem.k + 1]]
    bounds = [_socp(points, np.array([row]), free[free != row], problem.k) for row in anchors]
    return units.factor * min(bounds)


def _require_k_ball(problem: KEnclosingBall) -> None:
    if not isinstance(problem, KEnclosingBall):
        raise InputError(f"problem must be a KEnclosingBall, not {type(problem).__name__}")


def _relaxed_choice(fixed: Rows, free: Rows) -> cp.Variable:
    """A variable for each row, the fixed rows first: 1 for these, and from 0 to 1 for the rest."""
    lower = np.repeat([1.0, 0.0], [len(fixed), len(free)])
    return cp.Variable(len(lower), bounds=[lower, np.ones(len(lower))])


def _qp(points: Floats, fixed: Rows, free: Rows, k: int) -> float:
    """The big-M model, with its binaries relaxed."""
    points = points[np.concatenate([fixed, free])]
    chosen = _relaxed_choice(fixed, free)
    center = cp.Variable(points.shape[1])
    w = cp.Variable()
    relaxation = cp.multiply(farthest_squares(points), 1 - chosen)
    inside = 2 * points @ center + w + relaxation >= (points**2).sum(axis=1)
    return math.sqrt(_minimum(cp.sum_squares(center) + w, [inside, cp.sum(chosen) >= k], "QP"))


def _socp(points: Floats, fixed: Rows, free: Rows, k: int) -> float:
    """Each row moves towards its nearest fixed row, all the way if it is not chosen at all."""
    rows = np.concatenate([fixed, free])
    _, nearest = KDTree(points[fixed]).query(points[rows])
    anchors = points[fixed[nearest]]
    chosen = _relaxed_choice(fixed, free)
    center = cp.Variable(points.shape[1])
    radius = cp.Variable()
    moved = anchors + cp.multiply(cp.outer(chosen, np.ones(center.size)), points[rows] - anchors)
    inside = cp.SOC(radius * np.ones(len(rows)), moved - center[None, :], axis=1)
    return _minimum(radius, [inside, cp.sum(chosen) >= k], "SOCP")


def _minimum(objective: cp.Expression, constraints: list[Any], kind: str) -> float:
    """A lower bound on the minimum. If Clarabel stalls, it is asked for less accuracy."""
    program = cp.Problem(cp.Minimize(objective), constraints)
    for accuracy in (_ACCURACY, 100 * _ACCURACY):
        request = Request(seconds=math.inf, threads=1, accuracy=accuracy, options={})
        ending = run(program, BACKENDS["clarabel"], kind, request).ending
        if ending.status == Status.OPTIMAL:
            return max(float(np.asarray(objective.value)) - 100 * accuracy, 0.0)
    raise cp.SolverError("clarabel could not solve the relaxation")
