"""What an LP-type problem must offer, and the bookkeeping that its methods share."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...problems.contract.results import Result, Status, no_rows
from ...problems.inputs import InputError, Rows, as_count, as_rows
from ..control import Control


class LPType(Protocol):
    """A problem whose optimum over many constraints is that of a few of them.

    Adding a constraint must never improve the optimum, and the optimum of every set of
    constraints must be unique (break ties by a fixed rule).
    """

    @property
    def size(self) -> int:
        """The number of constraints. They are numbered from 0."""
        ...

    @property
    def dimension(self) -> int:
        """The combinatorial dimension: the most constraints that a basis has."""
        ...

    def basis(self, rows: Rows) -> tuple[ArrayLike, Any]:
        """Solve at most dimension + 1 constraints: those that fix the optimum, and the optimum."""
        ...

    def violated(self, solution: Any, rows: Rows) -> ArrayLike:
        """For each of these constraints, whether an optimum from `basis` violates it."""
        ...


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LPTypeResult(Result):
    """The optimum as the problem's `basis` gave it, and the constraints that fix it."""

    solution: Any = None
    basis: Rows = field(default_factory=no_rows)


class Optimum(NamedTuple):
    """A basis with its solution."""

    rows: Rows
    solution: Any


class LimitReachedError(Exception):
    """Stops a method at a time or iteration limit, however deeply its calls are nested."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Oracle:
    """A problem's two primitives, counted and under the time limit."""

    def __init__(self, problem: LPType, control: Control) -> None:
        self.problem = problem
        self.control = control
        self.random = control.random()
        self.size = as_count(problem.size, "size")
        self.dimension = as_count(problem.dimension, "dimension")
        self.counts = {"violation_tests": 0, "basis_computations": 0}
        #: The last optimum that was computed. It is the answer if a limit stops the method.
        self.latest = self.basis(np.zeros(1, dtype=np.int64))

    def basis(self, rows: Rows) -> Optimum:
        """The optimum of a few rows."""
        self.counts["basis_computations"] += 1
        kept, solution = self.problem.basis(rows)
        self.latest = Optimum(as_rows(kept, "the basis", self.size), solution)
        return self.latest

    def violators(self, optimum: Optimum, rows: Rows) -> Rows:
        """The positions in `rows` of the constraints that the optimum violates."""
        if self.control.expired():
            raise LimitReachedError(Status.TIME_LIMIT)
        self.counts["violation_tests"] += len(rows)
        marks = np.asarray(self.problem.violated(optimum.solution, rows))
        if marks.shape != rows.shape:
            raise InputError(f"violated must give one mark per row, but gave shape {marks.shape}")
        return np.flatnonzero(marks)
