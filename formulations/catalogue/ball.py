"""Models of the four ball problems (Cavaleiro 2020, §1.1 and §4.1).

All minimise the level, max_i ‖p_i − c‖ + reach_i, where a row's reach is its radius with the sign
that the problem gives it. `inner-ball` and `cone` maximise the negative of the level.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ...problems.ball.fitting import balancing_weights, level_bound
from ...problems.ball.levels import BallResult, LevelProblem
from ...problems.ball.problem import EnclosingBall
from ...problems.contract.results import Result, Status
from ...problems.contract.scales import Frame
from ...problems.inputs import Floats
from ..model import (
    Ending,
    Formulation,
    Model,
    Normalized,
    ProblemModels,
    Units,
    hazard,
    named,
    value_of,
)
from ..optimum import Optimum


class _Variant(NamedTuple):
    """How the model of one of the four problems differs from the others."""

    #: For the description: the constraint of a row, and its reach.
    constraint: str
    reach: str
    #: The meaning of the objective in the primal model, and in the dual.
    primal: str = "The objective is the radius."
    dual: str = "The objective is the radius."
    #: Whether the first coordinate of a row is a height, and no part of its centre.
    has_height: bool = False
    #: Whether the radius needs a bound to keep it from going negative.
    bounds_radius: bool = False


_MAY_BE_EMPTY = "The objective is the radius; a negative one means that there is no such ball."
_VARIANTS = {
    "ball": _Variant(constraint="|p_i - center| <= radius - r_i", reach="r_i"),
    "touching-ball": _Variant(
        constraint="|p_i - center| <= radius + r_i, or radius - r_i for a ball to enclose",
        reach="-r_i, or r_i for a ball to enclose",
        dual="The objective is the radius; a negative one means that the radius is 0.",
        bounds_radius=True,
    ),
    "inner-ball": _Variant(
        constraint="|p_i - center| <= r_i - radius",
        reach="-r_i",
        primal=_MAY_BE_EMPTY,
        dual=_MAY_BE_EMPTY,
    ),
    "cone": _Variant(
        constraint="|p_i[1:] - center| <= p_i[0] - height",
        reach="-p_i[0], and p_i stands for p_i[1:]",
        primal="The objective is the height.",
        dual="The objective is the height.",
        has_height=True,
    ),
}


class _Instance:
    """The centres and reaches in the model's units, and the conversion back to a result."""

    def __init__(self, problem: LevelProblem, normalize: bool) -> None:
        self.problem = problem
        self.hazard = hazard(problem.frame, normalize)
        shift, factor = Units.of(problem.frame, normalize)
        if _VARIANTS[problem.name].has_height:
            self.center_units = Units(shift[1:], factor)
            self.value_units = Units(float(shift[0]), factor)
        else:
            self.center_units = Units(shift, factor)
            self.value_units = Units(0.0, factor)
        self.centers = self.center_units.to_model(problem.centers)
        reach = problem.reach if problem.reach.size else np.zeros(len(self.centers))
        self.reach = (reach + self.value_units.shift) / factor

    def model(
        self, program: cp.Problem, text: str, center: Callable[[], Floats], squared: bool = False
    ) -> Model:
        """The model whose centre, in its own units, is what `center` returns after a solve."""

        def read(ending: Ending, tolerance: float) -> Result:
            if not ending.has_point:
                return self.problem.result_type(**ending.fields())
            return self._result(self.center_units.to_user(center()), ending, tolerance)

        units = {
            "center": self.center_units,
            self.problem.value_name: self.value_units,
            "objective": self.value_units.of_lengths(True) if squared else self.value_units,
        }
        length = float(np.abs(self.centers).max())
        return Model(program, text, read, units, hazard=self.hazard, length=length)

    def better_center(self, center: Floats, constraint: cp.Constraint, factor: float) -> Floats:
        """Of `center` and `factor` times the constraint's multiplier, the one of lower level."""
        candidates = [center]
        if constraint.dual_value is not None:
            multiplier = np.asarray(constraint.dual_value, dtype=np.float64).reshape(-1)
            candidates.append(factor * multiplier)
        return min(candidates, key=lambda c: self.problem.level_at(self.center_units.to_user(c)))

    def _result(self, center: Floats, ending: Ending, tolerance: float) -> Result:
        problem = self.problem
        fields = ending.fields()
        if not np.isfinite(center).all():
            return problem.result_type(**fields)
        level = problem.level_at(center)
        rows, weights = balancing_weights(problem.centers, problem.reach, center, tolerance)
        fields.update(support=rows, weights=weights)
        # The model of inner-ball lets the radius go negative, so it is never infeasible itself.
        if problem.infeasibility(level) > 0 and ending.status == Status.OPTIMAL:
            bound = level_bound(problem.centers[rows], problem.reach[rows], weights)
            if bound > Frame(center, problem.frame.spread).rounding:
                fields["status"] = Status.INFEASIBLE
                return BallResult(**fields)
        return problem.result_at(center, level, **fields)


def socp(problem: LevelProblem, normalize: bool) -> Model:
    """One cone for each row."""
    data = _Instance(problem, normalize)
    variant = _VARIANTS[problem.name]
    bounds: Any = [0, None] if variant.bounds_radius else None
    center = cp.Variable(data.centers.shape[1], name="center")
    value = cp.Variable(name=problem.value_name, bounds=bounds)
    level = -value if problem.maximises else value
    inside = cp.SOC(level - data.reach, center[None, :] - data.centers, axis=1)
    objective = cp.Maximize(value) if problem.maximises else cp.Minimize(value)

    verb = "Maximise" if problem.maximises else "Minimise"
    text = f"{verb} {problem.value_name} with inside_i: {variant.constraint}.\n{variant.primal}"
    program = cp.Problem(objective, named(inside=inside))
    return data.model(program, text, lambda: value_of(center))


def socp_dual(problem: LevelProblem, normalize: bool) -> Model:
    """The conic dual of `socp`: forces that balance, each no longer than its row's weight."""
    data = _Instance(problem, normalize)
    m, n = data.centers.shape
    weight = cp.Variable(m, name="weight")
    force = cp.Variable((m, n), name="force")
    balance: Any = cp.sum(force, axis=0) == 0
    constraints = named(
        balance=balance, total=cp.sum(weight) == 1, limit=cp.SOC(weight, force, axis=1)
    )
    level = cp.vec(force, order="F") @ data.centers.ravel(order="F") + data.reach @ weight
    objective = cp.Minimize(-level) if problem.maximises else cp.Maximize(level)

    def center() -> Floats:
        # A row with weight lies at the distance level − reach from the centre, along its force.
        lengths = value_of(level) - data.reach
        from_forces = value_of(weight) @ data.centers - lengths @ value_of(force)
        return data.better_center(from_forces, balance, 1.0)

    variant = _VARIANTS[problem.name]
    verb = "Minimise minus" if problem.maximises else "Maximise"
    text = (
        f"{verb} the sum of p_i . force_i + reach_i weight_i\n"
        "with limit_i: |force_i| <= weight_i, total: sum weight_i = 1, balance: sum force_i = 0,\n"
        f"where reach_i is {variant.reach}. The centre is the multiplier of balance.\n"
        f"{variant.dual}"
    )
    return data.model(cp.Problem(objective, constraints), text, center)


def qp(problem: EnclosingBall, normalize: bool) -> Model:
    """The squared form, whose constraints are linear in w = radius² − ‖center‖²."""
    data = _Instance(problem, normalize)
    center = cp.Variable(data.centers.shape[1], name="center")
    w = cp.Variable(name="w")
    inside = 2 * data.centers @ center + w >= (data.centers**2).sum(axis=1)
    text = (
        "Minimise |center|^2 + w with inside_i: 2 p_i . center + w >= |p_i|^2.\n"
        "The objective is the square of the radius."
    )
    program = cp.Problem(cp.Minimize(cp.sum_squares(center) + w), named(inside=inside))
    return data.model(program, text, lambda: value_of(center), squared=True)


def qp_dual(problem: EnclosingBall, normalize: bool) -> Model:
    """The convex combination of the points with the largest variance."""
    data = _Instance(problem, normalize)
    m, n = data.centers.shape
    weight = cp.Variable(m, name="weight", bounds=[0, None])
    center = cp.Variable(n, name="center")
    variance = (data.centers**2).sum(axis=1) @ weight - cp.sum_squares(center)
    mean = data.centers.T @ weight == center
    text = (
        "Maximise sum weight_i |p_i|^2 - |center|^2 with weight >= 0,\n"
        "mean: center = sum weight_i p_i, total: sum weight_i = 1.\n"
        "The objective is the square of the radius."
    )
    program = cp.Problem(cp.Maximize(variance), named(mean=mean, total=cp.sum(weight) == 1))
    # The multiplier of `mean` is twice the centre.
    return data.model(
        program, text, lambda: data.better_center(value_of(center), mean, 0.5), squared=True
    )


def _refuse_radii(problem: EnclosingBall) -> str:
    return "" if problem.radii is None else "takes points without radii"


def _normalized(problem: LevelProblem) -> Normalized:
    normalized = Normalized.by_frame(problem)
    if not _VARIANTS[problem.name].has_height:
        return normalized
    units = normalized.point
    return Normalized.by_units(normalized.problem, units, Units(units.shift[0], units.factor))


def _primal_optimum(problem: LevelProblem, optimum: Optimum) -> Optimum:
    """Where there is no inner ball, its models have a negative radius."""
    if problem.never(Status.INFEASIBLE):
        return optimum
    if optimum.status == Status.INFEASIBLE:
        return Optimum(Status.OPTIMAL, upper=0.0)
    return optimum._replace(upper=max(optimum.upper, 0.0))


def _dual_optimum(problem: LevelProblem, optimum: Optimum) -> Optimum:
    """The dual does not stop at a radius of 0."""
    if _VARIANTS[problem.name].bounds_radius and not optimum.lower > 0:
        return Optimum(optimum.status, upper=optimum.upper)
    return _primal_optimum(problem, optimum)


CONIC_ONLY = ProblemModels(
    formulations={
        "socp": Formulation(socp, "SOCP", optimum=_primal_optimum),
        "socp-dual": Formulation(socp_dual, "SOCP", apexes=True, optimum=_dual_optimum),
    },
    routes={"socp:clarabel": 3e6, "socp:ecos": 3e5},
    normalized=_normalized,
)
ENCLOSING = ProblemModels(
    formulations={
        **CONIC_ONLY.formulations,
        "qp": Formulation(qp, "QP", squared=True, refusal=_refuse_radii),
        "qp-dual": Formulation(qp_dual, "QP", squared=True, refusal=_refuse_radii),
    },
    routes={"qp:clarabel": math.inf, "qp:piqp": math.inf, **CONIC_ONLY.routes},
    normalized=_normalized,
)
