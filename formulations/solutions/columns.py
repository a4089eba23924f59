"""Which of a file's values belongs to which column of a model."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ...problems.inputs import Floats, InputError, Rows
from ..exporting.algebraic import algebraic
from ..exporting.lp import order_of_mention
from ..exporting.program import Program
from .solution import Solution

#: The columns that writers and readers add to an exported model's own.
_ADDED_TO_EXPORT = re.compile(r".*_y\d+|(one|quadratic)(_n\d+)?|quadobjvar|qmatrixvar|Constant")
#: Those that solvers add to a user's file: for its constant, and for rows with two sides.
_ADDED_TO_FILE = re.compile(r"Constant|(MPS_)?Rg.+")
_MADE_UP = re.compile(r"C\d+\(\d+\)")
_MADE_UP_BY_CBC = re.compile(r"x\d+")
#: A row's value in a file matches ours within this share of its terms. Solvers are that exact.
_SAME_ACTIVITY = 1e-6

_NO_ORDER = (
    "it has no names, and the values of its rows do not show which variable is which; "
    "is it for another instance or --model? `glpsol -o` writes names"
)


def of_export(solution: Solution, program: Program) -> Floats:
    """The values of a solution of the exported model."""
    if solution.activities is not None:
        return _by_exported_rows(solution, program)
    if solution.in_order:
        count = len(program.columns)
        # The squares of an objective add a column.
        if len(solution.in_order) != (count + 1 if program.quadratic.nnz else count):
            raise InputError(
                f"it has {len(solution.in_order):,} variables, but the model {count:,}"
            )
        return _finite(np.array(solution.in_order[:count]), program.columns)
    names = program.columns.tolist()
    for name in sorted(solution.values.keys() - set(names)):
        if not _ADDED_TO_EXPORT.fullmatch(name):
            raise InputError(f"the model has no variable {name!r}; is it another --model?")
    return _by_names(solution, names, "another instance or --model")


def of_file(
    solution: Solution, program: Program, names: Sequence[str], outward: Callable[[float], float]
) -> Floats:
    """The values of a solution of the user's own file, whose variables have these names.

    `outward` gives the file's objective, with its constant, from the program's.
    """
    if solution.activities is not None:
        return _by_files_rows(solution, program, names, outward)
    taken = set(names)
    spelled = [_as_spelled(name, solution, taken) for name in names]
    for name in sorted(solution.values.keys() - set(spelled)):
        if _MADE_UP.fullmatch(name):
            raise InputError(
                f"the instance has no variable {name!r}; Gurobi makes up such names if one of the "
                "file's has a space or is too long"
            )
        if all(_MADE_UP_BY_CBC.fullmatch(one) for one in solution.values):
            raise InputError(
                f"the instance has no variable {name!r}; is it for another one? CBC also makes up "
                "such names if it rejects one of the file's, such as x[0]"
            )
        if not _ADDED_TO_FILE.fullmatch(name):
            raise InputError(f"the instance has no variable {name!r}; is it for another one?")
    return _by_names(solution, spelled, "another instance")


def _as_spelled(name: str, solution: Solution, taken: set[str]) -> str:
    """Solvers replace the spaces that a fixed MPS file allows in a name, or leave them out."""
    others = (name.replace(" ", "_"), name.replace(" ", ""))
    return next((one for one in others if one in solution.values and one not in taken), name)


def _by_names(solution: Solution, names: list[str], otherwise: str) -> Floats:
    missing = [name for name in names if name not in solution.values]
    if missing and not solution.omits_zeros:
        raise InputError(f"it has no value for {missing[0]}; is it for {otherwise}?")
    return _finite(np.array([solution.values.get(name, 0.0) for name in names]), names)


def _finite(x: Floats, names: Sequence[str] | np.ndarray) -> Floats:
    if not np.isfinite(x).all():
        raise InputError(f"its value for {names[int(np.isfinite(x).argmin())]} is not finite")
    return x


def _by_exported_rows(solution: Solution, program: Program) -> Floats:
    """An MPS file has the model's order of columns, and an LP file may have another."""
    written, tables = algebraic(program)
    count = len(written.columns)
    if len(solution.in_order) != count:
        raise InputError(f"it has {len(solution.in_order):,} variables, but the model {count:,}")
    orders: list[Rows] = [np.arange(count), order_of_mention(written, tables)]
    for order in orders:
        x = np.empty(count)
        x[order] = solution.in_order
        rows = np.concatenate([table.linear @ x for table in tables])
        terms = np.concatenate([abs(table.linear) @ np.abs(x) for table in tables])
        stated = np.array(solution.activities)
        # HiGHS lists the objective as a further row, first or last.
        choices = (stated[1:], stated[:-1]) if len(stated) == len(rows) + 1 else (stated,)
        for choice in choices:
            if len(choice) == len(rows) and _are_same(choice, rows, terms).all():
                return _finite(x[: len(program.columns)], program.columns)
    raise InputError(_NO_ORDER)


def _by_files_rows(
    solution: Solution, program: Program, names: Sequence[str], outward: Callable[[float], float]
) -> Floats:
    """In the file's order, if that gives each row its stated value.

    The problem may have a row of the file twice, or negated, so only the sizes are compared.
    """
    if len(solution.in_order) != len(names):
        found = len(solution.in_order)
        raise InputError(f"it has {found:,} variables, but the instance {len(names):,}")
    x = _finite(np.array(solution.in_order), names)
    matrices = [program.cost[None], *(block.matrix for block in program.blocks)]
    # HiGHS lists the objective as a further row, with its constant.
    objective = outward(float(program.cost @ x))
    objective_terms = np.abs(program.cost) @ np.abs(x)
    sizes = np.abs(np.concatenate([[0.0, objective], *(matrix @ x for matrix in matrices)]))
    terms = np.concatenate(
        [[0.0, objective_terms], *(abs(matrix) @ np.abs(x) for matrix in matrices)]
    )
    order = np.argsort(sizes)
    stated = np.abs(np.array(solution.activities))
    place = np.searchsorted(sizes[order], stated)
    neighbours = order[np.clip([place - 1, place], 0, len(order) - 1)]
    if not _are_same(stated, sizes[neighbours], terms[neighbours]).any(axis=0).all():
        raise InputError(_NO_ORDER)
    return x


def _are_same(stated: Floats, computed: Floats, terms: Floats) -> np.ndarray:
    return np.abs(stated - computed) <= _SAME_ACTIVITY * (terms + min(terms.max(initial=0), 1.0))
