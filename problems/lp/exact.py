"""A program's outcome in rationals: finding it, verifying its certificate, and rounding it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..contract.results import FINISHED, Status
from ..inputs import Floats, Rows
from ..rational.linear import (
    Vector,
    dot,
    require_small,
    to_floats,
    to_fraction,
    to_rational,
    to_rationals,
)
from ..rational.rows import Inequalities
from ..rational.simplex import Solution, minimise
from .program import LPResult, Program

#: A vertex is needlessly far if its terms in c·x exceed those of the duals by this factor.
_FAR = 1e4
#: Rounded answers are kept below this size.
_LARGEST = 1e300


def solve_exactly(
    program: Program, start: Rows, near: Floats | None, expired: Callable[[], bool]
) -> Solution:
    """Pivot on from the rows of `start`.

    Raises
    ------
    TooLargeError
        If there are too many columns.
    """
    c, A, b = program.c, program.A, program.b
    require_small(len(c))
    with np.errstate(all="ignore"):
        found = minimise(c, A, b, start, near, expired)
        if found.status != Status.OPTIMAL or len(found.basis) == len(c):
            return found
        # Other points are optimal too. One at a far bound would lose its value to rounding.
        terms = to_floats(found.multipliers) @ np.abs(b[found.basis])
        if not np.abs(c) @ np.abs(to_floats(found.x)) > _FAR * terms:
            return found
        nearer = minimise(c, A, b, found.basis, None, expired)
    return nearer._replace(pivots=found.pivots + nearer.pivots)


def proved_value(program: Program, found: Solution) -> Fraction | float:
    """The optimum, or an infinity, if the solution's certificate holds; else NaN.

    This shares no step with the pivots, so a fault in those cannot pass.
    """
    if found.status not in FINISHED or any(y < 0 for y in found.multipliers):
        return math.nan
    rows = Inequalities(program.A, program.b)
    cost = to_rationals(program.c)
    combined = [to_rational(0)] * len(cost)
    for row, y in zip(found.basis.tolist(), found.multipliers, strict=True):
        for column, entry in rows.row(row).items():
            combined[column] += y * entry
    bound = -dot(found.multipliers, to_rationals(program.b[found.basis]))
    if found.status == Status.INFEASIBLE:
        return math.inf if bound > 0 and not any(combined) else math.nan
    if next(rows.violated(found.x), None) is not None:
        return math.nan
    if found.status == Status.UNBOUNDED:
        stays = next(rows.violated(found.ray, is_ray=True), None) is None
        return -math.inf if stays and dot(cost, found.ray) < 0 else math.nan
    cancels = not any(part + entry for part, entry in zip(combined, cost, strict=True))
    return to_fraction(bound) if cancels and dot(cost, found.x) == bound else math.nan


def rounded(program: Program, found: Solution, **fields: Any) -> LPResult:
    """The solution in doubles."""
    fields["status"] = found.status
    if found.status == Status.INFEASIBLE:
        total = sum(found.multipliers)
        farkas = _rounded([y / total for y in found.multipliers])
        return LPResult(basis=found.basis, farkas=farkas, **fields)
    if found.status == Status.UNBOUNDED:
        largest = max(map(abs, found.ray))
        ray = _rounded([entry / largest for entry in found.ray])
        return LPResult(
            x=_rounded(found.x), value=-math.inf, ray=ray / np.linalg.norm(ray), **fields
        )
    if found.status != Status.OPTIMAL:
        return LPResult(**fields)
    value = float(_rounded([dot(to_rationals(program.c), found.x)])[0])
    duals = _rounded(found.multipliers)
    return LPResult(x=_rounded(found.x), value=value, basis=found.basis, duals=duals, **fields)


def _rounded(values: Vector) -> Floats:
    return to_floats(values).clip(-_LARGEST, _LARGEST)
