"""Models of the four ball problems (Cavaleiro 2020, §1.1 and §4.1).

All minimise the level, max_i ‖p_i − c‖ + reach_i. `inner-ball` and `cone` maximise its negative.
"""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

from ...problems.ball.fitting import balancing_weights, level_bound
from ...problems.ball.levels import BallResult, LevelProblem
from ...problems.ball.problem import ConeInfimum, TouchingBall
from ...problems.contract.results import Result, Status
from ...problems.contract.scales import Frame
from ...problems.inputs import Floats
from ..model import Ending, Model, Units, hazard, named, value_of

_ROWS = {
    "ball": "|p_i - center| <= radius - r_i",
    "touching-ball": "|p_i - center| <= radius + r_i, or radius - r_i for a ball to enclose",
    "inner-ball": "|p_i - center| <= r_i - radius",
    "cone": "|p_i[1:] - center| <= p_i[0] - height",
}
_REACH = {
    "ball": "r_i",
    "touching-ball": "-r_i, or r_i for a ball to enclose",
    "inner-ball": "-r_i",
    "cone": "-p_i[0], and p_i stands for p_i[1:]",
}


class _Data:
    """The centres and reaches in the model's units, and the way back to a result."""

    def __init__(self, problem: LevelProblem, normalize: bool) -> None:
        self.problem, self.hazard = problem, hazard(problem.frame, normalize)
        shift, factor = Units.of(problem.frame, normalize)
        cone = isinstance(problem, ConeInfimum)
        self.name, self.sign = "height" if cone else "radius", -1 if problem.maximises else 1
        self.place = Units(shift[1:] if cone else shift, factor)
        self.size = Units(float(shift[0]) if cone else 0.0, factor)
        self.centers = self.place.inward(problem.centers)
        reach = problem.reach if problem.reach.size else np.zeros(len(self.centers))
        self.reach = (reach + self.size.shift) / factor

    def model(
        self, problem: cp.Problem, text: str, center: Callable[[], Floats], squared: bool = False
    ) -> Model:
        """The model whose centre, in its own units, is what `center` returns after a solve."""

        def read(ending: Ending, tolerance: float) -> Result:
            if not ending.has_point:
                return self.problem.result_type(**ending.fields())
            return self._result(self.place.outward(center()), ending, tolerance)

        units = {"center": self.place, self.name: self.size}
        units["objective"] = self.size.of_lengths(True) if squared else self.size
        length = float(np.abs(self.centers).max())
        return Model(problem, text, read, units, hazard=self.hazard, length=length)

    def _result(self, center: Floats, ending: Ending, tolerance: float) -> Result:
        problem, fields = self.problem, ending.fields()
        if not np.isfinite(center).all():
            return problem.result_type(**fields)
        level = problem.level_at(center)
        rows, weights = balancing_weights(problem.centers, problem.reach, center, tolerance)
        fields.update(support=rows, weights=weights)
        if problem.infeasibility(level) > 0 and ending.status == Status.OPTIMAL:
            bound = level_bound(problem.centers[rows], problem.reach[rows], weights)
            if bound > Frame(center, problem.frame.spread).rounding:
                fields["status"] = Status.INFEASIBLE
                return BallResult(**fields)
        return problem.result_at(center, level, **fields)

    def better(self, center: Floats, rule: cp.Constraint, factor: float) -> Floats:
        """`center`, or `factor` times the rule's multiplier if the back end has a better one."""
        places = [center]
        if rule.dual_value is not None:
            places.append(factor * np.asarray(rule.dual_value, dtype=np.float64).reshape(-1))
        return min(places, key=lambda place: self.problem.level_at(self.place.outward(place)))

    def meaning(self, bounded: bool) -> str:
        """How the objective reads."""
        if self.problem.name == "inner-ball":
            return "The objective is the radius; a negative one means that there is no such ball."
        if isinstance(self.problem, TouchingBall) and not bounded:
            return "The objective is the radius; a negative one means that the radius is 0."
        return f"The objective is the {self.name}."


def socp(problem: LevelProblem, normalize: bool) -> Model:
    """One cone for each row."""
    data = _Data(problem, normalize)
    bounds: Any = [0, None] if isinstance(problem, TouchingBall) else None
    center = cp.Variable(data.centers.shape[1], name="center")
    size = cp.Variable(name=data.name, bounds=bounds)
    inside = cp.SOC(data.sign * size - data.reach, center[None, :] - data.centers, axis=1)
    sense, verb = (cp.Maximize, "Maximise") if problem.maximises else (cp.Minimize, "Minimise")
    text = f"{verb} {data.name} with inside_i: {_ROWS[problem.name]}.\n{data.meaning(bounded=True)}"
    model = cp.Problem(sense(size), named(inside=inside))
    return data.model(model, text, lambda: value_of(center))


def socp_dual(problem: LevelProblem, normalize: bool) -> Model:
    """The conic dual of `socp`: forces that balance, each no longer than its row's weight."""
    data = _Data(problem, normalize)
    m, n = data.centers.shape
    weight, force = cp.Variable(m, name="weight"), cp.Variable((m, n), name="force")
    limit = cp.SOC(weight, force, axis=1)
    rules = named(balance=cp.sum(force, axis=0) == 0, total=cp.sum(weight) == 1, limit=limit)
    level = cp.vec(force, order="F") @ data.centers.ravel(order="F") + data.reach @ weight
    model = cp.Problem(cp.Minimize(-level) if problem.maximises else cp.Maximize(level), rules)

    def center() -> Floats:
        # A loaded row lies at the distance level - reach from the centre, along its force.
        arms = value_of(level) - data.reach
        return data.better(value_of(weight) @ data.centers - arms @ value_of(force), rules[0], 1.0)

    text = (
        f"{'Minimise minus' if problem.maximises else 'Maximise'} the sum of "
        "p_i . force_i + reach_i weight_i\n"
        "with limit_i: |force_i| <= weight_i, total: sum weight_i = 1, balance: sum force_i = 0,\n"
        f"where reach_i is {_REACH[problem.name]}. The centre is the multiplier of balance.\n"
        f"{data.meaning(bounded=False)}"
    )
    return data.model(model, text, center)


def qp(problem: LevelProblem, normalize: bool) -> Model:
    """The squared form, whose constraints are linear in w = radius² − ‖center‖²."""
    data = _Data(problem, normalize)
    center, w = cp.Variable(data.centers.shape[1], name="center"), cp.Variable(name="w")
    inside = 2 * data.centers @ center + w >= (data.centers**2).sum(axis=1)
    text = (
        "Minimise |center|^2 + w with inside_i: 2 p_i . center + w >= |p_i|^2.\n"
        "The objective is the square of the radius."
    )
    model = cp.Problem(cp.Minimize(cp.sum_squares(center) + w), named(inside=inside))
    return data.model(model, text, lambda: value_of(center), squared=True)


def qp_dual(problem: LevelProblem, normalize: bool) -> Model:
    """The mixture of the points with the largest variance."""
    data = _Data(problem, normalize)
    m, n = data.centers.shape
    weight, center = cp.Variable(m, name="weight", bounds=[0, None]), cp.Variable(n, name="center")
    variance = (data.centers**2).sum(axis=1) @ weight - cp.sum_squares(center)
    rules = named(
        mean=data.centers.T @ weight == center,
        total=cp.sum(weight) == 1,
    )
    text = (
        "Maximise sum weight_i |p_i|^2 - |center|^2 with weight >= 0,\n"
        "mean: center = sum weight_i p_i, total: sum weight_i = 1.\n"
        "The objective is the square of the radius."
    )
    model = cp.Problem(cp.Maximize(variance), rules)
    return data.model(model, text, lambda: data.better(value_of(center), rules[0], 0.5), True)
