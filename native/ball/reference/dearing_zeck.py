"""The dual method of Dearing and Zeck (2009), and Cavaleiro's faster search in it (2020, §2.4).

Invariant: the support is affinely independent and on the boundary, and the centre is in its convex
hull. The farthest point p joins: the centre moves square to the support's hull until p is on the
boundary too, or until it meets a facet, whose opposite point is dropped. The radius grows in each
iteration, so none comes twice. The original finds that facet by trying each, O(n³) in all; the
projected form needs only two, O(n²).
"""

from collections.abc import Callable, Iterable

import numpy as np

from ....problems.ball.problem import EnclosingBall
from ....problems.contract.results import Result
from ....problems.contract.tolerances import EPS, VIOLATED
from ....problems.inputs import Floats
from ...control import Control
from .circumcentre import Hull, Run

#: From the weights of the centre and of p on the support's hull, the facets that may be met.
Facets = Callable[[Floats, Floats], Iterable[int]]


def dearing_zeck(problem: EnclosingBall, control: Control, *, trace: bool = False) -> Result:
    """The original: intersect the search line with every facet."""
    return _solve(Run(problem, control), lambda pi, _: range(len(pi)), trace)


def dearing_zeck_projected(
    problem: EnclosingBall, control: Control, *, trace: bool = False
) -> Result:
    """Intersect it only with the facets that Theorem 2.8 leaves."""
    return _solve(Run(problem, control), _projected_facets, trace)


def _projected_facets(pi: Floats, omega: Floats) -> list[int]:
    """The facets by which the line leaves the simplex (2.8a) and enters it (2.8b)."""
    ratios = pi / np.where(omega == 0, 1.0, omega)
    leaves, enters = np.flatnonzero(omega > 0), np.flatnonzero((omega < 0) & (pi <= 0))
    facets = [leaves[ratios[leaves].argmin()]]
    return [*facets, enters[ratios[enters].argmax()]] if enters.size else facets


def _solve(run: Run, facets: Facets, trace: bool) -> Result:
    hull, center, limit = Hull(run.points, 0), run.points[0].copy(), None
    while not limit:
        squares = run.squares(center)
        row = int(squares.argmax())
        if squares[row] <= squares[hull.support].max() * (1 + 2 * VIOLATED):
            break
        _enter(hull, center, row, facets)
        limit = run.step(hull.support, center, trace)
    return run.result(hull.support, center, hull.project(center)[0], limit)


def _enter(hull: Hull, center: Floats, row: int, facets: Facets) -> None:
    """Steps 2 and 3: move `center` until `row` is on the boundary."""
    point = hull.points[row]
    omega, height = hull.project(point)
    if np.linalg.norm(height) <= 16 * EPS * np.abs(omega).sum():
        hull.remove(_projected_facets(hull.project(center)[0].clip(min=0), omega)[0])
    while True:
        first = hull.points[hull.support[0]]
        (pi, _), (omega, height) = hull.project(center), hull.project(point)
        way = height / (height @ height)
        tight = (point - first) @ ((point + first) / 2 - center)  # (2.4)
        meets = {k: _meeting(hull, k, point, center, height) for k in facets(pi, omega)}
        leaving = min(meets, key=meets.__getitem__)
        center += min(tight, meets[leaving]) * way
        if tight < meets[leaving] or len(hull.support) == 1:
            hull.add(row)
            return
        hull.remove(int(leaving))


def _meeting(hull: Hull, k: int, point: Floats, center: Floats, height: Floats) -> float:
    """The step at which the centre leaves through the facet opposite support point k: (2.5).

    The facet's normal comes from the QR factors of its own edges, by one update.
    """
    import scipy

    length, edges = float(np.linalg.norm(height)), len(hull.support) - 1
    if edges == 0:
        return np.inf
    q = np.column_stack([hull.q, height / length])
    r = np.zeros((edges + 1, edges + 1))
    r[:edges, :edges], r[:, edges] = hull.r, q.T @ (point - hull.points[hull.support[0]])
    if k == 0:
        r[0, 1:] -= r[0, 0]
    turn, _ = scipy.linalg.qr_delete(
        np.eye(edges + 1), r, max(k - 1, 0), which="col", check_finite=False
    )
    normal = q @ turn[:, -1]
    side = np.sign(normal @ (hull.points[hull.support[k]] - point))
    closing = -side * turn[-1, -1] / length
    return max(side * normal @ (center - point), 0.0) / closing if closing > 0 else np.inf
