"""The tuned method: Newton's method on a pool of the outermost rows, and scans for more.

A sample's covariance gives a first ellipsoid, and a scan finds the rows that lie farthest out in
it. All other rows lie in a known multiple of that ellipsoid. If the pool's optimum contains that
multiple, it is the answer, and the input has been scanned once. Otherwise it is scanned again.
The pool only grows, so the scans end.

Rows are taken to span the whole space for as long as they look thick enough to leave no doubt.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...problems.contract.results import Status
from ...problems.contract.scales import length_of, lengths_of
from ...problems.contract.tolerances import CERTIFIED, EPS, LARGEST, SMALLEST
from ...problems.ellipsoid.factors import ellipsoid_of, factor_rounding
from ...problems.ellipsoid.problem import EnclosingEllipsoid
from ...problems.ellipsoid.result import EllipsoidResult, result_around, result_in
from ...problems.ellipsoid.subspace import Subspace, find_subspace
from ...problems.inputs import Floats, Rows
from ..control import Control
from .blas import blas_threads
from .pool import solve_pool, working_size
from .scan import Outermost, levels_of, outermost

#: Rows of an ellipsoid that rounding blurs by less than this share are far from flat.
_THICK = 1e-7
#: Rows that are up to so many times as long as thick leave digits in their covariance.
_ROUND = 1e4
_MOST_SCANS = 200


class Found(NamedTuple):
    """An ellipsoid in the columns that were searched."""

    center: Floats
    factor: Floats
    #: Rows among which is the one that lies farthest out.
    outermost: Floats
    fields: dict[str, Any]


def auto(problem: EnclosingEllipsoid, control: Control) -> EllipsoidResult:
    """The smallest ellipsoid, with the weights that prove it."""
    # Rows that the sample has missed may be far enough out to overflow, or be NaN.
    with blas_threads(control.threads), np.errstate(over="ignore", invalid="ignore"):
        return _solve(problem.points, control)


def _solve(points: Floats, control: Control) -> EllipsoidResult:
    m, n = points.shape
    capacity = max(300, 4 * working_size(n))
    sample = np.arange(m) if m <= 5 * capacity else np.arange(0, m, m // capacity | 1)
    sampled = points[sample]
    if len(sample) > n and np.abs(sampled).max() <= LARGEST:
        guess = _of_covariance(sampled)
        if _is_thick(sampled, guess[1]):
            found = _search(points, np.arange(n), sample, guess, capacity, control)
            if _is_thick(points[found.fields["support"]], found.factor):
                return result_around(found.outermost, found.center, found.factor, **found.fields)

    subspace = find_subspace(points)
    if not subspace.rank:
        return single_point(subspace)
    sample = np.union1d(sample, subspace.corners)
    guess = _of_covariance(subspace.coordinates(sample))
    found = _search(points, subspace.columns, sample, guess, capacity, control)
    return result_in(subspace, found.center, found.factor, **found.fields)


def single_point(subspace: Subspace) -> EllipsoidResult:
    """The answer where all rows are the same."""
    certificate = {"support": subspace.corners, "weights": np.ones(1)}
    return result_in(subspace, np.empty(0), np.empty((0, 0)), **certificate)


def _of_covariance(points: Floats) -> tuple[Floats, Floats]:
    """`ellipsoid_of` equal weights, to a few digits: by Cholesky where that will do."""
    count, n = points.shape
    shares = np.full(count, 1 / count)
    edges = points - points[0]
    mean = shares @ edges
    edges -= mean
    spread = edges.T @ edges * (n / count)
    with suppress(np.linalg.LinAlgError):
        factor = np.linalg.inv(np.linalg.cholesky(spread).T)
        if lengths_of(factor) @ np.sqrt(spread.diagonal()) <= _ROUND:
            return points[0] + mean, factor
    return ellipsoid_of(points, shares)


def _is_thick(points: Floats, factor: Floats) -> bool:
    """Whether the ellipsoid is far thicker than the rounding of these rows, in every direction."""
    magnitudes = np.abs(points.T, order="C").max(axis=1)
    lengths = lengths_of(factor)
    return lengths.max() < 1e-3 / SMALLEST and factor_rounding(lengths, magnitudes) <= _THICK


def _search(
    points: Floats,
    columns: Rows,
    sample: Rows,
    guess: tuple[Floats, Floats],
    capacity: int,
    control: Control,
) -> Found:
    """The optimum in these columns. The `sample` spans them, and has the ellipsoid `guess`."""
    m = len(points)

    def rows_of(rows: Rows) -> Floats:
        taken = points.take(rows, axis=0)
        return taken if len(columns) == points.shape[1] else taken[:, columns]

    def scan(center: Floats, factor: Floats, highest_floor: float) -> Outermost:
        """The sample says above which level to expect as many rows as are wanted."""
        levels = levels_of(rows_of(sample), center, factor)
        place = len(sample) - 2 - len(sample) * capacity // m
        floor = min(float(np.partition(levels, place)[place]), highest_floor)
        return outermost(points, columns, center, factor, floor, capacity)

    pool = sample
    scanned = guess
    ceiling = None
    scans = 0
    if len(sample) < m:
        joining, ceiling = scan(*guess, np.inf)
        pool = np.union1d(pool, joining)
        scans = 1

    steps = 0
    while True:
        pooled = rows_of(pool)
        rounder = guess if pool is sample else _of_covariance(pooled)
        solution = solve_pool(pooled, *rounder, control)
        steps += solution.steps
        support = pool[solution.rows]
        center, factor = ellipsoid_of(pooled[solution.rows], solution.weights)
        is_complete = True
        if ceiling is None or _largest_radius(scanned, ceiling, center, factor) < 1:
            break
        highest = float(levels_of(pooled, center, factor).max())
        scanned = center, factor
        joining, ceiling = scan(center, factor, highest)
        scans += 1
        pool = np.union1d(pool, joining)
        pooled = rows_of(pool)
        noise = factor_rounding(lengths_of(factor), np.abs(pooled - center).max(axis=0))
        is_complete = levels_of(pooled, center, factor).max() <= highest + noise + CERTIFIED / 2
        if is_complete or control.is_late() or scans == _MOST_SCANS:
            break

    order = np.argsort(support)
    fields = {
        "support": support[order],
        "weights": solution.weights[order],
        "iterations": steps,
        "counts": {"scans": scans},
    }
    if not (is_complete and solution.gap <= CERTIFIED):
        fields |= _unfinished(control)
    return Found(center, factor, pooled, fields)


def _largest_radius(
    scanned: tuple[Floats, Floats], ceiling: float, center: Floats, factor: Floats
) -> float:
    """No row with a level up to `ceiling` in the `scanned` ellipsoid has a larger radius."""
    old_center, old_factor = scanned
    spanning = np.linalg.inv(old_factor)
    stretch = float(np.linalg.norm(spanning @ factor, 2))
    widths = np.sqrt(ceiling) * lengths_of(spanning.T) + np.abs(old_center - center)
    noise = len(center) * factor_rounding(
        lengths_of(factor) + stretch * lengths_of(old_factor), widths
    )
    return (
        np.sqrt(ceiling) * stretch + length_of((old_center - center) @ factor) + 8 * (noise + EPS)
    )


def _unfinished(control: Control) -> dict[str, Any]:
    if control.is_late():
        return {"status": Status.TIME_LIMIT}
    message = "rounding keeps the bounds apart; the ellipsoid holds every row"
    return {"status": Status.STALLED, "message": message}
