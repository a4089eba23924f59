"""MOSEK's Pretty Text Format: conic, with names."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...problems.inputs import Floats
from .conic import with_linear_objective
from .program import CONE, EXPONENTIAL, POWER, ROTATED, SEMIDEFINITE, Block, Program, tidy
from .text import Texts, chunks, comment, lines, number, numbers, sums, texts

_LINEAR = {"=": ("[", "]"), ">=": ("[", ";+inf]"), "<=": ("[-inf;", "]")}
_CONES = {CONE: "QUAD({})", ROTATED: "RQUAD({})", EXPONENTIAL: "PEXP", SEMIDEFINITE: "SVECPSD({})"}
_INDENT = " " * 11


def write(program: Program) -> Iterator[str]:
    """The file's text, piece by piece."""
    program = with_linear_objective(program)
    names, cost = program.columns, sparse.csr_array(program.cost[None])
    yield "Task pivotlab\n" + comment("    #", program.notes)
    objective = _affine(cost, np.array([program.constant]), names)[0]
    yield f"Objective obj\n    {'Maximize' if program.maximise else 'Minimize'}{objective}\n"
    yield "Constraints\n"
    for block in program.blocks:
        yield from (_linear if block.kind in _LINEAR else _cones)(block, names)
    yield "Variables\n"
    bounded = (program.lower > -math.inf) | (program.upper < math.inf)
    upper = np.where(program.upper == math.inf, "+inf", numbers(program.upper))[bounded]
    domains = np.full(len(names), "", dtype=object)
    domains[bounded] = " [" + numbers(program.lower[bounded]) + ";" + upper + "]"
    yield from lines("    ", names, domains, "\n")
    if program.integer.any():
        yield "Integers\n"
        yield from lines("    ", names[program.integer], "\n")


def _affine(matrix: sparse.csr_array, offset: Floats, names: Texts) -> Texts:
    terms = sums(matrix, names, _INDENT)
    shown = (offset != 0) | (terms == "")
    signs = texts([" + ", " - "])[(offset[shown] < 0).astype(int)]
    terms[shown] += signs + numbers(np.abs(offset[shown]))
    return terms


def _linear(block: Block, names: Texts) -> Iterator[str]:
    before, after = _LINEAR[block.kind]
    for part in chunks(block.matrix.indptr):
        bounds, terms = numbers(-block.offset[part]), sums(block.matrix[part], names, _INDENT)
        yield from lines("    ", block.names[part], " " + before, bounds, after, terms, "\n")


def _cones(block: Block, names: Texts) -> Iterator[str]:
    if block.kind == POWER:
        heads = block.names + texts(f" [PPOW(3,{number(a)})]\n" for a in block.powers)
    else:
        heads = block.names + f" [{_CONES[block.kind].format(block.size)}]\n"
    if block.kind == SEMIDEFINITE:  # Entries off the diagonal count twice, and so take a root of 2.
        factors = np.tile(np.where(np.equal(*block.triangle()), 1.0, math.sqrt(2)), len(heads))
        matrix = tidy(sparse.diags_array(factors) @ block.matrix)
        block = block._replace(matrix=matrix, offset=factors * block.offset)
    for part in chunks(block.matrix.indptr):
        rows = np.arange(part.start, part.stop)
        titles, first = np.full(len(rows), "", dtype=object), rows % block.size == 0
        titles[first] = "    " + heads[rows[first] // block.size]
        entries = _affine(block.matrix[part], block.offset[part], names)
        yield from lines(titles, "       ", entries, "\n")
