"""What a linear program's own file said besides c, A and b, kept in the .npz that `write` makes.

With it, a saved instance has the values, the names and the equations of the original, and so the
same verdicts and messages.
"""

import math
from typing import Any

import numpy as np

from ..contract.files import Content
from ..inputs import InputError
from .files import LPFiles

_PREFIX = "origin_"
_PARTS = ("sign", "constant", "headings", "labels", "rows")


class SavedLPFiles(LPFiles):
    """The files of a linear program, and its origin in the .npz files of `write`."""

    def variable_names(self, problem: Any) -> tuple[str, ...]:
        headings = tuple(problem.origin.headings)
        return headings if len(headings) == len(problem.c) else ()

    def origin_arrays(self, problem: Any) -> dict[str, Any]:
        origin = problem.origin
        parts: dict[str, Any] = {}
        if not origin.objective.is_plain:
            parts["sign"] = origin.sign
            parts["constant"] = origin.constant
        if origin.headings:
            parts["headings"] = np.array(origin.headings, str)
        if origin.labels is not None:
            parts["labels"] = np.array(origin.labels, str)
        if origin.rows is not None:
            parts["rows"] = origin.rows
        return {_PREFIX + name: value for name, value in parts.items()}

    def from_arrays(self, arrays: dict[str, Any]) -> Content:
        rest = dict(arrays)
        parts = {name: rest.pop(_PREFIX + name) for name in _PARTS if _PREFIX + name in rest}
        content = super().from_arrays(rest)
        if parts:
            _restore(content, parts)
        return content


def _restore(content: Content, parts: dict[str, Any]) -> None:
    content.sign = parts.get("sign", content.sign)
    content.constant = parts.get("constant", content.constant)
    if np.ndim(content.sign) or content.sign not in (1, -1):
        raise InputError(f"{_PREFIX}sign must be 1 or -1")
    if not (isinstance(content.constant, int | float) and math.isfinite(content.constant)):
        raise InputError(f"{_PREFIX}constant must be a finite number")

    shape = np.shape(content.table.get("points", content.table.get("A", ())))
    if len(shape) != 2:
        raise InputError("A must be a matrix")
    rows, columns = shape
    for name, length in (("headings", columns), ("labels", rows), ("rows", rows)):
        if name in parts and np.shape(parts[name]) != (length,):
            raise InputError(f"{_PREFIX}{name} needs {length:,} entries to fit A; remove it")
    if "headings" in parts:
        content.headings = tuple(map(str, parts["headings"]))
    if "labels" in parts:
        content.labels = list(map(str, parts["labels"]))
    if "rows" in parts:
        content.rows = np.asarray(parts["rows"], np.int64)
