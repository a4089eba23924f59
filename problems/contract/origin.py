"""What a file said besides the problem itself, so that an answer can be given in its terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .files import FileRules
from .geography import Globe
from .objective import Objective
from .tolerances import AGREEMENT


@dataclass(frozen=True)
class Origin:
    """The default is that of an instance which came from no file."""

    #: The name or id of each row.
    labels: Any = None
    #: The heading of each coordinate.
    headings: tuple[str, ...] = ()
    #: The group of each row, if a column was picked for that.
    groups: Any = None
    #: Set if the points are places on the Earth, held in three dimensions.
    globe: Globe | None = None
    #: The file's objective is ``sign * value + constant``.
    sign: float = 1.0
    constant: float = 0.0
    #: For each row of the problem, its row in the file; None if they are the same.
    rows: Any = None

    @property
    def objective(self) -> Objective:
        """The way from the problem's values to the file's."""
        return Objective(float(self.sign), float(self.constant))

    def outward(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """A result's `to_dict` in the file's terms, with its rows named."""
        rules: FileRules = problem.files
        fields = rules.with_extra_fields(problem, dict(fields))
        if self.globe:
            fields = rules.on_globe(problem, self.globe, fields)
        if fields.get("value") is not None:
            fields["value"] = self.objective.outward(fields["value"])
        if self.labels is None:
            return fields
        for field, key in rules.row_fields.items():
            if field in fields:
                first = rules.first_row(problem, field)
                fields[key] = [str(self.labels[first + row]).strip() for row in fields[field]]
        return fields

    def inward(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """The result's own fields, given what `outward` has made of them."""
        rules: FileRules = problem.files
        added = {*rules.extra_fields, *rules.row_fields.values()}
        added -= problem.result_type.__dataclass_fields__.keys()
        fields = {name: value for name, value in fields.items() if name not in added}
        if fields.get("value") is not None and not self.objective.is_plain:
            result = problem.as_result(fields)
            with np.errstate(all="ignore"):
                recomputed = problem.measure(result, AGREEMENT).value if self.constant else np.nan
            fields["value"] = self.objective.inward(result.value, recomputed)
        return fields
