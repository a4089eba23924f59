"""The Conic Benchmark Format, version 3. It has no names, so the header maps the columns."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats
from .conic import with_linear_objective
from .program import EXPONENTIAL, POWER, ROTATED, SECOND_ORDER, SEMIDEFINITE, Block, Program
from .text import Texts, comment, counting, lines, number, numbers, slices

_LINEAR = {"=": "L=", ">=": "L+", "<=": "L-"}
_CONES = {SECOND_ORDER: "Q", ROTATED: "QR", EXPONENTIAL: "EXP"}


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program = with_linear_objective(program)
    semidefinite = [block for block in program.blocks if block.kind == SEMIDEFINITE]
    blocks = [block for block in program.blocks if block.kind != SEMIDEFINITE]
    blocks += _bounds_as_rows(program)
    powers = list(dict.fromkeys(power for block in blocks for power in block.powers))
    offset = np.concatenate([[], *(block.offset for block in blocks)])
    indices = counting(max(len(program.cost), len(offset)))

    # First the structure.
    yield comment("#", [*program.notes, *_column_map(program)])
    yield "VER\n3\n"
    if powers:
        yield f"\nPOWCONES\n{len(powers)} {2 * len(powers)}\n"
        yield from (f"2\n{number(power)}\n{number(1 - power)}\n" for power in powers)
    yield f"\nOBJSENSE\n{'MAX' if program.maximise else 'MIN'}\n"
    yield from _variables(program, indices)
    if semidefinite:
        yield f"\nPSDCON\n{sum(len(block.names) for block in semidefinite)}\n"
        yield from (f"{block.order()}\n" * len(block.names) for block in semidefinite)
    if blocks:
        domains = "".join(_domains(block, powers) for block in blocks)
        yield f"\nCON\n{len(offset)} {len(domains.splitlines())}\n{domains}"

    # Then the data.
    yield from _vector("OBJACOORD", program.cost, indices)
    if program.constant:
        yield f"\nOBJBCOORD\n{number(program.constant)}\n"
    yield from _matrix(blocks, indices)
    yield from _vector("BCOORD", offset, indices)
    yield from _semidefinite(semidefinite)


def _column_map(program: Program) -> Iterator[str]:
    """A line for each variable that says which columns it has."""
    first = 0
    for name, shape in program.variables:
        last = first + math.prod(shape) - 1
        line = f"Column {first}: {name}" if first == last else f"Columns {first} to {last}: {name}"
        if len(shape) > 1:
            line += f", {' x '.join(map(str, shape))}, first index fastest"
        yield line
        first = last + 1


def _variables(program: Program, indices: Texts) -> Iterator[str]:
    """The runs of free and of nonnegative columns, and the integer ones."""
    runs = []
    for nonnegative, run in itertools.groupby(program.lower == 0):
        runs.append(f"{'L+' if nonnegative else 'F'} {len(list(run))}\n")
    yield f"\nVAR\n{len(program.cost)} {len(runs)}\n"
    yield from runs
    integers = np.flatnonzero(program.integer)
    if integers.size:
        yield f"\nINT\n{len(integers)}\n"
        yield from lines(indices[integers], "\n")


def _bounds_as_rows(program: Program) -> list[Block]:
    """Rows for the bounds other than x ≥ 0, which is all that a column's domain can state."""
    identity = sparse.csr_array(sparse.eye_array(len(program.cost)))
    lower = np.where(program.lower == 0, -math.inf, program.lower)
    blocks = []
    for kind, bound in ((">=", lower), ("<=", program.upper)):
        bounded = np.flatnonzero(np.isfinite(bound))
        if bounded.size:
            names = program.columns[bounded]
            blocks.append(Block(names, kind, 1, identity[bounded], -bound[bounded]))
    return blocks


def _domains(block: Block, powers: list[float]) -> str:
    if block.kind == POWER:
        return "".join(f"@{powers.index(power)}:POW 3\n" for power in block.powers)
    if block.kind in _LINEAR:
        return f"{_LINEAR[block.kind]} {len(block.names)}\n"
    return f"{_CONES[block.kind]} {block.size}\n" * len(block.names)


def _vector(title: str, values: Floats, indices: Texts) -> Iterator[str]:
    nonzero = np.flatnonzero(values)
    if nonzero.size:
        yield f"\n{title}\n{len(nonzero)}\n"
    for part in slices(0, len(nonzero)):
        yield from lines(indices[nonzero[part]], " ", numbers(values[nonzero[part]]), "\n")


def _matrix(blocks: list[Block], indices: Texts) -> Iterator[str]:
    count = sum(block.matrix.nnz for block in blocks)
    if not count:
        return
    entries: Any = sparse.vstack([block.matrix for block in blocks], format="csr").tocoo()
    yield f"\nACOORD\n{count}\n"
    for part in slices(0, count):
        rows = indices[entries.row[part]]
        columns = indices[entries.col[part]]
        yield from lines(rows, " ", columns, " ", numbers(entries.data[part]), "\n")


def _semidefinite(blocks: list[Block]) -> Iterator[str]:
    """The coefficients of the variables in each matrix, and then its constant part."""
    terms = []
    constants = []
    first = 0
    for block in blocks:
        places = [f"{row} {column}" for row, column in zip(*block.triangle(), strict=True)]
        entries = sparse.coo_array(block.matrix)
        for row, variable, value in zip(entries.row, entries.col, entries.data, strict=True):
            matrix, place = divmod(row, block.size)
            terms.append(f"{first + matrix} {variable} {places[place]} {number(value)}\n")
        for row in np.flatnonzero(block.offset):
            matrix, place = divmod(row, block.size)
            constants.append(f"{first + matrix} {places[place]} {number(block.offset[row])}\n")
        first += len(block.names)
    if terms:
        yield f"\nHCOORD\n{len(terms)}\n{''.join(terms)}"
    if constants:
        yield f"\nDCOORD\n{len(constants)}\n{''.join(constants)}"
