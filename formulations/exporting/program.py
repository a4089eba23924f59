"""The neutral form of a model, from which every format is written."""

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
CONE, ROTATED, EXPONENTIAL = "cone", "rotated", "exponential"
POWER, SEMIDEFINITE = "power", "semidefinite"


class Block(NamedTuple):
    """Constraints of one kind, each on `size` consecutive rows of ``matrix @ x + offset``.

    A linear row is compared with 0. The rows y of the others satisfy y0 ≥ ‖y[1:]‖,
    2·y0·y1 ≥ ‖y[2:]‖², y0 ≥ y1·exp(y2 / y1) or y0^a·y1^(1−a) ≥ |y2|; or they are the lower
    triangle, column by column, of a positive semidefinite matrix.
    """

    names: Texts
    kind: str
    size: int
    matrix: sparse.csr_array
    offset: Floats
    #: The a of each power cone.
    powers: tuple[float, ...] = ()

    def triangle(self) -> tuple[Any, Any]:
        """The row and the column in the semidefinite matrix of each of its rows."""
        columns, rows = np.triu_indices(math.isqrt(2 * self.size))
        return rows, columns


@dataclass(frozen=True)
class Program:
    """Optimise ``x @ quadratic @ x / 2 + cost @ x + constant`` subject to bounds and blocks."""

    notes: list[str]
    maximise: bool
    quadratic: sparse.csr_array
    cost: Floats
    constant: float
    #: The name and shape of each variable, in the order of the columns.
    variables: list[tuple[str, tuple[int, ...]]]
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
    return sparse.csr_array(
        (matrix.data, matrix.indices, matrix.indptr), shape=(len(matrix.indptr) - 1, columns)
    )


def with_column(program: Program, name: str, cost: float, bounds: tuple[float, float]) -> Program:
    """The program with one more variable, which is in no constraint yet."""
    n, quadratic = len(program.cost) + 1, program.quadratic.copy()
    quadratic.resize((n, n))
    return replace(
        program,
        quadratic=quadratic,
        cost=np.append(program.cost, cost),
        variables=[*program.variables, (name, ())],
        columns=np.append(program.columns, texts([name])),
        lower=np.append(program.lower, bounds[0]),
        upper=np.append(program.upper, bounds[1]),
        integer=np.append(program.integer, False),
        blocks=[block._replace(matrix=widened(block.matrix, n)) for block in program.blocks],
    )
