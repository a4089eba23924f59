"""What a solution file says, whoever wrote it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...problems.contract.results import Status
from ...problems.inputs import Floats

#: Patterns in a solver's words for how it ended. The first that matches counts.
_STATUSES = (
    ("time.?limit|stopped on time", Status.TIME_LIMIT),
    ("gap limit|^(integer.)?optimal", Status.OPTIMAL),
    ("limit|interrupt|abort|stopped on (iter|ctrl)", Status.ITERATION_LIMIT),
    ("intermediate", Status.STALLED),
    ("^(integer |primal.|dual.)?infeas|^integer empty", Status.INFEASIBLE),
    ("unbounded", Status.UNBOUNDED),
)
#: The digits of a double. A file that has these has lost nothing that a verdict could rest on.
ALL_DIGITS = 15
#: The writers of short numbers print 0 for less than this.
_TAKEN_FOR_ZERO = 1e-8


class Solution(NamedTuple):
    """What a file says."""

    #: The solver's own words for how it ended, if the file has them.
    status_text: str
    #: By the names of the variables.
    values: dict[str, float]
    omits_zeros: bool = False
    #: In the order of the solver's columns, where the names are missing or may be made up.
    in_order: tuple[float, ...] = ()
    #: The values of the rows, where only they can show what that order is.
    activities: tuple[float, ...] | None = None
    #: The significant digits to which its numbers are rounded.
    digits: int = ALL_DIGITS
    #: The places after the point, where they are limited instead.
    decimals: int | None = None

    @property
    def precision(self) -> str:
        """How its numbers are rounded, in words."""
        return f"{self.digits} digits" if self.decimals is None else f"{self.decimals} decimals"

    @property
    def undecided(self) -> bool:
        """Whether it says only that there is no optimum."""
        text = self.status_text.lower()
        return "dual_infeas" in text or ("infeas" in text and "unbounded" in text)

    @property
    def status(self) -> Status:
        """How it ended. A file that does not say is tried as an optimum; see `disclaimer`."""
        if not self.status_text:
            return Status.OPTIMAL
        for pattern, status in _STATUSES:
            if re.search(pattern, self.status_text, re.IGNORECASE):
                return status
        return Status.STALLED

    @property
    def disclaimer(self) -> str:
        """Why a point that is tried as an optimum is not claimed to be one; or ""."""
        if not self.status_text:
            return "the file states no status, so it claims no optimum"
        if re.search("gap|tolerance", self.status_text, re.IGNORECASE):
            return f"the file claims an optimum only within a gap ({self.status_text})"
        return ""

    @property
    def has_point(self) -> bool:
        """Whether it has values that are meant as an answer."""
        has_values = bool(self.values or self.in_order) or self.omits_zeros
        return has_values and self.status not in (Status.INFEASIBLE, Status.UNBOUNDED)

    def rounding(self, x: Floats) -> Floats:
        """How far the solver's own numbers may have been from these of the file."""
        if self.decimals is not None:
            return np.maximum(10.0**-self.decimals, np.abs(x) * 10.0**-ALL_DIGITS)
        sizes = np.where(x == 0, 1.0, np.abs(x))
        last_places = 10.0 ** (np.floor(np.log10(sizes)) + 1 - self.digits)
        return np.where(x == 0, _TAKEN_FOR_ZERO, last_places / 2)


def by_name(pairs: Iterable[tuple[str, str]]) -> dict[str, float]:
    """The values, given the name and the text of each."""
    values = {}
    for name, text in pairs:
        if name in values:
            raise ValueError(f"it has two values for {name}")
        values[name] = float(text)
    return values


def field(text: str, title: str) -> str:
    """What follows the title at the start of a line, or ""."""
    found = re.search(rf"^{title}\s*:?\s*(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""
