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


class Box(NamedTuple):
    """The corners of a box, as columns of shape (n, 1)."""

    low: Floats
    high: Floats

    def halves(self, axis: int, place: float) -> tuple["Box", "Box"]:
        """The parts below and above a cut."""
        lower = Box(self.low, self.high.copy())
        upper = Box(self.low.copy(), self.high)
        lower.high[axis] = min(place, self.high[axis, 0])
        upper.low[axis] = max(place, self.low[axis, 0])
        return lower, upper

    def classify(self, columns: Floats, bound: float) -> tuple[Any, Any]:
        """Which of these points, shape (n, m), are in for every centre in the box; which out."""
        below = self.low - columns
        above = columns - self.high
        to_nearest = np.maximum(np.maximum(below, above), 0.0)
        to_farthest = np.minimum(below, above)
        doubt = (len(columns) + 8) * EPS
        square = bound * bound
        is_in = np.einsum("ij,ij->j", to_farthest, to_farthest) < square * (1 - doubt) - _UNDERFLOW
        least_out = square * (1 + doubt) + _underflow_at(bound)
        return is_in, np.einsum("ij,ij->j", to_nearest, to_nearest) >= least_out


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
