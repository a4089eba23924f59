"""The linear program as it stands.

Back ends differ in the certificates that they hand over, so each is fitted afterwards to the
back end's own claim and point. A false claim has none, and fails the check.
"""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np

from ...problems.lp.fitting import scaled
from ...problems.lp.problem import LinearProgram
from ...problems.lp.program import LPResult
from ...problems.lp.units import unit_free_scaling
from ..model import Ending, Formulation, Model, Normalized, ProblemModels, Units, named, value_of

#: Rows, columns or bounds that differ in size by more than this are likely to mislead a solver.
_SAFE_RATIO = 1e6


def lp(problem: LinearProgram, normalize: bool) -> Model:
    """Minimise c·x subject to Ax ≤ b."""
    if normalize:
        scaling = unit_free_scaling(problem.program)
        c, matrix, b = scaled(problem.program, scaling)
        x_units = Units(0.0, scaling.columns)
        objective_units = Units(0.0, scaling.cost)
    else:
        c = problem.c
        matrix = problem.A
        b = problem.b
        x_units = Units(0.0, np.ones(len(c)))
        objective_units = Units()
    x = cp.Variable(len(c), name="x")

    def read(ending: Ending, tolerance: float) -> LPResult:
        if ending.undecided:
            return replace(problem.without_optimum(tolerance), iterations=ending.iterations)
        claim = LPResult(**ending.fields())
        if ending.has_point:
            point = x_units.to_user(value_of(x))
            claim = replace(claim, x=point, value=float(problem.c @ point))
        return problem.fit(claim, tolerance)

    program = cp.Problem(cp.Minimize(c @ x), named(row=matrix @ x <= b))
    text = "Minimise c . x with row_i: A_i . x <= b_i, x free.\nThe objective is the value."
    units = {"x": x_units, "objective": objective_units}
    return Model(program, text, read, units, hazard="" if normalize else _hazard(problem))


def _hazard(problem: LinearProgram) -> str:
    """A warning if the factors that would normalise the data are far apart; or ""."""
    scaling = problem.scaling
    factors = np.concatenate([scaling.rows * scaling.columns.max(), scaling.columns, [1.0]])
    ratio = float(factors.max() / factors.min())
    if ratio > _SAFE_RATIO:
        return f"the rows, columns and bounds differ in size by {ratio:.1g}"
    return ""


def _normalized(problem: LinearProgram) -> Normalized:
    scaling = unit_free_scaling(problem.program)
    program = LinearProgram(*scaled(problem.program, scaling))
    return Normalized.by_units(program, Units(0.0, scaling.columns), Units(0.0, scaling.cost))


MODELS = ProblemModels(
    formulations={"lp": Formulation(lp, "LP")},
    routes={"lp:highs": math.inf, "lp:clarabel": 1e8},
    normalized=_normalized,
)
