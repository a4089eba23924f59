"""Units for a linear program that do not depend on those in which it is given.

Scaling its rows and columns by powers of two gives the same normalised model, unless it
makes an entry look like noise. The columns are first scaled by the method of Curtis and Reid, which
undoes any such scaling up to one factor for each block of variables that share rows. The block's
right-hand sides then fix that factor.

The native solver's own scaling skips the first step unless a quick look calls for it. A model can
afford it always, and a back end with absolute tolerances depends on it.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from ..contract.scales import length_of
from ..inputs import Floats, Rows
from .program import Program
from .scaling import Scaling, scaling_of

#: An entry below this share of the largest in its row, and of that in its column, sets no unit.
_NOISE = 2.0**-44
#: Exponents are rounded up from here, and not from a half, at which small integers often tie.
_ROUND_UP_FROM = 0.4871
#: No column is scaled by a higher power of two, so that squares stay within range.
_LARGEST_EXPONENT = 200
#: A block whose costs would outweigh the others by more than this may owe its size to a stand-in
#: for "no bound", such as 1e15. It gets smaller units, so that the other costs do not vanish.
_DOMINANT = 2.0**20
#: Its right-hand sides grow by no more than this, since back ends take 1e20 for infinity.
_MOST_GROWTH = 2.0**50
#: Values above this are brought down, by no more than the factor after it.
_LARGE_VALUE = 2.0**20
_MOST_SHRINKING = 2.0**10


class _Block(NamedTuple):
    """Variables that share no row with the others."""

    columns: Rows
    #: The unit of each of them.
    units: Floats
    #: The length of their costs in those units.
    cost: float
    #: Whether some row of theirs misses the origin, and so gives them a size.
    has_size: bool
    #: Whether the origin is feasible. If it is not, no optimum is much smaller than the units.
    holds_origin: bool


def unit_free_scaling(program: Program) -> Scaling:
    """Units in which the rows have length 1, the columns weigh alike, and b and c are about 1."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
            return _scaling_by_blocks(program)
    except FloatingPointError:  # No units within the range of doubles balance this program.
        return scaling_of(program)


def _scaling_by_blocks(program: Program) -> Scaling:
    denoised = Program(program.c, _without_noise(program.A), program.b)
    blocks = [_block(denoised, columns) for columns in _columns_of_blocks(denoised.A)]
    usual_cost = _usual_cost(blocks)
    columns = np.empty(len(program.c))
    for block in blocks:
        columns[block.columns] = block.units * _adjustment(block, usual_cost)

    lengths = np.linalg.norm(program.A * columns, axis=1)
    is_empty = lengths == 0
    lengths[is_empty] = np.where(program.b[is_empty], np.abs(program.b[is_empty]), 1.0)
    return Scaling(1 / lengths, columns, length_of(program.c * columns) or 1.0)


def _without_noise(matrix: Floats) -> Floats:
    """The matrix without entries like cos(π/2), whose logarithms would swamp the fit."""
    sizes = np.abs(matrix)
    neighbours = np.minimum(sizes.max(axis=1, keepdims=True), sizes.max(axis=0))
    return np.where(sizes < _NOISE * neighbours, 0.0, matrix)


def _columns_of_blocks(matrix: Floats) -> list[Rows]:
    present = sparse.csr_array(matrix != 0)
    count, labels = connected_components(present.T @ present, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _block(program: Program, columns: Rows) -> _Block:
    rows = np.flatnonzero(program.A[:, columns].any(axis=1))
    matrix = program.A[np.ix_(rows, columns)]
    b = program.b[rows]
    c = program.c[columns]
    units = _curtis_reid(matrix)
    if b.any():  # Any one row removes the free factor, so that what follows rounds alike.
        row = np.flatnonzero(b)[0]
        units *= _powers_of_two(np.log2(abs(b[row]) / np.abs(matrix[row] * units).max()))
    if rows.size:
        units *= scaling_of(Program(c * units, matrix * units, b)).columns
        units *= _towards_feasibility(matrix * units, b)
    cost = length_of(c * units)
    return _Block(columns, units, cost, has_size=bool(b.any()), holds_origin=bool((b >= 0).all()))


def _curtis_reid(matrix: Floats) -> Floats:
    """Powers of two for the columns of one block, of which the first is 1.

    They come from the least-squares fit of log |aᵢⱼ| by a term for row i plus one for column j.
    """
    present = matrix != 0
    logs = np.log2(np.abs(matrix), where=present, out=np.zeros(matrix.shape))
    shares = present / present.sum(axis=1, keepdims=True)
    # The normal equations, after the terms of the rows have been eliminated.
    normal = np.diag(present.sum(axis=0)) - present.T @ shares
    right = logs.sum(axis=0) - logs.sum(axis=1) @ shares
    terms = np.zeros(len(right))
    if len(terms) > 1:
        terms[1:] = linalg.solve(normal[1:, 1:], right[1:], assume_a="pos")
    return _powers_of_two(-terms)


def _towards_feasibility(matrix: Floats, b: Floats) -> Floats:
    """A factor for the units, if a row keeps every feasible point very far from the origin.

    A back end cannot meet an absolute tolerance on huge values. The factor is limited, since the
    small right-hand sides must stay above that tolerance.
    """
    distance = (-b / np.linalg.norm(matrix, axis=1)).max()
    return _powers_of_two(np.log2(np.clip(distance / _LARGE_VALUE, 1.0, _MOST_SHRINKING)))


def _usual_cost(blocks: list[_Block]) -> float:
    """The size of the objective, by the blocks whose own size is most to be trusted."""
    sized = [block for block in blocks if block.has_size and block.cost]
    certain = [block.cost for block in sized if not block.holds_origin]
    if certain:
        return max(certain)
    return min((block.cost for block in sized), default=1.0)


def _adjustment(block: _Block, usual_cost: float) -> Floats | float:
    """A factor for the block's units, if its costs must settle its size."""
    if block.cost == 0:
        return 1.0
    factor = usual_cost / block.cost
    if not block.has_size:
        return _powers_of_two(np.log2(factor))
    if block.holds_origin and factor < 1 / _DOMINANT:
        return _powers_of_two(np.log2(max(factor, 1 / _MOST_GROWTH)))
    return 1.0


def _powers_of_two(exponents: Floats | float) -> Floats:
    rounded = np.ceil(exponents - _ROUND_UP_FROM)
    return np.exp2(np.clip(rounded, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
