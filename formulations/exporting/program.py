"""A model as matrices and names, from which every format is written."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats
from .names import Names
from .text import Texts, texts

#: The kinds of constraint, besides the linear "=", ">=" and "<=".
SECOND_ORDER = "second-order"
ROTATED = "rotated"
EXPONENTIAL = "exponential"
POWER = "power"
SEMIDEFINITE = "semidefinite"


class Block(NamedTuple):
    """Constraints of one kind, each on `size` consecutive rows of ``matrix @ x + offset``.

    A linear row is compared with 0. The rows y of a cone satisfy:

    - second-order: y0 ≥ ‖y[1:]‖
    - rotated: 2·y0·y1 ≥ ‖y[2:]‖²
    - exponential: y0 ≥ y1·exp(y2 / y1)
    - power: y0^a·y1^(1−a) ≥ |y2|
    - semidefinite: y is the lower triangle, column by column, of a positive semidefinite matrix
    """

    names: Texts
    kind: str
    size: int
    matrix: sparse.csr_array
    offset: Floats
    #: The a of each power cone.
    powers: tuple[float, ...] = ()

    def order(self) -> int:
        """The number of rows of each semidefinite matrix."""
        return math.isqrt(2 * self.size)

    def triangle(self) -> tuple[Any, Any]:
        """The row and the column in the semidefinite matrix of each of its rows."""
        columns, rows = np.triu_indices(self.order())
        return rows, columns


@dataclass(frozen=True)
class Program:
    """Optimise ``x @ quadratic @ x / 2 + cost @ x + constant`` subject to bounds and blocks."""

    #: Lines for the header of the file.
    notes: list[str]
    maximise: bool
    quadratic: sparse.csr_array
    cost: Floats
    constant: float
    #: The name and shape of each variable, in the order of the columns.
    variables: list[tuple[str, tuple[int, ...]]]
    #: For each column: its name, its bounds, and whether it is integer.
    columns: Texts
    lower: Floats
    upper: Floats
    integer: Any
    blocks: list[Block]
    #: The names in use, for a writer that adds its own.
    names: Names
    #: A typical length, to scale cones that a writer adds.
    length: float
    #: Takes values of the columns to those of the cvxpy problem's variables, by their ids.
    values_of: Callable[[Floats], dict[int, Floats]]


def tidy(matrix: Any) -> sparse.csr_array:
    """The matrix by rows, without repeated entries or stored zeros."""
    matrix = sparse.csr_array(matrix)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def widened(matrix: Any, columns: int) -> sparse.csr_array:
    """The same rows with room for more columns, and without stored zeros."""
    matrix = tidy(matrix)
    shape = (row_count(matrix), columns)
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=shape)


def row_count(matrix: sparse.csr_array) -> int:
    """The number of rows of a sparse matrix."""
    return len(matrix.indptr) - 1


def entries_per_row(matrix: sparse.csr_array) -> Any:
    """How many entries each row of a sparse matrix stores."""
    return np.diff(matrix.indptr)


def with_column(program: Program, name: str, cost: float, lower: float, upper: float) -> Program:
    """The program with one more variable, which is in no constraint yet."""
    n = len(program.cost) + 1
    quadratic = program.quadratic.copy()
    quadratic.resize((n, n))
    return replace(
        program,
        quadratic=quadratic,
        cost=np.append(program.cost, cost),
        variables=[*program.variables, (name, ())],
        columns=np.append(program.columns, texts([name])),
        lower=np.append(program.lower, lower),
        upper=np.append(program.upper, upper),
        integer=np.append(program.integer, False),
        blocks=[block._replace(matrix=widened(block.matrix, n)) for block in program.blocks],
    )
