"""The errors that a solver's settings allow. Such an error is inaccurate, and never wrong."""

from typing import NamedTuple

from ...problems.contract.scales import Ruler
from ...problems.contract.tolerances import DIGITS


class Promise(NamedTuple):
    """What a solver's settings allow."""

    #: A share of the extent of the data, for residuals and for the value.
    error: float = 0.0
    #: Whether that is an error in the square of the value.
    squared: bool = False
    #: Whether the user set a tolerance of the back end that made `error` larger.
    loosened: bool = False
    #: The gaps that the user set: a share of the value, and an amount in the user's units.
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    #: Whether the back end got the data in the user's units, so that `error` holds in those too.
    is_raw: bool = False
    #: The gap at which it was asked to stop, as a share of its value.
    gap: float = 0.0

    def allows_residual(self, residual: float) -> bool:
        """Whether a solver with these settings may take this residual for zero."""
        return self.error > 0 and residual <= self.error

    def allows(self, value: float, best: float, residual: float, ruler: Ruler) -> bool:
        """Whether it may stop at `value` with this residual, if the optimum is `best`."""
        is_within_raw_error = self.is_raw and self._difference(value, best) <= self.error
        if is_within_raw_error or (value > best and self._is_within_gap(value, best, ruler)):
            value = best
        counts_far_rows = ruler.near is not None and not ruler.extent
        has_wrong_digit = bool(ruler.size) and ruler.error(value, best) > DIGITS
        if counts_far_rows and has_wrong_digit and not self.loosened:
            return False  # The spread includes outliers, so it would allow a wrong third digit.
        if ruler.extent:
            ruler = ruler._replace(spread=ruler.extent)
        share = max(ruler.share(value, best), residual)
        if self.squared:
            length = abs(value) / (ruler.spread or 1.0)
            share = min(share, share * (2 * length + share))
        return self.allows_residual(share)

    def _is_within_gap(self, value: float, best: float, ruler: Ruler) -> bool:
        """Back ends divide the gap by the value, the bound, or the size of the data."""
        if value - best <= self.relative_gap * max(abs(value), abs(best), ruler.extent):
            return True
        return self._difference(value, best) <= self.absolute_gap

    def _difference(self, value: float, best: float) -> float:
        """In the objective that the back end has."""
        plain = abs(value - best)
        return min(plain, plain * (abs(value) + abs(best))) if self.squared else plain
