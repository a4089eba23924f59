"""Moving a quadratic objective into a cone, for the formats that have no quadratics."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..model import nearest_power_of_two
from .program import ROTATED, Block, Program, entries_per_row, row_count, widened, with_column
from .text import texts


def with_linear_objective(program: Program) -> Program:
    """The same program, with a variable t that bounds the objective's quadratic part ‖Rx‖².

    The cone is 2 (t / unit) (unit / 2) ≥ ‖Rx‖². With `unit` near the length of Rx, its first two
    entries are of like size.
    """
    if not program.quadratic.nnz:
        return program
    n = len(program.cost)
    sign = -1.0 if program.maximise else 1.0
    variable = program.names.claim("quadratic", indexed=False)
    constraint = program.names.claim("squares", indexed=False)
    unit = nearest_power_of_two(program.length or 1.0)

    first_two = sparse.csr_array(([1 / unit], ([0], [n])), shape=(2, n + 1))
    root = widened(_root(sign * program.quadratic / 2), n + 1)
    matrix = widened(sparse.vstack([first_two, root]), n + 1)
    offset = np.zeros(row_count(matrix))
    offset[1] = unit / 2
    cone = Block(texts([constraint]), ROTATED, len(offset), matrix, offset)

    wider = with_column(program, variable, cost=sign, lower=-math.inf, upper=math.inf)
    return replace(
        wider,
        notes=[*program.notes, f"The variable {variable} bounds the squares in the objective."],
        quadratic=sparse.csr_array((n + 1, n + 1)),
        blocks=[*wider.blocks, cone],
    )


def _root(matrix: sparse.csr_array) -> sparse.csr_array:
    """R with RᵀR equal to a positive semidefinite matrix."""
    used = np.flatnonzero(entries_per_row(matrix))
    selection = sparse.csr_array(sparse.eye_array(row_count(matrix)))[used]
    if matrix.nnz == len(used):  # It is diagonal.
        return sparse.csr_array(sparse.diags_array(np.sqrt(matrix.data)) @ selection)
    values, vectors = np.linalg.eigh(matrix[used][:, used].toarray())
    root = (vectors * np.sqrt(values.clip(min=0))).T
    return sparse.csr_array(root[values > 0]) @ selection
