"""What a file said besides the problem itself, so that an answer can be given in its terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .geography import Globe

#: Fields of row numbers, and the key that names their rows.
NAMED = {
    "support": "labels",
    "simplex": "labels",
    "basis": "labels",
    "outside": "outside_labels",
    "support_a": "labels_a",
    "support_b": "labels_b",
}
#: The keys that `Origin.outward` adds to a result's own.
EXTRAS = ("outside", *dict.fromkeys(NAMED.values()))


@dataclass(frozen=True)
class Origin:
    """By default: nothing."""

    #: The name or id of each row, and the heading of each coordinate.
    labels: Any = None
    headings: tuple[str, ...] = ()
    #: The group of each row, if a column was picked for that.
    groups: Any = None
    #: Set if the points are places on the Earth, held in three dimensions.
    globe: Globe | None = None
    #: The file's objective is ``sign * c·x + constant``.
    sign: float = 1.0
    constant: float = 0.0

    def outward(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """A result's `to_dict` in the file's terms, with its rows named."""
        fields = dict(fields)
        if fields.get("inside"):
            fields["outside"] = np.delete(np.arange(problem.shape[0]), fields["inside"]).tolist()
        if self.globe and fields.get("center"):
            held = problem.points[fields["inside"]] if "inside" in fields else problem.points
            fields |= self.globe.cap(fields, held)
        if fields.get("value") is not None:
            fields["value"] = self.sign * fields["value"] + self.constant
        for name, key in NAMED.items():
            if name in fields and self.labels is not None:
                first = len(problem.a) if name == "support_b" else 0
                fields[key] = [str(self.labels[first + row]).strip() for row in fields[name]]
        return fields

    def inward(self, fields: dict[str, Any]) -> dict[str, Any]:
        """The result's own fields again."""
        fields = {name: value for name, value in fields.items() if name not in EXTRAS}
        if fields.get("value") is not None and (self.sign, self.constant) != (1, 0):
            fields["value"] = self.sign * (np.asarray(fields["value"], float) - self.constant)
        return fields
