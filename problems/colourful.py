"""Colourful linear programming: one point of each colour, with the target in their hull."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .answers import read_mixture, read_rows
from .base import Problem
from .inputs import Floats, InputError, Rows, as_matrix, as_vector
from .mixtures import shortest_mixture
from .results import Check, Result, Status, no_floats, no_rows
from .scales import Ruler
from .tolerances import EPS, PIVOT

#: A claim of infeasibility is checked by trying every simplex, if there are at most so many.
CHECKED_SIMPLICES = 50_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ColourfulResult(Result):
    """One row per colour, with ``weights @ points[simplex] == target``."""

    simplex: Rows = field(default_factory=no_rows)
    weights: Floats = field(default_factory=no_floats)


class ColourfulLP(Problem):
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
    may_be = (Status.INFEASIBLE,)

    def __init__(
        self, points: ArrayLike, colours: ArrayLike, target: ArrayLike | None = None
    ) -> None:
        self.points = as_matrix(points, "points")
        m, d = self.points.shape
        self.target = as_vector(np.zeros(d) if target is None else target, "target", d, "column")
        self.colours, self.labels, self.codes = _number_colours(colours, m)
        #: Colour c owns the rows ``_members[_starts[c]:_starts[c + 1]]``.
        self.members = np.argsort(self.codes, kind="stable")
        self.starts = np.concatenate([[0], np.bincount(self.codes).cumsum()])

    @property
    def shape(self) -> tuple[int, int]:
        return self.points.shape[0], self.points.shape[1]

    def arguments(self) -> dict[str, Any]:
        return {"points": self.points, "colours": self.colours, "target": self.target}

    def ruler(self) -> Ruler:
        return Ruler(1.0)

    def groups(self) -> list[Rows]:
        """The rows of each colour."""
        return np.split(self.members, self.starts[1:-1])

    def count_simplices(self) -> int:
        return math.prod(np.diff(self.starts).tolist())

    def directions(self, rows: Rows | slice = slice(None)) -> tuple[Floats, Floats]:
        """Unit vectors from the target to the rows (zero for a row on it), and the distances."""
        vectors = self.points[rows] - self.target
        lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
        lengths[lengths == 0] = 1.0
        vectors /= lengths[:, None]
        return vectors, lengths

    def best_weights(self, rows: Rows) -> Floats:
        """The convex weights on these rows that come closest to the target."""
        vectors, lengths = self.directions(rows)
        weights = shortest_mixture(vectors) / lengths
        return weights / weights.sum()

    def miss(self, rows: Rows, weights: Floats) -> float:
        """How far the mixture is from the target, as a share of its points' mean distance.

        That share does not change when a point moves along its ray, and neither does the answer.
        """
        vectors = self.points[rows] - self.target
        miss = float(np.linalg.norm(weights @ vectors))
        miss -= 2 * EPS * float(np.linalg.norm(self.target))
        return 0.0 if miss <= 0 else miss / float(weights @ np.linalg.norm(vectors, axis=1))

    def verify(self, result: Any, tolerance: float) -> Check:
        if result.status == Status.INFEASIBLE:
            return self._check_infeasible()
        rows = read_rows(result.simplex, len(self.points))
        if rows is None or not np.array_equal(self.codes[rows], np.arange(len(self.labels))):
            return Check(False, "the simplex is not one row of each colour, in their order")
        mixture = read_mixture(rows, result.weights, len(self.points), tolerance)
        if mixture is None:
            return Check(False, "the weights are missing or are no convex combination")
        miss = self.miss(*mixture)
        if miss > tolerance:
            reason = f"the weighted simplex misses the target by {miss:.3g} of its size"
            return Check(False, reason, violation=miss)
        # Only a simplex that holds the target to working precision disproves infeasibility.
        return Check(True, "", -math.inf, 0.0 if miss <= PIVOT else math.inf, miss, 0.0)

    def _check_infeasible(self) -> Check:
        proved = Check(True, lower=math.inf, upper=math.inf)
        vectors, _ = self.directions()
        if (vectors @ (shortest_mixture(vectors) @ vectors)).min() > PIVOT:
            return proved
        if self.count_simplices() > CHECKED_SIMPLICES:
            return Check(False, "infeasibility has no short proof, and the simplices are too many")
        for simplex in itertools.product(*self.groups()):
            corners = vectors[list(simplex)]
            if np.linalg.norm(shortest_mixture(corners) @ corners) <= PIVOT / 10:
                reason = f"rows {[int(row) for row in simplex]} hold the target"
                return Check(False, reason, upper=0.0)
        return proved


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
