"""The distance between the convex hulls of two point sets."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .answers import read_mixture, read_point
from .base import Problem
from .inputs import Floats, InputError, Rows, as_matrix
from .mixtures import shortest_mixture
from .results import Check, Result, no_floats, no_rows
from .scales import Frame, Ruler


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


class PolytopeDistance(Problem):
    """The shortest segment from the hull of `a` to the hull of `b`.

    Parameters
    ----------
    a : array_like, shape (m, n)
    b : array_like, shape (k, n)
    """

    name = "distance"
    result_type = DistanceResult
    answer_fields = ("closest_a", "closest_b", "distance")

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        self.a, self.b = as_matrix(a, "a"), as_matrix(b, "b")
        if self.a.shape[1] != self.b.shape[1]:
            raise InputError(f"a has {self.a.shape[1]} columns, but b has {self.b.shape[1]}")

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.a) + len(self.b), self.a.shape[1]

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.a, self.b)

    def arguments(self) -> dict[str, Any]:
        return {"a": self.a, "b": self.b}

    def ruler(self) -> Ruler:
        return self.frame.ruler()

    def result_at(
        self, a: tuple[Rows, Floats], b: tuple[Rows, Floats], normal: Floats | None, **fields: Any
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

    def verify(self, result: Any, tolerance: float) -> Check:
        n, frame = self.a.shape[1], self.frame
        end_a, end_b = read_point(result.closest_a, n), read_point(result.closest_b, n)
        if end_a is None or end_b is None:
            return Check(False, "the result has no finite closest points of the right dimension")
        off_a = _from_hull(self.a, end_a, result.support_a, result.weights_a, tolerance)
        off_b = _from_hull(self.b, end_b, result.support_b, result.weights_b, tolerance)
        upper = float(np.linalg.norm((end_b - end_a) + (off_b - off_a)))
        outside = frame.share(float(np.linalg.norm([off_a, off_b], axis=1).max()))
        normal = read_point(result.normal, n)
        below, above = self.slab(end_b - end_a if normal is None else normal)
        lower, misstated = max(above - below, 0.0), self.error(result.distance, upper)
        reason = ""
        if outside > tolerance:
            reason = "a closest point is not the mixture of its set that the weights describe"
        elif misstated > tolerance:
            reason = (
                f"the distance is {result.distance:.12g}, but the points are {upper:.12g} apart"
            )
        elif self.error(upper, lower) > tolerance:
            reason = f"the points are {upper:.12g} apart, but the normal proves only {lower:.12g}"
        elif normal is not None and lower > 0:
            place = (result.offset - normal @ frame.origin) / np.linalg.norm(normal)
            if frame.share(np.maximum(below - place, place - above)) > tolerance:
                reason = "the hyperplane does not lie between the sets"
        violation = max(outside, 0.0 if math.isnan(result.distance) else misstated)
        bound = upper if upper == upper else math.inf
        return Check(not reason, reason, lower, bound, violation, upper)

    def slab(self, normal: Floats) -> tuple[float, float]:
        """Where a ends and b begins along `normal`, from the frame's origin."""
        origin, normal = self.frame.origin, normal / (np.linalg.norm(normal) or 1.0)
        return float(((self.a - origin) @ normal).max()), float(((self.b - origin) @ normal).min())


def _from_hull(points: Floats, end: Floats, rows: Any, weights: Any, tolerance: float) -> Floats:
    """The step from `end` to the hull point that its weights give, or else to the nearest."""
    if not np.size(rows) and not np.size(weights):
        return shortest_mixture(points - end) @ (points - end)
    mixture = read_mixture(rows, weights, len(points), tolerance)
    return np.full(len(end), np.nan) if mixture is None else mixture[1] @ (points[mixture[0]] - end)
