"""Compiling a cvxpy problem into a `Program`, with names for its columns and rows."""

import math
import re
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.error import DCPError, ParameterError
from scipy import sparse

from ...problems.inputs import InputError
from ..cvxpy_internals import ConicConstraint, ConicForm, conic_form
from .names import Names, indexed_names
from .program import EXPONENTIAL, POWER, SECOND_ORDER, SEMIDEFINITE, Block, Program, tidy
from .text import Texts, texts

#: The name that cvxpy gives to a variable without one.
_UNNAMED = re.compile(r"var\d+")
_CONES = {
    "second-order": SECOND_ORDER,
    "exponential": EXPONENTIAL,
    "power": POWER,
    "semidefinite": SEMIDEFINITE,
}


class _Entry(NamedTuple):
    """An entry of a user's variable, such as "X" and "_0_1"."""

    variable: str
    indices: str


def compile_program(problem: cp.Problem, notes: list[str], length: float = 1.0) -> Program:
    """Compile `problem`, and name its columns and rows after its variables and labels."""
    form = _conic_form(problem)
    names = Names()
    variables, columns = _name_columns(problem, form, names)
    # cvxpy always minimises, so the sign of a maximum is put back.
    maximise = isinstance(problem.objective, cp.Maximize)
    sign = -1.0 if maximise else 1.0
    return Program(
        notes=notes,
        maximise=maximise,
        quadratic=tidy(sign * form.quadratic),
        cost=sign * form.cost,
        constant=sign * form.constant,
        variables=variables,
        columns=columns,
        lower=np.where(form.binary, form.lower.clip(min=0), form.lower),
        upper=np.where(form.binary, form.upper.clip(max=1), form.upper),
        integer=form.binary | form.integer,
        blocks=_blocks(form, names),
        names=names,
        length=length,
        values_of=form.values_of,
    )


def _conic_form(problem: cp.Problem) -> ConicForm:
    if not problem.variables():
        raise InputError("the problem has no variables")
    try:
        form = conic_form(problem)
    except cp.SolverError:
        raise InputError(
            "no format can hold this model: LP and MPS hold linear, quadratic and second-order "
            "constraints, and CBF and PTF also exponential, power and semidefinite ones"
        ) from None
    except (DCPError, ParameterError) as error:
        raise InputError(f"the model cannot be exported: {error}") from None
    if not (np.isfinite(form.A.data).all() and np.isfinite(form.cost).all()):
        raise InputError("the model has a coefficient that is not finite")
    return form


def _name_columns(
    problem: cp.Problem, form: ConicForm, names: Names
) -> tuple[list[tuple[str, tuple[int, ...]]], Texts]:
    """The name and shape of each compiled variable, and the name of each column."""
    repacked = _repacked_entries(problem, form)
    variables = []
    columns = []
    for variable in form.variables:
        if repacked and variable.columns and all(c in repacked for c in variable.columns):
            entries = [repacked[column] for column in variable.columns]
            name = names.claim(entries[0].variable, indexed=True)
            columns.append(texts(name + entry.indices for entry in entries))
        else:
            wanted = f"aux{len(variables)}" if _UNNAMED.fullmatch(variable.name) else variable.name
            name = names.claim(wanted, indexed=bool(variable.shape))
            columns.append(indexed_names(name, variable.shape))
        variables.append((name, variable.shape))
    return variables, np.concatenate(columns)


def _repacked_entries(problem: cp.Problem, form: ConicForm) -> dict[int, _Entry]:
    """By column, the entries of the user's variables that cvxpy has replaced by others.

    It does so for symmetric, sparse and complex variables. Giving each column its own number
    from 1 as its value shows which entry it stands for.
    """
    shapes = {variable.id: variable.shape for variable in form.variables}
    repacked = [v for v in problem.variables() if shapes.get(v.id) != v.shape or v.is_complex()]
    if not repacked:
        return {}
    values = form.values_of(np.arange(1.0, len(form.cost) + 1))
    entries: dict[int, _Entry] = {}
    for variable in repacked:
        if variable.id not in values or _UNNAMED.fullmatch(variable.name()):
            continue
        value: Any = values[variable.id]
        value = np.asarray(value.toarray() if sparse.issparse(value) else value)
        parts = {"_re": value.real, "_im": value.imag} if variable.is_complex() else {"": value}
        for suffix, part in parts.items():
            for index, number in np.ndenumerate(part):
                if number >= 1 and number == int(number):
                    indices = "".join(f"_{i}" for i in index)
                    entries.setdefault(int(number) - 1, _Entry(variable.name() + suffix, indices))
    return entries


def _blocks(form: ConicForm, names: Names) -> list[Block]:
    matrix = tidy(-form.A)
    blocks = []
    end = 0
    for constraint in form.constraints:
        start = end
        end = start + constraint.size * math.prod(constraint.shape)
        kind, sign = _kind_and_sign(constraint)
        indexed = bool(constraint.shape) or constraint.size > 1
        name = names.claim(constraint.label or f"rule{len(blocks)}", indexed)
        block = Block(
            names=indexed_names(name, constraint.shape),
            kind=kind,
            size=constraint.size,
            matrix=sign * matrix[start:end],
            offset=sign * form.b[start:end],
            powers=constraint.powers,
        )
        if kind == SEMIDEFINITE:
            block = _as_triangle(block)
        blocks.append(_without_infinite_rows(block))
    return [block for block in blocks if block.names.size]


def _kind_and_sign(constraint: ConicConstraint) -> tuple[str, float]:
    """The kind of block, and the sign that makes its rows read as the user wrote them."""
    if constraint.cone in _CONES:
        return _CONES[constraint.cone], 1.0
    if constraint.cone == "zero":
        return "=", -1.0
    return ("<=", -1.0) if constraint.is_upper_bound else (">=", 1.0)


def _as_triangle(block: Block) -> Block:
    """cvxpy gives all entries of the matrices, and means their symmetric part."""
    order = math.isqrt(block.size)
    columns, rows = np.triu_indices(order)
    starts = block.size * np.arange(len(block.names))[:, None]
    below = (starts + columns * order + rows).ravel()
    above = (starts + rows * order + columns).ravel()
    matrix = (block.matrix[below] + block.matrix[above]) / 2
    offset = (block.offset[below] + block.offset[above]) / 2
    return block._replace(size=len(rows), matrix=tidy(matrix), offset=offset)


def _without_infinite_rows(block: Block) -> Block:
    """The block without rows such as x ≤ ∞. Any other infinite side is refused."""
    always_true = {">=": math.inf, "<=": -math.inf}.get(block.kind, math.nan)
    kept = block.offset != always_true
    impossible = np.flatnonzero(kept & ~np.isfinite(block.offset))
    if impossible.size:
        name = block.names[impossible[0] // block.size]
        raise InputError(f"the constraint {name} has an infinite side that nothing can satisfy")
    if kept.all():
        return block
    return Block(block.names[kept], block.kind, 1, block.matrix[kept], block.offset[kept])
