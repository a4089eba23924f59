"""The way back from an exported model: `read_solution`."""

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
from ..exporting.neutral import neutral
from ..exporting.program import CONE, Program
from ..model import Ending
from .formats import Solution, parse

#: No solver's tolerance explains a violation of this share of a constraint's terms.
_FOREIGN = 1e-3
#: The columns that writers and readers add to a model's own.
_ADDED = re.compile(r".*_y\d+|(one|quadratic)(_n\d+)?|quadobjvar|qmatrixvar|Constant")


class _Misfit(InputError):
    """The values do not satisfy the model in these units."""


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
        return _in_these_units(solution, problem, model, normalize)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _in_these_units(solution: Solution, problem: Problem, model: Any, normalize: bool) -> Result:
    """The result, unless the file makes better sense with the other choice of units."""
    outcomes: list[Result | _Misfit] = []
    for units in (normalize,) if callable(model) else (normalize, not normalize):
        try:
            outcomes.append(result := _read(solution, problem, model, units))
        except _Misfit as misfit:
            outcomes.append(misfit)
            continue
        if not problem.check(result, _FOREIGN):
            continue
        if units == normalize:
            return result
        hint = "leave out" if normalize else "add"
        raise InputError(f"it solves the model in other units; {hint} --normalize (normalize=True)")
    if isinstance(outcomes[0], _Misfit):
        raise outcomes[0]
    return outcomes[0]


def _read(solution: Solution, problem: Problem, model: Any, normalize: bool) -> Result:
    built, status = build(problem, model, normalize=normalize), solution.status
    has_point = bool(solution.values or solution.sparse)
    has_point &= status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    if has_point:
        program = neutral(built.problem, [])
        x = _columns(solution, program)
        if status not in LIMITS and (rule := _violated(program, x)):
            raise _Misfit(f"its values violate {rule}, so it is for another instance or model")
        built.assign(program.values_of(x))
    elif status == Status.OPTIMAL:
        raise InputError("it holds no solution")
    message = "" if status == Status.OPTIMAL else solution.words
    with np.errstate(all="ignore"):
        ending = Ending(status, has_point, message=message, undecided=solution.undecided)
        return built.read(ending, AGREEMENT)


def _columns(solution: Solution, program: Program) -> Floats:
    """The values in the order of the model's columns."""
    names, values = program.columns.tolist(), solution.values
    if "#0" in values:  # By number, with perhaps the column that stands for the squares.
        if len(values) != len(names) + bool(program.quadratic.nnz):
            raise InputError(f"it has {len(values):,} variables, but the model {len(names):,}")
        names = [f"#{place}" for place in range(len(names))]
    else:
        for name in sorted(values.keys() - set(names)):
            if not _ADDED.fullmatch(name):
                raise InputError(f"the model has no variable {name!r}; is it another --model?")
    if not solution.sparse and (missing := [name for name in names if name not in values]):
        raise InputError(
            f"it has no value for {missing[0]}; is it for another instance or --model?"
        )
    x = np.array([values.get(name, 0.0) for name in names])
    if not np.isfinite(x).all():
        raise InputError(f"its value for {names[np.isfinite(x).argmin()]} is not finite")
    return x


def _violated(program: Program, x: Floats) -> str:
    """The name of a constraint that `x` clearly violates, if there is one."""
    for block in program.blocks:
        y = (block.matrix @ x + block.offset).reshape(-1, block.size)
        sizes = (abs(block.matrix) @ np.abs(x) + np.abs(block.offset)).reshape(y.shape).max(axis=1)
        if block.kind == CONE:
            excess = np.linalg.norm(y[:, 1:], axis=1) - y[:, 0]
        else:
            excess = {"=": np.abs(y[:, 0]), "<=": y[:, 0], ">=": -y[:, 0]}.get(
                block.kind, 0 * sizes
            )
        floor = 10 * AGREEMENT if block.size == 1 else math.sqrt(10 * AGREEMENT)
        if (bad := np.flatnonzero(excess > _FOREIGN * sizes + floor)).size:
            return str(block.names[bad[0]])
    return ""
