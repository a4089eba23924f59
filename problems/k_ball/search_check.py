"""The checker of a proof by search. It needs distances and weighted sums, and believes nothing.

Suppose that some centre has all but `spare` rows closer than `bound`; call those rows *in*, and
the others *out*. The centre may be taken to lie in the rows' box. The steps cut that box up, and
then split each part by which rows are in, until every case has too many rows out.

Sets of rows are the bits of Python's integers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..inputs import Floats, Rows
from .cuts import Cuts
from .regions import Box, Consequence, as_sets, consequences, count_out
from .steps import CASE, MIXTURE, ProofError, Steps

#: Numbers that one batch of mixtures may take.
_BATCH = 2**20
#: A part is taken apart into all its leaves if they are few, or their table with its rows is small.
_FEW_PARTS = 24
_SMALL_TABLE = 2**18
#: Otherwise so many levels of cuts are made before rows are decided again.
_CUTS_AT_A_TIME = 4


class _Part(NamedTuple):
    """A part of the box, and what is known of the rows if the centre is there."""

    box: Box
    undecided: Rows
    #: The coordinates of the undecided rows, shape (n, rows).
    columns: Floats
    out_count: int

    def narrowed(self, bound: float) -> "_Part":
        """The same, without the rows that its own box decides."""
        is_in, is_out = self.box.classify(self.columns, bound)
        kept = np.flatnonzero(~(is_in | is_out))
        out_count = self.out_count + int(np.count_nonzero(is_out))
        return _Part(self.box, self.undecided[kept], self.columns.take(kept, axis=1), out_count)


def check_steps(points: Floats, spare: int, bound: float, steps: Steps) -> None:
    """Return only if every ball that leaves out at most `spare` rows has a radius ≥ `bound`."""
    columns = points.T.copy()
    whole = Box(columns.min(axis=1, keepdims=True), columns.max(axis=1, keepdims=True))
    cuts = Cuts(steps)
    waiting = [(0, _Part(whole, np.arange(len(points)), columns, 0))]
    while waiting:
        node, part = waiting.pop()
        part = part.narrowed(bound)
        if part.out_count > spare:
            continue

        # Go down many cuts at a time. The rows that are out of each part are counted together.
        most = max(_FEW_PARTS, _SMALL_TABLE // (1 + len(part.undecided)))
        depth = math.inf if cuts.leaves(node) <= most else _CUTS_AT_A_TIME
        nodes, sides = cuts.parts_of(node, part.box, depth)
        out_counts = part.out_count + count_out(sides, part.columns, bound)
        for place in np.flatnonzero(out_counts <= spare)[::-1].tolist():
            inner = part._replace(box=Box.with_sides(sides[place]))
            if cuts.leaves(nodes[place]) > 1:
                waiting.append((nodes[place], inner))
            else:
                _check_leaf(points, spare, bound, inner, steps, *cuts.steps_of(nodes[place]))


def _check_leaf(
    points: Floats, spare: int, bound: float, part: _Part, steps: Steps, first: int, end: int
) -> None:
    """Check the tree of cases of a box that is not cut. Its steps are those from first to end."""
    part = part.narrowed(bound)
    if part.out_count > spare:
        return
    tree = _Tree(points, part, bound, steps.part(first, end))
    open_step = tree.open_case(spare - part.out_count)
    if open_step is not None:
        raise ProofError(f"the case of step {first + open_step} is left open")


@dataclass(slots=True)
class _Case:
    """A node of a tree: the rows that are supposed or shown to be in, and to be out."""

    inside: int
    out: int
    #: The rows of its children that have not come yet. In those that have, they are out.
    coming: int
    is_closed: bool = False


class _Tree:
    """The cases of one box, over its undecided rows and any that its steps name."""

    def __init__(self, points: Floats, part: _Part, bound: float, steps: Steps) -> None:
        rows = np.union1d(part.undecided, steps.numbers[1:])
        self.points = points[rows]
        self.box = part.box
        self.bound = bound
        #: The steps, with their rows numbered as in `points`.
        self.steps = steps._replace(numbers=rows.searchsorted(steps.numbers))
        self.inside, self.out = as_sets(np.array(self.box.classify(self.points.T, bound)))

    def open_case(self, spare: int) -> int | None:
        """The step of a case that may have `spare` more rows out or fewer, if there is one."""
        kinds, numbers, values = self.steps
        node_steps = np.flatnonzero(kinds <= CASE)
        depths = [0, *values[node_steps[1:]].tolist()]
        rows = numbers[node_steps].tolist()
        mixture_counts = np.add.reduceat(kinds == MIXTURE, node_steps, dtype=np.int64).tolist()

        # First find the rows of each node's children.
        children = [0] * len(node_steps)
        path = [0]
        for node, depth in enumerate(depths[1:], 1):
            if not 1 <= depth <= len(path) or depth % 1:
                return int(node_steps[node])
            del path[int(depth) :]
            children[path[-1]] |= 1 << rows[node]
            path.append(node)

        spare += self.out.bit_count()  # The box's own count has these already.
        mixtures = self._consequences()
        cases: list[_Case] = []
        for node, depth in enumerate(depths):
            del cases[int(depth) :]
            if cases:
                case = _child(cases[-1], 1 << rows[node], children[node])
            else:
                case = _Case(self.inside, self.out, children[node])
            if not _settle(case, list(islice(mixtures, mixture_counts[node])), spare):
                return int(node_steps[node])
            cases.append(case)
        return None

    def _consequences(self) -> Iterator[Consequence]:
        """Of each mixture in turn, worked out in batches."""
        kinds, numbers, values = self.steps
        entries = np.flatnonzero(kinds >= MIXTURE)
        starts = np.append(np.flatnonzero(kinds[entries] == MIXTURE), len(entries))
        m, n = self.points.shape
        batch = 1 + _BATCH // (m + n * int(np.diff(starts).max(initial=1)))
        for first in range(0, len(starts) - 1, batch):
            cuts = starts[first : first + batch + 1]
            part = entries[cuts[0] : cuts[-1]]
            yield from consequences(
                self.points, self.box, self.bound, numbers[part], values[part], cuts - cuts[0]
            )


def _child(parent: _Case, row: int, children: int) -> _Case:
    """The parent's next case: this row is in, and those of its later siblings are out."""
    parent.coming &= ~row
    return _Case(parent.inside | row, parent.out | parent.coming, children, parent.is_closed)


def _settle(case: _Case, mixtures: list[Consequence], spare: int) -> bool:
    """Apply a case's mixtures. Returns whether nothing is left of it but its children."""
    groups = []
    for rows, is_impossible, out in mixtures:
        if case.out.bit_count() == spare:  # No further row may be out.
            case.inside |= ~case.out
        undecided = rows & ~case.inside
        if not undecided:
            case.out |= out
        elif is_impossible:
            groups.append(undecided)
    case.is_closed = case.is_closed or _is_closed(case.inside, case.out, groups, spare)
    return case.is_closed or _is_closed(case.inside, case.out | case.coming, groups, spare)


def _is_closed(inside: int, out: int, groups: list[int], spare: int) -> bool:
    """Each group has a row that is out, which is a further one unless it shares rows."""
    count = out.bit_count()
    counted = out
    for group in groups:
        if not group & counted:
            count += 1
            counted |= group
    return count > spare or bool(inside & out)
