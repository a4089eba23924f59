"""The linear program as it stands.

Back ends differ in the certificates that they hand over, so each is fitted afterwards to the
back end's own claim and point. A false claim has none, and fails the check.
"""

import cvxpy as cp
import numpy as np

from ...problems.inputs import Floats
from ...problems.lp import LinearProgram, LPResult
from ...problems.mixtures import nonnegative_fit
from ...problems.results import Status
from ..model import Ending, Model, Units, named, value_of

#: Rows, columns or bounds that differ by more than this are likely to mislead a solver.
_RANGE = 1e6
#: The weight of slack in the fit of the duals: light, since only duals that cancel c give a bound.
_SLACK = 1e-3


def lp(problem: LinearProgram, normalize: bool) -> Model:
    """Minimise c·x subject to Ax ≤ b."""
    c, matrix, b = problem.scaled() if normalize else (problem.c, problem.A, problem.b)
    rows, columns, cost = problem.scaling
    units = Units(0.0, columns if normalize else np.ones(len(c)))
    x = cp.Variable(len(c), name="x")

    def read(ending: Ending, _: float) -> LPResult:
        if ending.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return _without_optimum(problem, ending)
        if not ending.has_point:
            return LPResult(**ending.fields())
        return _at(problem, units.outward(value_of(x)), ending)

    text = "Minimise c . x with row_i: A_i . x <= b_i, x free.\nThe objective is the value."
    sizes = np.concatenate([rows * columns.max(), columns, [1.0]])
    ratio = 1.0 if normalize else float(sizes.max() / sizes.min())
    risk = f"the rows, columns and bounds differ in size by {ratio:.1g}" * (ratio > _RANGE)
    model = cp.Problem(cp.Minimize(c @ x), named(row=matrix @ x <= b))
    return Model(
        model,
        text,
        read,
        {"x": units, "objective": Units(0.0, cost if normalize else 1.0)},
        _hazard=risk,
    )


def _at(problem: LinearProgram, x: Floats, ending: Ending) -> LPResult:
    """The result at `x`, with duals that cancel c on rows of little slack."""
    (c, matrix, b), (rows, columns, cost) = problem.scaled(), problem.scaling
    slack = (b - matrix @ (x / columns)).clip(min=0) / (1 + abs(c @ (x / columns)))
    y = nonnegative_fit(np.column_stack([matrix, _SLACK * slack]), np.append(-c, 0))
    basis = np.flatnonzero(y)
    duals = (y * rows * cost)[basis]
    return LPResult(x=x, value=float(problem.c @ x), basis=basis, duals=duals, **ending.fields())


def _without_optimum(problem: LinearProgram, ending: Ending) -> LPResult:
    """A Farkas vector, or a point and a ray (Lawson and Hanson, 1974, chapter 23)."""
    (c, matrix, b), (rows, columns, _) = problem.scaled(), problem.scaling
    lifted, target = np.column_stack([matrix, b]), np.append(0 * c, -1.0)
    y = nonnegative_fit(lifted, target)
    basis = np.flatnonzero(y)
    fields = ending._replace(status=Status.INFEASIBLE).fields()
    infeasible = LPResult(basis=basis, farkas=(y * rows)[basis], **fields)
    undecided = ending.message == "infeasible or unbounded"
    if ending.status == Status.INFEASIBLE and (not undecided or problem.check(infeasible)):
        return infeasible
    miss = y @ lifted - target
    x = -miss[:-1] / (miss[-1] or 1.0) * columns
    ray = (-c - nonnegative_fit(matrix, -c) @ matrix) * columns
    return LPResult(x=x, ray=ray, **ending._replace(status=Status.UNBOUNDED).fields())
