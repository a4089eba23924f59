"""Square linear systems in rationals: by FLINT where it is installed, else in plain Python."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..inputs import Floats
from ..memory import TooLargeError

#: FLINT's `fmpq`, or without FLINT a `Fraction`. The two do not mix, and neither meets a float.
Rational = Any
Vector = list[Rational]
#: The entries of a row that are not zero, by their columns.
SparseRow = dict[int, Rational]

#: The most unknowns. With FLINT a dense system of this size takes some seconds.
MOST_COLUMNS = 400
MOST_COLUMNS_WITHOUT_FLINT = 60


class SingularError(ArithmeticError):
    """The rows of a square system are dependent."""


@cache
def flint() -> Any:
    """The module, or None. Importing it takes a tenth of a second, so that waits for a need."""
    try:
        import flint
    except ImportError:
        return None
    return flint


def most_columns() -> int:
    """The most unknowns that are solved for in rationals here."""
    return MOST_COLUMNS if flint() else MOST_COLUMNS_WITHOUT_FLINT


def require_small(columns: int) -> None:
    """Refuse a system that would take minutes."""
    if columns > most_columns():
        remedy = "" if flint() else f"; with python-flint it takes {MOST_COLUMNS}"
        raise TooLargeError(
            f"solving in rationals takes up to {most_columns()} columns, not {columns:,}{remedy}"
        )


def to_rationals(values: Iterable[float] | Floats) -> Vector:
    """The same numbers, exactly."""
    number = flint().fmpq if flint() else Fraction
    if isinstance(values, np.ndarray):
        values = values.tolist()
    return [number(*value.as_integer_ratio()) for value in values]


def to_rational(value: float) -> Rational:
    """The same number, exactly."""
    return to_rationals([value])[0]


def to_fraction(value: Rational) -> Fraction:
    """The same number in Python's own type."""
    return Fraction(int(value.numerator), int(value.denominator))


def to_floats(values: Iterable[Rational]) -> Floats:
    """The nearest doubles; infinite beyond their range."""
    return np.array([_to_float(value) for value in values], dtype=np.float64)


def _to_float(value: Rational) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def sparse_row(values: Floats) -> SparseRow:
    """The entries that are not zero, exactly."""
    columns = values.nonzero()[0]
    return dict(zip(columns.tolist(), to_rationals(values[columns]), strict=True))


def dot(first: Sequence[Rational], second: Sequence[Rational]) -> Rational:
    """The inner product of two vectors."""
    return sum(a * b for a, b in zip(first, second, strict=True))


def sparse_dot(row: SparseRow, vector: Sequence[Rational]) -> Rational:
    """The inner product of a sparse row and a vector."""
    return sum(entry * vector[column] for column, entry in row.items())


class SquareSystem:
    """A matrix B, ordered so that as much of it as possible is triangular.

    A row with one unknown left is solved before all others, and a column that only one row has is
    solved after them. Bounds on variables and sparse rows go that way. What remains is the
    nucleus, which is solved as a dense system.

    Raises
    ------
    SingularError
        When it is built or when it is solved.
    """

    def __init__(self, rows: Sequence[SparseRow]) -> None:
        self.rows = rows
        self.columns: list[SparseRow] = [{} for _ in rows]
        for i, row in enumerate(rows):
            for j, entry in row.items():
                self.columns[j][i] = entry
        open_rows = set(range(len(rows)))
        open_columns = set(range(len(rows)))
        self.row_singletons = _peel(self.rows, self.columns, open_rows, open_columns)
        self.column_singletons = _peel(self.columns, self.rows, open_columns, open_rows)
        self.nucleus_rows = sorted(open_rows)
        self.nucleus_columns = sorted(open_columns)

    def solve(self, right: Sequence[Rational]) -> Vector:
        """The x with B x = `right`."""
        last = [(row, column) for column, row in reversed(self.column_singletons)]
        nucleus = self.nucleus_rows, self.nucleus_columns
        return _substitute(self.rows, right, self.row_singletons, nucleus, last)

    def solve_transposed(self, right: Sequence[Rational]) -> Vector:
        """The y with y B = `right`."""
        last = [(column, row) for row, column in reversed(self.row_singletons)]
        nucleus = self.nucleus_columns, self.nucleus_rows
        return _substitute(self.columns, right, self.column_singletons, nucleus, last)


def _peel(
    lines: Sequence[SparseRow],
    crossing: Sequence[SparseRow],
    open_lines: set[int],
    open_unknowns: set[int],
) -> list[tuple[int, int]]:
    """Take out each line with one open unknown, until none is left. Returns those pairs."""
    counts = {line: len(open_unknowns.intersection(lines[line])) for line in open_lines}
    waiting = [line for line, count in counts.items() if count <= 1]
    pairs = []
    while waiting:
        line = waiting.pop()
        if counts[line] == 0:
            raise SingularError
        (unknown,) = open_unknowns.intersection(lines[line])
        pairs.append((line, unknown))
        open_lines.remove(line)
        open_unknowns.remove(unknown)
        for other in open_lines.intersection(crossing[unknown]):
            counts[other] -= 1
            if counts[other] == 1:
                waiting.append(other)
    return pairs


def _substitute(
    lines: Sequence[SparseRow],
    right: Sequence[Rational],
    first: list[tuple[int, int]],
    nucleus: tuple[list[int], list[int]],
    last: list[tuple[int, int]],
) -> Vector:
    """Solve the `first` pairs of a line and its unknown, then the nucleus, then the `last`."""
    solution = [to_rational(0)] * len(lines)

    def remainder(line: int) -> Rational:
        return right[line] - sparse_dot(lines[line], solution)

    for line, unknown in first:
        solution[unknown] = remainder(line) / lines[line][unknown]
    nucleus_lines, unknowns = nucleus
    if unknowns:
        places = {unknown: place for place, unknown in enumerate(unknowns)}
        matrix = [
            {places[j]: entry for j, entry in lines[line].items() if j in places}
            for line in nucleus_lines
        ]
        found = _dense_solver()(matrix, [remainder(line) for line in nucleus_lines])
        for unknown, value in zip(unknowns, found, strict=True):
            solution[unknown] = value
    for line, unknown in last:
        solution[unknown] = remainder(line) / lines[line][unknown]
    return solution


def _dense_solver() -> Callable[[list[SparseRow], Vector], Vector]:
    return _solve_by_flint if flint() else _solve_by_elimination


def _solve_by_flint(rows: list[SparseRow], right: Vector) -> Vector:
    matrix = flint().fmpq_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry
    try:
        return matrix.solve(flint().fmpq_mat(len(rows), 1, right)).entries()
    except ZeroDivisionError:
        raise SingularError from None


def _solve_by_elimination(rows: list[SparseRow], right: Vector) -> Vector:
    """Gauss–Jordan elimination in integers, whose divisions leave no remainder (Bareiss)."""
    n = len(rows)
    table = np.zeros((n, n + 1), object)
    for i, row in enumerate(rows):
        entries = row | {n: right[i]}
        scale = math.lcm(*(entry.denominator for entry in entries.values()))
        for j, entry in entries.items():
            table[i, j] = int(entry * scale)
    divisor = 1
    for j in range(n):
        candidates = j + np.flatnonzero(table[j:, j])
        if not candidates.size:
            raise SingularError
        table[[j, candidates[0]]] = table[[candidates[0], j]]
        pivot_row = table[j].copy()
        table = (table * pivot_row[j] - np.outer(table[:, j], pivot_row)) // divisor
        table[j] = pivot_row
        divisor = pivot_row[j]
    return [Fraction(value, divisor) for value in table[:, n]]
