"""Whether a false claim about a program would be true if its numbers moved a little.

Each function gives a share by which they could move to make it so, or NaN if it finds none.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from ..contract.results import Status
from ..contract.tolerances import FEW_ROUNDINGS
from ..inputs import Floats, Rows
from .feasibility import rounding_of
from .fitting import Multipliers, cancelling
from .program import Program

#: Gives a program's outcome, or None if that cannot be had.
Outcome = Callable[[Program], Status | None]

#: Up to so many variables, a ray is sought in every orthant.
_ALL_ORTHANTS = 3


def residual_share(program: Program, y: Multipliers, cost: Floats) -> float:
    """How far yA + cost is from zero, in the column where that is most beside its terms."""
    matrix = program.A[y.rows]
    terms = y.values @ np.abs(matrix) + np.abs(cost)
    residual = np.abs(y.values @ matrix + cost)
    return float((residual / np.where(terms > 0, terms, 1.0)).max())


def of_optimality(program: Program, x: Floats, tolerance: float) -> float:
    """For a feasible x: it is optimal if multipliers on its tight rows nearly cancel c."""
    terms = np.abs(program.A) @ np.abs(x) + np.abs(program.b)
    slack = (program.b - program.A @ x - rounding_of(program, terms)).clip(min=0)
    # The tightest rows come first, since weight on slacker ones may spoil a fit that would hold.
    for allowed in (0.0, tolerance**2, tolerance**1.5, tolerance):
        y = cancelling(program, np.flatnonzero(slack <= allowed * terms))
        share = residual_share(program, y, program.c)
        if share <= tolerance and y.values @ slack[y.rows] <= tolerance * abs(program.c @ x):
            return share
    # Rows that are parallel to rounding can meet far out. Their multipliers are then so large
    # that c is lost beside them, and only the value fixes their size.
    value = float(program.c @ x)
    direction = np.append(0 * program.c, np.sign(value))
    with_value = Program(direction, np.column_stack([program.A, program.b]), program.b)
    y = cancelling(with_value, np.flatnonzero(slack == 0))
    y = Multipliers(y.rows, y.values * abs(value))
    share = residual_share(with_value, y, np.append(program.c, value))
    return share if share <= 4 * FEW_ROUNDINGS else math.nan


def of_farkas_vector(program: Program, farkas: Multipliers, tolerance: float) -> float:
    """`farkas` is the nearest that floating point came to a contradiction."""
    b = program.b[farkas.rows]
    gap = -farkas.values @ b / (farkas.values @ np.abs(b))
    share = residual_share(program, farkas, 0 * program.c) / gap
    return float(share) if 0 <= share <= tolerance else math.nan


def of_infeasibility_with(
    equations: Rows, program: Program, point: Floats, outcome: Outcome
) -> float:
    """For a program whose equations move as one. `point` is feasible to working precision.

    Every inequality is tightened by the rounding of its terms there. The equations are moved by
    a smaller random amount, in one direction and then in the opposite one.
    """
    point = np.nan_to_num(point, nan=0.0, posinf=0.0, neginf=0.0)
    room = FEW_ROUNDINGS * (np.abs(program.A) @ np.abs(point) + np.abs(program.b))
    first, second = equations.T
    move = room[first] * np.random.default_rng(0).uniform(-0.5, 0.5, len(first))
    for sign in (1, -1):
        bounds = program.b - room
        bounds[first] = program.b[first] + sign * move
        bounds[second] = -bounds[first]
        if outcome(Program(0 * program.c, program.A, bounds)) != Status.OPTIMAL:
            return FEW_ROUNDINGS
    return math.nan


def of_infeasibility(program: Program, outcome: Outcome) -> float:
    """For a program whose rows move each by itself.

    They hold however their numbers move if, and only if, one point has room for all such moves
    (Rohn and Kreslová). With x = u − v for u, v ≥ 0, that is a program again.
    """
    room = FEW_ROUNDINGS * np.abs(program.A)
    n = len(program.c)
    matrix = np.vstack([np.hstack([room + program.A, room - program.A]), -np.eye(2 * n)])
    bounds = np.append(program.b - FEW_ROUNDINGS * np.abs(program.b), np.zeros(2 * n))
    if _has_equation(program) or outcome(Program(np.zeros(2 * n), matrix, bounds)) != "optimal":
        return FEW_ROUNDINGS
    return math.nan


def _has_equation(program: Program) -> bool:
    """Whether two rows are each other's negative, so that the least move parts them."""
    table = np.column_stack([program.A, program.b])[program.b != 0]
    rows = {row.tobytes() for row in table + 0.0}
    return any(row.tobytes() in rows for row in 0.0 - table)


def of_unboundedness(program: Program, directions: list[Floats], outcome: Outcome) -> float:
    """`directions` are where a ray is likeliest. Each move loosens all rows within one orthant."""
    bounds = program.b + FEW_ROUNDINGS * np.abs(program.b)
    for signs in [0.0, *_orthants(directions, len(program.c))]:
        cost = program.c - FEW_ROUNDINGS * np.abs(program.c) * signs
        matrix = program.A - FEW_ROUNDINGS * np.abs(program.A) * signs
        if outcome(Program(cost, matrix, bounds)) == Status.UNBOUNDED:
            return FEW_ROUNDINGS
    return math.nan


def _orthants(directions: list[Floats], n: int) -> Iterator[Floats]:
    if n <= _ALL_ORTHANTS:
        return map(np.array, itertools.product((-1.0, 1.0), repeat=n))
    return (np.sign(direction) for direction in directions)
