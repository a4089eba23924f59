"""What a solver gives back, and what a check says about it."""

import math
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

import numpy as np

from .inputs import Floats, Rows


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
