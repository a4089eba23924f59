"""A user's own cvxpy model of a problem, as a `Model` like the built-in ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np

from ..problems.colourful.problem import ColourfulLP
from ..problems.contract.answers import AnswerError
from ..problems.contract.problem import Problem
from ..problems.contract.results import Result
from ..problems.lp.problem import LinearProgram
from .model import Ending, Model, value_of

#: Takes the problem, and returns a cvxpy problem with the expression of the answer's point.
Maker = Callable[[Any], tuple[cp.Problem, Any]]


def custom_model(problem: Problem, maker: Maker) -> Model:
    """The model that `maker` builds. It is in the user's units, as nothing is known of it."""
    made: Any = maker(problem)
    if not (isinstance(made, (tuple, list)) and len(made) == 2 and isinstance(made[0], cp.Problem)):
        raise AnswerError(f"it returned {type(made).__name__}; return (cvxpy_problem, point)")
    model, point = made
    parts = list(point) if isinstance(point, (tuple, list)) else [point]
    own = {variable.id for variable in model.variables()}
    for part in parts:
        if not isinstance(part, cp.Expression) or any(v.id not in own for v in part.variables()):
            raise AnswerError("its point must be a cvxpy expression in the model's variables")

    def read(ending: Ending, tolerance: float) -> Result:
        if ending.undecided and isinstance(problem, LinearProgram):
            return problem.without_optimum(tolerance)
        if not ending.has_point:
            return problem.result_type(**ending.fields())
        values = [value_of(part) for part in parts]
        if isinstance(problem, ColourfulLP) and values[0].size == problem.shape[0]:
            marks = values[0].ravel()
            values = [[rows[marks[rows].argmax()] for rows in problem.groups()]]
        answer = np.atleast_1d(values[0]) if len(values) == 1 else values
        return replace(problem.as_result(answer), **ending.fields())

    name = getattr(maker, "__name__", "function")
    return Model(model, f"{problem.name}, the user's model {name}.", read)


def kind_of(model: cp.Problem) -> str:
    """What a back end must accept. Cones of any sort count as SOCP; cvxpy has the last word."""
    kind = "LP" if model.is_lp() else "QP" if model.is_qp() else "SOCP"
    return f"MI{kind}" if model.is_mixed_integer() else kind
