"""What pivotlab does with a model in a solver's own package."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence, ValuesView
from contextlib import contextmanager
from typing import Any, ClassVar, Self

import numpy as np

from ...problems.contract.answers import AnswerError
from ...problems.contract.results import Status
from ...problems.contract.streams import printing_to_stderr
from ...problems.inputs import Floats
from ..backends.base import Backend, Request
from ..model import Ending
from ..running import CVXPY_OPTIONS, NoAnswerError, Run

#: Told the seconds, the incumbent's objective and the bound. Either is infinite if there is none.
Observer = Callable[[float, float, float], None]


class DirectModel(ABC):
    """A model that can be solved, watched and relaxed through its solver's own interface."""

    backend: ClassVar[Backend]

    def __init__(self, model: Any) -> None:
        self.model = model

    @classmethod
    def of_output(cls, raw: Any) -> Self:
        """The model that cvxpy has left in the back end's raw output."""
        return cls(raw["model"])

    @abstractmethod
    def reset(self) -> None:
        """Forget any solve. A start stays."""

    @abstractmethod
    def optimize(self, request: Request, verbose: bool, observe: Observer | None) -> Ending | None:
        """Solve under the request's settings. The ending has the solver's own time."""

    @abstractmethod
    def objective(self) -> float:
        """That of the best point, after a solve that has found one."""

    @abstractmethod
    def relax(self) -> bool:
        """Make every variable continuous. Returns whether that could be done."""

    def run(self, request: Request, observe: Observer | None = None) -> Run:
        """Solve the model. Bound and objective are in its own sense, with its constant."""
        verbose = bool(request.options.get("verbose"))
        options = {k: v for k, v in request.options.items() if k not in CVXPY_OPTIONS}
        began = time.perf_counter()
        ending = self.optimize(request._replace(options=options), verbose, observe)
        elapsed = time.perf_counter() - began
        if ending is None:
            raise NoAnswerError(f"{self.backend.name} failed without an answer")
        objective = self.objective() if ending.has_point else math.nan
        solving = ending.seconds if ending.seconds and ending.seconds < elapsed else elapsed
        if ending.status == Status.OPTIMAL and not math.isfinite(ending.bound):
            ending = ending._replace(bound=objective)  # There was no search.
        if observe:
            observe(solving, objective, ending.bound)
        return Run(ending._replace(x=None), solving, elapsed - solving, objective=objective)

    def relaxation(self, request: Request) -> float:
        """The optimum of the continuous relaxation, or NaN. The model stays relaxed."""
        self.reset()
        if not self.relax():
            return math.nan
        run = self.run(request)
        if run.ending.status != Status.OPTIMAL:
            return math.nan
        return run.ending.bound


class UsersModel(DirectModel):
    """One that a user's function has returned, with the parts of its point."""

    def __init__(self, model: Any, point: Any = ()) -> None:
        super().__init__(model)
        parts = point if isinstance(point, (tuple, list)) else [point]
        if all(self.is_scalar(part) for part in parts):
            parts = [parts]
        self._parts = [self._entries(part) for part in parts]

    @abstractmethod
    def is_scalar(self, part: Any) -> bool:
        """Whether it is one variable or expression of the solver's package."""

    @abstractmethod
    def value(self, entry: Any) -> float:
        """The value of such a scalar at the best point."""

    @abstractmethod
    def is_mixed_integer(self) -> bool:
        """Whether the solver searches a tree on it."""

    @abstractmethod
    def has_start(self) -> bool:
        """Whether the solver has been given a start."""

    @abstractmethod
    def drop_start(self) -> None:
        """Take that start away."""

    @abstractmethod
    def start_at(self, point: Floats, backend: Backend, request: Request) -> bool:
        """Start at the best solution that has this point. Returns whether one was found."""

    def has_used_start(self) -> bool:
        """After a solve: whether it has had a start that `has_start` could not see."""
        return False

    def point_entries(self) -> list[Any]:
        """The scalars of the answer's point."""
        return _flattened(self._parts[0])

    def values(self) -> list[Floats]:
        """The values of the parts."""
        try:
            return [np.array(self._values(part), dtype=np.float64) for part in self._parts]
        except Exception as error:  # Each package has its own errors for a foreign variable.
            raise AnswerError(f"its point is not made of its model's variables ({error})") from None

    def solve(self, backend: Backend, request: Request) -> Run:
        """`run`, with the size of the model."""
        assert self.backend.size is not None
        with printing_to_stderr:
            run = self.run(request)
        return run._replace(size=self.backend.size({"model": self.model}))

    @contextmanager
    def handed_over(
        self, backend: Backend, request: Request
    ) -> Iterator[tuple[DirectModel, Callable[[float], float]]]:
        """The model itself, whose objective needs no conversion."""
        yield self, float

    def _values(self, entries: Any) -> Any:
        if isinstance(entries, list):
            return [self._values(entry) for entry in entries]
        return self.value(entries)

    def _entries(self, part: Any) -> Any:
        """The scalars of a matrix, a dict or a sequence, as nested lists."""
        if self.is_scalar(part):
            return part
        if isinstance(part, (Mapping, ValuesView)):
            entries = part.values() if isinstance(part, Mapping) else part
            return [self._entries(entry) for entry in entries]
        shape = getattr(part, "shape", None)
        if shape == () and hasattr(part, "item"):
            return self._entries(part.item())
        if shape or (isinstance(part, Sequence) and not isinstance(part, str)):
            return [self._entries(part[i]) for i in range(shape[0] if shape else len(part))]
        raise AnswerError(
            f"its point must be made of {self.backend.package} variables or expressions, "
            f"not {type(part).__name__}"
        )


def _flattened(entries: Any) -> list[Any]:
    if not isinstance(entries, list):
        return [entries]
    return [scalar for entry in entries for scalar in _flattened(entry)]
