"""Mixed-integer models of the k-enclosing ball (Cavaleiro 2020, §3.3.2).

An optimal centre lies in the hull of the points, so no point is farther from it than from the
farthest other point. That distance is the point's big M.
"""

import math
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist

from ...problems.contract.results import Status
from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..model import Ending, Model, Units, hazard, named, value_of

#: Up to this many points M is exact. Beyond, a bound that costs O(mn) takes its place.
_EXACT_M = 2000


def farthest_squares(points: Floats) -> Floats:
    """For each point, a squared distance that no other point exceeds. Shape (m,)."""
    if len(points) <= _EXACT_M:
        return cdist(points, points, "sqeuclidean").max(axis=1)
    low, high = points.min(axis=0), points.max(axis=0)
    from_middle = distances(points, (low + high) / 2)
    to_corner = np.linalg.norm(np.maximum(points - low, high - points), axis=1)
    return np.minimum(from_middle + from_middle.max(), to_corner) ** 2


def squares_at_most(vectors: cp.Expression, limits: cp.Expression, unit: float) -> cp.SOC:
    """‖vectors[i]‖² ≤ limits[i] as rotated cones, well scaled for lengths near `unit`."""
    half = limits / (2 * unit)
    tail = cp.hstack([cp.reshape(half - unit / 2, (limits.size, 1), order="C"), vectors])
    return cp.SOC(half + unit / 2, tail, axis=1)


class _Data:
    """What the three models share: the points, the centre and the choice of k rows."""

    def __init__(self, problem: KEnclosingBall, normalize: bool) -> None:
        self.problem, self.hazard = problem, hazard(problem.frame, normalize)
        self.units = Units.of(problem.frame, normalize)
        self.points = self.units.inward(problem.points)
        self.big = farthest_squares(self.points)
        self.center = cp.Variable(self.points.shape[1], name="center")
        self.chosen = cp.Variable(len(self.points), name="chosen", boolean=True)

    def model(
        self,
        objective: cp.Expression,
        inside: Any,
        text: str,
        size: cp.Variable,
        size_of: Callable[[Floats, float], Any],
    ) -> Model:
        """`size_of` gives the variable `size` its value for a centre and a radius."""
        squared = size.name() != "radius"
        rules = named(inside=inside, count=cp.sum(self.chosen) >= self.problem.k)
        text += (
            f",\nand count: sum chosen_i >= {self.problem.k}, chosen binary. "
            "D_i bounds the distances from p_i.\n"
            f"The objective is the {'square of the radius' if squared else 'radius'}."
        )

        def start(center: Floats | None) -> None:
            place = np.median(self.points, axis=0) if center is None else self.units.inward(center)
            lengths = distances(self.points, place)
            radius = self.problem.kth(lengths)
            self.center.value, size.value = place, size_of(place, radius)
            self.chosen.value = (lengths <= radius).astype(np.float64)

        def read(ending: Ending, _: float) -> KBallResult:
            return read_ball(self.problem, ending, self.units, self.center, squared)

        units = dict.fromkeys(("objective", "radius", "square"), self.units.of_lengths(squared))
        problem = cp.Problem(cp.Minimize(objective), rules)
        length = float(np.abs(self.points).max())
        return Model(
            problem, text, read, {"center": self.units} | units, start, self.hazard, length
        )


def read_ball(
    problem: KEnclosingBall, ending: Ending, units: Units, center: cp.Variable, squared: bool
) -> KBallResult:
    """The ball at the model's centre, with the back end's bound."""
    bound = max(ending.bound, 0.0) if ending.status != Status.INFEASIBLE else math.nan
    bound = units.factor * (math.sqrt(bound) if squared else bound)
    if not ending.has_point:
        return KBallResult(lower_bound=bound, **ending.fields())
    return problem.result_at(units.outward(value_of(center)), bound, **ending.fields())


def miqp(problem: KEnclosingBall, normalize: bool) -> Model:
    """The expanded form, whose constraints are linear in w = radius² − ‖center‖²."""
    data, w = _Data(problem, normalize), cp.Variable(name="w")
    relief = cp.multiply(data.big, 1 - data.chosen)
    inside = 2 * data.points @ data.center + w + relief >= (data.points**2).sum(axis=1)
    text = (
        "Minimise |center|^2 + w\n"
        "with inside_i: 2 p_i . center + w + D_i^2 (1 - chosen_i) >= |p_i|^2"
    )
    objective = cp.sum_squares(data.center) + w
    return data.model(objective, inside, text, w, lambda center, r: r * r - center @ center)


def miqcp(problem: KEnclosingBall, normalize: bool) -> Model:
    """Model (3.6a): a big M on the squared distances."""
    data, square = _Data(problem, normalize), cp.Variable(name="square", bounds=[0, None])
    unit = 2.0 ** round(math.log2(data.big.max() or 1.0) / 2)
    # With few digits, M passes through the cone's sums and differences unrounded.
    grain = unit**2 / 2**20
    limits = square + cp.multiply(np.ceil(data.big / grain) * grain, 1 - data.chosen)
    inside = squares_at_most(data.center[None, :] - data.points, limits, unit)
    text = "Minimise square with inside_i: |p_i - center|^2 <= square + D_i^2 (1 - chosen_i)"
    return data.model(square, inside, text, square, lambda _, radius: radius**2)


def misocp(problem: KEnclosingBall, normalize: bool) -> Model:
    """A big M on the distances."""
    data, radius = _Data(problem, normalize), cp.Variable(name="radius", bounds=[0, None])
    limits = radius + cp.multiply(np.sqrt(data.big), 1 - data.chosen)
    inside = cp.SOC(limits, data.center[None, :] - data.points, axis=1)
    text = "Minimise radius with inside_i: |p_i - center| <= radius + D_i (1 - chosen_i)"
    return data.model(radius, inside, text, radius, lambda _, radius: radius)
