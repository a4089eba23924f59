"""The CPLEX LP format, in the dialect that all the tested readers share."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .algebraic import Table, algebraic
from .program import Program
from .text import chunks, comment, lines, numbers, sums

_INDENT = "   "


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program, tables = algebraic(program)
    names, lower, upper = program.columns, program.lower, program.upper
    yield comment("\\", program.notes)
    yield "Maximize\n" if program.maximise else "Minimize\n"
    yield from _objective(program)
    yield "Subject To\n"
    for table in tables:
        yield from _rows(table, program)
    yield "Bounds\n"
    free = (lower == -math.inf) & (upper == math.inf)
    binary = program.integer & (lower == 0) & (upper == 1)
    above, between = ~free & (upper == math.inf), (upper < math.inf) & ~binary
    yield from lines(" ", names[free], " free\n")
    yield from lines(" ", names[above], " >= ", numbers(lower[above]), "\n")
    low, high = numbers(lower[between]), numbers(upper[between])
    yield from lines(" ", low, " <= ", names[between], " <= ", high, "\n")
    for title, marked in (("Binary", binary), ("General", program.integer & ~binary)):
        if marked.any():
            yield f"{title}\n"
            yield from lines(" ", names[marked], "\n")
    yield "End\n"


def _objective(program: Program) -> Iterator[str]:
    names = program.columns
    yield " obj:" + (
        sums(sparse.csr_array(program.cost[None]), names, _INDENT)[0] or f" 0 {names[0]}"
    )
    if program.quadratic.nnz:
        half = sparse.triu(program.quadratic, format="coo")
        same = half.row == half.col
        products = np.where(same, names[half.row] + "^2", names[half.row] + " * " + names[half.col])
        row = sparse.csr_array((half.data * np.where(same, 1, 2))[None])
        yield f"\n{_INDENT} + [{sums(row, products, _INDENT)[0]} ] / 2"
    yield "\n"


def _rows(table: Table, program: Program) -> Iterator[str]:
    names = program.columns
    for part in chunks(table.linear.indptr + table.squares.indptr):
        left = sums(table.linear[part], names, _INDENT)
        if table.squares.nnz:
            opening = np.where(left == "", " [", f"\n{_INDENT} + [").astype(object)
            left = left + opening + sums(table.squares[part], names, _INDENT, "^2") + " ]"
        left[left == ""] = f" 0 {names[0]}"
        bounds = numbers(table.bound[part])
        yield from lines(" ", table.names[part], ":", left, f" {table.sense} ", bounds, "\n")
