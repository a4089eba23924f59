"""From the basis that floating point has found to an answer whose outcome is proved.

Most bases prove their outcome with error bounds alone. From any other, the pivots go on in
rationals, and only the answer is rounded. So the outcome is that of the doubles as given, whatever
their units or their order.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.contract.results import FINISHED, Status
from ...problems.contract.tolerances import CERTIFIED, RESIDUAL
from ...problems.inputs import Floats, Rows
from ...problems.lp import enclosures
from ...problems.lp.exact import rounded, solve_exactly
from ...problems.lp.feasibility import violation_at
from ...problems.lp.problem import LinearProgram, LPResult
from ...problems.rational.linear import most_columns
from ..control import Control


def finish(
    problem: LinearProgram, control: Control, claim: LPResult, basis: Rows, point: Floats
) -> LPResult:
    """The `claim` if it is proved, and else what pivots from its `basis` and `point` lead to."""
    with np.errstate(all="ignore"):
        proved = _proved_in_floats(problem, claim)
    if proved is not None:
        return proved
    if problem.shape[1] > most_columns():
        return _unproved(problem, claim)
    point = np.nan_to_num(point, nan=0.0, posinf=0.0, neginf=0.0)
    found = solve_exactly(problem.program, basis, point, control.expired)
    fields: dict[str, Any] = {"iterations": claim.iterations, "counts": claim.counts}
    if found.pivots:
        fields["counts"] = claim.counts | {"rational_pivots": found.pivots}
    if found.status in FINISHED:
        fields["message"] = "finished in rational arithmetic"
    return rounded(problem.program, found, **fields)


def _proved_in_floats(problem: LinearProgram, claim: LPResult) -> LPResult | None:
    if claim.status == Status.OPTIMAL:
        optimum = enclosures.optimum_at(problem.program, claim.basis, claim.x)
        if optimum is None:
            return None
        x = optimum.vertex
        value = float(problem.c @ x)
        if violation_at(problem.program, x, claim.basis, abs(value), CERTIFIED).strict > CERTIFIED:
            return None
        return replace(claim, x=x, value=value, duals=optimum.duals)
    if claim.status == Status.INFEASIBLE:
        is_sure = enclosures.surely_contradict(problem.program, claim.basis)
    elif claim.status == Status.UNBOUNDED:
        is_sure = enclosures.surely_unbounded(problem.program, claim.ray)
    else:
        return None
    return claim if is_sure and problem.has_certificate(claim, RESIDUAL) else None


def _unproved(problem: LinearProgram, claim: LPResult) -> LPResult:
    if claim.status not in FINISHED:
        return claim
    reason = f"rational arithmetic takes up to {most_columns()} variables"
    message = f"it seems {claim.status}, but floating point cannot prove that, and {reason}"
    return replace(claim, status=Status.STALLED, message=message)
