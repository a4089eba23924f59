"""Reading another solver's solution of a user's LP, or of an exported model: `read_solution`."""

import os
from pathlib import Path
from typing import Any

from ...problems.contract.problem import Problem
from ...problems.files.answers import read_answer_text
from ...problems.inputs import InputError
from ..custom import Maker
from .reading import read_text


def read_solution(
    path: str | os.PathLike[str],
    problem: Problem,
    model: str | Maker | None = None,
    *,
    normalize: bool = False,
) -> Any:
    """Read what another solver has made of an exported model, or of an LP's own file.

    Parameters
    ----------
    path : path-like
        A solution file of Gurobi, SCIP, HiGHS, CPLEX, MOSEK, CBC, GLPK or Xpress.
    problem, model, normalize
        As they were given to `export`. For a solution of the file that `problem` was read from,
        give only the problem: the variables go by that file's names.

    Returns
    -------
    Result
        Of the problem's type and in your units, with the status that the file claims.
        ``problem.check`` judges it. If the file claims no optimum, and its point is refuted as
        one, the status is ``stalled``.

    Raises
    ------
    InputError
        If the file is for another instance or another model, or in a format that is not read.
    """
    try:
        reading = read_text(read_answer_text(Path(path)), problem, model, normalize)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if reading.solution.disclaimer:
        return reading.modest(problem.check(reading.result))
    return reading.result
