"""Other readings of an answer that fails, in case it is right but in an unexpected form."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from .results import Result

#: A stated value is taken for the square of the true one if they match this closely.
_MATCH = 1e-5


class Slip(NamedTuple):
    """The answer as it may have been meant, and the words for the slip and the right form."""

    meant: Result
    words: str
    #: Whether the slip shows even in an answer that has a usable point.
    is_plain: bool = False


def possible_slips(
    result: Result, names: Sequence[str], value: float, rows: int, point_length: int
) -> Iterator[Slip]:
    """`names` are the fields of a bare answer, and `value` is what the result's point gives."""
    yield from _row_numbers(result, rows)
    if isinstance(getattr(result, names[-1]), float):
        yield from _squares(result, names[-1], value)
        if len(names) == 2:
            yield from _misplaced_value(result, names[0], names[1], point_length)
    elif len(names) == 2:
        swapped = {names[0]: getattr(result, names[1]), names[1]: getattr(result, names[0])}
        swapped[names[0]] = np.nan_to_num(swapped[names[0]]).astype(np.int64)
        yield Slip(replace(result, **swapped), in_wrong_order(names))


def in_wrong_order(names: Sequence[str]) -> str:
    """The words for a bare answer whose last field comes first."""
    return f"it seems to have the {names[-1]} before the {names[0]}; return ({', '.join(names)})"


def _squares(result: Result, name: str, value: float) -> Iterator[Slip]:
    stated = getattr(result, name)
    if not math.isclose(stated, value * value, rel_tol=_MATCH):
        return
    words = f"it states the square of the {name}; return the {name} itself"
    yield Slip(replace(result, **{name: math.sqrt(stated)}), words, is_plain=True)
    # A bound that comes with it is then a square too.
    numbers = {key: x for key, x in _given(result).items() if isinstance(x, float) and x > 0}
    roots = {key: math.sqrt(x) for key, x in numbers.items()}
    yield Slip(replace(result, **roots), words, is_plain=True)


def _misplaced_value(result: Result, first: str, last: str, length: int) -> Iterator[Slip]:
    point = getattr(result, first)
    if np.shape(point) == (length + 1,):
        for place, where in ((0, "before"), (-1, "after")):
            meant = {first: np.delete(point, place), last: float(point[place])}
            words = f"it seems to have the {last} {where} the {first} in one list"
            yield Slip(replace(result, **meant), f"{words}; return ({first}, {last}) as two values")
    elif np.shape(point) == (length,) and length > 1:
        # One row of numbers was split after the point, as `pivotlab check` does.
        meant = {first: np.append(point[1:], getattr(result, last)), last: float(point[0])}
        yield Slip(replace(result, **meant), in_wrong_order((first, last)), is_plain=True)


def _row_numbers(result: Result, rows: int) -> Iterator[Slip]:
    arrays = {key: x for key, x in _given(result).items() if isinstance(x, np.ndarray) and x.size}
    numbers = {key: x for key, x in arrays.items() if x.dtype.kind == "i"}
    if not numbers:
        return
    name, given = next(iter(numbers.items()))
    for_all_rows = {key: x for key, x in arrays.items() if key not in numbers and len(x) == rows}
    if len(given) == rows and ((given == 0) | (given == 1)).all():
        chosen = np.flatnonzero(given)
        words = f"its {name} seems to be a mask; give row numbers, counted from 0"
        yield Slip(replace(result, **{name: chosen}), words)
    else:
        chosen = given.clip(0, rows - 1)
        words = f"its {name} seems to count rows from 1; count them from 0"
        yield Slip(replace(result, **{key: x - 1 for key, x in numbers.items()}), words)
        words = ""
    for key, values in for_all_rows.items():
        cut = f"its {key} seem to be for all rows; give one for each row of the {name}"
        meant = replace(result, **{name: chosen, key: values[chosen]})
        yield Slip(meant, f"{words}, and {cut}" if words else cut)


def _given(result: Result) -> dict[str, Any]:
    return {item.name: getattr(result, item.name) for item in fields(result)}
