"""Turning what a user passes into arrays and numbers that solvers can trust."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .contract.headings import is_no_coordinate
from .contract.tolerances import LARGEST, SMALLEST

Floats = NDArray[np.floating[Any]]
Rows = NDArray[np.int64]
T = TypeVar("T")


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class OptionError(InputError):
    """A back end does not take an option, or its value."""


class UnavailableError(RuntimeError):
    """A back end cannot run this model here. The message gives the reason and the remedy."""


def as_matrix(value: Any, name: str, *, scan: bool = True) -> Floats:
    """A read-only (m, n) float64 array in C order: a view when `value` is one already.

    `scan=False` skips the search for NaN. It is for a caller that reads every entry anyway, and
    that must then call `require_finite` if it meets a doubtful one.
    """
    if hasattr(value, "columns"):
        _warn_of_other_columns(value, name)
    array = _as_floats(value, name)
    if array.size == 0:
        raise InputError(f"{name} is empty: it needs at least one row and one column")
    if array.ndim != 2:
        raise InputError(
            f"{name} must have two dimensions, one point a row, but has shape {array.shape}; "
            "for points on a line use shape (m, 1)"
        )
    if scan:
        require_finite(array, name)
    return array


def as_vector(value: Any, name: str, length: int, per: str, *, scan: bool = True) -> Floats:
    """A read-only float64 array of shape (length,), with one entry `per` something."""
    array = _as_floats(value, name)
    if array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    if array.shape != (length,):
        raise InputError(
            f"{name} must have one entry per {per} ({length}), but has shape {array.shape}"
        )
    if scan:
        require_finite(array, name, smallest=0.0)
    return array


def as_rows(value: Any, name: str, count: int) -> Rows:
    """Row numbers in 0..count-1."""
    rows = np.asarray(value)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu"):
        raise InputError(f"{name} must be a list of whole row numbers")
    outside = rows[(rows < 0) | (rows >= count)]
    if outside.size:
        raise InputError(f"{name} names row {outside[0]}, but the rows are 0 to {count - 1}")
    return rows.astype(np.int64)


def as_count(value: Any, name: str, least: int = 1) -> int:
    """A whole number of at least `least`."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_positive(value: Any, name: str) -> float:
    """A number above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{name} must be a number above zero, not {value!r}")
    return float(value)


def as_gap(gap: Any) -> float:
    """A relative gap."""
    if isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= float(gap) < 1:
        raise InputError(f"gap must be at least 0 and below 1, as 0.01 is for 1%, not {gap!r}")
    return float(gap)


def as_flag(value: Any, name: str) -> bool:
    """True or false. A word is neither, since every word would count as true."""
    if value is not None and not (isinstance(value, (Integral, np.bool_)) and value in (0, 1)):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def as_seconds(time_limit: Any) -> float:
    """A time limit in seconds, infinite for None."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, Real) and time_limit == 0:
        return 0.0
    return as_positive(time_limit, "time_limit")


def pick(table: Mapping[str, T], name: Any, what: str) -> T:
    """The entry of `table` called `name`, in any letter case."""
    key = str(name).strip().lower()
    if key not in table:
        raise unknown(name, what, table)
    return table[key]


def unknown(name: Any, what: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`."""
    choices = list(choices)
    guess = did_you_mean(name, choices)
    return InputError(f"unknown {what} {name!r}{guess}; choose from {', '.join(choices) or 'none'}")


def did_you_mean(name: Any, choices: Iterable[str]) -> str:
    """A remark in brackets on the choice that is closest to `name`, or "" if none is close."""
    close = difflib.get_close_matches(str(name).lower(), list(choices), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def require_finite(array: Floats, name: str, smallest: float = SMALLEST) -> None:
    """Refuse NaN, infinity, and magnitudes whose squares a double cannot hold."""
    # One fast pass clears nearly all input. Only the rest is searched for its fault.
    if smallest**2 * array.size <= np.vdot(array, array) <= LARGEST**2:
        return
    table = array.reshape(len(array), -1)
    sizes = np.maximum(table.max(axis=1), -table.min(axis=1))
    bad = np.flatnonzero(~(sizes <= LARGEST))
    if bad.size:
        column = np.flatnonzero(~(np.abs(table[bad[0]]) <= LARGEST))[0]
        entry = float(table[bad[0], column])
        place = f"row {bad[0]}, column {column}" if array.ndim == 2 else f"row {bad[0]}"
        what = _in_words(entry)
        raise InputError(f"{name} has {what} in {place}; values must be finite, up to {LARGEST:g}")
    if 0 < sizes.max() < smallest:
        raise InputError(f"every value in {name} is below {smallest:g}; rescale the data")


def _in_words(number: float) -> str:
    if math.isnan(number):
        return "NaN"
    return "infinity" if math.isinf(number) else f"{number:g}"


def _warn_of_other_columns(frame: Any, name: str) -> None:
    others = [str(heading) for heading in frame.columns if is_no_coordinate(str(heading))]
    if others:
        warnings.warn(
            f"all columns of {name} are taken as coordinates, {', '.join(others)} too; "
            "problems.read(frame, problem) tells them apart by their names",
            stacklevel=4,
        )


def _as_floats(value: Any, name: str) -> Floats:
    if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray):  # np.ma is slow to import.
        value = np.ma.filled(value.astype(np.float64), np.nan)
    try:
        array = np.asarray(value)
        if array.dtype.kind in "cmMV" or value is None:
            raise TypeError
        array = np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(_first_fault(value, name)) from None
    array = array.view() if array.flags.aligned else array.copy()
    array.flags.writeable = False
    return array


def _first_fault(value: Any, name: str) -> str:
    """Why `value` is no array of real numbers."""
    rows = value.to_numpy() if hasattr(value, "to_numpy") else value
    if isinstance(rows, (list, tuple)) or (isinstance(rows, np.ndarray) and rows.ndim):
        cells = [np.ravel(np.asarray(row, dtype=object)) for row in rows]
        for index, row in enumerate(cells):
            if len(row) != len(cells[0]):
                return (
                    f"{name} is ragged: row {index} has {len(row)} values, "
                    f"but row 0 has {len(cells[0])}"
                )
            for cell in row:
                try:
                    float(cell)
                except (TypeError, ValueError, OverflowError):
                    return f"{name} has {cell!r} in row {index}, which is not a real number"
    return f"{name} must be an array of real numbers, not {type(value).__name__}"


@contextmanager
def refusal_by(kind: type) -> Iterator[None]:
    """Take a `ValueError` from a user's class for its refusal of the input."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{kind.__name__} cannot use its arguments: {error}") from error
