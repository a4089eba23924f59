"""From a problem's values to those of the file that it came from."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..rational.numbers import above, below

#: No more digits than these can be asked of a double without showing its rounding.
_SOUND_DIGITS = 15


class Objective(NamedTuple):
    """A file's objective is ``sign * value + constant``, where `value` is the problem's.

    Everything is measured and judged in the problem's values, and turned into the file's only to
    be shown. So the constant sets no tolerance, and costs a verdict no digits.
    """

    sign: float = 1.0
    constant: float = 0.0

    @property
    def is_plain(self) -> bool:
        """Whether the file's values are the problem's."""
        return self.sign == 1 and self.constant == 0

    def outward(self, value: float) -> float:
        """The file's value for this one of the problem."""
        return value if self.is_plain else self.sign * value + self.constant + 0.0

    def inward(self, stated: float, recomputed: float = math.nan) -> float:
        """The problem's value for this one of the file.

        Adding the constant has rounded digits away, which the `recomputed` value gives back if
        it differs by no more than that.
        """
        if self.constant and math.isfinite(stated):
            rounding = 2 * math.ulp(max(abs(stated), abs(self.constant)))
            if abs(stated - self.outward(recomputed)) <= rounding:
                return recomputed
        return self.sign * (stated - self.constant)

    def bounds(self, lower: float, upper: float) -> tuple[float, float]:
        """The file's lower and upper bound, rounded outwards so that they still hold."""
        if self.sign < 0:
            lower, upper = upper, lower
        return self._rounded(lower, below), self._rounded(upper, above)

    def show(self, value: float, digits: int = 10) -> str:
        """The file's value as text, with further digits for those that the constant takes."""
        shown = float(self.outward(value))
        if value and math.isfinite(shown) and abs(shown) > abs(value):
            digits += math.floor(math.log10(abs(shown)) - math.log10(abs(value)))
        elif self.constant and not value:
            digits = _SOUND_DIGITS
        if digits > _SOUND_DIGITS:
            return repr(shown).removesuffix(".0")
        return f"{shown:.{digits}g}"

    def _rounded(self, value: float, rounding: Callable[[Fraction], float]) -> float:
        if not (self.constant and math.isfinite(value)):
            return self.outward(value)
        return rounding(Fraction(self.sign * value) + Fraction(self.constant))


#: That of a problem which came from no file, or from one that minimises and has no constant.
PLAIN = Objective()
