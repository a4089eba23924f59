"""Guesses at a program's certificates, by SciPy. Nothing rests on their being right."""

from typing import Any, NamedTuple

import numpy as np

from ..contract.mixtures import nonnegative_fit
from ..contract.results import Status, no_floats, no_rows
from ..inputs import Floats, Rows
from .program import Program
from .scaling import Scaling, without_units

#: The weight of slack in the fit of the duals: light, since only duals that cancel c give a bound.
_SLACK = 1e-3
#: Seconds that HiGHS may take.
_PATIENCE = 60.0
#: A scaled row with less slack than this counts as tight at HiGHS's point.
_TIGHT = 1e-7
#: A scaled multiplier below this share of the largest may be only the rounding of a fit.
_NOISE = 1e-10


class Multipliers(NamedTuple):
    """Some rows, each with a multiplier above zero."""

    rows: Rows
    values: Floats


class Guess(NamedTuple):
    """What HiGHS makes of a program. For an infeasible one, x violates its worst row least."""

    status: Status
    x: Floats
    multipliers: Multipliers
    #: The rows with a multiplier, and then the other tight ones.
    start: Rows


def scaled(
    program: Program, scaling: Scaling, rows: Rows | slice = slice(None)
) -> tuple[Floats, Floats, Floats]:
    """c, and these rows of A and b, in the units of `scaling`."""
    factors, columns, cost = scaling
    matrix = program.A[rows] * factors[rows, None] * columns
    return program.c * columns / cost, matrix, program.b[rows] * factors[rows]


def duals_at(program: Program, scaling: Scaling, x: Floats) -> Multipliers:
    """Multipliers that cancel c on rows with little slack at x."""
    slack = ((program.b - program.A @ x) * scaling.rows).clip(min=0)
    count = min(len(slack), 8 * len(x) + 200)
    rows = np.sort(np.argpartition(slack, count - 1)[:count])
    c, matrix, _ = scaled(program, scaling, rows)
    penalty = _SLACK * slack[rows] / (1 + abs(program.c @ x) / scaling.cost)
    y = nonnegative_fit(np.column_stack([matrix, penalty]), np.append(-c, 0))
    return Multipliers(rows[y > 0], (y * scaling.rows[rows] * scaling.cost)[y > 0])


def without_noise(duals: Multipliers, scaling: Scaling) -> Multipliers:
    """A fit at a degenerate vertex leaves traces on idle rows, which nothing else cancels."""
    weights = duals.values / scaling.rows[duals.rows]
    kept = weights > _NOISE * weights.max(initial=0.0)
    return Multipliers(duals.rows[kept], duals.values[kept])


def cancelling(program: Program, rows: Rows) -> Multipliers:
    """Multipliers on these rows that come closest to cancelling c, whatever the units."""
    matrix = without_units(np.vstack([program.A[rows], -program.c]))
    used = rows[nonnegative_fit(matrix[:-1], matrix[-1]) > 0] if len(rows) else rows
    # Fit again on those, with each column measured against its own terms.
    y = np.ones(len(used)) / np.abs(program.A[used]).max(axis=1)
    for _ in range(3 if len(used) else 0):
        terms = y @ np.abs(program.A[used]) + np.abs(program.c)
        terms[terms == 0] = 1.0
        y = y * nonnegative_fit(y[:, None] * program.A[used] / terms, -program.c / terms)
    return Multipliers(used[y > 0], y[y > 0])


def farkas_or_point(program: Program, scaling: Scaling) -> tuple[Multipliers, Floats]:
    """A Farkas vector and a feasible point, of which one holds (Lawson and Hanson, ch. 23)."""
    _, matrix, b = scaled(program, scaling)
    lifted = np.column_stack([matrix, b])
    target = np.append(np.zeros(matrix.shape[1]), -1.0)
    y = nonnegative_fit(lifted, target)
    miss = y @ lifted - target
    point = -miss[:-1] / (miss[-1] or 1.0) * scaling.columns
    return Multipliers(np.flatnonzero(y), (y * scaling.rows)[y > 0]), point


def descent(program: Program, scaling: Scaling) -> Floats:
    """The part of −c that no row stops: a ray, if there is one."""
    c, matrix, _ = scaled(program, scaling)
    return (-c - nonnegative_fit(matrix, -c) @ matrix) * scaling.columns


def guess(program: Program, scaling: Scaling) -> Guess:
    """The optimum; or else the point that violates its worst row least."""
    c, matrix, b = scaled(program, scaling)
    status = Status.OPTIMAL
    found = _highs(c, matrix, b, None)
    if found.status != 0:
        relaxed = np.column_stack([matrix, -np.ones(len(b))])
        found = _highs(np.eye(len(c) + 1)[-1], relaxed, b, -1.0)
        if found.status != 0:
            return Guess(Status.STALLED, 0 * c, Multipliers(no_rows(), no_floats()), no_rows())
        status = Status.INFEASIBLE if found.fun > 0 else Status.UNBOUNDED
    y = -found.ineqlin.marginals
    used = np.flatnonzero(y > 0)
    tight = np.flatnonzero((found.ineqlin.residual <= _TIGHT) & ~(y > 0))
    tight = tight[np.argsort(found.ineqlin.residual[tight], kind="stable")][: 4 * len(c)]
    multipliers = Multipliers(used, (y * scaling.rows * scaling.cost)[used])
    start = np.concatenate([used[np.argsort(-y[used], kind="stable")], tight])
    return Guess(status, found.x[: len(c)] * scaling.columns, multipliers, start)


def _highs(c: Floats, matrix: Floats, b: Floats, last_at_least: float | None) -> Any:
    from scipy.optimize import linprog

    options = {f"{side}_feasibility_tolerance": 1e-10 for side in ("primal", "dual")}
    bounds = [(None, None)] * (len(c) - 1) + [(last_at_least, None)]
    return linprog(c, matrix, b, bounds=bounds, options=options | {"time_limit": _PATIENCE})
