"""Reading what a solver returned, which may be anything."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

from ..inputs import Floats, InputError, Rows, unknown
from .results import Result, Status
from .slips import in_wrong_order


class AnswerError(InputError):
    """What a solver returned is no answer to its problem."""


def read_answer(answer: Any, kind: type[Result], names: Sequence[str]) -> Result:
    """A result of plain types, which shares no memory with `answer`.

    That may be a result, a dict of its fields, a status, a sequence of the fields in `names`, an
    object with such attributes, or the first of them alone.
    """
    blank = _blank(kind)
    known = [item.name for item in fields(kind)]
    values = {}
    for name, value in _named(answer, kind, names).items():
        if name not in known:
            raise AnswerError(str(unknown(name, "field", known)))
        if value is not None and name != "trace":
            try:
                values[name] = _like(getattr(blank, name), value)
            except (TypeError, ValueError, OverflowError, AttributeError):
                raise AnswerError(f"its {name} cannot be {repr(value)[:60]}") from None
    return kind(**values)


@cache
def _blank(kind: type[Result]) -> Result:
    return kind()


def _named(answer: Any, kind: type[Result], names: Sequence[str]) -> Mapping[str, Any]:
    if isinstance(answer, kind):
        return {item.name: getattr(answer, item.name) for item in fields(kind)}
    if isinstance(answer, Result):
        raise AnswerError(f"this problem needs a {kind.__name__}, not {type(answer).__name__}")
    if isinstance(answer, Mapping):
        return answer
    if isinstance(answer, str):
        return {"status": answer}
    if hasattr(answer, names[0]):
        return {name: getattr(answer, name, None) for name in names}
    if hasattr(answer, "__array__") and np.ndim(answer):
        answer = np.asarray(answer)
    elif not isinstance(answer, (list, tuple)):
        raise AnswerError(
            f"it returned {type(answer).__name__}; return a {kind.__name__}, a dict of its "
            f"fields, or ({', '.join(names)})"
        )
    if not 0 < len(answer) <= len(names):
        return {names[0]: answer}
    if not hasattr(answer[0], "__len__") or getattr(answer[0], "shape", None) == ():
        if any(isinstance(part, (list, tuple)) or np.ndim(part) for part in answer[1:]):
            raise AnswerError(in_wrong_order(names))
        return {names[0]: answer}
    if isinstance(answer, np.ndarray) and answer.shape[1:] == (1,):  # A column.
        return {names[0]: answer}
    given = dict(zip(names, answer, strict=False))
    for name, value in given.items():
        if isinstance(value, (float, np.floating)) and math.isnan(value):
            raise AnswerError(f"its {name} is NaN")
    return given


def _like(default: Any, value: Any) -> Any:
    """`value` in the type of a field's default."""
    if isinstance(default, np.ndarray):
        return _as_array(default, value)
    if isinstance(default, Status):
        return Status(str(value).strip().lower())
    if isinstance(default, dict):
        return {str(name): int(count) for name, count in value.items()}
    if isinstance(default, (float, int)):
        return type(default)(np.asarray(value).item())
    return str(value) if isinstance(default, str) else value


def _as_array(default: Any, value: Any) -> Any:
    """Doubles; or whole numbers, if the default has them and the value is such."""
    if type(value) is np.ndarray and value.ndim == 1 and value.dtype == default.dtype:
        return value.copy()
    if np.iscomplexobj(value):
        raise TypeError
    array = np.array(value, dtype=np.float64, ndmin=1)
    if array.ndim == 2 and 1 in array.shape and default.ndim == 1:
        array = array.reshape(-1)
    if default.dtype.kind == "i" and ((np.abs(array) < 2**53) & (array == array.round())).all():
        return array.astype(np.int64)
    return array


def read_point(value: Any, length: int) -> Floats | None:
    """`value` as a finite vector of this length, if it is one."""
    try:
        point = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        return None
    return point if point.shape == (length,) and np.isfinite(point).all() else None


def no_point(name: str, value: Any, length: int) -> str:
    """Why `read_point` gave nothing for the field of this name."""
    if not np.size(value):
        return f"it has no {name}"
    if np.shape(value) != (length,):
        return f"its {name} has shape {np.shape(value)}, but needs {length} numbers"
    return f"its {name} is not finite"


def read_rows(value: Any, count: int) -> Rows | None:
    """`value` as one or more row numbers below `count`, if it is that."""
    rows = np.asarray(value)
    if rows.ndim != 1 or not rows.size or rows.dtype.kind not in "iu":
        return None
    return rows.astype(np.int64) if rows.min() >= 0 and rows.max() < count else None


def read_mixture(
    rows: Any, weights: Any, count: int, tolerance: float
) -> tuple[Rows, Floats] | None:
    """Rows and their convex weights, if the weights are convex within `tolerance`."""
    rows = read_rows(rows, count)
    weights = None if rows is None else read_point(weights, len(rows))
    if rows is None or weights is None:
        return None
    if weights.min() < -tolerance or abs(weights.sum() - 1) > tolerance:
        return None
    weights = np.maximum(weights, 0)
    return rows, weights / weights.sum()
