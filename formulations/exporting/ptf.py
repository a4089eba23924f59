"""MOSEK's Pretty Text Format: conic, with names."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats
from .conic import with_linear_objective
from .program import EXPONENTIAL, POWER, ROTATED, SECOND_ORDER, SEMIDEFINITE, Block, Program, tidy
from .text import Texts, comment, lines, number, numbers, row_slices, sums, texts

#: The text before and after the bound of a linear row.
_LINEAR = {"=": ("[", "]"), ">=": ("[", ";+inf]"), "<=": ("[-inf;", "]")}
_CONES = {
    SECOND_ORDER: "QUAD({size})",
    ROTATED: "RQUAD({size})",
    EXPONENTIAL: "PEXP",
    SEMIDEFINITE: "SVECPSD({size})",
}
_INDENT = " " * 11


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program = with_linear_objective(program)
    names = program.columns
    yield "Task pivotlab\n" + comment("    #", program.notes)
    sense = "Maximize" if program.maximise else "Minimize"
    cost = sparse.csr_array(program.cost[None])
    yield f"Objective obj\n    {sense}{_affine(cost, np.array([program.constant]), names)[0]}\n"
    yield "Constraints\n"
    for block in program.blocks:
        if block.kind in _LINEAR:
            yield from _linear(block, names)
        else:
            yield from _cones(block, names)
    yield from _variables(program)


def _affine(matrix: sparse.csr_array, offset: Floats, names: Texts) -> Texts:
    """Each row of ``matrix @ x + offset`` as text. A constant of 0 is shown only on its own."""
    terms = sums(matrix, names, _INDENT)
    shown = (offset != 0) | (terms == "")
    signs = texts([" + ", " - "])[(offset[shown] < 0).astype(int)]
    terms[shown] += signs + numbers(np.abs(offset[shown]))
    return terms


def _linear(block: Block, names: Texts) -> Iterator[str]:
    before, after = _LINEAR[block.kind]
    for part in row_slices(block.matrix.indptr):
        bounds = numbers(-block.offset[part])
        terms = sums(block.matrix[part], names, _INDENT)
        yield from lines("    ", block.names[part], " " + before, bounds, after, terms, "\n")


def _cones(block: Block, names: Texts) -> Iterator[str]:
    """For each cone, a line with its name and domain, and then a line for each entry."""
    if block.kind == POWER:
        headings = block.names + texts(f" [PPOW(3,{number(power)})]\n" for power in block.powers)
    else:
        headings = block.names + f" [{_CONES[block.kind].format(size=block.size)}]\n"
    if block.kind == SEMIDEFINITE:
        block = _as_svec(block)
    for part in row_slices(block.matrix.indptr):
        rows = np.arange(part.start, part.stop)
        starts_cone = rows % block.size == 0
        titles = np.full(len(rows), "", dtype=object)
        titles[starts_cone] = "    " + headings[rows[starts_cone] // block.size]
        entries = _affine(block.matrix[part], block.offset[part], names)
        yield from lines(titles, "       ", entries, "\n")


def _as_svec(block: Block) -> Block:
    """The block with the entries off the diagonal times √2, as the format wants them."""
    rows, columns = block.triangle()
    factors = np.tile(np.where(rows == columns, 1.0, math.sqrt(2)), len(block.names))
    matrix = tidy(sparse.diags_array(factors) @ block.matrix)
    return block._replace(matrix=matrix, offset=factors * block.offset)


def _variables(program: Program) -> Iterator[str]:
    names = program.columns
    bounded = (program.lower > -math.inf) | (program.upper < math.inf)
    lower = numbers(program.lower[bounded])
    upper = np.where(program.upper == math.inf, "+inf", numbers(program.upper))[bounded]
    domains = np.full(len(names), "", dtype=object)
    domains[bounded] = " [" + lower + ";" + upper + "]"
    yield "Variables\n"
    yield from lines("    ", names, domains, "\n")
    if program.integer.any():
        yield "Integers\n"
        yield from lines("    ", names[program.integer], "\n")
