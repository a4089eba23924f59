"""A k-ball in a file's terms: the rows that it leaves out, and its circle on the Earth."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..contract.files import FileRules
from ..contract.geography import Globe


class KBallFiles(FileRules):
    """The rows outside are named, since they are the few that a user looks for."""

    row_fields: ClassVar[Mapping[str, str]] = {"outside": "outside_labels"}
    extra_fields = ("outside",)
    geographic = True

    def with_extra_fields(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        if not fields.get("inside"):
            return fields
        outside = np.delete(np.arange(problem.shape[0]), fields["inside"])
        return fields | {"outside": outside.tolist()}

    def on_globe(self, problem: Any, globe: Globe, fields: dict[str, Any]) -> dict[str, Any]:
        if not fields.get("center"):
            return fields
        return fields | globe.cap(fields, problem.points[fields["inside"]])
