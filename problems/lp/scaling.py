"""Units in which floating-point solvers do well on a linear program. No verdict depends on them."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..contract.scales import length_of, row_slices
from ..inputs import Floats
from .program import Program

#: Rows that are looked at to find the sizes of the columns and of b.
_SAMPLE = 1000
#: A row this many times farther from the origin than those that must matter stands for "no bound".
_FAR = 2.0**20
#: Columns whose sizes differ by more than this are fitted with more care.
_UNLIKE = 2.0**8


class Scaling(NamedTuple):
    """Units in which rows have length 1, columns weigh alike, and b and c are about 1."""

    rows: Floats  # (m,) a scaled row is rows[i] · A[i] · columns, with the bound rows[i] · b[i]
    columns: Floats  # (n,) x = columns · the scaled x
    cost: float  # the length of c · columns, or 1


def scaling_of(program: Program) -> Scaling:
    """The columns are scaled by powers of two."""
    c, A, b = program.c, program.A, program.b
    step = 1 + len(b) // _SAMPLE
    sample = A[::step] ** 2
    if not sample.any(axis=0).all():
        sample = A**2
    columns = _column_scales(sample)
    _fit_empty_columns(columns, c, ~sample.any(axis=0))
    lengths = np.empty(len(b))
    for rows in row_slices(*A.shape):
        np.matmul(A[rows] ** 2, columns**2, out=lengths[rows])
    np.sqrt(lengths, out=lengths)
    unit = _typical(b[::step], lengths[::step]) or _typical(b, lengths) or 1.0
    lengths *= unit
    empty = np.flatnonzero(lengths == 0)
    lengths[empty] = np.where(b[empty], np.abs(b[empty]), 1.0)
    rows = np.reciprocal(lengths, out=lengths)
    return Scaling(rows, columns * unit, length_of(c * columns) * unit or 1.0)


def _column_scales(squares: Floats) -> Floats:
    """Powers of two that make the columns weigh alike, once the rows have length 1."""
    weights = _balanced(squares, np.ones(squares.shape[1]))
    if weights.max() > _UNLIKE**2 * weights.min():
        weights = _balanced(squares, _geometric_weights(squares))
    return np.exp2(np.round(np.log2(weights) / 2))


def without_units(matrix: Floats) -> Floats:
    """The matrix with rows and columns scaled, so that it is the same whatever units they had."""
    matrix = matrix * np.sqrt(_geometric_weights(matrix**2))
    for axis in (1, 0):
        matrix *= _reciprocal(np.abs(matrix).max(axis=axis, keepdims=True))
    return matrix


def _fit_empty_columns(columns: Floats, c: Floats, is_empty: Any) -> None:
    """A variable that no row has takes its unit from the objective, in which it then counts."""
    is_empty = is_empty & (c != 0)
    if is_empty.any():
        rest = length_of((c * columns)[~is_empty]) or 1.0
        exponents = np.log2(rest) - np.log2(np.abs(c[is_empty]))
        columns[is_empty] = np.exp2(exponents.round().clip(-400, 400))


def _balanced(squares: Floats, weights: Floats) -> Floats:
    for _ in range(3):
        weights = _reciprocal(_reciprocal(squares @ weights) @ squares)
    return weights


def _geometric_weights(squares: Floats) -> Floats:
    """The columns' part of a least-squares fit of log aᵢⱼ² by a row's and a column's term.

    Unlike a few rounds of balancing, this undoes any units (Curtis and Reid's scaling).
    """
    present = (squares > 0).astype(np.float64)
    logs = np.log2(np.where(squares > 0, squares, 1.0))
    shares = present * _reciprocal(present.sum(axis=1))[:, None]
    normal = np.diag(present.sum(axis=0)) - present.T @ shares
    terms = np.linalg.lstsq(normal, logs.sum(axis=0) - logs.sum(axis=1) @ shares, rcond=1e-10)[0]
    return np.exp2(-terms.clip(-200, 200))


def _typical(bounds: Floats, lengths: Floats) -> float:
    """The power of two nearest the rows' median distance from the origin; 0 if all pass it."""
    counted = (bounds != 0) & (lengths != 0)
    if not counted.any():
        return 0.0
    places = bounds[counted] / lengths[counted]
    sizes = np.sort(np.abs(places))
    # The nearest row may matter, and one that cuts the origin off must.
    count = sizes.searchsorted(_FAR * max(sizes[0], -places.min()), side="right")
    median = min(max(sizes[(count - 1) // 2], 1e-150), 1e150)
    return 2.0 ** round(math.log2(median))


def _reciprocal(values: Floats) -> Floats:
    return 1 / np.where(values > 0, values, 1.0)
