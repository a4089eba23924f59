"""The distance between the convex hulls of two point sets."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..contract.answers import no_point, read_mixture, read_point
from ..contract.mixtures import Mixture, nearest_pair, shortest_mixture
from ..contract.problem import Column, Problem
from ..contract.results import Findings, Result, no_floats, no_rows
from ..contract.scales import Frame, Ruler
from ..inputs import Floats, InputError, Rows, as_matrix
from ..rational.geometry import gap_above, slab_below
from ..rational.numbers import above, below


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
    variants = ({}, {"gap": 0}, {"gap": -0.9})
    columns = (Column("set", "sets", "label"),)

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
        return self.frame.ruler()

    def result_at(
        self, a: Mixture, b: Mixture, normal: Floats | None, **fields: Any
    ) -> DistanceResult:
        """The result of two mixtures. Without a `normal` the hulls are taken to meet."""
        origin = self.a[a[0][0]]
        near_a, near_b = a[1] @ (self.a[a[0]] - origin), b[1] @ (self.b[b[0]] - origin)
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
        n, frame, ends, steps = self.shape[1], self.frame, [], []
        for name, points in (("a", self.a), ("b", self.b)):
            given = getattr(result, f"closest_{name}")
            if (end := read_point(given, n)) is None:
                return Findings(fault=no_point(f"closest_{name}", given, n))
            if (mixture := self._mixture(result, name, end, tolerance)) is None:
                return Findings(fault=f"weights_{name} are no convex combination")
            ends.append(end)
            steps.append(mixture[1] @ (points[mixture[0]] - end))
        value = float(np.linalg.norm((ends[1] - ends[0]) + (steps[1] - steps[0])))
        offs = np.linalg.norm(steps, axis=1)
        name = "ab"[offs.argmax()]
        fault = f"its closest_{name} lies {offs.max():.3g} from the hull, or from its mixture"
        low, high = self.slab(self._normal(result))
        bound, flaw = max(high - low, 0.0), ""
        if (normal := read_point(result.normal, n)) is not None and bound > 0:
            place = (result.offset - normal @ frame.origin) / np.linalg.norm(normal)
            if frame.share(np.maximum(low - place, place - high)) > tolerance:
                flaw = "its hyperplane does not lie between the sets"
        violation = frame.share(float(offs.max()))
        return Findings(value, bound, result.distance, violation, fault, flaw, reached=value)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        if not math.isfinite(findings.value):
            return findings
        on_a = self._mixture(result, "a", result.closest_a, 1.0)
        on_b = self._mixture(result, "b", result.closest_b, 1.0)
        assert on_a and on_b
        reached = above(gap_above(self.a[on_a[0]], on_a[1], self.b[on_b[0]], on_b[1]))
        bound = below(slab_below(self.a, self.b, self._normal(result)))
        return findings._replace(bound=bound, reached=reached)

    def fit(self, result: Any, tolerance: float) -> Result:
        best = self.improve(result, tolerance)
        ends = [read_point(end, self.shape[1]) for end in (result.closest_a, result.closest_b)]
        if math.isnan(result.distance) and ends[0] is not None and ends[1] is not None:
            result = replace(result, distance=float(np.linalg.norm(ends[1] - ends[0])))
        return replace(result, normal=best.normal, offset=best.offset)

    def improve(self, result: Any, tolerance: float) -> DistanceResult:
        on_a, on_b, normal = nearest_pair(self.a, self.b)
        low, high = self.slab(normal)
        return self.result_at(on_a, on_b, normal if high > low else None)

    def _mixture(self, result: Any, name: str, end: Floats, tolerance: float) -> Mixture | None:
        """The result's mixture of one set, or else the one nearest to its closest point."""
        rows, weights = getattr(result, f"support_{name}"), getattr(result, f"weights_{name}")
        points = getattr(self, name)
        if np.size(rows) or np.size(weights):
            return read_mixture(rows, weights, len(points), tolerance)
        weights = shortest_mixture(points - end)
        return np.flatnonzero(weights), weights[weights > 0]

    def _normal(self, result: Any) -> Floats:
        normal = read_point(result.normal, self.shape[1])
        normal = np.subtract(result.closest_b, result.closest_a) if normal is None else normal
        return normal / (np.abs(normal).max() or 1.0)

    def slab(self, normal: Floats) -> tuple[float, float]:
        """Where a ends and b begins along `normal`, from the frame's origin."""
        origin, normal = self.frame.origin, normal / (np.linalg.norm(normal) or 1.0)
        return float(((self.a - origin) @ normal).max()), float(((self.b - origin) @ normal).min())
