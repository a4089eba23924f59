"""The checker of a search. It needs distances and weighted sums, and believes nothing.

Suppose that some centre has all but `spare` rows closer than `bound`; call those rows *in*, and
the others *out*. The centre may be taken to lie in the rows' box. The steps cut that box up, and
then split each part by which rows are in, until every case has too many rows out.

Every comparison leans against the proof by more than its rounding. Sets of rows are the bits of
Python's integers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..contract.scales import lengths_of
from ..contract.tolerances import EPS
from ..inputs import Floats, Rows

# The kinds of step, with what their number and value mean.
LOWER_FIRST, UPPER_FIRST = 0, 1  # cut the box on this axis at this value; its halves follow
LEAF = 2  # the box is not cut; the root of its tree of cases
CASE = 3  # at this depth of the tree, suppose that this row is in
MIXTURE, MORE = 4, 5  # the first and the further rows of a mixture, each with its weight

#: Numbers that one batch of mixtures may take.
_BATCH = 2**20


class ProofError(ValueError):
    """A proof does not hold. The message says where."""


def check_steps(
    points: Floats, spare: int, bound: float, kinds: Any, numbers: Any, values: Any
) -> None:
    """Return only if every ball that leaves out at most `spare` rows has a radius ≥ `bound`."""
    kinds, numbers, values = _well_formed(points.shape, kinds, numbers, values)
    heads = np.flatnonzero(kinds <= LEAF).tolist()
    box = np.array([points.min(axis=0), points.max(axis=0)])[:, :, None]
    # Each box that waits has its undecided rows, their coordinates, and the number of rows out.
    waiting = [(box, np.arange(len(points)), points.T.copy(), 0)]
    for first, last in zip(heads, [*heads[1:], len(kinds)], strict=True):
        if not waiting:
            raise ProofError(f"step {first} comes after the end")
        box, rows, places, lost = waiting.pop()
        if lost <= spare:
            inside, out = _against_box(places, box, bound)
            undecided = np.flatnonzero(~(inside | out))
            rows, places = rows[undecided], places.take(undecided, axis=1)
            lost += int(np.count_nonzero(out))
        if kinds[first] != LEAF:
            halves = [box.copy(), box.copy()]
            halves[0][1, numbers[first]] = min(values[first], box[1, numbers[first], 0])
            halves[1][0, numbers[first]] = max(values[first], box[0, numbers[first], 0])
            halves = halves[::-1] if kinds[first] == LOWER_FIRST else halves
            waiting += [(half, rows, places, lost) for half in halves]
        elif lost <= spare:
            steps = kinds[first:last], numbers[first:last], values[first:last]
            if (
                left := _Tree(points, rows, box, bound, *steps).open_case(spare - lost)
            ) is not None:
                raise ProofError(f"the case of step {first + left} is left open")
    if waiting:
        raise ProofError("it ends before every box is dealt with")


def _well_formed(shape: tuple[int, ...], *arrays: Any) -> tuple[Rows, Rows, Floats]:
    kinds, numbers, values = map(np.asarray, arrays)
    if not (kinds.ndim == 1 and kinds.size and kinds.shape == numbers.shape == values.shape):
        raise ProofError("its steps are missing or of unequal length")
    if (kinds.dtype.kind, numbers.dtype.kind, values.dtype) != ("i", "i", np.float64):
        raise ProofError("its steps are not whole numbers and doubles")
    before, cuts = np.append(LOWER_FIRST, kinds[:-1]), kinds < LEAF
    for bad, what in (
        ((kinds < 0) | (kinds > MORE), "is of no known kind"),
        (~np.isfinite(values), "has a value that is not finite"),
        ((numbers < 0) | (numbers >= shape[0]) & ~cuts, "names no row"),
        (cuts & (numbers >= shape[1]), "names no axis"),
        ((kinds >= MIXTURE) & (values < 0), "has a negative weight"),
        (
            (kinds > LEAF) & (before < LEAF) | (kinds == MORE) & (before < MIXTURE),
            "is out of place",
        ),
    ):
        if bad.any():
            raise ProofError(f"step {bad.argmax()} {what}")
    return kinds, numbers, values


def _against_box(places: Floats, box: Floats, bound: float) -> tuple[Any, Any]:
    """Which columns of `places` are in for every centre in the box, and which are out."""
    under, over = box[0] - places, places - box[1]
    near, far = np.maximum(np.maximum(under, over), 0.0), np.minimum(under, over)
    doubt = (len(places) + 8) * EPS
    inside = np.einsum("ij,ij->j", far, far) < bound * bound * (1 - doubt) - 1e-300
    return inside, np.einsum("ij,ij->j", near, near) >= bound * bound * (1 + doubt) + _floor(bound)


def _floor(bound: float) -> float:
    """Squares below this have underflowed."""
    return 1e-300 if bound else 0.0


@dataclass(slots=True)
class _Case:
    inside: int
    out: int
    #: The rows of the cases below it that have not come yet. In those that have, they are out.
    coming: int
    closed: bool


class _Tree:
    """The cases of one box, over its undecided rows and any that its steps name."""

    def __init__(
        self,
        points: Floats,
        undecided: Rows,
        box: Floats,
        bound: float,
        kinds: Rows,
        numbers: Rows,
        values: Floats,
    ) -> None:
        rows = np.union1d(undecided, numbers[1:])
        self.points, self.box, self.bound = points[rows], box, bound
        self.kinds, self.values, self.bits = kinds, values, rows.searchsorted(numbers)
        inside, out = _against_box(self.points.T, box, bound)
        self.inside, self.out = _as_sets(np.array([inside, out]))

    def open_case(self, spare: int) -> int | None:
        """The step of a case that may have `spare` more rows out or fewer, if there is one."""
        steps = np.flatnonzero(self.kinds <= CASE)
        depths, bits = [0, *self.values[steps[1:]].tolist()], self.bits[steps].tolist()
        counts = np.add.reduceat(self.kinds == MIXTURE, steps, dtype=np.int64).tolist()
        below, path = [0] * len(steps), [0]
        for node, depth in enumerate(depths[1:], 1):
            if not 1 <= depth <= len(path) or depth % 1:
                return int(steps[node])
            del path[int(depth) :]
            below[path[-1]] |= 1 << bits[node]
            path.append(node)
        spare += self.out.bit_count()  # The box's own count has these already.
        mixtures, cases = self._mixtures(), []
        for node, depth in enumerate(depths):
            del cases[int(depth) :]
            case = _Case(self.inside, self.out, below[node], False)
            if cases:
                parent, bit = cases[-1], 1 << bits[node]
                parent.coming &= ~bit
                case.inside, case.out = parent.inside | bit, parent.out | parent.coming
                case.closed = parent.closed
            if not _settle(case, list(islice(mixtures, counts[node])), spare):
                return int(steps[node])
            cases.append(case)
        return None

    def _mixtures(self) -> Iterator[tuple[int, bool, int]]:
        """Each mixture's rows, whether they cannot all be in, and what is out if they are."""
        entries = np.flatnonzero(self.kinds >= MIXTURE)
        starts = np.append(np.flatnonzero(self.kinds[entries] == MIXTURE), len(entries))
        m, n = self.points.shape
        batch = 1 + _BATCH // (m + n * int(np.diff(starts).max(initial=1)))
        for first in range(0, len(starts) - 1, batch):
            cuts = starts[first : first + batch + 1]
            part = entries[cuts[0] : cuts[-1]]
            yield from zip(
                *self._weigh(self.bits[part], self.values[part], cuts - cuts[0]), strict=True
            )

    def _weigh(self, rows: Rows, weights: Floats, cuts: Rows) -> tuple[list[int], Any, list[int]]:
        """With mean c and variance r² of rows that are in, the centre is within √(L² − r²) of c."""
        starts, sizes, (m, n), bound = cuts[:-1], np.diff(cuts), self.points.shape, self.bound
        owners, anchors = np.arange(len(starts)).repeat(sizes), self.points[rows[starts]]
        if not (largest := np.maximum.reduceat(weights, starts)).all():
            raise ProofError("a mixture has no weight")
        weights = weights / largest[owners]
        weights /= np.add.reduceat(weights, starts)[owners]
        gaps = self.points[rows] - anchors[owners]
        extents = np.sqrt(np.maximum.reduceat(np.einsum("ij,ij->i", gaps, gaps), starts))
        offsets = np.add.reduceat(gaps * weights[:, None], starts)
        gaps -= offsets[owners]
        squares = np.add.reduceat(np.einsum("ij,ij->i", gaps, gaps) * weights, starts)
        doubt = (n + sizes + 8) * EPS
        radii = (np.sqrt(squares) - 4 * doubt * extents - _floor(bound) ** 0.5).clip(min=0)
        wide = radii >= bound
        free = np.sqrt(((bound - radii) * (bound + radii)).clip(min=0))
        free += 4 * doubt * (bound + extents)
        low, high = (corner.T - anchors - offsets for corner in self.box)
        closed = wide | (np.linalg.norm(np.maximum(low, -high).clip(min=0), axis=1) > free)
        marks = np.zeros((2, len(starts), m), dtype=bool)
        marks[0, owners, rows], marks[1, closed] = True, True
        rest = np.flatnonzero(~closed)
        marks[1, rest] = self._beyond(anchors[rest], offsets[rest], bound + free[rest], doubt[rest])
        return _as_sets(marks[0]), closed.tolist(), _as_sets(marks[1])

    def _beyond(self, anchors: Floats, offsets: Floats, reach: Floats, doubt: Floats) -> Any:
        """For each mean, given as its anchor plus an offset, the rows at `reach` from it or more.

        All are measured from one origin, which is quick. But that may be far from a mean, so the
        pairs that its rounding leaves in doubt are measured again from their own anchor.
        """
        from scipy.spatial.distance import cdist

        origin = anchors[len(anchors) // 2] if len(anchors) else 0.0
        means = anchors - origin + offsets
        margins = cdist(means, self.points - origin) - reach[:, None]
        blur = (4 * doubt * lengths_of(means))[:, None]
        mixtures, rows = np.nonzero(np.abs(margins) < blur)
        gaps = self.points[rows] - anchors[mixtures] - offsets[mixtures]
        beyond = margins >= blur
        beyond[mixtures, rows] = lengths_of(gaps) >= reach[mixtures]
        return beyond


def _settle(case: _Case, mixtures: list[tuple[int, bool, int]], spare: int) -> bool:
    """Apply a case's mixtures. Returns whether nothing is left of it but the cases below."""
    groups = []
    for rows, impossible, out in mixtures:
        if case.out.bit_count() == spare:
            case.inside |= ~case.out
        if not rows & ~case.inside:
            case.out |= out
        elif impossible:
            groups.append(rows & ~case.inside)
    case.closed = case.closed or _is_closed(case.inside, case.out, groups, spare)
    return case.closed or _is_closed(case.inside, case.out | case.coming, groups, spare)


def _is_closed(inside: int, out: int, groups: list[int], spare: int) -> bool:
    """Each group has a row that is out, which is a further one unless it shares rows."""
    count, counted = out.bit_count(), out
    for group in groups:
        if not group & counted:
            count, counted = count + 1, counted | group
    return count > spare or bool(inside & out)


def _as_sets(marks: Any) -> list[int]:
    packed = np.packbits(marks, axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[i * width : (i + 1) * width], "little") for i in range(len(packed))]
