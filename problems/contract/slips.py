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
    stated = getattr(result, names[-1])
    if not isinstance(stated, float):
        return
    if math.isclose(stated, value * value, rel_tol=_MATCH):
        words = f"it states the square of the {names[-1]}; return the {names[-1]} itself"
        yield Slip(replace(result, **{names[-1]: math.sqrt(stated)}), words, is_plain=True)
    point = getattr(result, names[0])
    if len(names) == 2 and np.shape(point) == (point_length + 1,):
        form = f"return ({names[0]}, {names[1]}) as two values"
        for place, where in ((0, "before"), (-1, "after")):
            meant = {names[0]: np.delete(point, place), names[1]: float(point[place])}
            words = f"it seems to have the {names[1]} {where} the {names[0]} in one list; {form}"
            yield Slip(replace(result, **meant), words)


def _row_numbers(result: Result, rows: int) -> Iterator[Slip]:
    given = {item.name: getattr(result, item.name) for item in fields(result)}
    given = {name: value for name, value in given.items() if _is_whole(value)}
    masks = [name for name, value in given.items() if len(value) == rows and _is_mask(value)]
    if masks:
        meant = replace(result, **{name: np.flatnonzero(given[name]) for name in masks})
        yield Slip(meant, f"its {masks[0]} seems to be a mask; give row numbers, counted from 0")
    elif given:
        meant = replace(result, **{name: value - 1 for name, value in given.items()})
        words = f"its {next(iter(given))} seems to count rows from 1; count them from 0"
        yield Slip(meant, words)


def _is_whole(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.size > 0 and value.dtype.kind == "i"


def _is_mask(value: Any) -> bool:
    return bool(((value == 0) | (value == 1)).all())
