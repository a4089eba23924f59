"""The contract between a kind of problem and everything that works on it."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from .inputs import as_positive
from .results import Check, Result, Status
from .scales import Ruler
from .tolerances import AGREEMENT


class Problem(ABC):
    """A question together with the test of an answer."""

    #: The name on the command line.
    name: ClassVar[str]
    result_type: ClassVar[type[Result]]
    #: The result fields that a bare answer fills: the point, then the value if there is one.
    answer_fields: ClassVar[tuple[str, ...]]
    maximises: ClassVar[bool] = False
    #: The ways in which an instance can be without an optimum.
    may_be: ClassVar[tuple[Status, ...]] = ()

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """Rows and columns of the input."""

    def check(self, result: Result, tolerance: float = AGREEMENT) -> Check:
        """Test a result against the data, with no solver code.

        Parameters
        ----------
        result : Result
            From any solver.
        tolerance : float
            The error allowed, as a share of the data's spread. The rounding of the
            coordinates is allowed on top.

        Examples
        --------
        >>> from pivotlab.problems import BallResult, EnclosingBall
        >>> problem = EnclosingBall([[0, 0], [2, 0]])
        >>> problem.check(BallResult(center=[1, 0], radius=0.9)).reason
        'the radius is 0.9, but this centre needs 1'
        """
        tolerance = as_positive(tolerance, "tolerance")
        if not isinstance(result, self.result_type):
            wanted = self.result_type.__name__
            return Check(False, f"{self.name} needs a {wanted}, not {type(result).__name__}")
        if self.never(result.status):
            return Check(False, f"{self.name} is never {result.status}")
        with np.errstate(all="ignore"):
            return self.verify(result, tolerance)

    @abstractmethod
    def verify(self, result: Any, tolerance: float) -> Check: ...

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Keyword arguments that rebuild the problem."""

    @abstractmethod
    def ruler(self) -> Ruler: ...

    def error(self, value: float, best: float) -> float:
        return self.ruler().error(value, best)

    def never(self, status: Status) -> bool:
        return status in (Status.INFEASIBLE, Status.UNBOUNDED) and status not in self.may_be

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.shape[0]}×{self.shape[1]}>"
