"""Colourful linear programming as a mixed-integer linear program."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.scales import Frame
from ..model import Ending, Model, hazard, named, value_of


def milp(problem: ColourfulLP, normalize: bool) -> Model:
    """Convex weights that give the target, allowed only on one chosen row of each colour."""
    m = len(problem.points)
    points = problem.directions()[0] if normalize else problem.points
    target = 0 * problem.target if normalize else problem.target
    weight = cp.Variable(m, name="weight", bounds=[0, None])
    chosen = cp.Variable(m, name="chosen", boolean=True)
    colours = sparse.csr_array((np.ones(m), (problem.codes, np.arange(m))))
    rules = named(
        target=points.T @ weight == target,
        total=cp.sum(weight) == 1,
        colour=cp.Constant(colours) @ chosen == 1,
        use=weight <= chosen,
    )

    def read(ending: Ending, _: float) -> ColourfulResult:
        if not ending.has_point:
            return ColourfulResult(**ending.fields())
        marks = value_of(chosen)
        rows = np.array([group[marks[group].argmax()] for group in problem.groups()])
        # The solver's own weights may lean on rows that it chose only within its tolerance.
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
    risk = hazard(Frame.around(problem.points, problem.target[None, :]), normalize)
    return Model(cp.Problem(cp.Minimize(0), rules), text, read, hazard=risk)
