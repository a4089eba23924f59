"""Free-format MPS, with the QUADOBJ and QCMATRIX sections that Gurobi and CPLEX define."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .algebraic import Table, algebraic
from .program import Program, entries_per_row
from .text import Texts, comment, lines, numbers, row_slices, slices, texts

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
        nonzero = table.bound != 0
        yield from lines("    rhs ", table.names[nonzero], " ", numbers(table.bound[nonzero]), "\n")
    yield "BOUNDS\n"
    yield from _bounds(program)
    if program.quadratic.nnz:
        yield from _quadratic_objective(program)
    for table in tables:
        if table.squares.nnz:
            yield from _quadratic_rows(table, program.columns)
    yield "ENDATA\n"


def _columns(program: Program, tables: list[Table]) -> Iterator[str]:
    n = len(program.cost)
    row_names = np.concatenate([texts(["obj"]), *(table.names for table in tables)])
    in_a_row = np.zeros(n, dtype=bool)
    for table in tables:
        in_a_row[table.linear.indices] = True
    # A column exists only if it is listed, so one without entries gets an explicit cost of 0.
    listed = np.flatnonzero((program.cost != 0) | ~in_a_row)
    cost = sparse.csr_array((program.cost[listed], listed, [0, len(listed)]), shape=(1, n))
    matrix = sparse.vstack([cost, *(table.linear for table in tables)], format="csr").tocsc()
    column_of_entry = np.repeat(np.arange(n), np.diff(matrix.indptr))

    # Each run of integer columns stands between two markers.
    run_starts = [0, *(np.flatnonzero(np.diff(program.integer)) + 1), n]
    for first, end in itertools.pairwise(run_starts):
        if program.integer[first]:
            yield "    marker 'MARKER' 'INTORG'\n"
        for part in slices(int(matrix.indptr[first]), int(matrix.indptr[end])):
            columns = program.columns[column_of_entry[part]]
            rows = row_names[matrix.indices[part]]
            yield from lines("    ", columns, " ", rows, " ", numbers(matrix.data[part]), "\n")
        if program.integer[first]:
            yield "    marker 'MARKER' 'INTEND'\n"


def _bounds(program: Program) -> Iterator[str]:
    """The bounds other than the default, which is 0 ≤ x < ∞."""
    names = program.columns
    has_lower = program.lower > -math.inf
    has_upper = program.upper < math.inf
    yield from lines(" FR bound ", names[~has_lower & ~has_upper], "\n")
    yield from lines(" MI bound ", names[~has_lower & has_upper], "\n")
    # An integer without a stated upper bound would be read as binary.
    yield from lines(" PL bound ", names[program.integer & has_lower & ~has_upper], "\n")
    nonzero = has_lower & (program.lower != 0)
    yield from lines(" LO bound ", names[nonzero], " ", numbers(program.lower[nonzero]), "\n")
    yield from lines(" UP bound ", names[has_upper], " ", numbers(program.upper[has_upper]), "\n")


def _quadratic_objective(program: Program) -> Iterator[str]:
    triangle = sparse.triu(program.quadratic, format="coo")
    rows = program.columns[triangle.row]
    columns = program.columns[triangle.col]
    yield "QUADOBJ\n"
    yield from lines("    ", rows, " ", columns, " ", numbers(triangle.data), "\n")


def _quadratic_rows(table: Table, columns: Texts) -> Iterator[str]:
    """A QCMATRIX section for each row that has squares."""
    for part in row_slices(table.squares.indptr):
        squares = table.squares[part]
        has_squares = entries_per_row(squares) > 0
        # The title of a section goes before the first entry of its row.
        titles = np.full(squares.nnz, "", dtype=object)
        first_entries = squares.indptr[:-1][has_squares]
        titles[first_entries] = "QCMATRIX " + table.names[part][has_squares] + "\n"
        names = columns[squares.indices]
        yield from lines(titles, "    ", names, " ", names, " ", numbers(squares.data), "\n")
