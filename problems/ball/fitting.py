"""Weights that prove a level, and the centre that goes with them.

For a trial level T, row i allows the centres within T − reach_i of p_i. The centre whose largest
power ‖p_i − c‖² − (T − reach_i)² is least is a mixture of the rows, and its weights prove a new
T. Repeating that converges faster than linearly, and each step is one non-negative fit.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract.mixtures import nonnegative_fit, shortest_mixture
from ..contract.scales import Frame, distances
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows

#: A poor start takes some ten rounds. Each reads all rows once.
_ROUNDS = 60
#: Rounds in a row that may bring nothing before rounding is taken to be the cause.
_PATIENCE = 3
#: Covers what squares lose when they underflow.
_UNDERFLOW = 1e-300


class Balance(NamedTuple):
    """The best centre and the best certificate that were found."""

    center: Floats
    level: float
    rows: Rows
    weights: Floats
    bound: float


class LevelBound(NamedTuple):
    """What some weights prove, as computed; and the least and the most that rounding may hide."""

    computed: float
    low: float
    high: float


def enclosed_level_bound(centers: Floats, reach: Floats, weights: Floats) -> LevelBound:
    """A level that no centre can beat, from convex weights w on some rows.

    Averaging ‖p_i − c‖² ≤ (level − reach_i)² with w gives
    level ≥ mean(reach) + √(var(p) − var(reach)), with equality at the optimal weights.
    """
    anchor = int(weights.argmax())
    shifted = centers - centers[anchor]
    extra = reach - reach[anchor]
    offset = weights @ shifted
    mean_extra = float(weights @ extra)
    deviations = shifted - offset
    of_points = float(weights @ np.einsum("ij,ij->i", deviations, deviations))
    of_reach = float(weights @ (extra - mean_extra) ** 2)
    mean = float(reach[anchor]) + mean_extra
    largest = float(reach.max())

    share = (sum(centers.shape) + 8) * EPS
    second_moment = of_reach + mean_extra * mean_extra
    variance_doubt = 2 * share * (of_points + float(offset @ offset) + second_moment) + _UNDERFLOW
    mean_doubt = share * math.sqrt(second_moment) + 2 * EPS * abs(mean)

    def level(side: int) -> float:
        root = math.sqrt(max(of_points - of_reach + side * variance_doubt, 0.0))
        return max(mean + side * mean_doubt + root * (1 + side * 2 * EPS), largest)

    return LevelBound(level(0), level(-1), level(1))


def level_bound(centers: Floats, reach: Floats, weights: Floats) -> float:
    """That level, as computed."""
    return enclosed_level_bound(centers, reach, weights).computed


def balance(points: Floats, reach: Floats, start: Floats | None, enough: float = 0.0) -> Balance:
    """Improve centre and bound from `start`, until they are within `enough` or stop moving."""
    reach = reach if reach.size else np.zeros(len(points))
    rows = np.array([reach.argmax()])
    weights = np.ones(1)
    center = points[rows[0]]
    best = Balance(center, math.inf, rows, weights, float(reach[rows[0]]))
    if start is None or reach.any():  # One ball may hold all others.
        best = best._replace(level=float((distances(points, center) + reach).max()))
    if start is not None and distances(points[rows], start)[0] + best.bound < best.level:
        center = start
    trial = None
    idle_rounds = 0
    for _ in range(_ROUNDS):
        lengths = distances(points, center)
        levels = lengths + reach
        gap = best.level - best.bound
        if levels.max() < best.level:
            best = best._replace(center=center, level=float(levels.max()))
        if best.level - best.bound <= max(enough, Frame(best.center, 0.0).rounding):
            break
        count = min(len(points), 4 * points.shape[1] + 60)
        near = np.union1d(np.argpartition(levels, -count)[-count:], rows)
        excess = levels[near] - (levels.max() if trial is None else trial)
        power = excess * (2 * lengths[near] - excess)
        if len(rows) > 1:
            square = weights @ lengths[rows] ** 2
        else:  # Rows below the bound may be of any size, and have no say.
            square = lengths[near][levels[near] >= best.bound].max(initial=0.0) ** 2
        rows, weights, step = _least_power(points[near] - center, power, max(square, power.max()))
        rows = near[rows]
        center = center + step
        bound = level_bound(points[rows], reach[rows], weights)
        if bound > best.bound:
            best = best._replace(rows=rows, weights=weights, bound=bound)
        trial = best.bound
        idle_rounds = 0 if best.level - best.bound < gap else idle_rounds + 1
        if idle_rounds == _PATIENCE:
            break
    return best


def _least_power(vectors: Floats, power: Floats, square: float) -> tuple[Rows, Floats, Floats]:
    """A step that lowers the largest power, and the convex weights that balance it.

    It minimises that power plus a small multiple of the square of its change, which makes it a
    least-distance problem (Lawson and Hanson 1974, chapter 23). `square` is the size of a power.
    """
    unit = 4 * math.sqrt(square) or 1.0
    height = 1 - (power.max() - power) / unit / unit / 2
    lifted = np.column_stack([vectors / unit, np.ones(len(power)), height])
    sizes = np.abs(lifted).max(axis=1)
    weights = nonnegative_fit(lifted / sizes[:, None], np.eye(lifted.shape[1])[-1]) / sizes
    if not weights.any():
        weights[power.argmax()] = 1.0
    rows = np.flatnonzero(weights)
    weights = weights[rows] / weights.sum()
    way = weights @ vectors[rows]
    return rows, weights, way * (weights @ height[rows]) / (1 + (way / unit) @ (way / unit))


def balancing_weights(
    points: Floats, reach: Floats, center: Floats, tolerance: float
) -> tuple[Rows, Floats]:
    """Rows near the boundary of the ball at `center`, and weights that nearly give that centre.

    The proved level loses the square of the imbalance, but the rows' slack in full. So slack
    is weighted to count the same at `tolerance`.
    """
    lengths = distances(points, center)
    levels = lengths + reach if reach.size else lengths
    arm = float(lengths[levels.argmax()])
    slack = (levels.max() - levels - 8 * Frame(center, arm).rounding).clip(min=0) / (arm or 1.0)
    near = np.flatnonzero(slack <= max(np.sqrt(tolerance), 1e-3))
    size = float(lengths[near].max()) or 1.0
    vectors = np.column_stack([(points[near] - center) / size, slack[near] / np.sqrt(tolerance)])
    weights = shortest_mixture(vectors)
    return near[weights > 0], weights[weights > 0]
