"""Collecting the logs of a search into a proof."""

from typing import Any

import numpy as np

from ...problems.contract.tolerances import EPS, PROOF_MARGIN
from ...problems.inputs import Floats, Rows
from ...problems.k_ball import proof
from ...problems.k_ball.problem import KEnclosingBall
from ...problems.k_ball.steps import CASE, LEAF
from .state import LOGGED, Tree


class Recorder:
    """The steps so far, in parts that may come out of order."""

    def __init__(self, wanted: bool) -> None:
        self.wanted, self.size = wanted, 0
        self.parts: list[tuple[float, Any, Any, Any]] = []

    @property
    def dropped(self) -> bool:
        """Whether the proof has grown too large."""
        return self.size > proof.MOST_STEPS

    def drain(self, tree: Tree, place: float = 0) -> None:
        """Empty the tree's log. Parts are put in the order of their `place`."""
        count, tree.counters[LOGGED] = int(tree.counters[LOGGED]), 0
        if count:
            self.add(tree.log[:count], place)
            self.size += proof.MOST_STEPS if count > len(tree.log) else 0

    def add_leaves(self, count: int, place: float) -> None:
        """Boxes that are not cut."""
        if self.wanted:
            self.add(np.tile([LEAF, 0.0, 0.0], (count, 1)), place)

    def add(self, steps: Floats, place: float) -> None:
        """Rows of a kind, a number and a value."""
        self.size += len(steps)
        kinds, numbers, values = steps.T
        self.parts.append((place, kinds.astype(np.int8), numbers.astype(np.int32), values.copy()))
        if self.dropped:
            self.parts.clear()

    def fields(self, rows: Rows | None = None) -> dict[str, Any] | None:
        """The proof's own fields, if there is one. It may have looked at some `rows` only."""
        if not self.wanted or self.dropped:
            return None
        _, *columns = zip(*sorted(self.parts, key=lambda part: part[0]), strict=True)
        kinds, numbers, values = map(np.concatenate, columns)
        found: dict[str, Any] = {"argument": "steps", "kinds": kinds, "values": values}
        if rows is not None:
            found["rows"], named = (rows := np.unique(rows)), kinds >= CASE
            numbers[named] = rows.searchsorted(numbers[named])
        return found | {"numbers": numbers}


def provable(radius: float, center: Floats) -> float:
    """The bound that a search which pruned at `radius` has proved beyond all its rounding."""
    return max(radius * (1 - PROOF_MARGIN) - EPS * float(np.linalg.norm(center)), 0.0)


def as_proof(problem: KEnclosingBall, bound: float, fields: dict[str, Any]) -> proof.Proof:
    """The proof, tied to its instance."""
    return proof.Proof(proof.instance_digest(problem.points, problem.k), bound, **fields)
