"""Moving a quadratic objective into a cone, for the formats that have no quadratics."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from .program import ROTATED, Block, Program, widened, with_column
from .text import texts


def with_linear_objective(program: Program) -> Program:
    """The same program, with a variable that bounds the objective's quadratic part."""
    if not program.quadratic.nnz:
        return program
    n, sign = len(program.cost), -1.0 if program.maximise else 1.0
    name, rule = program.names.claim("quadratic", False), program.names.claim("squares", False)
    # 2 (t / unit) (unit / 2) >= |root @ x|², whose first two entries are of like size.
    unit = 2.0 ** round(math.log2(program.length or 1.0))
    head = sparse.csr_array(([1 / unit], ([0], [n])), shape=(2, n + 1))
    matrix = widened(
        sparse.vstack([head, widened(_root(sign * program.quadratic / 2), n + 1)]), n + 1
    )
    offset = np.zeros(len(matrix.indptr) - 1)
    offset[1] = unit / 2
    wider = with_column(program, name, sign, (-math.inf, math.inf))
    return replace(
        wider,
        notes=[*program.notes, f"The variable {name} bounds the squares in the objective."],
        quadratic=sparse.csr_array((n + 1, n + 1)),
        blocks=[*wider.blocks, Block(texts([rule]), ROTATED, len(offset), matrix, offset)],
    )


def _root(matrix: sparse.csr_array) -> sparse.csr_array:
    """R with RᵀR equal to a positive semidefinite matrix."""
    used = np.flatnonzero(np.diff(matrix.indptr))
    pick = sparse.csr_array(sparse.eye_array(len(matrix.indptr) - 1))[used]
    if matrix.nnz == len(used):
        return sparse.csr_array(sparse.diags_array(np.sqrt(matrix.data)) @ pick)
    values, vectors = np.linalg.eigh(matrix[used][:, used].toarray())
    return sparse.csr_array((vectors * np.sqrt(values.clip(min=0))).T[values > 0]) @ pick
