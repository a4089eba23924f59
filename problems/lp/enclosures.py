"""Proofs of a program's outcome in floating point, with a bound on every rounding.

They succeed where nothing is degenerate or badly conditioned, and cost one scan of the rows.
Otherwise they say nothing, and exact.py decides.
"""

from typing import NamedTuple

import numpy as np

from ..inputs import Floats, Rows
from ..rational.enclosure import Enclosure, invert
from .program import UNDERFLOW, Program

#: An optimum that is enclosed less closely than this share is worked out exactly.
_CLOSE = 1e-10
#: More rows in doubt than this are not worth comparing with the basis.
_MOST_TWINS = 1000


class Optimum(NamedTuple):
    """Proved bounds on the optimum, with its vertex and duals to working precision."""

    lower: float
    upper: float
    vertex: Floats
    duals: Floats
    #: The rows that the point which was asked about may violate.
    doubtful: Rows


class _Corner(NamedTuple):
    """The vertex of n rows, at which they prove an objective to be least."""

    x: Enclosure
    duals: Floats
    lower: float
    upper: float


def _corner(program: Program, cost: Floats, rows: Rows) -> _Corner | None:
    inverse = invert(program.A[rows])
    if inverse is None:
        return None
    y = inverse.solve_transposed(-cost)
    x = inverse.solve(program.b[rows])
    if x is None or y is None or not (y.center > y.radius).all():
        return None
    value = float(cost @ x.center)
    doubt = 2 * float(np.abs(cost) @ (x.radius + program.rounding * np.abs(x.center))) + UNDERFLOW
    return _Corner(x, y.center, value - doubt, value + doubt)


def optimum_at(program: Program, basis: Rows, point: Floats) -> Optimum | None:
    """The optimum, if it is surely the vertex of these n rows. `point` is to lie near it."""
    corner = _corner(program, program.c, basis) if len(basis) == len(program.c) else None
    if corner is None or not corner.upper - corner.lower <= _CLOSE * abs(corner.lower):
        return None
    vertex, radius = corner.x
    doubtful = program.rows_in_doubt(point, np.abs(point - vertex) + radius)
    if len(doubtful) > len(basis):  # The rows of the basis are always among them.
        others = np.setdiff1d(doubtful, basis, assume_unique=True)
        rest = Program(program.c, program.A[others], program.b[others])
        if not _are_twins(program, others[rest.rows_in_doubt(vertex, radius)], basis):
            return None
    vertex = np.where(np.abs(vertex) > radius, vertex, 0.0)
    return Optimum(corner.lower, corner.upper, vertex, corner.duals, doubtful)


def _are_twins(program: Program, rows: Rows, basis: Rows) -> bool:
    """Whether each of these rows repeats one of the basis."""
    if len(rows) > _MOST_TWINS:
        return False
    known = {(program.A[row].tobytes(), program.b[row]) for row in basis}
    return all((program.A[row].tobytes(), program.b[row]) in known for row in rows)


def surely_contradict(program: Program, rows: Rows) -> bool:
    """Whether, of these n + 1 rows, the others keep the last above its bound."""
    if len(rows) != len(program.c) + 1:
        return False
    corner = _corner(program, program.A[rows[-1]], rows[:-1])
    return corner is not None and corner.lower > float(program.b[rows[-1]])


def surely_unbounded(program: Program, ray: Floats) -> bool:
    """Whether a direction near `ray` descends, and strictly leaves every row behind."""
    cone = Program(program.c, program.A, np.zeros(len(program.b)))
    tight = program.A[cone.rows_in_doubt(ray, 1e-9 * np.abs(ray))]
    if len(tight) > len(ray):
        return False
    if len(tight):
        ray = ray - np.linalg.lstsq(tight, 1e-10 * (np.abs(tight) @ np.abs(ray)), rcond=None)[0]
    descent = -program.c @ ray - 2 * program.rounding * (np.abs(program.c) @ np.abs(ray))
    return bool(descent > UNDERFLOW) and not cone.rows_in_doubt(ray).size
