"""The size of a model as its file has it. Each format adds variables and rows of its own."""

import math
from collections.abc import Callable

from ....formulations.exporting.algebraic import algebraic
from ....formulations.exporting.conic import with_linear_objective
from ....formulations.exporting.program import Program

Size = dict[str, int]


def _size(program: Program, constraints: int, nonzeros: int) -> Size:
    return {
        "variables": len(program.cost),
        "integers": int(program.integer.sum()),
        "constraints": constraints,
        "nonzeros": nonzeros,
    }


def _algebraic(program: Program) -> Size:
    program, tables = algebraic(program)
    nonzeros = sum(table.linear.nnz + table.squares.nnz for table in tables)
    return _size(program, sum(len(table.names) for table in tables), nonzeros)


def _conic(program: Program, more_rows: int = 0) -> Size:
    program = with_linear_objective(program)
    constraints = sum(len(block.names) for block in program.blocks)
    nonzeros = sum(block.matrix.nnz for block in program.blocks)
    return _size(program, constraints + more_rows, nonzeros + more_rows)


def _with_bounds_as_rows(program: Program) -> Size:
    has_lower = (program.lower != 0) & (program.lower > -math.inf)
    return _conic(program, int(has_lower.sum() + (program.upper < math.inf).sum()))


_SIZES: dict[str, Callable[[Program], Size]] = {
    "lp": _algebraic,
    "mps": _algebraic,
    "cbf": _with_bounds_as_rows,
    "ptf": _conic,
}


def file_size(program: Program, file_format: str) -> Size:
    """A cone counts as one constraint. The nonzeros are those of the constraints."""
    size = _SIZES.get(file_format.removesuffix(".gz"))
    return size(program) if size else {}
