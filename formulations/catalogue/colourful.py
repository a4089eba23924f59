"""Colourful linear programming as a mixed-integer linear program."""

import math
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...problems.colourful.hulls import column_scales
from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ...problems.contract.scales import Frame
from ...problems.inputs import Floats, Rows
from ..model import Ending, Formulation, Model, Normalized, ProblemModels, hazard, named, value_of
from ..optimum import Optimum


def milp(problem: ColourfulLP, normalize: bool) -> Model:
    """Convex weights that give the target, allowed only on one chosen row of each colour."""
    m = len(problem.points)
    if normalize:
        points = problem.balanced.directions()[0]
        target = np.zeros_like(problem.target)
    else:
        points = problem.points
        target = problem.target
    weight = cp.Variable(m, name="weight", bounds=[0, None])
    chosen = cp.Variable(m, name="chosen", boolean=True)
    membership = sparse.csr_array((np.ones(m), (problem.codes, np.arange(m))))
    constraints = named(
        target=points.T @ weight == target,
        total=cp.sum(weight) == 1,
        colour=cp.Constant(membership) @ chosen == 1,
        use=weight <= chosen,
    )

    def read(ending: Ending, tolerance: float) -> ColourfulResult:
        if not ending.has_point:
            return ColourfulResult(**ending.fields())
        rows = _chosen_rows(problem, value_of(chosen))
        # The solver's own weights may use rows that it chose only within its tolerance.
        return ColourfulResult(simplex=rows, weights=problem.best_weights(rows), **ending.fields())

    text = (
        "Find weight >= 0 and binary chosen with target: sum weight_i p_i = target,\n"
        "total: sum weight_i = 1, colour_c: one row of colour c is chosen,\n"
        "use_i: weight_i <= chosen_i. The objective is 0: any feasible point is an answer.\n"
        "Colours are numbered from 0 in the order of their first appearance."
    )
    if normalize:
        text += (
            "\nHere p_i is the unit vector from the target to row i, and the target is 0. For the"
            "\noriginal weights, divide each by its row's distance and scale the sum to 1."
        )
        if problem.balanced is not problem:
            text += f"\nThe columns were first multiplied by {_column_factors(problem)}."
    frame = Frame.around(problem.points, problem.target[None, :])
    program = cp.Problem(cp.Minimize(0), constraints)
    return Model(program, text, read, hazard=hazard(frame, normalize))


def _column_factors(problem: ColourfulLP) -> str:
    """The powers of two that `balanced` applies, as text."""
    factors = column_scales(problem.points, problem.target)
    assert factors is not None
    return ", ".join(map(repr, factors.tolist()))


def _chosen_rows(problem: ColourfulLP, marks: Floats) -> Rows:
    """The row of each colour that has the largest mark."""
    return np.array([rows[marks[rows].argmax()] for rows in problem.groups()])


def _users_point(problem: ColourfulLP, values: list[Floats]) -> list[Any]:
    """A user's model may give a mark for every row in place of the rows of the simplex."""
    if values[0].size == problem.shape[0]:
        return [_chosen_rows(problem, values[0].ravel())]
    return values


def _normalized(problem: ColourfulLP) -> Normalized:
    """The simplex is the same. Its weights are not, so they are left to be fitted."""
    directions = ColourfulLP(problem.balanced.directions()[0], problem.colours)
    return Normalized(directions, lambda parts: parts[:1])


def _optimum(problem: ColourfulLP, optimum: Optimum) -> Optimum:
    if optimum.status == Status.OPTIMAL:
        return Optimum(optimum.status, 0.0, 0.0, 0.0)
    return Optimum(optimum.status)


MODELS = ProblemModels(
    formulations={"milp": Formulation(milp, "MILP", optimum=_optimum)},
    routes={"milp:highs": math.inf, "milp:scip": 3e4},
    users_point=_users_point,
    normalized=_normalized,
)
