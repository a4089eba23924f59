"""What a file said besides the problem itself, so that an answer can be given in its terms."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs import InputError
from .files import FileRules
from .geography import Globe
from .objective import Objective
from .results import no_rows
from .tolerances import AGREEMENT

#: The indices in "row 7" and in "rows [0, 3, 8]".
_ROWS_IN_WORDS = re.compile(r"(?<=\brow )\d+\b|(?<=\brows )\[[\d, ]+\]")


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
    #: If rows have been passed over: the index by which answers call each row of the problem.
    numbers: Any = None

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
        for field, key in rules.row_fields.items():
            if self.labels is not None and field in fields:
                first = rules.first_row(problem, field)
                fields[key] = [str(self.labels[first + row]).strip() for row in fields[field]]
        return self.with_input_rows(problem, fields)

    def with_input_rows(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields with indices that count the rows which were passed over too."""
        if self.numbers is None:
            return fields
        fields = dict(fields)
        for field, numbers in self._numbers_by_field(problem).items():
            if fields.get(field) is not None:
                fields[field] = [int(numbers[row]) for row in fields[field]]
        if fields.get("trace"):
            fields["trace"] = [self.with_input_rows(problem, step) for step in fields["trace"]]
        return fields

    def retold(self, message: str) -> str:
        """A message about the problem's rows, with indices as in `with_input_rows`."""
        if self.numbers is None:
            return message

        def renumbered(index: re.Match[str]) -> str:
            row = int(index[0])
            return str(self.numbers[row]) if row < len(self.numbers) else index[0]

        return _ROWS_IN_WORDS.sub(lambda rows: re.sub(r"\d+", renumbered, rows[0]), message)

    def inward(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """The result's own fields, given what `outward` has made of them."""
        rules: FileRules = problem.files
        added = {*rules.extra_fields, *rules.row_fields.values()}
        added -= problem.result_type.__dataclass_fields__.keys()
        fields = {name: value for name, value in fields.items() if name not in added}
        if self.numbers is not None:
            fields = self._with_own_rows(problem, fields)
        if fields.get("value") is not None and not self.objective.is_plain:
            result = problem.as_result(fields)
            with np.errstate(all="ignore"):
                recomputed = problem.measure(result, AGREEMENT).value if self.constant else np.nan
            fields["value"] = self.objective.inward(result.value, recomputed)
        return fields

    def _with_own_rows(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """The opposite of `with_input_rows`."""
        fields = dict(fields)
        for field, numbers in self._numbers_by_field(problem).items():
            if fields.get(field) is None:
                continue
            given = np.ravel(fields[field]).tolist()
            rows = {number: row for row, number in enumerate(numbers.tolist())}
            for number in given:
                if not isinstance(number, (int, float)) or number not in rows:
                    raise InputError(f"its {field} has row {number}, which is no row in use")
            fields[field] = [rows[number] for number in given]
        return fields

    def _numbers_by_field(self, problem: Any) -> dict[str, Any]:
        """For each field that holds indices, the `numbers` of the rows that it can name."""
        declared = problem.result_type.__dataclass_fields__
        names = {name for name, field in declared.items() if field.default_factory is no_rows}
        names |= problem.files.row_fields.keys()
        starts = {name: problem.files.first_row(problem, name) for name in names}
        parts = {}
        for name, start in starts.items():
            end = min((other for other in starts.values() if other > start), default=None)
            parts[name] = self.numbers[start:end]
        return parts
