"""From whatever a solver returns to evidence about it."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..problems.answers import read_rows
from ..problems.base import Problem
from ..problems.colourful import ColourfulLP, ColourfulResult
from ..problems.k_ball import KBallResult
from ..problems.results import Result, Status
from .records import MODEL, NATIVE, Evidence


def as_result(problem: Problem, answer: Any) -> Result:
    """A user's answer: a result, a dict of its fields, a tuple of the main ones, or the point."""
    kind, names = problem.result_type, problem.answer_fields
    if isinstance(answer, kind):
        answer = {item.name: getattr(answer, item.name) for item in fields(answer)}
    elif isinstance(answer, tuple) and 0 < len(answer) <= len(names) and np.ndim(answer[0]):
        answer = dict(zip(names, answer, strict=False))
    elif isinstance(answer, (np.ndarray, list, tuple)):
        answer = {names[0]: answer}
    elif not isinstance(answer, Mapping):
        raise TypeError(
            f"it returned {type(answer).__name__}; return a {kind.__name__}, a dict of its "
            f"fields, or ({', '.join(names)})"
        )
    given, blank = kind(**answer), kind()
    # Plain types from here on, whatever came: the record must survive pickling and JSON.
    changes: dict[str, Any] = {"counts": {str(k): int(v) for k, v in given.counts.items()}}
    for item in fields(kind):
        default, value = getattr(blank, item.name), getattr(given, item.name)
        if isinstance(default, np.ndarray):
            changes[item.name] = np.array(value)
        elif isinstance(default, (float, int, str)):
            changes[item.name] = type(default)(value)
    result = replace(given, trace=(), **changes)
    if isinstance(problem, ColourfulLP) and isinstance(result, ColourfulResult):
        rows = read_rows(result.simplex, len(problem.points))
        if rows is not None and not result.weights.size:
            return replace(result, weights=problem.best_weights(rows))
    return result


def examine(
    problem: Problem, result: Result, side: str, tolerance: float
) -> tuple[Status, float, Evidence]:
    """The status to go by, the recomputed value, and the evidence."""
    check, status = problem.check(result, tolerance), result.status
    searched = isinstance(result, KBallResult)
    if side == MODEL and status == Status.STALLED and check.ok and not searched:
        status = Status.OPTIMAL  # The back end doubted an answer that is good enough.
    if status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        provable = not (isinstance(problem, ColourfulLP) and status == Status.INFEASIBLE)
        refuted = problem.never(status) or (side == NATIVE and provable and not check.ok)
    else:
        # Where every point is feasible, a violation is a misstated value.
        refuted = not problem.may_be and tolerance < check.violation < math.inf
    sign = -1.0 if problem.maximises else 1.0
    lower, upper = (check.lower, check.upper) if sign > 0 else (-check.upper, -check.lower)
    claimed = result.lower_bound if searched and result.lower_bound > 0 else -math.inf
    evidence = Evidence(
        check.ok, lower, upper, check.violation, claimed, refuted, check.reason, sign
    )
    return status, check.value, evidence._replace(ruler=problem.ruler())
