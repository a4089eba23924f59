"""The distance between the convex hulls of two point sets."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..contract.answers import no_point, read_mixture, read_point
from ..contract.mixtures import Mixture
from ..contract.problem import Column, Problem
from ..contract.results import Findings, Result, no_floats, no_rows
from ..contract.scales import Frame, Ruler, distances, length_of, lengths_of
from ..contract.tolerances import AGREEMENT, CERTIFIED, EPS
from ..inputs import Floats, InputError, Rows, as_matrix
from ..memory import TooLargeError
from ..rational.deadline import deadline
from ..rational.numbers import above, below, roots
from ..rational.selection import UNDERFLOW
from .exact import closest_mixtures, gap_above, slab_below
from .files import DistanceFiles
from .fitting import nearest_mixture, nearest_pair
from .slab import slab_between


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DistanceResult(Result):
    """The closest points, with ``closest_a == weights_a @ a[support_a]`` and likewise for b.

    The hyperplane ``normal @ x == offset`` lies midway, with a below it and b above. Hulls
    that meet have distance 0, equal closest points and no hyperplane.
    """

    distance: float = math.nan
    closest_a: Floats = field(default_factory=no_floats)
    closest_b: Floats = field(default_factory=no_floats)
    support_a: Rows = field(default_factory=no_rows)
    weights_a: Floats = field(default_factory=no_floats)
    support_b: Rows = field(default_factory=no_rows)
    weights_b: Floats = field(default_factory=no_floats)
    normal: Floats = field(default_factory=no_floats)
    offset: float = math.nan


class _End(NamedTuple):
    """One of a result's closest points, with its mixture of that set."""

    point: Floats
    mixture: Mixture
    #: From the point to the mixture.
    step: Floats
    #: The mean distance of the mixture's rows from the point; and the same in each column.
    arm: float
    arms: Floats


class PolytopeDistance(Problem[DistanceResult]):
    """The shortest segment from the hull of `a` to the hull of `b`.

    Parameters
    ----------
    a : array_like, shape (m, n)
    b : array_like, shape (k, n)
    """

    name = "distance"
    result_type = DistanceResult
    answer_fields = ("closest_a", "closest_b", "distance")
    certificate_fields = ("support_a", "weights_a", "support_b", "weights_b", "normal")
    value_name = "distance"
    repeatable = True
    variants = ({}, {"gap": 0}, {"gap": -0.9})
    columns = (Column("set", "sets", "label"),)
    files = DistanceFiles()

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        self.a, self.b = as_matrix(a, "a"), as_matrix(b, "b")
        if self.a.shape[1] != self.b.shape[1]:
            raise InputError(f"a has {self.a.shape[1]} columns, but b has {self.b.shape[1]}")

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.a) + len(self.b), self.a.shape[1]

    def to_table(self) -> dict[str, Any]:
        sets = np.repeat(["A", "B"], [len(self.a), len(self.b)])
        return {"points": np.vstack([self.a, self.b]), "sets": sets}

    @classmethod
    def table_arguments(cls, table: dict[str, Any]) -> dict[str, Any]:
        """`a` has the points of the label that sorts first."""
        if "sets" not in table or "points" not in table:
            return table
        rest = dict(table)
        points, sets = rest.pop("points"), np.asarray(rest.pop("sets"))
        labels = np.unique(sets)
        if len(labels) != 2 or sets.shape != points.shape[:1]:
            shown = ", ".join(map(str, labels[:5]))
            raise InputError(
                f"set must give each row one of two labels, but has {len(labels)}: {shown}"
            )
        return rest | {"a": points[sets == labels[0]], "b": points[sets == labels[1]]}

    @classmethod
    def table_rows(cls, table: dict[str, Any]) -> Rows | None:
        return np.argsort(table["sets"], kind="stable") if "sets" in table else None

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats, *, gap: float = 0.25) -> Self:
        """The two halves, the second moved along the first axis by 1 + `gap` times their width."""
        if len(points) < 2:
            raise InputError("distance needs at least 2 points")
        if isinstance(gap, bool) or not isinstance(gap, (int, float)):
            raise InputError(f"gap must be a number, not {gap!r}")
        a, b = points[: len(points) // 2], points[len(points) // 2 :].copy()
        b[:, 0] += (1 + gap) * np.ptp(points[:, 0])
        return cls(a, b)

    @cached_property
    def frame(self) -> Frame:
        """Where the two sets lie."""
        return Frame.around(self.a, self.b)

    def ruler(self, result: Any = None) -> Ruler:
        if not isinstance(result, DistanceResult):
            result = self.improve(None, AGREEMENT)
        return self.measure(result, AGREEMENT).ruler or Ruler(1.0)

    def result_at(
        self, a: Mixture, b: Mixture, normal: Floats | None, **fields: Any
    ) -> DistanceResult:
        """The result of two mixtures. Without a `normal` the hulls are taken to meet."""
        origin = self.a[a[0][a[1].argmax()]]
        near_a = a[1] @ (self.a[a[0]] - origin)
        near_b = b[1] @ (self.b[b[0]] - origin)
        if normal is None:
            near_b = near_a
        else:
            normal = normal / np.linalg.norm(normal)
            fields.update(normal=normal, offset=float(normal @ (origin + (near_a + near_b) / 2)))
        fields.update(support_a=a[0], weights_a=a[1], support_b=b[0], weights_b=b[1])
        distance = float(np.linalg.norm(near_b - near_a))
        return DistanceResult(
            distance=distance, closest_a=origin + near_a, closest_b=origin + near_b, **fields
        )

    def measure(self, result: Any, tolerance: float) -> Findings:
        a = self._end(result, "a", tolerance)
        b = self._end(result, "b", tolerance)
        if isinstance(a, str) or isinstance(b, str):
            return Findings(fault=a if isinstance(a, str) else str(b), ruler=Ruler(1.0))
        between = b.point - a.point
        terms = a.arm + b.arm + length_of(between)
        share = (len(a.mixture[0]) + len(b.mixture[0]) + len(between) + 16) * EPS
        slab = slab_between(self.a, self.b, a.point, self._normal(result), self.frame)
        # Each column has its own rounding, so that rows far out along one blur no other.
        noise = share * (a.arms + b.arms + np.abs(between))
        gap = between + (_beyond(b.step, noise) - _beyond(a.step, noise))
        value = length_of(gap)
        of_points = noise + np.minimum(2 * EPS * np.abs(a.point), self.frame.widths)
        # Where the hulls meet, the terms depend on which mixture was fitted.
        usual = terms if slab.width else self._usual_distance(a.point)
        ruler = Ruler(
            spread=terms,
            rounding=_rounding_of_length(gap, of_points),
            near=min(terms, usual),
            terms=max(terms, usual),
            extent=self.frame.spread,
        )
        reached = length_of(between + (b.step - a.step)) + share * terms + UNDERFLOW
        findings = Findings(value, slab.width, result.distance, reached=reached, ruler=ruler)
        findings = findings._replace(tight=min(value, slab.most_width))

        noise += 2 * EPS * np.abs(a.point)
        offs = {"a": length_of(_beyond(a.step, noise)), "b": length_of(_beyond(b.step, noise))}
        name, off = max(offs.items(), key=lambda end: end[1])
        if slab.width:  # Otherwise the hulls may meet, and the answer's own gap gives no scale.
            ruler = ruler.between(slab.width, reached)
        findings = findings._replace(
            violation=ruler.error(off, 0.0),
            least_violation=ruler._replace(size=0.0).least_error(off, 0.0),
            residual=self.frame.share(off),
            fault=f"its closest_{name} lies {off:.3g} from the hull, or from its mixture",
        )
        normal = read_point(result.normal, len(between))
        if normal is not None and slab.width:
            place = (result.offset - normal @ a.point) / length_of(normal)
            blur = share * length_of(a.point) + tolerance * terms
            if not slab.start - blur <= place <= slab.end + blur:
                return findings._replace(flaw="its hyperplane does not lie between the sets")
        return findings

    def _usual_distance(self, point: Floats) -> float:
        """How far the rows lie from a point, whatever a few far ones do."""
        samples = [rows[:: 1 + len(rows) // 64] for rows in (self.a, self.b)]
        lengths = np.sort(distances(np.vstack(samples), point))
        return float(lengths[len(lengths) // 2])

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """The bounds of the result itself; and unless those are close, the optimum."""
        if not math.isfinite(findings.value):
            return findings
        a, b = self._end(result, "a", 1.0), self._end(result, "b", 1.0)
        assert isinstance(a, _End) and isinstance(b, _End)
        (rows_a, weights_a), (rows_b, weights_b) = a.mixture, b.mixture
        reached = above(gap_above(self.a[rows_a], weights_a, self.b[rows_b], weights_b))
        bound = below(slab_below(self.a, self.b, self._normal(result)))
        findings = findings._replace(bound=bound, reached=reached)
        if reached - bound <= CERTIFIED * bound:
            return findings
        try:
            closest = closest_mixtures(self.a, self.b, a.mixture, b.mixture, deadline())
        except TooLargeError:
            return findings
        if closest is None:
            return findings
        low, high = roots(closest.square)
        return findings._replace(bound=below(low), better=above(high))

    def fit(self, result: Any, tolerance: float) -> Result:
        best = self.improve(result, tolerance)
        ends = [read_point(end, self.shape[1]) for end in (result.closest_a, result.closest_b)]
        if math.isnan(result.distance) and ends[0] is not None and ends[1] is not None:
            result = replace(result, distance=float(np.linalg.norm(ends[1] - ends[0])))
        if not best.normal.size:
            return result
        slab = slab_between(self.a, self.b, best.closest_a, best.normal, self.frame)
        offset = float(best.normal @ best.closest_a) + (slab.start + slab.end) / 2
        return replace(result, normal=best.normal, offset=offset)

    def improve(self, result: Any, tolerance: float) -> DistanceResult:
        on_a, on_b, normal = nearest_pair(self.a, self.b)
        low, high = self.slab(normal)
        return self.result_at(on_a, on_b, normal if high > low else None)

    def _end(self, result: Any, name: str, tolerance: float) -> _End | str:
        """The result's end in one set, with the nearest mixture if it gives none; or its fault."""
        points = getattr(self, name)
        given = getattr(result, f"closest_{name}")
        point = read_point(given, self.shape[1])
        if point is None:
            return no_point(f"closest_{name}", given, self.shape[1])
        rows = getattr(result, f"support_{name}")
        weights = getattr(result, f"weights_{name}")
        if np.size(rows) or np.size(weights):
            mixture = read_mixture(rows, weights, len(points), tolerance)
        else:
            other = read_point(result.closest_b if name == "a" else result.closest_a, len(point))
            gap = 0.0 if other is None else length_of(other - point)
            mixture = nearest_mixture(points, point, negligible=min(tolerance, AGREEMENT) * gap / 8)
            if mixture is None:
                return f"its closest_{name} lies too far from the hull to be measured"
        if mixture is None:
            return f"weights_{name} are no convex combination"
        rows, weights = mixture
        arms = points[rows] - point
        return _End(
            point,
            mixture,
            weights @ arms,
            float(weights @ lengths_of(arms)),
            weights @ np.abs(arms),
        )

    def _normal(self, result: Any) -> Floats:
        normal = read_point(result.normal, self.shape[1])
        normal = np.subtract(result.closest_b, result.closest_a) if normal is None else normal
        return normal / (np.abs(normal).max() or 1.0)

    def slab(self, normal: Floats) -> tuple[float, float]:
        """Where a ends and b begins along `normal`, from the frame's origin."""
        origin = self.frame.origin
        normal = normal / (np.linalg.norm(normal) or 1.0)
        return float(((self.a - origin) @ normal).max()), float(((self.b - origin) @ normal).min())


def _beyond(vector: Floats, noise: Floats) -> Floats:
    """The shortest vector that differs from this one by no more than `noise` in each entry."""
    return vector - vector.clip(-noise, noise)


def _rounding_of_length(vector: Floats, noise: Floats) -> float:
    """How much shorter `noise` can make a vector; at least what the quietest column leaves open."""
    quietest = float(noise[noise > 0].min()) if noise.any() else 0.0
    return max(length_of(vector) - length_of(_beyond(vector, noise)), 2 * len(noise) * quietest)
