"""The two sets of a distance, from one file each."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ..ball.problem import EnclosingBall
from ..contract.files import Content, FileRules
from ..inputs import InputError


class DistanceFiles(FileRules):
    """The table has the rows of a, and then those of b."""

    row_fields: ClassVar[Mapping[str, str]] = {"support_a": "labels_a", "support_b": "labels_b"}
    # A ball's file may have radii, so that they are noticed and not taken for a coordinate.
    each_of_two = EnclosingBall

    def join(self, first: EnclosingBall, second: EnclosingBall) -> Content:
        if first.radii is not None or second.radii is not None:
            raise InputError("distance is between points, but there is a column of radii")
        b = second.points
        headings_a = [heading.lower() for heading in first.origin.headings]
        headings_b = [heading.lower() for heading in second.origin.headings]
        # The same headings in another order are the same axes.
        if headings_a and sorted(headings_a) == sorted(set(headings_b)):
            b = b[:, [headings_b.index(heading) for heading in headings_a]]
        content = Content({"a": first.points, "b": b})
        if first.origin.labels is not None and second.origin.labels is not None:
            content.labels = [*first.origin.labels, *second.origin.labels]
            content.headings = first.origin.headings
        return content

    def first_row(self, problem: Any, field: str) -> int:
        return len(problem.a) if field == "support_b" else 0
