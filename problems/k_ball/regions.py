"""Where a proof's centre can lie, and which rows that puts in or out.

Every comparison leans against the proof by more than its rounding. Sets of rows are the bits of
Python's integers.
"""

from typing import Any, NamedTuple

import numpy as np

from ..contract.scales import lengths_of
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows
from .steps import ProofError

#: Squares below this may have underflowed.
_UNDERFLOW = 1e-300
#: Numbers in a temporary array that stays in the processor's cache.
_IN_CACHE = 2**15


class Box(NamedTuple):
    """The corners of a box, as columns of shape (n, 1)."""

    low: Floats
    high: Floats

    @classmethod
    def with_sides(cls, sides: "Sides") -> "Box":
        """The box with these ends on each axis."""
        ends = np.array(sides)
        return cls(ends[:, :1], ends[:, 1:])

    def sides(self) -> "Sides":
        """The two ends on each axis."""
        return tuple(zip(self.low.ravel().tolist(), self.high.ravel().tolist(), strict=True))

    def classify(self, columns: Floats, bound: float) -> tuple[Any, Any]:
        """Which of these points, shape (n, m), are in for every centre in the box; which out."""
        n, m = columns.shape
        step = 1 + _IN_CACHE // n
        if m > step:
            parts = [self.classify(columns[:, i : i + step], bound) for i in range(0, m, step)]
            are_in, are_out = zip(*parts, strict=True)
            return np.concatenate(are_in), np.concatenate(are_out)
        below = self.low - columns
        above = columns - self.high
        to_nearest = np.maximum(np.maximum(below, above), 0.0)
        to_farthest = np.minimum(below, above)
        most_in = bound * bound * (1 - (n + 8) * EPS) - _UNDERFLOW
        is_in = np.einsum("ij,ij->j", to_farthest, to_farthest) < most_in
        return is_in, np.einsum("ij,ij->j", to_nearest, to_nearest) >= _least_out(bound, n)


#: A box as plain numbers: its two ends on each axis.
Sides = tuple[tuple[float, float], ...]


def count_out(boxes: list[Sides], columns: Floats, bound: float) -> Rows:
    """For each box, how many of these points, shape (n, m), are out for every centre in it.

    Neighbouring boxes have few different sides. So each point is measured against each side once,
    and a matrix of zeros and ones adds up the squares that belong to a box.
    """
    n, m = columns.shape
    axes: list[int] = []
    ends: list[tuple[float, float]] = []
    places = []
    for axis, sides in enumerate(zip(*boxes, strict=True)):
        place_of = {side: place for place, side in enumerate(dict.fromkeys(sides), len(ends))}
        places.append([place_of[side] for side in sides])
        ends += place_of
        axes += [axis] * len(place_of)
    has_side = np.zeros((len(boxes), len(ends)))
    has_side[np.arange(len(boxes)), places] = 1.0
    low, high = np.array(ends).T[:, :, None]

    counts = np.zeros(len(boxes), dtype=np.int64)
    step = max(_IN_CACHE // max(has_side.shape), 256)
    for first in range(0, m, step):
        gaps = columns[axes, first : first + step]
        gaps -= np.minimum(np.maximum(gaps, low), high)
        gaps *= gaps
        is_out = has_side @ gaps >= _least_out(bound, n)
        counts += is_out.sum(axis=1, dtype=np.int32)
    return counts


def _least_out(bound: float, n: int) -> float:
    """The computed square from which a row is surely out."""
    return bound * bound * (1 + (n + 8) * EPS) + _underflow_at(bound)


class Consequence(NamedTuple):
    """What a mixture shows."""

    rows: int
    #: Whether its rows cannot all be in.
    is_impossible: bool
    #: The rows that are out if its own are all in.
    out: int


def consequences(
    points: Floats, box: Box, bound: float, rows: Rows, weights: Floats, cuts: Rows
) -> list[Consequence]:
    """Of several mixtures at once. Mixture i has the rows and weights from cuts[i] to cuts[i + 1].

    If rows that are in have the mean c and the variance r², the centre is within √(bound² − r²)
    of c.
    """
    starts = cuts[:-1]
    sizes = np.diff(cuts)
    owners = np.arange(len(starts)).repeat(sizes)
    largest = np.maximum.reduceat(weights, starts)
    if not largest.all():
        raise ProofError("a mixture has no weight")
    weights = weights / largest[owners]
    weights /= np.add.reduceat(weights, starts)[owners]

    # Each mean is kept as an offset from the mixture's first row, so that none is rounded.
    anchors = points[rows[starts]]
    gaps = points[rows] - anchors[owners]
    extents = np.sqrt(np.maximum.reduceat(np.einsum("ij,ij->i", gaps, gaps), starts))
    offsets = np.add.reduceat(gaps * weights[:, None], starts)
    gaps -= offsets[owners]
    variances = np.add.reduceat(np.einsum("ij,ij->i", gaps, gaps) * weights, starts)

    doubt = (points.shape[1] + sizes + 8) * EPS
    radii = (np.sqrt(variances) - 4 * doubt * extents - _underflow_at(bound) ** 0.5).clip(min=0)
    leeway = np.sqrt(((bound - radii) * (bound + radii)).clip(min=0))
    leeway += 4 * doubt * (bound + extents)
    low = box.low.T - anchors - offsets
    high = box.high.T - anchors - offsets
    to_box = lengths_of(np.maximum(low, -high).clip(min=0))
    is_impossible = (radii >= bound) | (to_box > leeway)

    is_member = np.zeros((len(starts), len(points)), dtype=bool)
    is_member[owners, rows] = True
    is_out = np.ones_like(is_member)
    rest = np.flatnonzero(~is_impossible)
    is_out[rest] = _beyond(points, anchors[rest], offsets[rest], bound + leeway[rest], doubt[rest])
    return list(map(Consequence, as_sets(is_member), is_impossible.tolist(), as_sets(is_out)))


def _beyond(points: Floats, anchors: Floats, offsets: Floats, reach: Floats, doubt: Floats) -> Any:
    """For each mean, given as its anchor plus an offset, the rows at `reach` from it or more.

    All are measured from one origin, which is quick. But that may be far from a mean, so the
    pairs that its rounding leaves in doubt are measured again from their own anchor.
    """
    from scipy.spatial.distance import cdist

    origin = anchors[len(anchors) // 2] if len(anchors) else 0.0
    means = anchors - origin + offsets
    margins = cdist(means, points - origin) - reach[:, None]
    blur = (4 * doubt * lengths_of(means))[:, None]
    is_beyond = margins >= blur
    mixtures, rows = np.nonzero(np.abs(margins) < blur)
    gaps = points[rows] - anchors[mixtures] - offsets[mixtures]
    is_beyond[mixtures, rows] = lengths_of(gaps) >= reach[mixtures]
    return is_beyond


def _underflow_at(bound: float) -> float:
    """A bound of 0 holds whatever underflows."""
    return _UNDERFLOW if bound else 0.0


def as_sets(marks: Any) -> list[int]:
    """Each row of a matrix of flags as a set."""
    packed = np.packbits(marks, axis=1, bitorder="little")
    data = packed.tobytes()
    width = packed.shape[1]
    return [int.from_bytes(data[i * width : (i + 1) * width], "little") for i in range(len(packed))]
