"""Models of the distance between two hulls: the shortest gap between two mixtures."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from ...problems.contract.mixtures import nonnegative_fit
from ...problems.distance.problem import DistanceResult, PolytopeDistance
from ...problems.inputs import Floats, Rows
from ..model import Ending, Model, Units, hazard, named, value_of

_RULES = (
    "with link: gap = sum weight_b_i b_i - sum weight_a_i a_i,\n"
    "total_a, total_b: each set's weights sum to 1, and weights >= 0.\n"
)


def qp(problem: PolytopeDistance, normalize: bool) -> Model:
    """Minimise the squared length of the gap."""
    text = f"Minimise |gap|^2 {_RULES}The objective is the square of the distance."
    return _model(problem, normalize, text, lambda gap: (cp.sum_squares(gap), []))


def socp(problem: PolytopeDistance, normalize: bool) -> Model:
    """Minimise the length of the gap."""
    length = cp.Variable(name="distance")
    text = f"Minimise distance >= |gap| {_RULES}The objective is the distance."
    return _model(problem, normalize, text, lambda gap: (length, named(length=cp.SOC(length, gap))))


def _model(
    problem: PolytopeDistance,
    normalize: bool,
    text: str,
    measure: Callable[[cp.Variable], tuple[cp.Expression, list[cp.Constraint]]],
) -> Model:
    units = Units.of(problem.frame, normalize)
    a, b = units.inward(problem.a), units.inward(problem.b)
    on_a = cp.Variable(len(a), name="weight_a", bounds=[0, None])
    on_b = cp.Variable(len(b), name="weight_b", bounds=[0, None])
    gap = cp.Variable(a.shape[1], name="gap")
    link = b.T @ on_b - a.T @ on_a == gap
    mixing = named(link=link, total_a=cp.sum(on_a) == 1, total_b=cp.sum(on_b) == 1)
    objective, rules = measure(gap)

    def read(ending: Ending, tolerance: float) -> DistanceResult:
        if not ending.has_point:
            return DistanceResult(**ending.fields())
        (rows_a, in_a), (rows_b, in_b) = _few(a, value_of(on_a)), _few(b, value_of(on_b))
        step = in_b @ b[rows_b] - in_a @ a[rows_a]
        normals = [step, _normal(a, b, in_a @ a[rows_a] + step / 2)]
        widths = [above - below for below, above in map(problem.slab, normals)]
        near = problem.frame.share(units.factor * float(np.linalg.norm(step))) <= tolerance
        normal = None if near and max(widths) <= 0 else normals[int(np.argmax(widths))]
        return problem.result_at((rows_a, in_a), (rows_b, in_b), normal, **ending.fields())

    lengths = {"gap": units.of_lengths(), "distance": units.of_lengths()}
    lengths["objective"] = units.of_lengths(squared=not rules)
    model = cp.Problem(cp.Minimize(objective), mixing + rules)
    risk, length = hazard(problem.frame, normalize), problem.frame.spread / units.factor
    return Model(model, text, read, lengths, hazard=risk, length=length)


def _few(points: Floats, weights: Floats) -> tuple[Rows, Floats]:
    """The same mixture on at most n + 1 rows: an interior-point solver weights every row."""
    weights = weights.clip(min=0) if weights.max() > 0 else np.ones(len(weights))
    lifted = np.column_stack([points, np.ones(len(points))])
    fitted = nonnegative_fit(lifted, weights @ lifted / weights.sum())
    weights = fitted if fitted.any() else weights
    rows = np.flatnonzero(weights)
    return rows, weights[rows] / weights.sum()


def _normal(a: Floats, b: Floats, middle: Floats) -> Floats:
    """A direction that separates the sets near `middle`, fitted to serve as the certificate.

    The solver's own gap would prove too little: the bound loses the gap's error in full.
    """
    vectors = np.vstack([middle - a, b - middle])
    totals = np.eye(2).repeat([len(a), len(b)], axis=0)
    heavy = 100 * np.abs(vectors).max()
    target = np.append(0 * middle, [heavy, heavy])
    return nonnegative_fit(np.hstack([vectors, heavy * totals]), target) @ vectors
