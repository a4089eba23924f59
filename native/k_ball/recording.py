"""Collecting the logs of a search into a proof."""

from typing import Any, NamedTuple

import numpy as np

from ...problems.contract.tolerances import EPS, PROOF_MARGIN
from ...problems.inputs import Floats, Rows
from ...problems.k_ball import proof
from ...problems.k_ball.problem import KEnclosingBall
from ...problems.k_ball.steps import CASE, LEAF
from .state import LOGGED, Tree


class _Part(NamedTuple):
    """Consecutive steps of a proof. Threads deliver parts out of order, and `place` sorts them."""

    place: int
    kinds: np.ndarray
    numbers: np.ndarray
    values: Floats


class Recorder:
    """The steps of a proof so far, if one is `wanted`."""

    def __init__(self, wanted: bool) -> None:
        self.wanted = wanted
        self.steps = 0
        self.parts: list[_Part] = []
        #: Whether the proof was given up, because it grew too large or a log overflowed.
        self.dropped = False

    def drain(self, tree: Tree, place: int = 0) -> None:
        """Move the steps in the tree's log to the proof."""
        count = int(tree.counters[LOGGED])
        tree.counters[LOGGED] = 0
        if count > len(tree.log):
            self.dropped = True
        if count:
            self._add(tree.log[:count], place)

    def add_leaves(self, count: int, place: int) -> None:
        """Record so many boxes that are not cut."""
        if self.wanted:
            self._add(np.tile([LEAF, 0.0, 0.0], (count, 1)), place)

    def proof_fields(self, rows: Rows | None = None) -> dict[str, Any] | None:
        """The fields of the proof, if there is one. `rows` are all that it uses, if not all are."""
        if not self.wanted or self.dropped:
            return None
        parts = sorted(self.parts, key=lambda part: part.place)
        kinds = np.concatenate([part.kinds for part in parts])
        numbers = np.concatenate([part.numbers for part in parts])
        values = np.concatenate([part.values for part in parts])
        fields = {"argument": "steps", "kinds": kinds, "numbers": numbers, "values": values}
        if rows is not None:
            # The steps then name a row by its place among these.
            rows = np.unique(rows)
            names_a_row = kinds >= CASE
            numbers[names_a_row] = rows.searchsorted(numbers[names_a_row])
            fields["rows"] = rows
        return fields

    def _add(self, steps: Floats, place: int) -> None:
        self.steps += len(steps)
        if self.steps > proof.MOST_STEPS:
            self.dropped = True
        if self.dropped:
            self.parts.clear()
            return
        kinds, numbers, values = steps.T
        part = _Part(place, kinds.astype(np.int8), numbers.astype(np.int32), values.copy())
        self.parts.append(part)


def provable(radius: float, center: Floats) -> float:
    """The bound that a search which pruned at `radius` has proved, beyond all its rounding."""
    return max(radius * (1 - PROOF_MARGIN) - EPS * float(np.linalg.norm(center)), 0.0)


def as_proof(problem: KEnclosingBall, bound: float, fields: dict[str, Any]) -> proof.Proof:
    """The proof, tied to its instance."""
    return proof.Proof(proof.instance_digest(problem.points, problem.k), bound, **fields)
