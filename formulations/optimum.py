"""What is proved of an optimum: an instance's, or that of one of its models."""

import math
from typing import NamedTuple


class Optimum(NamedTuple):
    """A status, a value and bounds."""

    #: ``optimal``, ``infeasible`` or ``unbounded``; empty if none of them is proved.
    status: str = ""
    #: NaN unless the bounds have met.
    value: float = math.nan
    lower: float = -math.inf
    upper: float = math.inf

    def squared(self) -> "Optimum":
        """Of a length's square. The bounds are rounded outwards, so that they still hold."""
        least = max(self.lower, 0.0)
        lower = math.nextafter(least * least, 0.0)
        upper = math.nextafter(self.upper * self.upper, math.inf)
        return Optimum(self.status, self.value * self.value, lower, upper)
