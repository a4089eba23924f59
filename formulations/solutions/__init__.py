"""Reading another solver's solution of an exported model: `read_solution`."""

import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import LIMITS, Result, Status
from ...problems.contract.tolerances import AGREEMENT
from ...problems.files.decoding import read_lines
from ...problems.inputs import Floats, InputError
from ..catalogue import build
from ..custom import Maker
from ..exporting.compiling import compile_program
from ..exporting.program import SECOND_ORDER, Block, Program
from ..model import Ending
from .formats import Solution, parse

#: No solver's tolerance explains a violation of this share of a constraint's terms.
_CLEAR_VIOLATION = 1e-3
#: The columns that writers and readers add to a model's own.
_ADDED_COLUMN = re.compile(r".*_y\d+|(one|quadratic)(_n\d+)?|quadobjvar|qmatrixvar|Constant")


class _ViolationError(InputError):
    """The values do not satisfy the model."""


def read_solution(
    path: str | os.PathLike[str],
    problem: Problem,
    model: str | Maker | None = None,
    *,
    normalize: bool = False,
) -> Any:
    """Read what another solver has made of an exported model.

    Parameters
    ----------
    path : path-like
        A solution file of Gurobi, SCIP, HiGHS, CPLEX or MOSEK.
    problem, model, normalize
        As they were given to `export`.

    Returns
    -------
    Result
        Of the problem's type and in your units, with the status that the file claims.
        ``problem.check`` judges it.

    Raises
    ------
    InputError
        If the file is for another instance or another model.
    """
    try:
        solution = parse("\n".join(read_lines(Path(path))).lstrip())
        return _read_checking_units(solution, problem, model, normalize)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_checking_units(
    solution: Solution, problem: Problem, model: Any, normalize: bool
) -> Result:
    """The result, unless the file makes sense only with the other choice of `normalize`."""
    try:
        result = _read(solution, problem, model, normalize)
    except _ViolationError:
        _refuse_other_units(solution, problem, model, normalize)
        raise
    if not problem.check(result, _CLEAR_VIOLATION):
        _refuse_other_units(solution, problem, model, normalize)
    return result


def _refuse_other_units(solution: Solution, problem: Problem, model: Any, normalize: bool) -> None:
    if callable(model):  # A user's model is never normalised.
        return
    try:
        result = _read(solution, problem, model, not normalize)
    except _ViolationError:
        return
    if problem.check(result, _CLEAR_VIOLATION):
        hint = "leave out" if normalize else "add"
        raise InputError(f"it solves the model in other units; {hint} --normalize (normalize=True)")


def _read(solution: Solution, problem: Problem, model: Any, normalize: bool) -> Result:
    built = build(problem, model, normalize=normalize)
    status = solution.status
    has_values = bool(solution.values) or solution.omits_zeros
    has_point = has_values and status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    if has_point:
        program = compile_program(built.problem, notes=[])
        x = _columns(solution, program)
        if status not in LIMITS:  # At a limit, the last iterate need not be feasible.
            _require_feasible(program, x)
        built.assign(program.values_of(x))
    elif status == Status.OPTIMAL:
        raise InputError("it holds no solution")
    message = "" if status == Status.OPTIMAL else solution.status_text
    ending = Ending(status, has_point, message=message, undecided=solution.undecided)
    with np.errstate(all="ignore"):
        return built.read(ending, AGREEMENT)


def _columns(solution: Solution, program: Program) -> Floats:
    """The values in the order of the model's columns."""
    names = program.columns.tolist()
    values = solution.values
    if "#0" in values:  # The columns go by number, and the squares of an objective add one.
        expected = len(names) + 1 if program.quadratic.nnz else len(names)
        if len(values) != expected:
            raise InputError(f"it has {len(values):,} variables, but the model {len(names):,}")
        names = [f"#{column}" for column in range(len(names))]
    else:
        for name in sorted(values.keys() - set(names)):
            if not _ADDED_COLUMN.fullmatch(name):
                raise InputError(f"the model has no variable {name!r}; is it another --model?")
    missing = [name for name in names if name not in values]
    if missing and not solution.omits_zeros:
        raise InputError(
            f"it has no value for {missing[0]}; is it for another instance or --model?"
        )
    x = np.array([values.get(name, 0.0) for name in names])
    if not np.isfinite(x).all():
        raise InputError(f"its value for {names[np.isfinite(x).argmin()]} is not finite")
    return x


def _require_feasible(program: Program, x: Floats) -> None:
    """Refuse values that clearly violate a linear or second-order constraint."""
    for block in program.blocks:
        entries = (block.matrix @ x + block.offset).reshape(-1, block.size)
        terms = abs(block.matrix) @ np.abs(x) + np.abs(block.offset)
        sizes = terms.reshape(entries.shape).max(axis=1)
        # Some solvers test a cone by its squares, so it is allowed the root of the tolerance.
        floor = 10 * AGREEMENT if block.size == 1 else math.sqrt(10 * AGREEMENT)
        violated = np.flatnonzero(_violations(block, entries) > _CLEAR_VIOLATION * sizes + floor)
        if violated.size:
            name = block.names[violated[0]]
            raise _ViolationError(
                f"its values violate {name}, so it is for another instance or model"
            )


def _violations(block: Block, entries: Floats) -> Floats:
    """By how much each constraint is violated, given its entries in a row; 0 for other cones."""
    first = entries[:, 0]
    if block.kind == SECOND_ORDER:
        return np.linalg.norm(entries[:, 1:], axis=1) - first
    linear = {"=": np.abs(first), "<=": first, ">=": -first}
    return linear.get(block.kind, np.zeros_like(first))
