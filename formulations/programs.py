"""A cvxpy problem, with the same methods as a model in a solver's own package has."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import cvxpy as cp

from ..problems.inputs import Floats
from .backends.base import Backend, Request
from .direct import DIRECT, DirectModel
from .model import value_of
from .running import CVXPY_OPTIONS, NoAnswerError, Run, handed_over, run


class CvxpyProgram:
    """`parts` are the expressions of a user's answer, of which the first is its point."""

    def __init__(self, problem: cp.Problem, kind: str, parts: Sequence[cp.Expression] = ()) -> None:
        self.problem = problem
        self.kind = kind
        self.point = parts[0] if parts else None
        self._parts = parts

    def is_mixed_integer(self) -> bool:
        """Whether it is of a kind on which back ends search a tree."""
        return self.kind.startswith("MI")

    def solve(self, backend: Backend, request: Request) -> Run:
        """Solve it, and give its variables their values."""
        return run(self.problem, backend, self.kind, request)

    def values(self) -> list[Floats]:
        """The values of the parts."""
        return [value_of(part) for part in self._parts]

    def has_start(self) -> bool:
        """Whether a variable has a value, which cvxpy passes on as a start."""
        return any(variable.value is not None for variable in self.problem.variables())

    def drop_start(self) -> None:
        """Take those values away."""
        for variable in self.problem.variables():
            variable.value = None

    def start_at(self, point: Floats, backend: Backend, request: Request) -> bool:
        """Start at the best solution that has this point. Returns whether one was found."""
        fixing = cp.vec(self._parts[0], order="C") == point
        fixed = cp.Problem(self.problem.objective, [*self.problem.constraints, fixing])
        try:
            return run(fixed, backend, self.kind, request).ending.has_point
        except NoAnswerError:
            return False

    @contextmanager
    def handed_over(
        self, backend: Backend, request: Request
    ) -> Iterator[tuple[DirectModel, Callable[[float], float]]]:
        """The back end's own model, and the function that takes its objective to this one's."""
        # The back end's options wait for the real solve, since one may be a time limit.
        options = {
            name: value
            for name, value in request.options.items()
            if name in (*CVXPY_OPTIONS, "env") and name != "verbose"
        }
        request = request._replace(options=options)
        with handed_over(self.problem, backend, self.kind, request) as (raw, own_objective):
            model = DIRECT[backend.name].of_output(raw)
            model.reset()
            yield model, own_objective


def kind_of(model: cp.Problem) -> str:
    """What a back end must accept. Cones of any sort count as SOCP; cvxpy has the last word."""
    if model.is_lp():
        kind = "LP"
    elif model.is_qp():
        kind = "QP"
    else:
        kind = "SOCP"
    return f"MI{kind}" if model.is_mixed_integer() else kind
