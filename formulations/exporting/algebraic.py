"""Turning cones into quadratic constraints, for the formats that have no cones.

Readers know a cone only as y·y − t² ≤ 0 on plain variables with t ≥ 0, so any other entry of a
cone gets a variable of its own. A cone that says "squares ≤ linear" is written as just that.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats
from .program import CONE, Block, Program, widened, with_column
from .text import Texts, counting


class Table(NamedTuple):
    """Rows ``linear @ x + squares @ x**2``, each compared by `sense` with its `bound`."""

    names: Texts
    sense: str
    linear: Any
    squares: Any
    bound: Floats


def algebraic(program: Program) -> tuple[Program, list[Table]]:
    """The program with more columns and no blocks, and the tables that replace these."""
    program = _without_constant(program)
    builder = _Builder(program.columns, program.lower.copy(), [])
    for block in program.blocks:
        if block.kind != CONE:
            builder.add_linear(block.names, block.kind, block.matrix, -block.offset)
        elif not builder.add_paraboloids(block):
            builder.add_cones(block)
    n = len(builder.columns)
    more = (0, n - len(program.columns))
    note = "Where entry j of a cone is no plain variable, row NAME_isj defines it as NAME_yj."
    wide = replace(
        program,
        notes=[*program.notes, note] if more[1] else program.notes,
        cost=np.pad(program.cost, more),
        columns=builder.columns,
        lower=builder.lower,
        upper=np.pad(program.upper, more, constant_values=math.inf),
        integer=np.pad(program.integer, more),
        blocks=[],
    )
    return wide, [
        table._replace(linear=widened(table.linear, n), squares=widened(table.squares, n))
        for table in builder.tables
    ]


def _without_constant(program: Program) -> Program:
    """A variable fixed to 1 carries it. Gurobi would read a bare one in LP as a name, and readers
    of MPS differ on its sign.
    """
    if not program.constant:
        return program
    wider = with_column(program, program.names.claim("one", False), program.constant, (1.0, 1.0))
    return replace(wider, constant=0.0)


@dataclass
class _Builder:
    columns: Texts
    lower: Floats
    tables: list[Table]

    def add_linear(self, names: Texts, sense: str, matrix: Any, bound: Floats) -> None:
        self.tables.append(Table(names, sense, matrix, sparse.csr_array(matrix.shape), bound))

    def add_cones(self, block: Block) -> None:
        head = np.arange(len(block.offset)) % block.size == 0
        plain = (np.diff(block.matrix.indptr) == 1) & (block.offset == 0)
        plain &= ~head | (block.matrix.sum(axis=1) > 0)
        columns, factors, _ = self._single_terms(block, np.arange(len(head)), plain)
        self.lower[columns[head]] = self.lower[columns[head]].clip(min=0)
        squares = self._by_cone(block, np.where(head, -1.0, 1.0) * factors**2, columns)
        nothing = sparse.csr_array(squares.shape)
        self.tables.append(Table(block.names, "<=", nothing, squares, np.zeros(len(block.names))))

    def add_paraboloids(self, block: Block) -> bool:
        """Add the block if y0 − y1 or y0 + y1 is constant: then ‖y[2:]‖² ≤ y0² − y1² is convex."""
        if block.size < 3:
            return False
        y0, y1 = block.matrix[:: block.size], block.matrix[1 :: block.size]
        b0, b1 = block.offset[:: block.size], block.offset[1 :: block.size]
        sign = next((s for s in (1.0, -1.0) if not (y0 - s * y1).count_nonzero()), 0.0)
        constant = b0 - sign * b1
        if not sign or constant.min() <= 0:
            return False
        rows = np.flatnonzero(np.arange(len(block.offset)) % block.size >= 2)
        single = np.diff(block.matrix.indptr)[rows] == 1
        columns, factors, shifts = self._single_terms(block, rows, single)
        limit = widened(sparse.diags_array(constant) @ (y0 + sign * y1), len(self.columns))
        linear = self._by_cone(block, 2 * factors * shifts, columns) - limit
        bound = constant * (b0 + sign * b1) - (shifts**2).reshape(len(constant), -1).sum(axis=1)
        squares = self._by_cone(block, factors**2, columns)
        self.tables.append(Table(block.names, "<=", linear, squares, bound))
        return True

    def _single_terms(self, block: Block, rows: Any, keep: Any) -> tuple[Any, Floats, Floats]:
        """Each row as factor·x[column] + shift: its own if `keep` is set, else a new column."""
        columns, factors = np.empty(len(rows), dtype=np.int64), np.ones(len(rows))
        own, new = block.matrix.indptr[rows[keep]], rows[~keep]
        columns[keep], factors[keep] = block.matrix.indices[own], block.matrix.data[own]
        columns[~keep] = len(self.columns) + np.arange(len(new))
        if new.size:
            cones, entries = np.divmod(new, block.size)
            owners, places = block.names[cones], counting(block.size)
            parts = [widened(-block.matrix[new], len(self.columns)), sparse.eye_array(len(new))]
            definitions = sparse.hstack(parts, format="csr")
            self.add_linear(owners + ("_is" + places)[entries], "=", definitions, block.offset[new])
            self.columns = np.concatenate([self.columns, owners + ("_y" + places)[entries]])
            self.lower = np.pad(self.lower, (0, len(new)), constant_values=-math.inf)
        return columns, factors, np.where(keep, block.offset[rows], 0.0)

    def _by_cone(self, block: Block, values: Floats, columns: Any) -> sparse.csr_array:
        cones = np.arange(len(block.names)).repeat(len(values) // len(block.names))
        shape = len(block.names), len(self.columns)
        return sparse.csr_array((values, (cones, columns)), shape=shape)
