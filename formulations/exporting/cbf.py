"""The Conic Benchmark Format, version 3. It has no names, so the header maps the columns."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .conic import with_linear_objective
from .neutral import CONE, EXPONENTIAL, ROTATED, Block, Program
from .text import CHUNK, comment, counting, lines, number, numbers

_LINEAR = {"=": "L=", ">=": "L+", "<=": "L-"}
_CONES = {CONE: "Q", ROTATED: "QR", EXPONENTIAL: "EXP"}


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program = with_linear_objective(program)
    blocks, n = program.blocks + _bounds(program), len(program.cost)
    offset = np.concatenate([[], *(block.offset for block in blocks)])
    labels = counting(max(n, len(offset)))
    yield comment("#", [*program.notes, *_column_map(program)])
    yield f"VER\n3\n\nOBJSENSE\n{'MAX' if program.maximise else 'MIN'}\n"
    runs = [(key, len(list(run))) for key, run in itertools.groupby(program.lower == 0)]
    yield f"\nVAR\n{n} {len(runs)}\n"
    yield from (f"{'L+' if positive else 'F'} {count}\n" for positive, count in runs)
    if program.integer.any():
        yield f"\nINT\n{program.integer.sum()}\n"
        yield from lines(labels[:n][program.integer], "\n")
    if blocks:
        domains = "".join(map(_domains, blocks))
        yield f"\nCON\n{len(offset)} {len(domains.splitlines())}\n{domains}"
    yield from _vector("OBJACOORD", program.cost, labels)
    yield f"\nOBJBCOORD\n{number(program.constant)}\n" * bool(program.constant)
    if count := sum(block.matrix.nnz for block in blocks):
        entries: Any = sparse.vstack([block.matrix for block in blocks], format="csr").tocoo()
        yield f"\nACOORD\n{count}\n"
        for start in range(0, count, CHUNK):
            part = slice(start, start + CHUNK)
            rows, columns = labels[entries.row[part]], labels[entries.col[part]]
            yield from lines(rows, " ", columns, " ", numbers(entries.data[part]), "\n")
    yield from _vector("BCOORD", offset, labels)


def _column_map(program: Program) -> Iterator[str]:
    start = 0
    for name, shape in program.variables:
        end = start + math.prod(shape) - 1
        place = f"Column {start}" if start == end else f"Columns {start} to {end}"
        order = f", {' x '.join(map(str, shape))}, first index fastest" * (len(shape) > 1)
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


def _domains(block: Block) -> str:
    if block.kind in _LINEAR:
        return f"{_LINEAR[block.kind]} {len(block.names)}\n"
    return f"{_CONES[block.kind]} {block.size}\n" * len(block.names)


def _vector(title: str, values: Any, labels: Any) -> Iterator[str]:
    if (places := np.flatnonzero(values)).size:
        yield f"\n{title}\n{len(places)}\n"
        for start in range(0, len(places), CHUNK):
            part = places[start : start + CHUNK]
            yield from lines(labels[part], " ", numbers(values[part]), "\n")
