"""The smallest ball that contains k of m points (Cavaleiro 2020, chapter 3)."""

import math
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..ball.exact import kth_above, level_below
from ..ball.fitting import Balance, balance, enclosed_level_bound
from ..ball.levels import NO_REACH
from ..contract.answers import no_point, read_point, read_rows
from ..contract.problem import Option, Problem
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Frame, Ruler, distances, length_of, rounding_of_center, row_slices
from ..contract.tolerances import CERTIFIED, DIGITS, EPS
from ..inputs import Floats, InputError, Rows, as_matrix, as_rows
from ..rational.numbers import above, below
from ..rational.selection import UNDERFLOW
from .files import KBallFiles
from .proof import Proof, proved_bound
from .steps import ProofError

#: A poor ball is refitted to its own rows so often at most. More rounds would only creep.
_REFITS = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class KBallResult(Result):
    """A ball, the rows `inside` it (more than k only on ties), and a radius that none beats."""

    center: Floats = field(default_factory=no_floats)
    radius: float = math.nan
    inside: Rows = field(default_factory=no_rows)
    lower_bound: float = math.nan
    #: Why none beats it, if the solver was asked. It is no part of `to_dict`.
    proof: Proof | None = field(default=None, metadata={"plain": False})


class KEnclosingBall(Problem[KBallResult]):
    """The smallest ball that contains at least k of the points.

    The problem is NP-hard. `check` proves that a ball holds k points and is the smallest ball
    around them. That no other k points do better takes a `Proof`, which solvers give on request.

    Parameters
    ----------
    points : array_like, shape (m, n)
    k : int or str
        A count from 1 to m, or a percentage such as ``"90%"``, which is rounded up.

    Examples
    --------
    >>> KEnclosingBall([[0], [1], [2], [9]], "60%").k
    3
    """

    name = "k-ball"
    result_type = KBallResult
    answer_fields = ("center", "radius")
    certificate_fields = ("inside",)
    value_name = "radius"
    variants = ({"k": "30%"}, {"k": "60%"}, {"k": "80%"})
    searched = (Status.OPTIMAL,)
    options = (Option("k", "k", help="how many points to enclose, as N or N%"),)
    files = KBallFiles()

    def __init__(self, points: ArrayLike, k: int | str) -> None:
        self.points = as_matrix(points, "points")
        self.k = as_k(k, len(self.points))
        #: The count or the percentage, for a caller that applies it to groups of the rows.
        self.k_as_given = k

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats, *, k: int | str = "90%") -> Self:
        return cls(points, k)

    def take(self, rows: ArrayLike) -> Self:
        """These rows, of which the same share must be inside."""
        rows = as_rows(rows, "rows", len(self.points))
        return type(self)(self.points[rows], -(-self.k * len(rows) // len(self.points)))

    @cached_property
    def frame(self) -> Frame:
        """Where the data lies, outliers and all."""
        return Frame.around(self.points)

    def ruler(self, result: Any = None) -> Ruler:
        """Errors are shares of the radius: the rows left out have no say, however far they lie."""
        center = read_point(getattr(result, "center", None), self.shape[1])
        center = np.median(self.points, axis=0) if center is None else center
        lengths = distances(self.points, center)
        return self._ruler_at(center, self.kth(lengths), lengths)

    def _ruler_at(self, center: Floats, radius: float, lengths: Floats) -> Ruler:
        rounding = blur = Frame(center, radius).rounding
        if blur > CERTIFIED * radius:  # A column that the rows inside have alike needs no rounding.
            widths = np.ptp(self.points[lengths <= radius + blur], axis=0)
            rounding = 2 * EPS * radius + rounding_of_center(center, widths)
        return Ruler(self.frame.spread, rounding, near=0.0, blur=blur)

    def kth(self, lengths: Floats) -> float:
        """The radius that holds k points, given their distances from a centre."""
        return float(np.partition(lengths, self.k - 1)[self.k - 1])

    def result_at(self, center: Floats, lower_bound: float, **fields: Any) -> KBallResult:
        """The smallest ball at this centre."""
        lengths = distances(self.points, center)
        radius = self.kth(lengths)
        margin = boundary_margin(length_of(center), radius)
        inside = np.flatnonzero(lengths <= radius + margin)
        radius = float(lengths[inside].max())
        # NumPy's norm adds in another order. By that measure too, the ball must hold its rows.
        outermost = inside[lengths[inside] >= radius * (1 - (len(center) + 2) * EPS)]
        for rows in row_slices(len(outermost), len(center)):
            gaps = self.points[outermost[rows]] - center
            radius = max(radius, float(np.linalg.norm(gaps, axis=1).max()))
        bound = min(lower_bound, radius)
        return KBallResult(center=center, radius=radius, inside=inside, lower_bound=bound, **fields)

    def claimed_bound(self, result: Any) -> float:
        return result.lower_bound

    def measure(self, result: Any, tolerance: float) -> Findings:
        findings = self._measure_ball(result, tolerance)
        try:
            return findings._replace(bound=max(findings.bound, self._proved(result.proof)))
        except ProofError as error:
            return findings._replace(flaw=f"its proof fails: {error}")

    def _proved(self, proof: Any) -> float:
        return 0.0 if proof is None else proved_bound(proof, self.points, self.k)

    def _measure_ball(self, result: Any, tolerance: float) -> Findings:
        center = read_point(result.center, self.shape[1])
        if center is None:
            return Findings(bound=0.0, fault=no_point("center", result.center, self.shape[1]))
        lengths = distances(self.points, center)
        needed = self.kth(lengths)
        inside = read_rows(result.inside, len(lengths))
        findings = Findings(
            value=needed,
            bound=0.0,
            stated=result.radius,
            reached=needed * (1 + (len(center) + 4) * EPS) + UNDERFLOW,
            row=int((lengths == needed).argmax()),
            ruler=self._ruler_at(center, needed, lengths),
        )
        if needed == 0 and (self.points == center).all(axis=1).sum() >= self.k:
            findings = findings._replace(reached=0.0)
        allowed = needed * (1 + tolerance) + Frame(center, needed).rounding
        if inside is None or len(np.unique(inside)) < self.k:
            return findings._replace(flaw=f"inside does not name {self.k} different rows")
        if lengths[inside].max() > allowed * (1 + tolerance):
            row = inside[lengths[inside].argmax()]
            return findings._replace(flaw=f"row {row} is said to be inside, but is not")
        if result.lower_bound > allowed:
            flaw = f"its lower bound {result.lower_bound:.12g} is above its radius"
            return findings._replace(flaw=flaw)
        ball = balance(self.points[inside], NO_REACH, center, tolerance * needed / 4)
        findings = findings._replace(tight=ball.bound)
        if self.k < len(lengths):
            return findings
        support = self.points[inside[ball.rows]]
        bound = enclosed_level_bound(support, 0 * ball.weights, ball.weights)
        return findings._replace(bound=bound.low)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        if not math.isfinite(findings.value):
            return findings
        bound = findings.bound  # A proof's bound allows for all rounding as it is.
        if self.k == len(self.points):
            ball = balance(self.points, NO_REACH, result.center)
            bound = below(level_below(self.points[ball.rows], 0 * ball.weights, ball.weights))
        reached = above(kth_above(self.points, result.center, self.k))
        return findings._replace(bound=bound, reached=reached)

    def fit(self, result: Any, tolerance: float) -> Result:
        center = read_point(result.center, self.shape[1])
        return result if center is None else replace(result, inside=self.nearest(center))

    def improve(self, result: Any, tolerance: float) -> Result | None:
        center = read_point(result.center, self.shape[1])
        return None if center is None else self.refitted(center, tolerance)

    def refitted(self, center: Floats, tolerance: float) -> KBallResult:
        """The ball of the k rows nearest to `center`, again and again while that helps."""
        last: Balance | None = None
        for _ in range(_REFITS):
            ball = balance(self.points[self.nearest(center)], NO_REACH, center)
            if last and ball.level >= last.level * (1 - tolerance):
                break
            last = ball
            center = ball.center
        return self.result_at(center, 0.0)

    def nearest(self, center: Floats) -> Rows:
        """The k rows nearest to `center`, in their order in the input."""
        lengths = distances(self.points, center)
        rows = np.flatnonzero(lengths <= self.kth(lengths))
        if len(rows) == self.k:  # Without a tie, there is nothing to choose or to sort.
            return rows
        return np.sort(np.argpartition(lengths, self.k - 1)[: self.k])


def boundary_margin(center_length: Any, radius: Any) -> Any:
    """How far beyond the k-th row others count as inside, for one ball or for arrays of them.

    Rows on the boundary differ by rounding; a ball that dropped one would lose its support.
    """
    return np.minimum(2 * EPS * (center_length + radius), DIGITS / 8 * radius)


def as_k(k: Any, m: int, most: int | None = None) -> int:
    """The count that k means for m rows. It may not exceed `most`, which is m unless given."""
    most = m if most is None else most
    count = k
    if isinstance(k, str):
        if share := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", k):
            count = math.ceil(Fraction(share[1]) * m / 100)
        elif re.fullmatch(r"\s*[-+]?\d{1,18}\s*", k):
            count = int(k)
    if isinstance(count, bool) or not isinstance(count, (int, np.integer)):
        raise InputError(f"k must be a whole number or a percentage such as '90%', not {k!r}")
    if not 1 <= count <= most:
        raise InputError(f"k must be from 1 to the number of points ({most}), not {k}")
    return int(count)
