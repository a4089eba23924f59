"""What all problems share: statuses, results, checks and the problem interface."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .inputs import Floats, Rows, as_positive
from .tolerances import AGREEMENT, EPS


class Status(StrEnum):
    """How a solve ended."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    STALLED = "stalled"


def no_floats() -> Floats:
    """The default of an array field that a result does not have."""
    return np.empty(0)


def no_rows() -> Rows:
    """The default of a field of row numbers that a result does not have."""
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """An answer. A number it does not have is NaN, and an array it does not have is empty.

    Attributes
    ----------
    status : Status
    iterations : int
        Pivots, or an outside solver's own count.
    message : str
        Why the solver stopped, where the status does not say it all.
    counts : dict
        Further counts of work, such as ``nodes`` or ``violation_tests``.
    trace : tuple of dict
        One entry an iteration, from methods called with ``trace=True``.
    """

    status: Status = Status.OPTIMAL
    iterations: int = 0
    message: str = ""
    counts: dict[str, int] = field(default_factory=dict)
    trace: tuple[dict[str, Any], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The fields as values that JSON holds; numbers that are not finite become None."""
        return {item.name: _plain(getattr(self, item.name)) for item in fields(self)}

    def __repr__(self) -> str:
        parts = []
        for item in fields(self):
            value = getattr(self, item.name)
            if isinstance(value, np.ndarray):
                if value.size:
                    text = np.array2string(value, threshold=12, precision=6, separator=", ")
                    parts.append(f"{item.name}={' '.join(text.split())}")
            elif item.name != "trace" and value not in ("", {}) and value == value:
                shown = str(value) if isinstance(value, Status) else value
                parts.append(f"{item.name}={shown!r}")
        return f"{type(self).__name__}({', '.join(parts)})"


def _plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True)
class Check:
    """What the data says about a result. It is true when `ok` is.

    Attributes
    ----------
    ok : bool
        Whether the result's certificate proves its claim.
    reason : str
        Why not.
    lower, upper : float
        Bounds on the optimal value, recomputed from the result's point and its certificate.
        They are equal and infinite where infeasibility or unboundedness is proved.
    violation : float
        How far the point is from feasible, or its stated value from its true one, as a share
        of the data's spread. It is infinite where the result has no usable point.
    value : float
        The objective, recomputed from the result's point.
    """

    ok: bool
    reason: str = ""
    lower: float = -math.inf
    upper: float = math.inf
    violation: float = math.inf
    value: float = math.nan

    def __bool__(self) -> bool:
        return self.ok


class Ruler(NamedTuple):
    """How errors in an instance's objective are measured."""

    spread: float
    rounding: float = 0.0
    #: Whether the size of the value itself counts as spread too.
    relative: bool = False

    def error(self, value: float, best: float) -> float:
        """Their distance beyond rounding, as a share of the spread. NaN counts as infinite."""
        excess = abs(value - best) - self.rounding
        if excess <= 0:
            return 0.0
        spread = self.spread + abs(best) if self.relative else self.spread
        return excess / spread if spread and math.isfinite(excess) else math.inf


class Problem(ABC):
    """A question together with the test of an answer."""

    #: The name on the command line.
    name: ClassVar[str]
    _result_type: ClassVar[type[Result]]
    #: The result fields that a bare answer fills: the point, then the value if there is one.
    _answer: ClassVar[tuple[str, ...]]
    _maximises: ClassVar[bool] = False
    #: The ways in which an instance can be without an optimum.
    _may_be: ClassVar[tuple[Status, ...]] = ()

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
        if not isinstance(result, self._result_type):
            wanted = self._result_type.__name__
            return Check(False, f"{self.name} needs a {wanted}, not {type(result).__name__}")
        if self._never(result.status):
            return Check(False, f"{self.name} is never {result.status}")
        with np.errstate(all="ignore"):
            return self._check(result, tolerance)

    @abstractmethod
    def _check(self, result: Any, tolerance: float) -> Check: ...

    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """Keyword arguments that rebuild the problem."""

    @abstractmethod
    def _ruler(self) -> Ruler: ...

    def _error(self, value: float, best: float) -> float:
        return self._ruler().error(value, best)

    def _never(self, status: Status) -> bool:
        return status in (Status.INFEASIBLE, Status.UNBOUNDED) and status not in self._may_be

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.shape[0]}×{self.shape[1]}>"


@dataclass(frozen=True)
class Frame:
    """Where data lies: a ball around it, and how finely doubles resolve that place."""

    origin: Floats
    spread: float

    @classmethod
    def around(cls, *clouds: Floats, margin: float = 0.0) -> "Frame":
        """The ball about the middle of the clouds' box that holds them, widened by `margin`."""
        low = np.min([cloud.min(axis=0) for cloud in clouds], axis=0)
        high = np.max([cloud.max(axis=0) for cloud in clouds], axis=0)
        origin = (low + high) / 2
        return cls(origin, max(float(distances(c, origin).max()) for c in clouds) + margin)

    @property
    def rounding(self) -> float:
        """How far a computed point or length may be off for being stored in doubles."""
        return 2 * EPS * (float(np.linalg.norm(self.origin)) + self.spread)

    def ruler(self) -> Ruler:
        """The measure of lengths in this place."""
        return Ruler(self.spread, self.rounding)

    def share(self, length: float) -> float:
        """`length` beyond rounding, as a share of the spread. NaN counts as infinite."""
        return 0.0 if length <= 0 else self.ruler().error(length, 0.0)


def distances(points: Floats, center: Floats) -> Floats:
    """The distance of each row from `center`, shape (m,), without a copy of `points`."""
    parts = (points[rows] for rows in row_slices(*points.shape))
    return np.concatenate([np.linalg.norm(part - center, axis=1) for part in parts])


def row_slices(m: int, n: int) -> list[slice]:
    """Runs of the rows of an (m, n) array whose temporaries stay in the cache."""
    step = max(1, 2**15 // n)
    return [slice(start, start + step) for start in range(0, m, step)]


def read_point(value: Any, length: int) -> Floats | None:
    """`value` as a finite vector of this length, if it is one."""
    try:
        point = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        return None
    return point if point.shape == (length,) and np.isfinite(point).all() else None


def read_rows(value: Any, count: int) -> Rows | None:
    """`value` as one or more row numbers below `count`, if it is that."""
    rows = np.asarray(value)
    if rows.ndim != 1 or not rows.size or rows.dtype.kind not in "iu":
        return None
    return rows.astype(np.int64) if rows.min() >= 0 and rows.max() < count else None


def read_mixture(
    rows: Any, weights: Any, count: int, tolerance: float
) -> tuple[Rows, Floats] | None:
    """Rows and their convex weights, if the weights are convex within `tolerance`."""
    rows = read_rows(rows, count)
    weights = None if rows is None else read_point(weights, len(rows))
    if rows is None or weights is None:
        return None
    if weights.min() < -tolerance or abs(weights.sum() - 1) > tolerance:
        return None
    weights = np.maximum(weights, 0)
    return rows, weights / weights.sum()
