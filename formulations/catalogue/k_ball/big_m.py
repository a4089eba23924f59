"""Big-M models of the k-enclosing ball (Cavaleiro 2020, §3.3.2).

An optimal centre lies in the hull of the points, so no point is farther from it than from the
farthest other point. That distance is the point's big M.
"""

import math
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist

from ....problems.contract.results import Status
from ....problems.contract.scales import distances
from ....problems.inputs import Floats
from ....problems.k_ball.problem import KBallResult, KEnclosingBall
from ...model import Ending, Model, Units, hazard, named, value_of

#: Up to this many points M is exact. Beyond, a bound that costs O(mn) takes its place.
_EXACT_M = 2000


def farthest_squares(points: Floats) -> Floats:
    """For each point, a squared distance that no other point exceeds. Shape (m,)."""
    if len(points) <= _EXACT_M:
        return cdist(points, points, "sqeuclidean").max(axis=1)
    low = points.min(axis=0)
    high = points.max(axis=0)
    from_middle = distances(points, (low + high) / 2)
    to_farthest_corner = np.linalg.norm(np.maximum(points - low, high - points), axis=1)
    return np.minimum(from_middle + from_middle.max(), to_farthest_corner) ** 2


def read_ball(
    problem: KEnclosingBall, ending: Ending, units: Units, center: cp.Variable, squared: bool
) -> KBallResult:
    """The ball at the model's centre, with the back end's bound as a radius."""
    bound = math.nan if ending.status == Status.INFEASIBLE else max(ending.bound, 0.0)
    if squared:
        bound = math.sqrt(bound)
    bound *= units.factor
    if not ending.has_point:
        return KBallResult(lower_bound=bound, **ending.fields())
    return problem.result_at(units.to_user(value_of(center)), bound, **ending.fields())


class _Instance:
    """What the three models share: the points, the centre and the choice of k rows."""

    def __init__(self, problem: KEnclosingBall, normalize: bool) -> None:
        self.problem = problem
        self.hazard = hazard(problem.frame, normalize)
        self.units = Units.of(problem.frame, normalize)
        self.points = self.units.to_model(problem.points)
        self.squared_m = farthest_squares(self.points)
        self.center = cp.Variable(self.points.shape[1], name="center")
        self.chosen = cp.Variable(len(self.points), name="chosen", boolean=True)

    def model(
        self,
        objective: cp.Expression,
        inside: Any,
        text: str,
        size: cp.Variable,
        size_of: Callable[[Floats, float], Any],
        squared: bool,
    ) -> Model:
        """The model that minimises `objective`, which is the radius or its square.

        `size` is the variable that sets the ball's size, and `size_of` gives its value for a
        centre and a radius.
        """
        constraints = named(inside=inside, count=cp.sum(self.chosen) >= self.problem.k)
        text += (
            f",\nand count: sum chosen_i >= {self.problem.k}, chosen binary. "
            "D_i bounds the distances from p_i.\n"
            f"The objective is the {'square of the radius' if squared else 'radius'}."
        )

        def start(given: Floats | None) -> None:
            center = np.median(self.points, axis=0) if given is None else self.units.to_model(given)
            lengths = distances(self.points, center)
            radius = self.problem.kth(lengths)
            self.center.value = center
            size.value = size_of(center, radius)
            self.chosen.value = (lengths <= radius).astype(np.float64)

        def read(ending: Ending, tolerance: float) -> KBallResult:
            return read_ball(self.problem, ending, self.units, self.center, squared)

        size_units = self.units.of_lengths(squared)
        units = {
            "center": self.units,
            "objective": size_units,
            "radius": size_units,
            "square": size_units,
        }
        program = cp.Problem(cp.Minimize(objective), constraints)
        length = float(np.abs(self.points).max())
        return Model(program, text, read, units, start, self.hazard, length)


def miqp(problem: KEnclosingBall, normalize: bool) -> Model:
    """The expanded form, whose constraints are linear in w = radius² − ‖center‖²."""
    data = _Instance(problem, normalize)
    w = cp.Variable(name="w")
    relaxation = cp.multiply(data.squared_m, 1 - data.chosen)
    inside = 2 * data.points @ data.center + w + relaxation >= (data.points**2).sum(axis=1)
    text = (
        "Minimise |center|^2 + w\n"
        "with inside_i: 2 p_i . center + w + D_i^2 (1 - chosen_i) >= |p_i|^2"
    )

    def w_of(center: Floats, radius: float) -> Any:
        return radius * radius - center @ center

    return data.model(cp.sum_squares(data.center) + w, inside, text, w, w_of, squared=True)


def miqcp(problem: KEnclosingBall, normalize: bool) -> Model:
    """Model (3.6a): a big M on the squared distances."""
    data = _Instance(problem, normalize)
    square = cp.Variable(name="square", bounds=[0, None])
    unit = 2.0 ** round(math.log2(data.squared_m.max() or 1.0) / 2)
    # M is rounded up to 20 bits, so that the cone's sums and differences do not round it again.
    step = unit**2 / 2**20
    big_m = np.ceil(data.squared_m / step) * step
    limits = square + cp.multiply(big_m, 1 - data.chosen)
    inside = _squares_at_most(data.center[None, :] - data.points, limits, unit)
    text = "Minimise square with inside_i: |p_i - center|^2 <= square + D_i^2 (1 - chosen_i)"
    return data.model(square, inside, text, square, lambda _, radius: radius**2, squared=True)


def misocp(problem: KEnclosingBall, normalize: bool) -> Model:
    """A big M on the distances."""
    data = _Instance(problem, normalize)
    radius = cp.Variable(name="radius", bounds=[0, None])
    limits = radius + cp.multiply(np.sqrt(data.squared_m), 1 - data.chosen)
    inside = cp.SOC(limits, data.center[None, :] - data.points, axis=1)
    text = "Minimise radius with inside_i: |p_i - center| <= radius + D_i (1 - chosen_i)"
    return data.model(radius, inside, text, radius, lambda _, value: value, squared=False)


def _squares_at_most(vectors: cp.Expression, limits: cp.Expression, unit: float) -> cp.SOC:
    """‖vectors[i]‖² ≤ limits[i] as rotated cones, well scaled for lengths near `unit`."""
    half = limits / (2 * unit)
    difference = cp.reshape(half - unit / 2, (limits.size, 1), order="C")
    return cp.SOC(half + unit / 2, cp.hstack([difference, vectors]), axis=1)
