"""Models of the distance between two hulls: the shortest gap between two convex combinations."""

import math

import cvxpy as cp
import numpy as np

from ...problems.contract.mixtures import nonnegative_fit
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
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

_CONSTRAINTS = (
    "with link: gap = sum weight_b_i b_i - sum weight_a_i a_i,\n"
    "total_a, total_b: each set's weights sum to 1, and weights >= 0.\n"
)


class _Instance:
    """What the two models share: the sets in the model's units, their weights and the gap."""

    def __init__(self, problem: PolytopeDistance, normalize: bool) -> None:
        self.problem = problem
        self.hazard = hazard(problem.frame, normalize)
        self.units = Units.of(problem.frame, normalize)
        self.a = self.units.to_model(problem.a)
        self.b = self.units.to_model(problem.b)
        self.weight_a = cp.Variable(len(self.a), name="weight_a", bounds=[0, None])
        self.weight_b = cp.Variable(len(self.b), name="weight_b", bounds=[0, None])
        self.gap = cp.Variable(self.a.shape[1], name="gap")
        self.constraints = named(
            link=self.b.T @ self.weight_b - self.a.T @ self.weight_a == self.gap,
            total_a=cp.sum(self.weight_a) == 1,
            total_b=cp.sum(self.weight_b) == 1,
        )

    def model(self, program: cp.Problem, text: str, squared: bool) -> Model:
        """The model of this program, whose objective is the distance or its square."""
        units = {
            "gap": self.units.of_lengths(),
            "distance": self.units.of_lengths(),
            "objective": self.units.of_lengths(squared),
        }
        length = self.problem.frame.spread / self.units.factor
        return Model(program, text, self._read, units, hazard=self.hazard, length=length)

    def _read(self, ending: Ending, tolerance: float) -> DistanceResult:
        if not ending.has_point:
            return DistanceResult(**ending.fields())
        problem = self.problem
        rows_a, weights_a = _on_few_rows(self.a, value_of(self.weight_a))
        rows_b, weights_b = _on_few_rows(self.b, value_of(self.weight_b))
        closest_a = weights_a @ self.a[rows_a]
        gap = weights_b @ self.b[rows_b] - closest_a

        # The certificate is the direction along which the sets lie farthest apart.
        normals = [gap, _fitted_normal(self.a, self.b, closest_a + gap / 2)]
        widths = [start_b - end_a for end_a, start_b in map(problem.slab, normals)]
        length = float(np.linalg.norm(gap))
        normal = normals[int(np.argmax(widths))]
        if problem.frame.share(self.units.factor * length) <= tolerance and max(widths) <= 0:
            # The hulls meet, unless they are apart by less than the solver can resolve.
            closest = problem.improve(None, tolerance)
            normal = closest.normal if closest.normal.size and gap.any() else None
        if normal is None:
            # Both ends are then given as closest_a, so the weights of b must lead there too.
            rows, weights = _combination(self.b, closest_a)
            if rows.size and np.linalg.norm(weights @ self.b[rows] - closest_a) < length:
                rows_b, weights_b = rows, weights
        return problem.result_at(
            (rows_a, weights_a), (rows_b, weights_b), normal, **ending.fields()
        )


def qp(problem: PolytopeDistance, normalize: bool) -> Model:
    """Minimise the squared length of the gap."""
    data = _Instance(problem, normalize)
    program = cp.Problem(cp.Minimize(cp.sum_squares(data.gap)), data.constraints)
    text = f"Minimise |gap|^2 {_CONSTRAINTS}The objective is the square of the distance."
    return data.model(program, text, squared=True)


def socp(problem: PolytopeDistance, normalize: bool) -> Model:
    """Minimise the length of the gap."""
    distance = cp.Variable(name="distance")
    data = _Instance(problem, normalize)
    constraints = data.constraints + named(length=cp.SOC(distance, data.gap))
    text = f"Minimise distance >= |gap| {_CONSTRAINTS}The objective is the distance."
    return data.model(cp.Problem(cp.Minimize(distance), constraints), text, squared=False)


def _on_few_rows(points: Floats, weights: Floats) -> tuple[Rows, Floats]:
    """The same combination on at most n + 1 rows: an interior-point solver weights every row."""
    weights = weights.clip(min=0) if weights.max() > 0 else np.ones(len(weights))
    rows, fitted = _combination(points, weights @ points / weights.sum())
    if rows.size:
        return rows, fitted
    rows = np.flatnonzero(weights)
    return rows, weights[rows] / weights.sum()


def _combination(points: Floats, target: Floats) -> tuple[Rows, Floats]:
    """Rows and convex weights that give the target, if it is in the hull. No rows if none fit."""
    lifted = np.column_stack([points, np.ones(len(points))])
    weights = nonnegative_fit(lifted, np.append(target, 1.0))
    rows = np.flatnonzero(weights)
    return rows, weights[rows] / weights.sum()


def _fitted_normal(a: Floats, b: Floats, middle: Floats) -> Floats:
    """A direction that separates the sets near `middle`, fitted to serve as the certificate.

    The solver's own gap would prove too little: the bound loses the gap's error in full.
    """
    vectors = np.vstack([middle - a, b - middle])
    # Two columns with a heavy penalty make the weights of each set sum to 1.
    membership = np.eye(2).repeat([len(a), len(b)], axis=0)
    penalty = 100 * np.abs(vectors).max()
    target = np.append(np.zeros_like(middle), [penalty, penalty])
    weights = nonnegative_fit(np.hstack([vectors, penalty * membership]), target)
    return weights @ vectors


MODELS = ProblemModels(
    formulations={"qp": Formulation(qp, "QP", squared=True), "socp": Formulation(socp, "SOCP")},
    routes={"qp:clarabel": math.inf, "socp:clarabel": 1e8, "socp:ecos": 1e7},
    normalized=lambda problem: Normalized.by_frame(problem, points=2),
)
