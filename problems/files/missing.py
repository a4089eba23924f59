"""Passing over the rows that lack a coordinate. Readers leave NaN in them."""

from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..contract.problem import Problem
from ..inputs import InputError

#: So many rows are named in the warning.
_MOST_NAMED = 5


def settle_missing(name: str, content: Content, kind: type[Problem], skip: bool) -> None:
    """Take such rows out of the content, or refuse it."""
    table = content.table
    key = "points" if "points" in table else kind.coordinates
    points = _as_floats(table.get(key))
    if points is None or not np.isnan(points.min(initial=0.0)):
        return
    is_missing = np.isnan(points).any(axis=1)
    missing = np.flatnonzero(is_missing)
    if not skip:
        column = np.isnan(points[missing[0]]).argmax()
        raise InputError(
            f"{key} has NaN in row {missing[0]}, column {column}; "
            "--skip-missing passes over such rows"
        )
    if is_missing.all():
        raise InputError("every row lacks a coordinate; --columns can leave an empty column out")

    is_kept = ~is_missing
    count = len(points)
    table[key] = points
    arguments = [column.argument for column in kind.columns if column.argument in table]
    for argument in arguments:
        table[argument] = np.asarray(table[argument])
        if table[argument].shape[:1] != (count,):
            raise InputError(f"{argument} needs one entry for each of the {count:,} rows")
    order = kind.table_rows(table)
    order = np.arange(count) if order is None else order
    content.numbers = kind.files.row_numbers(table, order, is_kept)

    kept = np.flatnonzero(is_kept)
    for argument in (key, *arguments):
        table[argument] = table[argument][kept]
    content.rows = kept if content.rows is None else content.rows[kept]
    if content.labels is not None:
        content.labels = [content.labels[row] for row in kept]
    if content.groups is not None:
        content.groups = content.groups[kept]
    _report(name, missing.tolist(), count)


def _as_floats(points: Any) -> np.ndarray | None:
    """None for what the problem's class will refuse, and for whole numbers, which have no NaN."""
    try:
        array = np.asarray(points)
        if array.dtype == object:  # JSON's null becomes NaN.
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if array.dtype.kind == "f" and array.ndim == 2 else None


def _report(name: str, missing: list[int], count: int) -> None:
    shown = ", ".join(map(str, missing[:_MOST_NAMED]))
    if len(missing) > _MOST_NAMED:
        shown += ", …"
    log.warning(
        "%s: skipped %s of %s rows for a missing coordinate (%s %s)",
        name,
        f"{len(missing):,}",
        f"{count:,}",
        "row" if len(missing) == 1 else "rows",
        shown,
    )
