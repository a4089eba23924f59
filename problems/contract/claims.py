"""When a claim is false by a margin. A single check and the referee both go by this.

Values here are those of a minimisation.
"""

import math
from typing import NamedTuple

from .results import Status
from .scales import Ruler


class Bounds(NamedTuple):
    """What is proved of the optimum. Both are infinite alike where there is none."""

    lower: float = -math.inf
    upper: float = math.inf

    def narrowed(self, other: "Bounds") -> "Bounds":
        """What the two prove together."""
        return Bounds(max(self.lower, other.lower), min(self.upper, other.upper))

    @property
    def prove_infeasible(self) -> bool:
        """Whether no point is feasible."""
        return self.lower == math.inf

    @property
    def prove_unbounded(self) -> bool:
        """Whether every value is reached."""
        return self.upper == -math.inf

    def are_close(self, ruler: Ruler, tolerance: float) -> bool:
        """Whether they leave nothing to find out."""
        return ruler.strictly_between(*self, tolerance).error(*self) <= tolerance

    def for_size(self, value: float) -> "Bounds":
        """The ends that give the optimum its size. Without a feasible point, `value` stands in."""
        return Bounds(self.lower, value) if self.upper == math.inf and self.lower <= 0 else self

    def nearest_to(self, value: float) -> float:
        """The optimum that would suit `value` best."""
        return min(max(value, self.lower), self.upper)


class Claim(NamedTuple):
    """An answer's status, with what was recomputed from its point. `Findings` has the terms."""

    status: str
    value: float
    violation: float
    least_violation: float
    backward_error: float


def is_false(claim: Claim, bounds: Bounds, ruler: Ruler, tolerance: float) -> bool:
    """Whether the bounds, or the claim's own point, show it false by a margin.

    The `ruler` is the one between these bounds.
    """
    on_the_edge = claim.backward_error <= tolerance
    if claim.status == Status.INFEASIBLE:
        return bounds.upper < math.inf and not on_the_edge
    if claim.status == Status.UNBOUNDED:
        return bounds.lower > -math.inf and not on_the_edge
    if not claim.least_violation <= tolerance:
        return True
    if on_the_edge or bounds.prove_infeasible:  # Its point is feasible within the tolerance.
        return False
    if claim.value < bounds.lower and claim.violation <= tolerance:  # The violation buys that.
        return False
    return ruler.least_error(claim.value, bounds.nearest_to(claim.value)) > tolerance
