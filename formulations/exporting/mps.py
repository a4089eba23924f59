"""Free-format MPS, with the QUADOBJ and QCMATRIX sections that Gurobi and CPLEX define."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .algebraic import Table, algebraic
from .program import Program
from .text import CHUNK, Texts, chunks, comment, lines, numbers, texts

_SENSES = {"=": "E", "<=": "L", ">=": "G"}


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program, tables = algebraic(program)
    yield comment("*", program.notes)
    yield "NAME pivotlab FREE\n"  # CBC reads the free format only with that word.
    if program.maximise:
        yield "* CBC and GLPK do not take the sense from the file: tell them to maximise.\n"
        yield "OBJSENSE\n    MAX\n"
    yield "ROWS\n N obj\n"
    for table in tables:
        yield from lines(f" {_SENSES[table.sense]} ", table.names, "\n")
    yield "COLUMNS\n"
    yield from _columns(program, tables)
    yield "RHS\n"
    for table in tables:
        given = table.bound != 0
        yield from lines("    rhs ", table.names[given], " ", numbers(table.bound[given]), "\n")
    yield "BOUNDS\n"
    yield from _bounds(program)
    if program.quadratic.nnz:
        half, names = sparse.triu(program.quadratic, format="coo"), program.columns
        yield "QUADOBJ\n"
        yield from lines(
            "    ", names[half.row], " ", names[half.col], " ", numbers(half.data), "\n"
        )
    for table in tables:
        if table.squares.nnz:
            yield from _squares(table, program.columns)
    yield "ENDATA\n"


def _columns(program: Program, tables: list[Table]) -> Iterator[str]:
    rows = np.concatenate([texts(["obj"]), *(table.names for table in tables)])
    used = np.zeros(len(program.cost), dtype=bool)
    for table in tables:
        used[table.linear.indices] = True
    # A column exists only if it is listed, so one without entries gets an explicit cost of 0.
    listed = np.flatnonzero((program.cost != 0) | ~used)
    cost = sparse.csr_array((program.cost[listed], listed, [0, len(listed)]), shape=(1, len(used)))
    matrix = sparse.vstack([cost, *(table.linear for table in tables)], format="csr").tocsc()
    owners = np.repeat(np.arange(len(used)), np.diff(matrix.indptr))
    cuts = [0, *(np.flatnonzero(np.diff(program.integer)) + 1), len(used)]
    for first, last in itertools.pairwise(cuts):
        if program.integer[first]:
            yield "    marker 'MARKER' 'INTORG'\n"
        for start in range(matrix.indptr[first], matrix.indptr[last], CHUNK):
            part = slice(start, min(start + CHUNK, matrix.indptr[last]))
            names, values = program.columns[owners[part]], numbers(matrix.data[part])
            yield from lines("    ", names, " ", rows[matrix.indices[part]], " ", values, "\n")
        if program.integer[first]:
            yield "    marker 'MARKER' 'INTEND'\n"


def _bounds(program: Program) -> Iterator[str]:
    names, lower, upper = program.columns, program.lower, program.upper
    no_lower, no_upper = lower == -math.inf, upper == math.inf
    # An integer without an upper bound would be read as binary.
    kinds = {"FR": no_lower & no_upper, "MI": no_lower & ~no_upper}
    for kind, marked in (kinds | {"PL": program.integer & ~no_lower & no_upper}).items():
        yield from lines(f" {kind} bound ", names[marked], "\n")
    for kind, values, marked in (("LO", lower, ~no_lower & (lower != 0)), ("UP", upper, ~no_upper)):
        yield from lines(f" {kind} bound ", names[marked], " ", numbers(values[marked]), "\n")


def _squares(table: Table, columns: Texts) -> Iterator[str]:
    for part in chunks(table.squares.indptr):
        squares = table.squares[part]
        titles, filled = np.full(squares.nnz, "", dtype=object), np.diff(squares.indptr) > 0
        titles[squares.indptr[:-1][filled]] = "QCMATRIX " + table.names[part][filled] + "\n"
        names = columns[squares.indices]
        yield from lines(titles, "    ", names, " ", names, " ", numbers(squares.data), "\n")
