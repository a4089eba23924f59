"""The CPLEX LP format, in the dialect that all the tested readers share."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...problems.inputs import Rows
from .algebraic import Table, algebraic
from .program import Program, entries_per_row
from .text import Texts, comment, lines, numbers, row_slices, sums

_INDENT = "   "


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program, tables = algebraic(program)
    yield comment("\\", program.notes)
    yield "Maximize\n" if program.maximise else "Minimize\n"
    yield from _objective(program)
    yield "Subject To\n"
    for table in tables:
        yield from _rows(table, program.columns)
    yield from _bounds_and_types(program)
    yield "End\n"


def order_of_mention(program: Program, tables: list[Table]) -> Rows:
    """The columns of a linear program as its file first names them, which is how readers count."""
    mentions = [np.flatnonzero(program.cost) if program.cost.any() else [0]]
    for table in tables:
        empty_rows = table.linear.indptr[:-1][entries_per_row(table.linear) == 0]
        mentions.append(np.insert(table.linear.indices, empty_rows, 0))
    free, only_lower, both, binary = _kinds_of_bound(program)
    mentions += map(np.flatnonzero, (free, only_lower, both, binary))
    columns, first_places = np.unique(np.concatenate(mentions), return_index=True)
    return columns[np.argsort(first_places)]


def _objective(program: Program) -> Iterator[str]:
    names = program.columns
    linear = sums(sparse.csr_array(program.cost[None]), names, _INDENT)[0]
    yield " obj:" + (linear or _zero(names))
    if program.quadratic.nnz:
        triangle = sparse.triu(program.quadratic, format="coo")
        diagonal = triangle.row == triangle.col
        left = names[triangle.row]
        products = np.where(diagonal, left + "^2", left + " * " + names[triangle.col])
        # An entry off the diagonal also stands for its mirror image.
        coefficients = triangle.data * np.where(diagonal, 1, 2)
        terms = sums(sparse.csr_array(coefficients[None]), products, _INDENT)[0]
        yield f"\n{_INDENT} + [{terms} ] / 2"
    yield "\n"


def _rows(table: Table, names: Texts) -> Iterator[str]:
    for part in row_slices(table.linear.indptr + table.squares.indptr):
        left = sums(table.linear[part], names, _INDENT)
        if table.squares.nnz:
            opening = np.where(left == "", " [", f"\n{_INDENT} + [").astype(object)
            left = left + opening + sums(table.squares[part], names, _INDENT, "^2") + " ]"
        left[left == ""] = _zero(names)
        bounds = numbers(table.bound[part])
        yield from lines(" ", table.names[part], ":", left, f" {table.sense} ", bounds, "\n")


def _zero(names: Texts) -> str:
    """A term for an empty sum, which the format does not allow."""
    return f" 0 {names[0]}"


def _kinds_of_bound(program: Program) -> tuple[Any, Any, Any, Any]:
    """Masks of the columns that are free, bounded only below, bounded above, and binary."""
    lower = program.lower
    upper = program.upper
    free = (lower == -math.inf) & (upper == math.inf)
    only_lower = ~free & (upper == math.inf)
    binary = program.integer & (lower == 0) & (upper == 1)
    both = (upper < math.inf) & ~binary
    return free, only_lower, both, binary


def _bounds_and_types(program: Program) -> Iterator[str]:
    names = program.columns
    lower = program.lower
    upper = program.upper
    free, only_lower, both, binary = _kinds_of_bound(program)
    yield "Bounds\n"
    yield from lines(" ", names[free], " free\n")
    yield from lines(" ", names[only_lower], " >= ", numbers(lower[only_lower]), "\n")
    yield from lines(
        " ", numbers(lower[both]), " <= ", names[both], " <= ", numbers(upper[both]), "\n"
    )
    for title, marked in (("Binary", binary), ("General", program.integer & ~binary)):
        if marked.any():
            yield f"{title}\n"
            yield from lines(" ", names[marked], "\n")
