"""The dual simplex method in rationals for min c·x subject to Ax ≤ b, from any start.

A basis is n independent equations. Besides rows of A it may hold two kinds of artificial ones,
which leave for good once a row takes their place. An *anchor* holds a direction that nothing needs
to move, and has no multiplier. A *far bound* lies at a distance M that is larger than any number;
it stands in for an equation whose multiplier would be negative. So the point is x + M·ray.

Invariant: the multipliers cancel c and are not negative. A violated row enters by the ratio test,
with ties broken by a second, random set of multipliers, so that the pair of objectives rises and no
basis comes twice. The most violated row enters first. That rule can take exponentially many pivots,
as on the cubes of Klee and Minty, so a long run goes on with random rows. A pivot costs two or
three exact solves and a floating-point scan of the rows. From the basis of a floating-point solver
it usually takes none, or a few.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..contract.results import Status, no_rows
from ..inputs import Floats, Rows
from .linear import (
    Rational,
    SingularError,
    SparseRow,
    SquareSystem,
    Vector,
    sparse_dot,
    to_rational,
    to_rationals,
)
from .rows import Inequalities

#: In the choice of a first basis, a row counts as dependent if elimination leaves less of it.
_DEPENDENT = 1e-10
#: Pivots for each column, after which the entering row is chosen at random.
_GREEDY_PIVOTS = 4
#: Pivots for each column, after which it gives up. That guards against a tie in the random order.
_MOST_PIVOTS = 500


class Solution(NamedTuple):
    """How a program ends, with the certificate of that.

    - ``optimal``: `x`, and `multipliers` on the rows of `basis` that cancel c.
    - ``infeasible``: `multipliers` on the rows of `basis` that add up to 0 ≤ −1.
    - ``unbounded``: a feasible `x`, and a `ray`.
    """

    status: Status
    x: Vector
    basis: Rows
    multipliers: Vector
    ray: Vector
    pivots: int


@dataclass(slots=True)
class _Equation:
    """One of the n equations of a basis: normal·x = level, or level + M for a far bound."""

    normal: SparseRow
    level: Rational
    #: Its row of A; None for an artificial one.
    row: int | None
    is_far: bool = False
    multiplier: Rational = 0
    tie_breaker: Rational = 0

    @property
    def is_anchor(self) -> bool:
        return self.row is None and not self.is_far


def minimise(
    c: Floats,
    A: Floats,
    b: Floats,
    start: Rows,
    near: Floats | None = None,
    expired: Callable[[], bool] = lambda: False,
) -> Solution:
    """Solve the program; with a limit's status if `expired` says so first.

    `start` lists rows that are likely to be in the basis, the likeliest first. Directions that
    they leave free begin as in the point `near`, or at zero.
    """
    near = np.zeros(len(c)) if near is None else near
    rows = Inequalities(A, b)
    basis = _first_basis(c, rows, start, near)
    most_pivots = _MOST_PIVOTS * (len(c) + 10)
    shuffler = None
    for pivots in range(most_pivots):
        if pivots == _GREEDY_PIVOTS * (len(c) + 10):
            shuffler = np.random.default_rng(0)
        system = SquareSystem([equation.normal for equation in basis])
        x = system.solve([equation.level for equation in basis])
        ray = []
        if any(equation.is_far for equation in basis):
            ray = system.solve(to_rationals(int(equation.is_far) for equation in basis))
        entering = _entering_row(rows, x, ray, start, basis, shuffler)
        if entering is None and ray:
            return Solution(Status.UNBOUNDED, _along(rows, x, ray), no_rows(), [], ray, pivots)
        if entering is None:
            used = [(equation.row, equation.multiplier) for equation in basis]
            return Solution(Status.OPTIMAL, x, *_positive(used), [], pivots)
        rates = system.solve_transposed(to_rationals(A[entering]))
        leaving = _ratio_test(basis, rates)
        if leaving is None:
            used = [(equation.row, -rate) for equation, rate in zip(basis, rates, strict=True)]
            used.append((entering, to_rational(1)))
            return Solution(Status.INFEASIBLE, [], *_positive(used), [], pivots)
        if expired():
            return Solution(Status.TIME_LIMIT, [], no_rows(), [], [], pivots)
        _exchange(basis, rates, leaving, _equation_of(rows, entering))
    return Solution(Status.ITERATION_LIMIT, [], no_rows(), [], [], most_pivots)


def _equation_of(rows: Inequalities, row: int) -> _Equation:
    return _Equation(rows.row(row), rows.bound(row), row)


def _first_basis(c: Floats, rows: Inequalities, start: Rows, near: Floats) -> list[_Equation]:
    """The rows of `start` if they are a basis; else the independent ones, or else none."""
    if len(start) == len(c):
        try:
            return _dual_feasible(c, [_equation_of(rows, row) for row in start.tolist()])
        except SingularError:
            pass
    chosen, free = _independent(rows.A[start])
    equations = [_equation_of(rows, row) for row in start[chosen].tolist()]
    try:
        return _dual_feasible(c, equations + _anchors(free, near))
    except SingularError:
        return _dual_feasible(c, _anchors(list(range(len(c))), near))


def _anchors(columns: list[int], near: Floats) -> list[_Equation]:
    return [_Equation({j: to_rational(1)}, to_rational(float(near[j])), None) for j in columns]


def _independent(matrix: Floats) -> tuple[list[int], list[int]]:
    """The rows that floating point finds independent of those before, and the columns left free."""
    free = set(range(matrix.shape[1]))
    matrix = matrix.copy()
    for axis in (1, 0, 1):
        largest = np.abs(matrix).max(axis=axis, keepdims=True, initial=0.0)
        matrix /= np.where(largest > 0, largest, 1.0)
    chosen = []
    for i, row in enumerate(matrix):
        column = int(np.abs(row).argmax())
        if abs(row[column]) > _DEPENDENT:
            chosen.append(i)
            free.remove(column)
            below = i + 1 + np.flatnonzero(matrix[i + 1 :, column])
            matrix[below] -= np.outer(matrix[below, column], row / row[column])
            matrix[below, column] = 0.0
    return chosen, sorted(free)


def _dual_feasible(c: Floats, basis: list[_Equation]) -> list[_Equation]:
    """Give the equations their multipliers, with a far bound for each that cannot have its own."""
    system = SquareSystem([equation.normal for equation in basis])
    order = random.Random(0)
    for equation, multiplier in zip(basis, system.solve_transposed(to_rationals(-c)), strict=True):
        if multiplier < 0:
            equation.normal = {j: -entry for j, entry in equation.normal.items()}
            equation.level = -equation.level
            equation.row = None
        equation.multiplier = abs(multiplier)
        equation.is_far = equation.row is None and bool(multiplier)
        equation.tie_breaker = to_rational(0 if equation.is_anchor else 1 + order.random())
    return basis


def _entering_row(
    rows: Inequalities,
    x: Vector,
    ray: Vector,
    start: Rows,
    basis: list[_Equation],
    shuffler: np.random.Generator | None,
) -> int | None:
    """A row that x + M·ray violates, if there is one: a random one, or first those of `start`."""
    excess, error = rows.estimate(x)
    suspect = excess > -error
    urgency = excess / error
    if ray:
        slope, slope_error = rows.estimate(ray, is_ray=True)
        suspect = slope > -slope_error
        rising = slope > slope_error
        with np.errstate(all="ignore"):  # The row that the ray meets first is the most urgent.
            urgency = np.where(rising, excess / slope, -np.inf)
    suspect[[equation.row for equation in basis if equation.row is not None]] = False
    suspects = np.flatnonzero(suspect)
    if shuffler:
        return next(_truly_violated(rows, x, ray, shuffler.permutation(suspects)), None)
    is_later = np.ones(len(suspect), bool)
    is_later[start] = False
    order = np.lexsort((-urgency[suspects], is_later[suspects] & (not ray)))
    return next(_truly_violated(rows, x, ray, suspects[order]), None)


def _truly_violated(rows: Inequalities, x: Vector, ray: Vector, suspects: Rows) -> Iterator[int]:
    for row in rows.distinct(suspects):
        slope = rows.slope(row, ray) if ray else 0
        if slope > 0 or (not slope and rows.excess(row, x) > 0):
            yield row


def _ratio_test(basis: list[_Equation], rates: Vector) -> int | None:
    """The place that the entering row takes, which is `rates` times the basis. None if none."""
    ratios = []
    for place, (equation, rate) in enumerate(zip(basis, rates, strict=True)):
        if rate and equation.is_anchor:
            return place
        if rate and rate > 0:
            ratios.append((equation.multiplier / rate, equation.tie_breaker / rate, place))
    return min(ratios)[-1] if ratios else None


def _exchange(basis: list[_Equation], rates: Vector, leaving: int, entering: _Equation) -> None:
    entering.multiplier = basis[leaving].multiplier / rates[leaving]
    entering.tie_breaker = basis[leaving].tie_breaker / rates[leaving]
    if basis[leaving].is_anchor:  # Else it would have neither multiplier, and could tie.
        entering.tie_breaker = to_rational(1 + random.Random(entering.row).random())
    else:
        for equation, rate in zip(basis, rates, strict=True):
            if rate:
                equation.multiplier -= entering.multiplier * rate
                equation.tie_breaker -= entering.tie_breaker * rate
    basis[leaving] = entering
    for equation in basis:
        if equation.is_far and not equation.multiplier:  # The objective no longer pulls there.
            equation.is_far = False
            equation.tie_breaker = to_rational(0)


def _positive(pairs: list[tuple[int | None, Rational]]) -> tuple[Rows, Vector]:
    """The rows with a multiplier, in rising order, and their multipliers."""
    kept = sorted((row, value) for row, value in pairs if row is not None and value)
    return np.array([row for row, _ in kept], dtype=np.int64), [value for _, value in kept]


def _along(rows: Inequalities, x: Vector, ray: Vector) -> Vector:
    """The first feasible point on the ray from x. Each step leaves one more row behind."""
    while (row := next(rows.violated(x), None)) is not None:
        step = rows.excess(row, x) / -sparse_dot(rows.row(row), ray)
        x = [entry + step * way for entry, way in zip(x, ray, strict=True)]
    return x
