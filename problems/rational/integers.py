"""Matrices of integers: by FLINT where it is installed, else by elimination in plain Python."""

import math
from fractions import Fraction

import numpy as np

from .linear import SingularError, flint
from .numbers import Exact, above, below

#: Up to so many rows, elimination takes less time than importing FLINT.
_FEW = 10


def determinant(matrix: Exact) -> int:
    """Of a square array of Python's integers."""
    if len(matrix) > _FEW and flint():
        return int(flint().fmpz_mat(matrix.tolist()).det())
    try:
        return _eliminate(matrix)[1]
    except SingularError:
        return 0


def solve(matrix: Exact, right: Exact) -> tuple[Exact, int]:
    """The X with ``matrix @ X == right``, as integers and their common denominator.

    Raises
    ------
    SingularError
    """
    if len(matrix) <= _FEW or not flint():
        table, denominator = _eliminate(np.hstack([matrix, right]))
        return table[:, len(matrix) :], denominator
    try:
        solution = flint().fmpz_mat(matrix.tolist()).solve(flint().fmpz_mat(right.tolist()))
    except ZeroDivisionError:
        raise SingularError from None
    numerators, denominator = solution.numer_denom()
    entries = np.array([int(entry) for entry in numerators.entries()], dtype=object)
    return entries.reshape(right.shape), int(denominator)


def _eliminate(table: Exact) -> tuple[Exact, int]:
    """Gauss–Jordan elimination without remainders (Bareiss).

    The leading square becomes the identity times its determinant, which is returned too.
    """
    table = table.copy()
    divisor = 1
    for j in range(len(table)):
        candidates = j + np.flatnonzero(table[j:, j])
        if not candidates.size:
            raise SingularError
        if candidates[0] != j:
            table[j], table[candidates[0]] = table[candidates[0]].copy(), -table[j]
        pivot_row = table[j].copy()
        table = (table * pivot_row[j] - np.outer(table[:, j], pivot_row)) // divisor
        table[j] = pivot_row
        divisor = pivot_row[j]
    return table, divisor


def root_between(power: Fraction, degree: int) -> tuple[float, float]:
    """The nearest doubles below and above a root of a degree up to 1000; equal if it is one."""
    if power <= 0:
        return 0.0, 0.0
    shift = (power.numerator.bit_length() - power.denominator.bit_length()) // degree
    unit = Fraction(2) ** shift
    scaled = power / unit**degree
    low = float(scaled) ** (1 / degree)
    while Fraction(low) ** degree <= scaled:
        low = math.nextafter(low, math.inf)
    while (reached := Fraction(low) ** degree) > scaled:
        low = math.nextafter(low, 0.0)
    high = low if reached == scaled else math.nextafter(low, math.inf)
    return below(Fraction(low) * unit), above(Fraction(high) * unit)
