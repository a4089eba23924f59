"""The dual method of Dearing and Zeck (2009), and Cavaleiro's faster search in it (2020, §2.4).

Invariant: the support is affinely independent and on the boundary, and the centre is in its convex
hull. The farthest point p joins: the centre moves square to the support's hull until p is on the
boundary too, or until it meets a facet, whose opposite point is dropped. The radius grows in each
iteration, so none comes twice. The original finds that facet by trying each, O(n³) in all; the
projected form needs only two, O(n²).

As in the thesis, π and ω are the affine weights of the centre and of p on the support's hull.
"""

from collections.abc import Callable, Iterable

import numpy as np

from ....problems.ball.problem import EnclosingBall
from ....problems.contract.results import Result
from ....problems.contract.tolerances import EPS, VIOLATED
from ....problems.inputs import Floats
from ...control import Control
from .hull import Hull
from .run import Run

#: Given π and ω, the facets that the centre may meet, each by the position of its opposite point.
Facets = Callable[[Floats, Floats], Iterable[int]]


def dearing_zeck(problem: EnclosingBall, control: Control, *, trace: bool = False) -> Result:
    """The original: intersect the search line with every facet."""
    return _solve(Run(problem, control, trace), _all_facets)


def dearing_zeck_projected(
    problem: EnclosingBall, control: Control, *, trace: bool = False
) -> Result:
    """Intersect it only with the facets that Theorem 2.8 leaves."""
    return _solve(Run(problem, control, trace), _projected_facets)


def _all_facets(pi: Floats, omega: Floats) -> range:
    return range(len(pi))


def _projected_facets(pi: Floats, omega: Floats) -> list[int]:
    """The facet by which the line leaves the simplex (2.8a), and any by which it enters (2.8b)."""
    ratios = pi / np.where(omega == 0, 1.0, omega)
    exits = np.flatnonzero(omega > 0)
    facets = [exits[ratios[exits].argmin()]]
    entrances = np.flatnonzero((omega < 0) & (pi <= 0))
    if entrances.size:
        facets.append(entrances[ratios[entrances].argmax()])
    return facets


def _solve(run: Run, facets: Facets) -> Result:
    hull = Hull(run.points, 0)
    center = run.points[0].copy()
    limit = None
    while not limit:
        squares = run.squares(center)
        farthest = int(squares.argmax())
        if squares[farthest] <= squares[hull.support].max() * (1 + 2 * VIOLATED):
            break
        _enter(hull, center, farthest, facets)
        limit = run.count_iteration(hull.support, center)
    return run.result(hull.support, center, hull.weights_of(center), limit)


def _enter(hull: Hull, center: Floats, row: int, facets: Facets) -> None:
    """Steps 2 and 3: move `center`, in place, until `row` is on the boundary."""
    point = hull.points[row]
    omega, height = hull.project(point)
    if np.linalg.norm(height) <= 16 * EPS * np.abs(omega).sum():
        # The point lies in the hull, so one must leave before it can join.
        pi = hull.weights_of(center).clip(min=0)
        hull.remove(_projected_facets(pi, omega)[0])
    while True:
        first = hull.points[hull.support[0]]
        pi = hull.weights_of(center)
        omega, height = hull.project(point)
        direction = height / (height @ height)
        full_step = (point - first) @ ((point + first) / 2 - center)  # (2.4)
        steps = {k: _step_to_facet(hull, k, point, center, height) for k in facets(pi, omega)}
        leaving = min(steps, key=lambda k: steps[k])
        center += min(full_step, steps[leaving]) * direction
        if full_step < steps[leaving] or len(hull.support) == 1:
            hull.add(row)
            return
        hull.remove(int(leaving))


def _step_to_facet(hull: Hull, k: int, point: Floats, center: Floats, height: Floats) -> float:
    """The step at which the centre leaves through the facet opposite support point k: (2.5)."""
    import scipy

    edges = len(hull.support) - 1
    if edges == 0:
        return np.inf
    # Factor the edges of the support together with `point`.
    length = float(np.linalg.norm(height))
    q = np.column_stack([hull.q, height / length])
    r = np.zeros((edges + 1, edges + 1))
    r[:edges, :edges] = hull.r
    r[:, edges] = q.T @ (point - hull.points[hull.support[0]])
    # Remove point k. The direction that Q then has to spare is the facet's normal.
    if k == 0:
        r[0, 1:] -= r[0, 0]
    rotation, _ = scipy.linalg.qr_delete(
        np.eye(edges + 1), r, max(k - 1, 0), which="col", check_finite=False
    )
    normal = q @ rotation[:, -1]
    inward = np.sign(normal @ (hull.points[hull.support[k]] - point))
    speed = -inward * rotation[-1, -1] / length  # How fast the centre nears the facet.
    if not speed > 0:
        return np.inf
    return max(inward * normal @ (center - point), 0.0) / speed
