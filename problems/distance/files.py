"""The two sets of a distance, from one file each."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..ball.problem import EnclosingBall
from ..contract.files import Content, FileRules
from ..inputs import InputError, Rows


class DistanceFiles(FileRules):
    """The table has the rows of a, and then those of b."""

    row_fields: ClassVar[Mapping[str, str]] = {"support_a": "labels_a", "support_b": "labels_b"}
    # A ball's file may have radii, so that they are noticed and not taken for a coordinate.
    each_of_two = EnclosingBall

    def from_arrays(self, arrays: dict[str, Any]) -> Content:
        sets = [np.asarray(arrays.get(name)) for name in ("a", "b")]
        are_points = all(one.ndim == 2 and one.dtype.kind in "fiu" for one in sets)
        if not are_points or sets[0].shape[1] != sets[1].shape[1]:
            return super().from_arrays(arrays)
        rest = {name: value for name, value in arrays.items() if name not in ("a", "b")}
        labels = np.repeat(["A", "B"], [len(one) for one in sets])
        return Content(rest | {"points": np.vstack(sets), "sets": labels})

    def row_numbers(self, table: dict[str, Any], order: Rows, is_kept: Any) -> Rows:
        """The rows of each set are counted by themselves."""
        if "sets" not in table:
            return super().row_numbers(table, order, is_kept)
        sets = np.asarray(table["sets"])[order]
        return (np.arange(len(sets)) - np.searchsorted(sets, sets))[is_kept[order]]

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
        if first.origin.numbers is not None or second.origin.numbers is not None:
            content.numbers = np.concatenate([_numbers(first), _numbers(second)])
        return content

    def first_row(self, problem: Any, field: str) -> int:
        return len(problem.a) if field == "support_b" else 0


def _numbers(one_set: EnclosingBall) -> Rows:
    numbers = one_set.origin.numbers
    return np.arange(one_set.shape[0]) if numbers is None else numbers
