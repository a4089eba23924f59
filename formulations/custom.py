"""A user's own model of a problem: in cvxpy, gurobipy or PySCIPOpt."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np

from ..problems.contract.answers import AnswerError
from ..problems.contract.problem import Problem
from ..problems.contract.results import Result, Status
from ..problems.contract.streams import printing_to_stderr
from ..problems.inputs import InputError
from .direct import UsersModel, users_kind
from .model import Ending, Model, Normalized, ProblemModels
from .programs import CvxpyProgram, kind_of

#: Takes the problem, and returns a model with the expression of the answer's point.
Maker = Callable[[Any], tuple[Any, Any]]


class Custom:
    """What `maker` builds for one instance. `normalized` is that instance as it gets it."""

    def __init__(
        self, problem: Problem, maker: Maker, declared: ProblemModels | None, normalized: Normalized
    ) -> None:
        self.problem = problem
        self.name = getattr(getattr(maker, "func", maker), "__name__", "function")
        self.normalized = normalized
        self._declared = declared
        with printing_to_stderr:
            self.program = _checked(maker(normalized.problem))

    def read(self, ending: Ending, tolerance: float) -> Result:
        """The result in the user's units, after a solve."""
        problem = self.problem
        if ending.undecided and not problem.never(Status.UNBOUNDED):
            return problem.without_optimum(tolerance)
        if not ending.has_point:
            return problem.result_type(**ending.fields())
        values = self.program.values()
        if self._declared is not None:
            values = self._declared.users_point(problem, values)
        if self.normalized.problem is not problem:
            self._require_point(values[0])
            values = self.normalized.answer_to_user(values)
        answer = np.atleast_1d(values[0]) if len(values) == 1 else values
        return replace(problem.as_result(answer), **ending.fields())

    def as_model(self) -> Model:
        """The cvxpy problem as a `Model`, whose point is in the user's units."""
        if not isinstance(self.program, CvxpyProgram):
            package = self.program.backend.package
            raise InputError(
                f"{self.name} returns a {package} model, which pivotlab can only solve; "
                f"{package} itself can write it to a file"
            )
        text = f"{self.problem.name}, as the user's function {self.name} models it."
        point = self.program.point
        units = {point.name(): self.normalized.point} if isinstance(point, cp.Variable) else {}
        return Model(self.program.problem, text, self.read, units)

    def _require_point(self, point: Any) -> None:
        """A point of another length cannot be mapped back."""
        length = self.normalized.problem.point_length
        if np.size(point) != length:
            raise AnswerError(f"its point has {np.size(point)} numbers, but needs {length}")


def _checked(returned: Any) -> CvxpyProgram | UsersModel:
    """The model that a user's function has returned, with the parts of its answer."""
    is_pair = isinstance(returned, (tuple, list)) and len(returned) == 2
    model, point = returned if is_pair else (None, None)
    if kind := users_kind(model):
        direct = kind(model, point)
        direct.reset()
        return direct
    if not isinstance(model, cp.Problem):
        raise AnswerError(
            f"it returned {type(model if is_pair else returned).__name__}; return (model, point), "
            "where the model is a cvxpy problem, or a gurobipy or PySCIPOpt model"
        )
    parts: list[Any] = list(point) if isinstance(point, (tuple, list)) else [point]
    known = {variable.id for variable in model.variables()}
    are_expressions = bool(parts) and all(isinstance(part, cp.Expression) for part in parts)
    if not are_expressions or any(v.id not in known for part in parts for v in part.variables()):
        raise AnswerError("its point must be a cvxpy expression in the model's variables")
    if len(parts) > 1 and all(part.ndim == 0 for part in parts):
        parts = [cp.hstack(parts)]
    return CvxpyProgram(model, kind_of(model), parts)
