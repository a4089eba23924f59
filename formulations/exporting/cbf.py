"""The Conic Benchmark Format, version 3. It has no names, so the header maps the columns."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .conic import with_linear_objective
from .program import CONE, EXPONENTIAL, POWER, ROTATED, SEMIDEFINITE, Block, Program
from .text import CHUNK, comment, counting, lines, number, numbers

_LINEAR = {"=": "L=", ">=": "L+", "<=": "L-"}
_CONES = {CONE: "Q", ROTATED: "QR", EXPONENTIAL: "EXP"}


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program = with_linear_objective(program)
    matrices = [block for block in program.blocks if block.kind == SEMIDEFINITE]
    blocks = [block for block in program.blocks if block.kind != SEMIDEFINITE] + _bounds(program)
    n, powers = len(program.cost), list(dict.fromkeys(a for block in blocks for a in block.powers))
    offset = np.concatenate([[], *(block.offset for block in blocks)])
    labels = counting(max(n, len(offset)))
    yield comment("#", [*program.notes, *_column_map(program)])
    yield "VER\n3\n"
    if powers:
        yield f"\nPOWCONES\n{len(powers)} {2 * len(powers)}\n"
        yield from (f"2\n{number(a)}\n{number(1 - a)}\n" for a in powers)
    yield f"\nOBJSENSE\n{'MAX' if program.maximise else 'MIN'}\n"
    runs = [(key, len(list(run))) for key, run in itertools.groupby(program.lower == 0)]
    yield f"\nVAR\n{n} {len(runs)}\n"
    yield from (f"{'L+' if positive else 'F'} {count}\n" for positive, count in runs)
    if program.integer.any():
        yield f"\nINT\n{program.integer.sum()}\n"
        yield from lines(labels[:n][program.integer], "\n")
    if orders := [math.isqrt(2 * block.size) for block in matrices for _ in block.names]:
        yield "".join(f"{line}\n" for line in ("\nPSDCON", len(orders), *orders))
    if blocks:
        domains = "".join(_domains(block, powers) for block in blocks)
        yield f"\nCON\n{len(offset)} {len(domains.splitlines())}\n{domains}"
    yield from _vector("OBJACOORD", program.cost, labels)
    if program.constant:
        yield f"\nOBJBCOORD\n{number(program.constant)}\n"
    if count := sum(block.matrix.nnz for block in blocks):
        entries: Any = sparse.vstack([block.matrix for block in blocks], format="csr").tocoo()
        yield f"\nACOORD\n{count}\n"
        for start in range(0, count, CHUNK):
            part = slice(start, start + CHUNK)
            rows, columns = labels[entries.row[part]], labels[entries.col[part]]
            yield from lines(rows, " ", columns, " ", numbers(entries.data[part]), "\n")
    yield from _vector("BCOORD", offset, labels)
    yield from _semidefinite(matrices)


def _semidefinite(blocks: list[Block]) -> Iterator[str]:
    """The coefficients of the variables in each matrix, and then its constant part."""
    terms, constants, first = [], [], 0
    for block in blocks:
        (rows, columns), entries = block.triangle(), sparse.coo_array(block.matrix)
        places = [f"{row} {column}" for row, column in zip(rows, columns, strict=True)]
        for entry, variable, value in zip(entries.row, entries.col, entries.data, strict=True):
            matrix, place = divmod(entry, block.size)
            terms.append(f"{first + matrix} {variable} {places[place]} {number(value)}\n")
        for entry in np.flatnonzero(block.offset):
            matrix, place = divmod(entry, block.size)
            constants.append(f"{first + matrix} {places[place]} {number(block.offset[entry])}\n")
        first += len(block.names)
    for title, found in (("HCOORD", terms), ("DCOORD", constants)):
        if found:
            yield f"\n{title}\n{len(found)}\n{''.join(found)}"


def _column_map(program: Program) -> Iterator[str]:
    start = 0
    for name, shape in program.variables:
        end = start + math.prod(shape) - 1
        place = f"Column {start}" if start == end else f"Columns {start} to {end}"
        order = f", {' x '.join(map(str, shape))}, first index fastest" if len(shape) > 1 else ""
        yield f"{place}: {name}{order}"
        start = end + 1


def _bounds(program: Program) -> list[Block]:
    """The bounds that a variable's domain cannot state, as rows."""
    identity = sparse.csr_array(sparse.eye_array(len(program.cost)))
    lower = np.where(program.lower == 0, -math.inf, program.lower)
    return [
        Block(program.columns[rows], kind, 1, identity[rows], -bound[rows])
        for kind, bound in ((">=", lower), ("<=", program.upper))
        if (rows := np.flatnonzero(np.isfinite(bound))).size
    ]


def _domains(block: Block, powers: list[float]) -> str:
    if block.kind == POWER:
        return "".join(f"@{powers.index(a)}:POW 3\n" for a in block.powers)
    if block.kind in _LINEAR:
        return f"{_LINEAR[block.kind]} {len(block.names)}\n"
    return f"{_CONES[block.kind]} {block.size}\n" * len(block.names)


def _vector(title: str, values: Any, labels: Any) -> Iterator[str]:
    if (places := np.flatnonzero(values)).size:
        yield f"\n{title}\n{len(places)}\n"
        for start in range(0, len(places), CHUNK):
            part = places[start : start + CHUNK]
            yield from lines(labels[part], " ", numbers(values[part]), "\n")
