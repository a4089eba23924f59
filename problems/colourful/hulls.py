"""Whether the hull of some points holds a target, decided for the doubles as given."""

import math
from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from ..contract.mixtures import Mixture, shortest_mixture
from ..contract.results import Status, no_rows
from ..contract.tolerances import CERTIFIED, EPS, PIVOT
from ..inputs import Floats, Rows
from ..rational.enclosure import invert, is_within
from ..rational.linear import most_columns, to_floats
from ..rational.simplex import minimise

#: Columns whose usual sizes differ by less than this factor are left as they are.
_ALIKE = 2.0**8
#: Rows that are looked at to find those sizes.
_SAMPLE = 32


class Holding(Enum):
    """How a hull lies to the target."""

    #: It holds the target, and still would if the numbers moved by a rounding or two.
    FIRMLY = auto()
    #: It holds the target as the numbers stand.
    EXACTLY = auto()
    MISSES = auto()
    #: There are too many columns to tell, or time is up.
    UNKNOWN = auto()

    @property
    def holds(self) -> bool:
        """Whether the target is proved to be in the hull."""
        return self in (Holding.FIRMLY, Holding.EXACTLY)


def holding(
    corners: Floats, target: Floats, expired: Callable[[], bool], guess: Floats | None = None
) -> Holding:
    """Decide it for the doubles as given. A `guess` at the weights may save time."""
    count, d = corners.shape
    if count == d + 1:
        lifted = np.ones((count, count))
        lifted[:d] = corners.T
        right = np.ones(count)
        right[:d] = target
        with np.errstate(all="ignore"):
            if guess is not None and is_within(lifted, right, guess, float(guess.min())):
                return Holding.FIRMLY
            inverse = invert(lifted)
            weights = inverse and inverse.solve(right)
        if weights and (weights.center > weights.radius).all():
            return Holding.FIRMLY
        if weights and (weights.center < -weights.radius).any():
            return Holding.MISSES
    return exact_mixture(corners, target, np.arange(count), expired)[0]


def exact_mixture(
    points: Floats, target: Floats, start: Rows, expired: Callable[[], bool]
) -> tuple[Holding, Mixture]:
    """The decision in rationals, with rounded weights if the hull holds the target.

    It does if no hyperplane x·p = z has the points below it and the target above. The weights
    are the Farkas vector of that system. `start` is a guess at their rows.
    """
    count, d = points.shape
    nothing = no_rows(), np.empty(0)
    if d >= most_columns():
        return Holding.UNKNOWN, nothing
    matrix = np.vstack([np.column_stack([points, -np.ones(count)]), np.append(-target, 1.0)])
    bounds = np.append(-np.ones(count), 0.0)
    with np.errstate(all="ignore"):
        found = minimise(np.zeros(d + 1), matrix, bounds, np.append(start, count), None, expired)
    if found.status != Status.INFEASIBLE:
        return Holding.MISSES if found.status == Status.OPTIMAL else Holding.UNKNOWN, nothing
    *shares, total = found.multipliers
    return Holding.EXACTLY, (found.basis[:-1], to_floats(share / total for share in shares))


def is_separated(vectors: Floats, normal: Floats) -> bool:
    """Whether all these unit vectors lie on the side of `normal`, beyond any rounding."""
    margin = max(PIVOT / 4, 4 * EPS * vectors.shape[1]) * math.sqrt(normal @ normal)
    return bool((vectors @ normal).min() > margin + 1e-150)


def miss_by_columns(corners: Floats, target: Floats, weights: Floats) -> float:
    """How far the mixture is from the target beyond rounding, in the column where that is most.

    A column is measured against its own terms, or against its smallest entry if that is more. So
    neither its unit nor a far corner without weight has a say.
    """
    vectors = corners - target
    sizes = np.abs(vectors)
    terms = weights @ sizes
    miss = np.abs(weights @ vectors) - 2 * EPS * np.abs(target) - (len(weights) + 4) * EPS * terms
    missed = np.flatnonzero(~(miss <= 0))
    if not missed.size:
        return 0.0
    smallest = np.where(sizes[:, missed] > 0, sizes[:, missed], np.inf).min(axis=0)
    return float((miss[missed] / np.maximum(terms[missed], smallest)).max())


def weights_within_rounding(corners: Floats, target: Floats) -> Floats:
    """The weights that come nearest, with each column in units of what its rounding may hide."""
    vectors = corners - target
    smallest = np.where(vectors != 0, np.abs(vectors), np.inf).min(axis=0)
    weights = shortest_mixture(vectors / np.maximum(np.abs(target), smallest))
    weights[weights < CERTIFIED] = 0.0  # Noise, which a column without other terms would show.
    return weights / weights.sum()


def column_scales(points: Floats, target: Floats) -> Floats | None:
    """Powers of two that give the columns a like size; None if they have one.

    The size of a column is its median over the rows, each taken against its own median, so that
    far rows and single tiny entries have no say.
    """
    sizes = np.abs(points[:: 1 + len(points) // _SAMPLE] - target)
    if not sizes.any(axis=0).all():
        sizes = np.abs(points - target)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(sizes > 0, np.log2(sizes), np.nan)
        columns = _medians(logs)
        for _ in range(2 if np.ptp(columns) > 2 else 0):
            columns = _medians(logs - _medians((logs - columns).T)[:, None])
    columns[~sizes.any(axis=0)] = columns[sizes.any(axis=0)].min(initial=columns.max())
    if np.ptp(columns) <= math.log2(_ALIKE):
        return None
    return np.exp2(np.round(columns.min() - columns))


def _medians(logs: Floats) -> Floats:
    """Of each column, passing over NaN; 0 for a column of nothing else."""
    counts = (logs == logs).sum(axis=0)
    return np.nan_to_num(np.sort(logs, axis=0)[counts // 2, np.arange(len(counts))])
