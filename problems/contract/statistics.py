"""What a solver says about its own work, besides its answer."""

import math
from collections.abc import Callable
from typing import NamedTuple

#: Seconds, the value of the best answer so far, and the bound. NaN stands for none yet.
Moment = tuple[float, float, float]

#: A new bound is kept only once the time has grown by this factor since the last moment.
_TIME_STEP = 1.03


class Statistics(NamedTuple):
    """Of one solve. Values and bounds are in the problem's terms."""

    bound: float = math.nan
    #: The ``variables``, ``integers``, ``constraints`` and ``nonzeros`` that a back end got.
    size: dict[str, int] | None = None
    #: What pivotlab did for a model. None for a solver that is no model.
    help: tuple[str, ...] | None = None


class Explanation(NamedTuple):
    """What a further solve shows, which is watched. Its fields are those of a record."""

    relaxation: float = math.nan
    progress: tuple[Moment, ...] | None = None
    #: In MiB.
    memory: float = math.nan


class Timeline:
    """The incumbent and the bound over time: each new incumbent, and a few hundred bounds."""

    def __init__(self) -> None:
        self._kept: list[Moment] = []
        self._last: Moment | None = None

    def add(self, seconds: float, value: float, bound: float) -> None:
        """Note a moment. An infinite value or bound counts as none."""
        moment = (float(seconds), _finite(value), _finite(bound))
        self._last = moment
        if not self._kept:
            is_new = not (math.isnan(moment[1]) and math.isnan(moment[2]))
        else:
            then, old_value, old_bound = self._kept[-1]
            is_due = seconds >= _TIME_STEP * then
            is_new = _differ(moment[1], old_value) or (is_due and _differ(moment[2], old_bound))
        if is_new:
            self._kept.append(moment)

    def moments(self, convert: Callable[[float], float] = float) -> tuple[Moment, ...]:
        """Those kept and the last, with `convert` applied to each value and bound."""
        moments = list(self._kept)
        if self._last is not None and (not moments or moments[-1] is not self._last):
            moments.append(self._last)
        return tuple((when, convert(value), convert(bound)) for when, value, bound in moments)


def _finite(number: float) -> float:
    return float(number) if math.isfinite(number) else math.nan


def _differ(one: float, other: float) -> bool:
    return one != other and not (math.isnan(one) and math.isnan(other))
