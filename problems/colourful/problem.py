"""Colourful linear programming: one point of each colour, with the target in their hull."""

import copy
import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..contract.answers import read_mixture, read_rows
from ..contract.mixtures import shortest_mixture
from ..contract.problem import Column, Option, Problem
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Ruler, lengths_of
from ..contract.tolerances import CERTIFIED, EPS, FEW_ROUNDINGS, PIVOT
from ..inputs import Floats, InputError, Rows, as_matrix, as_vector
from ..rational.deadline import deadline
from ..rational.linear import require_small
from .files import ColourfulFiles
from .generators import FAMILIES
from .hulls import (
    Holding,
    column_scales,
    exact_mixture,
    holding,
    is_separated,
    miss_by_columns,
    weights_within_rounding,
)

#: A claim of infeasibility is checked by trying every simplex, if there are at most so many.
CHECKED_SIMPLICES = 50_000
#: Random moves of the data that are tried, to see if an instance is on the edge of feasibility.
_MOVES = 24


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ColourfulResult(Result):
    """One row per colour, with ``weights @ points[simplex] == target``."""

    simplex: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


class ColourfulLP(Problem[ColourfulResult]):
    """Choose one point of each colour so that their convex hull holds the target.

    Parameters
    ----------
    points : array_like, shape (m, d)
    colours : array_like, shape (m,)
        Any labels. Results list the colours in the order of their first appearance.
    target : array_like, shape (d,), optional
        The origin by default.

    Examples
    --------
    >>> ColourfulLP([[1], [2], [-1]], ["red", "red", "blue"]).labels
    ['red', 'blue']
    """

    name = "colourful"
    result_type = ColourfulResult
    answer_fields = ("simplex", "weights")
    certificate_fields = ("weights",)
    has_objective = False
    repeatable = True
    may_be = searched = (Status.INFEASIBLE,)
    columns = (Column("colour", "colours", "label", aliases=("color", "colours", "colors")),)
    options = (Option("target", "target", "point", "the point to hold; the origin by default"),)
    files = ColourfulFiles()
    families = FAMILIES

    def __init__(
        self, points: ArrayLike, colours: ArrayLike, target: ArrayLike | None = None
    ) -> None:
        self.points = as_matrix(points, "points")
        m, d = self.points.shape
        self.target = as_vector(np.zeros(d) if target is None else target, "target", d, "column")
        self.colours, self.labels, self.codes = _number_colours(colours, m)
        #: Colour c owns the rows ``members[starts[c]:starts[c + 1]]``.
        self.members = np.argsort(self.codes, kind="stable")
        self.starts = np.concatenate([[0], np.bincount(self.codes).cumsum()])

    @property
    def point_length(self) -> int:
        return len(self.labels)

    def to_table(self) -> dict[str, Any]:
        table = super().to_table()
        if not self.target.any():
            del table["target"]
        return table

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats) -> Self:
        return cls(points, random.permutation(len(points)) % (points.shape[1] + 1))

    @classmethod
    def sample(cls) -> Self:
        points = [[2, 1], [-2, -1], [1, 3], [-1, -3], [-3, 1], [3, -1]]
        return cls(points, [0, 0, 1, 1, 2, 2])

    def ruler(self, result: Any = None) -> Ruler:
        return Ruler(1.0)

    def groups(self) -> list[Rows]:
        """The rows of each colour."""
        return np.split(self.members, self.starts[1:-1])

    def count_simplices(self) -> int:
        """The number of ways to choose one row of each colour."""
        return math.prod(np.diff(self.starts).tolist())

    def directions(self, rows: Rows | slice = slice(None)) -> tuple[Floats, Floats]:
        """Unit vectors from the target to the rows (zero for a row on it), and the distances."""
        vectors = self.points[rows] - self.target
        lengths = lengths_of(vectors)
        lengths[lengths == 0] = 1.0
        vectors /= lengths[:, None]
        return vectors, lengths

    @cached_property
    def balanced(self) -> Self:
        """The same question with its columns at a like size, for methods that measure angles."""
        scales = column_scales(self.points, self.target)
        if scales is None:
            return self
        twin = copy.copy(self)
        twin.points = self.points * scales
        twin.target = self.target * scales
        twin.points.flags.writeable = twin.target.flags.writeable = False
        vars(twin)["balanced"] = twin
        return twin

    def best_weights(self, rows: Rows) -> Floats:
        """The convex weights on these rows that come closest to the target."""
        corners = self.points[rows]
        vectors, lengths = self.balanced.directions(rows)
        weights = shortest_mixture(vectors) / lengths
        weights /= weights.sum()
        if miss_by_columns(corners, self.target, weights) <= CERTIFIED:
            return weights
        if not is_separated(vectors, (weights * lengths) @ vectors):
            start = np.flatnonzero(weights)
            outcome, (used, shares) = exact_mixture(corners, self.target, start, deadline())
            if outcome.holds:
                return np.bincount(used, shares, len(rows)).astype(np.float64)
        # It misses, but perhaps by no more than the rounding of some large coordinates.
        nearest = weights_within_rounding(corners, self.target)
        return min(weights, nearest, key=lambda w: miss_by_columns(corners, self.target, w))

    def polished(self, rows: Rows, weights: Floats) -> Floats:
        """These weights of a simplex that holds the target; or better ones, if a column is off."""
        is_close = miss_by_columns(self.points[rows], self.target, weights) <= PIVOT
        return weights if is_close else self.best_weights(rows)

    def miss(self, rows: Rows, weights: Floats) -> float:
        """How far the mixture is from the target, as a share of its points' mean distance.

        That share does not change when a point moves along its ray, and neither does the answer.
        """
        vectors = self.points[rows] - self.target
        miss = float(np.linalg.norm(weights @ vectors))
        miss -= 2 * EPS * float(np.linalg.norm(self.target))
        return 0.0 if miss <= 0 else miss / float(weights @ np.linalg.norm(vectors, axis=1))

    def measure(self, result: Any, tolerance: float) -> Findings:
        """A solution has the value 0."""
        if result.status == Status.INFEASIBLE:
            return self._against_all
        rows = read_rows(result.simplex, len(self.points))
        if rows is None or not np.array_equal(np.sort(self.codes[rows]), range(len(self.labels))):
            return Findings(fault="its simplex is not one row of each colour")
        mixture = read_mixture(rows, result.weights, len(self.points), tolerance)
        if mixture is None:
            return Findings(fault="its weights are missing or are no convex combination")
        corners = self.points[rows]
        miss = miss_by_columns(corners, self.target, mixture[1])
        fault = f"its weighted simplex misses the target by {miss:.3g} of its size"
        findings = Findings(0.0, 0.0, None, miss, fault, reached=math.nan, ruler=Ruler(1.0))
        if miss > tolerance:
            return findings
        outcome = holding(corners, self.target, deadline(), mixture[1])
        if outcome == Holding.MISSES:
            fault = "in exact arithmetic its simplex does not hold the target"
            return findings._replace(backward_error=miss, fault=fault)
        if outcome.holds:
            return findings._replace(reached=0.0, fragile=outcome != Holding.FIRMLY)
        return findings

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """`measure` is exact already, as far as the size allows."""
        require_small(self.shape[1] + 1)
        return findings

    def fit(self, result: Any, tolerance: float) -> Result:
        rows = read_rows(result.simplex, len(self.points))
        if rows is None or len(rows) != len(self.labels):
            return result
        return replace(result, weights=self.best_weights(rows))

    @cached_property
    def _against_all(self) -> Findings:
        """The findings on a claim of infeasibility. Each simplex must be shown to miss."""
        vectors, _ = self.balanced.directions()
        if is_separated(vectors, shortest_mixture(vectors) @ vectors):
            return Findings(bound=math.inf)
        # A row that its colour has twice makes no further simplex.
        groups = [
            rows[np.sort(np.unique(self.points[rows], axis=0, return_index=True)[1])].tolist()
            for rows in self.groups()
        ]
        if math.prod(map(len, groups)) > CHECKED_SIMPLICES:
            return Findings(flaw="infeasibility has no short proof, and the simplices are too many")
        expired = deadline()
        near = []
        findings = Findings(bound=math.inf)
        for simplex in map(list, itertools.product(*groups)):
            corners = vectors[simplex]
            if is_separated(corners, shortest_mixture(corners) @ corners):
                continue
            near.append(simplex)
            outcome = holding(self.points[simplex], self.target, expired)
            if outcome.holds:
                findings = Findings(reached=0.0, fault=f"rows {simplex} hold the target")
            if outcome == Holding.FIRMLY:
                return findings
            if outcome == Holding.UNKNOWN or expired():
                flaw = f"rows {simplex} are too near the target to be ruled out"
                return findings if findings.reached == 0 else Findings(flaw=flaw)
        if findings.reached == 0 and self._may_all_miss(near):
            return findings._replace(backward_error=FEW_ROUNDINGS, fragile=True)
        return findings

    def _may_all_miss(self, simplices: list[list[int]]) -> bool:
        """Whether some move of the data by a few roundings takes the target out of them all."""
        random = np.random.default_rng(0)
        expired = deadline()

        def moved(values: Floats) -> Floats:
            return values * (1 + FEW_ROUNDINGS * random.uniform(-1, 1, values.shape))

        for _ in range(_MOVES):
            points, target = moved(self.points), moved(self.target)
            if not any(holding(points[rows], target, expired).holds for rows in simplices):
                return True
        return False


def _number_colours(colours: Any, count: int) -> tuple[Any, list[Any], Rows]:
    """The colours as an array, their labels by first appearance, and each row's place in these."""
    array = colours.to_numpy() if hasattr(colours, "to_numpy") else colours
    if not isinstance(array, np.ndarray):
        if isinstance(array, (str, bytes)) or not hasattr(array, "__len__"):
            raise InputError(f"colours must be a list of labels, not {type(colours).__name__}")
        array = np.fromiter(array, dtype=object, count=len(array))
    if array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    if array.shape != (count,):
        raise InputError(
            f"colours must have one entry per point ({count}), but has shape {array.shape}"
        )
    places: dict[Any, int] = {}
    try:
        # Rows of a colour mostly come together, so only the first of each run is looked up.
        runs = np.flatnonzero(np.concatenate([[True], array[1:] != array[:-1]]))
        codes = [places.setdefault(label, len(places)) for label in array[runs].tolist()]
    except (TypeError, ValueError):
        raise InputError("colours has a missing label, or one that is no name or number") from None
    for label, code in places.items():
        if label is None or label != label:
            raise InputError(f"colours has no label in row {runs[codes.index(code)]}")
    return array, list(places), np.repeat(np.array(codes, np.int64), np.diff(runs, append=count))
