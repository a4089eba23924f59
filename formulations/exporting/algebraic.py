"""Turning cones into quadratic constraints, for the formats that have no cones.

Readers know a cone only as y·y − t² ≤ 0 on plain variables with t ≥ 0, so any other entry of a
cone gets a variable of its own. A cone that says "squares ≤ linear" is written as just that.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats, Rows
from .program import SECOND_ORDER, Block, Program, entries_per_row, widened, with_column
from .text import Texts, counting


class Table(NamedTuple):
    """Rows ``linear @ x + squares @ x**2``, each compared by `sense` with its `bound`."""

    names: Texts
    sense: str
    linear: Any
    squares: Any
    bound: Floats


class _Terms(NamedTuple):
    """Entries of cones, each of the form ``factor * x[column] + shift``."""

    columns: Rows
    factors: Floats
    shifts: Floats


def algebraic(program: Program) -> tuple[Program, list[Table]]:
    """The program with more columns and no blocks, and the tables that replace the blocks."""
    program = _without_constant(program)
    builder = _Builder(program)
    for block in program.blocks:
        builder.add(block)

    n = len(builder.columns)
    added = n - len(program.columns)
    notes = list(program.notes)
    if added:
        notes.append(
            "Where entry j of a cone is no plain variable, row NAME_isj defines it as NAME_yj."
        )
    wider = replace(
        program,
        notes=notes,
        cost=np.pad(program.cost, (0, added)),
        columns=builder.columns,
        lower=builder.lower,
        upper=np.pad(program.upper, (0, added), constant_values=math.inf),
        integer=np.pad(program.integer, (0, added)),
        blocks=[],
    )
    tables = [
        table._replace(linear=widened(table.linear, n), squares=widened(table.squares, n))
        for table in builder.tables
    ]
    return wider, tables


def _without_constant(program: Program) -> Program:
    """The program with the objective's constant as the cost of a variable that is fixed to 1.

    Gurobi would read a bare constant in LP as a name, and readers of MPS differ on its sign.
    """
    if not program.constant:
        return program
    name = program.names.claim("one", indexed=False)
    wider = with_column(program, name, cost=program.constant, lower=1.0, upper=1.0)
    return replace(wider, constant=0.0)


def _paraboloid_sign(block: Block) -> float | None:
    """The s = ±1 for which y0 − s·y1 is a positive constant in each cone, if there is one."""
    if block.size < 3:
        return None
    for sign in (1.0, -1.0):
        difference = block.matrix[:: block.size] - sign * block.matrix[1 :: block.size]
        if not difference.count_nonzero():
            constants = block.offset[:: block.size] - sign * block.offset[1 :: block.size]
            return sign if constants.min() > 0 else None
    return None


class _Builder:
    """Collects the tables, and the columns that they add to a program's own."""

    def __init__(self, program: Program) -> None:
        self.columns = program.columns
        self.lower = program.lower.copy()
        self.tables: list[Table] = []

    def add(self, block: Block) -> None:
        """Add the tables that say the same as this block."""
        if block.kind != SECOND_ORDER:
            self._add_linear(block.names, block.kind, block.matrix, -block.offset)
            return
        sign = _paraboloid_sign(block)
        if sign is None:
            self._add_cones(block)
        else:
            self._add_paraboloids(block, sign)

    def _add_linear(self, names: Texts, sense: str, matrix: Any, bound: Floats) -> None:
        self.tables.append(Table(names, sense, matrix, sparse.csr_array(matrix.shape), bound))

    def _add_cones(self, block: Block) -> None:
        """Write each cone as ‖y[1:]‖² − y0² ≤ 0, with y0 ≥ 0 as a bound."""
        rows = np.arange(len(block.offset))
        is_head = rows % block.size == 0
        is_plain = (entries_per_row(block.matrix) == 1) & (block.offset == 0)
        # The bound on y0 is put on its variable, so that needs a positive factor.
        is_plain &= ~is_head | (block.matrix.sum(axis=1) > 0)
        terms = self._as_terms(block, rows, is_plain)
        heads = terms.columns[is_head]
        self.lower[heads] = self.lower[heads].clip(min=0)
        coefficients = np.where(is_head, -1.0, 1.0) * terms.factors**2
        squares = self._one_row_per_cone(block, coefficients, terms.columns)
        linear = sparse.csr_array(squares.shape)
        self.tables.append(Table(block.names, "<=", linear, squares, np.zeros(len(block.names))))

    def _add_paraboloids(self, block: Block, sign: float) -> None:
        """Write each cone as ‖y[2:]‖² ≤ (y0 − sign·y1)(y0 + sign·y1), linear on the right."""
        first = slice(0, None, block.size)
        second = slice(1, None, block.size)
        constant = block.offset[first] - sign * block.offset[second]
        right_matrix = sparse.diags_array(constant) @ (
            block.matrix[first] + sign * block.matrix[second]
        )
        right_offset = constant * (block.offset[first] + sign * block.offset[second])

        # Each entry on the left gives (f·x + s)² = f²·x² + 2fs·x + s².
        rows = np.flatnonzero(np.arange(len(block.offset)) % block.size >= 2)
        terms = self._as_terms(block, rows, entries_per_row(block.matrix)[rows] == 1)
        squares = self._one_row_per_cone(block, terms.factors**2, terms.columns)
        left_matrix = self._one_row_per_cone(block, 2 * terms.factors * terms.shifts, terms.columns)
        left_offset = (terms.shifts**2).reshape(len(constant), -1).sum(axis=1)

        linear = left_matrix - widened(right_matrix, len(self.columns))
        self.tables.append(Table(block.names, "<=", linear, squares, right_offset - left_offset))

    def _as_terms(self, block: Block, rows: Rows, keep: Any) -> _Terms:
        """These rows as single terms: as they stand where `keep` is set, else by a new column."""
        columns = np.empty(len(rows), dtype=np.int64)
        factors = np.ones(len(rows))
        only_entries = block.matrix.indptr[rows[keep]]
        columns[keep] = block.matrix.indices[only_entries]
        factors[keep] = block.matrix.data[only_entries]
        columns[~keep] = self._define_columns(block, rows[~keep])
        return _Terms(columns, factors, np.where(keep, block.offset[rows], 0.0))

    def _define_columns(self, block: Block, rows: Rows) -> Rows:
        """Add for each of these rows a free column, and an equation that gives it its value."""
        new_columns = len(self.columns) + np.arange(len(rows))
        if not rows.size:
            return new_columns
        cones, entries = np.divmod(rows, block.size)
        cone_names = block.names[cones]
        entry_numbers = counting(block.size)
        parts = [widened(-block.matrix[rows], len(self.columns)), sparse.eye_array(len(rows))]
        row_names = cone_names + ("_is" + entry_numbers)[entries]
        self._add_linear(row_names, "=", sparse.hstack(parts, format="csr"), block.offset[rows])
        self.columns = np.concatenate([self.columns, cone_names + ("_y" + entry_numbers)[entries]])
        self.lower = np.pad(self.lower, (0, len(rows)), constant_values=-math.inf)
        return new_columns

    def _one_row_per_cone(self, block: Block, values: Floats, columns: Rows) -> sparse.csr_array:
        """The matrix with these entries, of which each cone has equally many."""
        count = len(block.names)
        cones = np.arange(count).repeat(len(values) // count)
        return sparse.csr_array((values, (cones, columns)), shape=(count, len(self.columns)))
