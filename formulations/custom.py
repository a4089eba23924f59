"""A user's own cvxpy model of a problem, as a `Model` like the built-in ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np

from ..problems.contract.answers import AnswerError
from ..problems.contract.problem import Problem
from ..problems.contract.results import Result, Status
from .model import Ending, Model, ProblemModels, value_of

#: Takes the problem, and returns a cvxpy problem with the expression of the answer's point.
Maker = Callable[[Any], tuple[cp.Problem, Any]]


def custom_model(problem: Problem, maker: Maker, declared: ProblemModels | None) -> Model:
    """The model that `maker` builds. It is in the user's units, as nothing is known of it."""
    model, expressions = _checked(maker(problem))

    def read(ending: Ending, tolerance: float) -> Result:
        if ending.undecided and not problem.never(Status.UNBOUNDED):
            return problem.without_optimum(tolerance)
        if not ending.has_point:
            return problem.result_type(**ending.fields())
        values = [value_of(expression) for expression in expressions]
        if declared is not None:
            values = declared.users_point(problem, values)
        answer = np.atleast_1d(values[0]) if len(values) == 1 else values
        return replace(problem.as_result(answer), **ending.fields())

    name = getattr(maker, "__name__", "function")
    return Model(model, f"{problem.name}, as the user's function {name} models it.", read)


def _checked(returned: Any) -> tuple[cp.Problem, list[cp.Expression]]:
    """The cvxpy problem that a user's function has returned, and the parts of its point."""
    is_pair = isinstance(returned, (tuple, list)) and len(returned) == 2
    if not is_pair or not isinstance(returned[0], cp.Problem):
        raise AnswerError(f"it returned {type(returned).__name__}; return (cvxpy_problem, point)")
    model, point = returned
    parts = list(point) if isinstance(point, (tuple, list)) else [point]
    known = {variable.id for variable in model.variables()}
    for part in parts:
        if not isinstance(part, cp.Expression) or any(v.id not in known for v in part.variables()):
            raise AnswerError("its point must be a cvxpy expression in the model's variables")
    return model, parts


def kind_of(model: cp.Problem) -> str:
    """What a back end must accept. Cones of any sort count as SOCP; cvxpy has the last word."""
    if model.is_lp():
        kind = "LP"
    elif model.is_qp():
        kind = "QP"
    else:
        kind = "SOCP"
    return f"MI{kind}" if model.is_mixed_integer() else kind
