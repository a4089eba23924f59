"""The linear program as it stands.

Back ends differ in the certificates that they hand over, so each is fitted afterwards to the
back end's own claim and point. A false claim has none, and fails the check.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ...problems.lp.problem import LinearProgram, LPResult
from ..model import Ending, Model, Units, named, value_of

#: Rows, columns or bounds that differ by more than this are likely to mislead a solver.
_RANGE = 1e6


def lp(problem: LinearProgram, normalize: bool) -> Model:
    """Minimise c·x subject to Ax ≤ b."""
    c, matrix, b = problem.scaled() if normalize else (problem.c, problem.A, problem.b)
    rows, columns, cost = problem.scaling
    units = Units(0.0, columns if normalize else np.ones(len(c)))
    x = cp.Variable(len(c), name="x")

    def read(ending: Ending, tolerance: float) -> LPResult:
        claim = LPResult(**ending.fields())
        if ending.undecided:
            return replace(problem.without_optimum(tolerance), iterations=ending.iterations)
        if ending.has_point:
            point = units.outward(value_of(x))
            claim = replace(claim, x=point, value=float(problem.c @ point))
        return problem.fit(claim, tolerance)

    text = "Minimise c . x with row_i: A_i . x <= b_i, x free.\nThe objective is the value."
    sizes = np.concatenate([rows * columns.max(), columns, [1.0]])
    ratio = 1.0 if normalize else float(sizes.max() / sizes.min())
    risk = f"the rows, columns and bounds differ in size by {ratio:.1g}" if ratio > _RANGE else ""
    model = cp.Problem(cp.Minimize(c @ x), named(row=matrix @ x <= b))
    return Model(
        model,
        text,
        read,
        {"x": units, "objective": Units(0.0, cost if normalize else 1.0)},
        hazard=risk,
    )
