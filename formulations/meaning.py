"""How a model's objective stands to the problem's value, so that its bounds can be told in that.

A built-in model declares this. For a user's model it is read off a solution, by holding the
objective against the value that is recomputed from the point.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .model import Units

#: An objective matches a value within this share, and two readings agree within it.
_MATCH = 2e-6


class Meaning(NamedTuple):
    """The objective is `factor` times the value, or times its square."""

    factor: float = 1.0
    squared: bool = False

    def value(self, objective: float) -> float:
        """The value that this objective stands for. No square is below zero."""
        plain = objective / self.factor
        return math.sqrt(0.0 if plain < 0 else plain) if self.squared else plain


#: What people minimise or maximise: a radius or a diameter, its square, or half the square.
USUAL = (
    *(Meaning(factor) for factor in (1.0, -1.0, 2.0, -2.0)),
    *(Meaning(factor, squared=True) for factor in (1.0, -1.0, 0.5, -0.5, 4.0, -4.0)),
)


class Reading(NamedTuple):
    """The meanings that a model's objective may have, and the units of its value."""

    meanings: Sequence[Meaning]
    units: Units = Units()

    def value(self, objective: float) -> float:
        """In the user's terms. NaN if it is not finite, or if the meanings differ on it."""
        if not math.isfinite(objective) or not self.meanings:
            return math.nan
        first, *others = (meaning.value(objective) for meaning in self.meanings)
        if not all(math.isclose(first, other, rel_tol=_MATCH) for other in others):
            return math.nan
        return float(self.units.to_user(first)) + 0.0

    def objective_gap(self, gap: float) -> float:
        """The relative gap in the objective that leaves at most this one in the value."""
        is_squared = bool(self.meanings) and all(meaning.squared for meaning in self.meanings)
        return 1 - (1 - gap) ** 2 if is_squared else gap


def matching(objective: float, value: float) -> list[Meaning]:
    """The usual meanings under which a solution has this objective and this value."""
    if not value:
        return list(USUAL) if not objective else []
    return [one for one in USUAL if math.isclose(one.value(objective), value, rel_tol=_MATCH)]
