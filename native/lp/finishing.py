"""Finishing in rationals an LP whose rows are too close to parallel for doubles."""

import math
from typing import Any

import numpy as np

from ...problems.contract.results import Status
from ...problems.inputs import Floats, Rows
from ...problems.lp.exact import solve_program
from ...problems.lp.problem import LinearProgram, LPResult
from ...problems.rational.numbers import Exact
from ..control import Control


def finish(problem: LinearProgram, control: Control, basis: Rows, **fields: Any) -> LPResult:
    """Pivot on from `basis` without rounding, and round only the answer."""
    found = solve_program(problem.c, problem.A, problem.b, basis, control.expired)
    if found.status == Status.TIME_LIMIT:
        return LPResult(status=found.status, **fields)
    fields |= {"status": found.status, "message": "finished in rational arithmetic"}
    if found.status == Status.INFEASIBLE:
        farkas = _rounded(found.multipliers / found.multipliers.sum())
        return LPResult(basis=found.basis, farkas=farkas, **fields)
    if found.status == Status.UNBOUNDED:
        ray = _rounded(found.ray / abs(found.ray).max())
        ray /= np.linalg.norm(ray)
        return LPResult(x=_rounded(found.x), value=-math.inf, ray=ray, **fields)
    x, duals = _rounded(found.x), _rounded(found.multipliers)
    return LPResult(x=x, value=float(problem.c @ x), basis=found.basis, duals=duals, **fields)


def _rounded(values: Exact) -> Floats:
    return values.clip(-(10**300), 10**300).astype(np.float64)
