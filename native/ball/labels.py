"""Bringing together the rows that have the same label."""

from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import InputError, Rows


class Grouping(NamedTuple):
    """The groups, in the order of their labels."""

    labels: np.ndarray  # (g,) distinct and sorted
    order: Rows | None  # (m,) the rows, group by group; None if they already stand so
    starts: Rows  # (g + 1,) where each group starts in that order, and where the last ends


def group_rows(groups: Any, count: int) -> Grouping:
    """Group `count` rows by the label that `groups` gives each."""
    labels = _as_labels(groups, count)
    try:
        missing = np.flatnonzero(labels != labels)  # Only NaN and its like differ from themselves.
        if missing.size:
            raise InputError(f"groups has no label in row {missing[0]}")
        distinct, codes = _encode(labels)
    except TypeError:
        raise InputError("groups has a missing label, or labels that cannot be sorted") from None
    order = None
    if (codes[1:] < codes[:-1]).any():
        # NumPy sorts 16-bit integers in linear time.
        keys = codes.astype(np.uint16) if len(distinct) <= 2**16 else codes
        order = keys.argsort(kind="stable")
    starts = np.append(0, np.bincount(codes).cumsum())
    return Grouping(distinct, order, starts)


def _as_labels(groups: Any, count: int) -> np.ndarray:
    labels = np.asarray(groups)
    if isinstance(groups, (list, tuple)) and (labels.ndim > 1 or labels.dtype.kind == "U"):
        # NumPy would unpack labels that are tuples, and turn 1 into "1" beside a string.
        labels = np.fromiter(groups, object, len(groups))
    if labels.ndim == 2 and labels.shape[1] == 1:
        labels = labels.reshape(-1)
    if labels.shape != (count,):
        raise InputError(
            f"groups must have one entry per point ({count}), but has shape {labels.shape}"
        )
    return labels


def _encode(labels: Any) -> tuple[Any, Rows]:
    """The distinct labels in order, and for each row the place of its label among them."""
    if labels.dtype.kind in "iu" and int(labels.max()) - int(labels.min()) < 4 * len(labels):
        return _encode_dense_integers(labels)
    # The rows of a group mostly come together, so only the first of each run is looked up.
    run_starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    if labels.dtype.kind in "OU":
        run_labels = labels[run_starts].tolist()
        places = {label: place for place, label in enumerate(sorted(set(run_labels)))}
        distinct = np.fromiter(places, labels.dtype, len(places))
        run_codes = [places[label] for label in run_labels]
    else:
        distinct, run_codes = np.unique(labels[run_starts], return_inverse=True)
    run_lengths = np.diff(run_starts, append=len(labels))
    return distinct, np.repeat(run_codes, run_lengths)


def _encode_dense_integers(labels: Any) -> tuple[Any, Rows]:
    """Integers from a short range are counted, which is faster than sorting them."""
    least = labels.min()
    # Large unsigned labels fit in int64 only after the shift, and narrow ones could overflow in it.
    if labels.itemsize == 8:
        shifted = (labels - least).astype(np.int64)
    else:
        shifted = labels.astype(np.int64) - int(least)
    is_used = np.bincount(shifted) > 0
    distinct = np.flatnonzero(is_used).astype(labels.dtype) + least
    if is_used.all():
        return distinct, shifted
    return distinct, (is_used.cumsum() - 1)[shifted]
