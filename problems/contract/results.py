"""What a solver gives back, and what a check says about it."""

import math
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ..inputs import Floats, Rows
from .notebook import html_table
from .scales import Ruler
from .statistics import Statistics


class Status(StrEnum):
    """How a solve ended."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    STALLED = "stalled"
    WITHIN_GAP = "within_gap"


#: The statuses that claim to settle an instance.
FINISHED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
LIMITS = (Status.TIME_LIMIT, Status.ITERATION_LIMIT)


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
        names = (item.name for item in fields(self) if item.metadata.get("plain", True))
        return {name: _plain(getattr(self, name)) for name in names}

    def _shown(self) -> dict[str, str]:
        """The text of each field that holds something."""
        parts = {}
        for item in fields(self):
            value = getattr(self, item.name)
            if isinstance(value, np.ndarray):
                if value.size:
                    text = np.array2string(value, threshold=12, precision=6, separator=", ")
                    parts[item.name] = " ".join(text.split())
            elif item.name != "trace" and value not in ("", {}, None) and value == value:
                parts[item.name] = repr(str(value) if isinstance(value, Status) else value)
        return parts

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map('='.join, self._shown().items()))})"

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, (), self._shown().items())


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
    """What the data says about an answer. It is true when `ok` is.

    Attributes
    ----------
    ok : bool
        Whether the answer and its certificate hold.
    reason : str
        Why not.
    lower, upper : float
        Bounds on the optimal value: one from the answer's point, and one from a certificate.
        They hold for the doubles as given. They are equal and infinite where infeasibility or
        unboundedness is proved.
    violation : float
        How far the point is from feasible, or its stated value from its true one, on the
        problem's scale of error. It is infinite where the answer has no usable point.
    value : float
        The objective, recomputed from the answer's point.
    better : float
        The value of a better point that the check came upon, or NaN.
    proved : bool
        Whether the answer is `ok` and the bounds leave room for no better one. A k-ball without
        a proof can be `ok` and not proved.
    refuted : bool
        Whether the answer is shown to be false by a margin, and does not merely lack a
        certificate.
    borderline : bool
        Whether it is shown to be off, but by less than that margin: as on the edge of
        feasibility, where it would be right if the data moved by a few roundings.
    misread : bool
        Whether it is in an unexpected form, so that it could not be judged.
    """

    ok: bool
    reason: str = ""
    lower: float = -math.inf
    upper: float = math.inf
    violation: float = math.inf
    value: float = math.nan
    better: float = math.nan
    proved: bool = False
    refuted: bool = False
    borderline: bool = False
    misread: bool = False

    def __bool__(self) -> bool:
        return self.ok


class Findings(NamedTuple):
    """What `Problem.measure` recomputes from a result. NaN stands for nothing.

    Attributes
    ----------
    value : float
        The objective at the result's point.
    bound : float
        A value that its certificate proves no point to beat. A proof of infeasibility gives the
        worst infinity.
    stated : float, optional
        The value that the result gives itself, if the problem's results have one.
    violation : float
        How far the point is from feasible, as a share of the data that fixes the answer.
    fault : str
        What is violated, or why there is no value.
    flaw : str
        What is wrong with the certificate, or with any other field.
    reached : float, optional
        A value that the optimum is sure to match or beat. By default that is `value`, if nothing
        is violated. A proof of unboundedness gives the best infinity.
    tight : float, optional
        The value that the certificate is for, by default `bound`. They differ if it shows only
        that the answer is locally best, or if `bound` has been widened for rounding.
    row : int, optional
        The row that is missed if the stated value is too good.
    better : float
        A value that the optimum is sure to match or beat, found without the result's point.
    ruler : Ruler, optional
        The problem's `ruler` for this result, if measuring has worked it out anyway.
    least_violation : float, optional
        The violation at its most lenient, which alone makes a point wrong.
    residual : float, optional
        The violation as a back end measures it, against all the data. For a claim of no optimum,
        the share of all the data by which they could move to make it true.
    backward_error : float
        For a claim that is false as the data stand: a share by which each number could move to
        make it true.
    fragile : bool
        Whether its point may cease to be feasible if the data move by a few roundings.
    raw_residual : float, optional
        The violation in the user's own units; by default `residual` times the ruler's extent.
    """

    value: float = math.nan
    bound: float = math.nan
    stated: float | None = None
    violation: float = 0.0
    fault: str = ""
    flaw: str = ""
    reached: float | None = None
    tight: float | None = None
    row: int | None = None
    better: float = math.nan
    ruler: Ruler | None = None
    least_violation: float | None = None
    residual: float | None = None
    backward_error: float = math.nan
    fragile: bool = False
    raw_residual: float | None = None


class Attempt(NamedTuple):
    """A solver's answer with the status that it claims, true or not, and its times."""

    result: Result
    #: Building, compiling and handing over a model.
    modelling_seconds: float
    solver_seconds: float
    #: What a user's function says that it took.
    reported_seconds: float | None = None
    statistics: Statistics = Statistics()
    #: Whether `solver_seconds` covers the modelling too, as that of a user's function may.
    includes_modelling: bool = False

    @property
    def wall_seconds(self) -> float:
        """How long the whole call took."""
        if self.includes_modelling or math.isnan(self.modelling_seconds):
            return self.solver_seconds
        return self.modelling_seconds + self.solver_seconds
