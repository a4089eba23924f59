"""Making a failing instance small: fewer rows, fewer columns, shorter numbers.

Each candidate is kept only if it is simpler by a measure that cannot fall for ever.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.inputs import Floats, InputError
from .trials import HANG, Trial, Trials

Table = dict[str, Any]
#: Makes a candidate, or raises `InputError` if there is no such problem.
Candidate = Callable[[], Problem]

#: Beyond so many rows, only whole columns of numbers are changed at once.
_FEW = 12


def shrunk(trials: Trials, failure: Trial, seconds: float) -> Trial:
    """The simplest instance found in about `seconds` on which the solver fails in the same way."""
    best, deadline, tried = failure, time.perf_counter() + seconds, set[str]()
    while time.perf_counter() < deadline:
        for candidate in _candidates(best.problem):
            try:
                problem = candidate()
            except InputError:
                continue
            if _size(problem) >= _size(best.problem) or (key := _key(problem)) in tried:
                continue
            tried.add(key)
            if (trial := trials.run(problem, failure.record.instance)).resembles(failure):
                best = trial
                break
            if time.perf_counter() >= deadline:
                break
        else:
            break
    if failure.kind == HANG:  # So far only a suspicion.
        for suspect in (best, failure) if best is not failure else (best,):
            best = trials.run(suspect.problem, failure.record.instance, patient=True)
            if best.kind == HANG:
                break
    return best


def _key(problem: Problem) -> str:
    table = problem.to_table()
    return str(hash(repr({name: np.asarray(value).tolist() for name, value in table.items()})))


def _size(problem: Problem) -> tuple[float, ...]:
    table = problem.to_table()
    counts = [value for value in table.values() if type(value) is int]
    if problem.shape[0] > 100 * _FEW:
        return *problem.shape, len(table), np.inf
    values = np.concatenate([np.ravel(table[name]) for name in _numeric(table)])
    letters = sum(len(repr(value + 0.0).removesuffix(".0")) for value in values.tolist())
    return *problem.shape, len(table), letters, int(np.abs(values).sum()), *counts


def _numeric(table: Table) -> list[str]:
    return [name for name, value in table.items() if np.asarray(value).dtype.kind == "f"]


def _candidates(problem: Problem) -> Iterator[Candidate]:
    """The boldest first."""
    m, table = problem.shape[0], problem.to_table()
    length = m // 2
    while length:
        for start in range(0, m, length):
            rows = np.delete(np.arange(m), slice(start, start + length))
            yield from _fewer_rows(problem, table, rows)
        length //= 2
    for changed in (*_fewer_columns(problem, table), *_shorter_columns(problem, table)):
        yield lambda changed=changed: problem.from_table(changed)
    for changed in _shorter_numbers(table) if m <= _FEW else ():
        yield lambda changed=changed: problem.from_table(changed)


def _fewer_rows(problem: Problem, table: Table, rows: Any) -> Iterator[Candidate]:
    """As the problem takes them; or with a count such as k as it is, or less by the rows gone."""
    yield lambda: problem.take(rows)
    for name, count in table.items():
        for other in (count, count - problem.shape[0] + len(rows)) if type(count) is int else ():
            yield lambda change={name: other}: problem.from_table(
                problem.take(rows).to_table() | change
            )


def _fewer_columns(problem: Problem, table: Table) -> Iterator[Table]:
    for column in problem.columns:
        if not column.required and column.argument in table:
            yield {name: value for name, value in table.items() if name != column.argument}
    wide = {"points", *(o.argument for o in problem.options if o.kind != "value")} & table.keys()
    n = problem.shape[1]
    for kept in [[0, 1], *(np.delete(np.arange(n), gone) for gone in range(n))] if n > 1 else ():
        yield table | {name: table[name][..., kept] for name in wide}


def _shorter_columns(problem: Problem, table: Table) -> Iterator[Table]:
    """All numbers at once: by their ranks, at the origin, at another scale, with fewer digits."""
    points, names = table["points"], _numeric(table)
    ranks = [np.unique(column, return_inverse=True)[1] for column in points.T]
    yield table | {"points": np.column_stack(ranks).astype(np.float64)}
    places = ["points", *(o.argument for o in problem.options if o.kind == "point")]
    moved = table | {name: table.get(name, 0.0) - points[0] for name in places}
    for base in (moved, table):
        spread = float(np.ptp(points, axis=0).max()) or 1.0
        for steps in (1, 2, 3, 5, 9, 30, 99, 999):
            yield base | {n: np.round(base[n] * (steps / spread)) + 0.0 for n in _numeric(base)}
    for digits in (0, 1, 2, 4, 8):
        yield table | {name: np.round(table[name], digits) + 0.0 for name in names}
    for digits in (1, 2, 3, 5, 9):
        yield table | {name: _significant(table[name], digits) for name in names}


def _shorter_numbers(table: Table) -> Iterator[Table]:
    """One value at a time, wherever it stands in its column, so that ties remain."""
    for name in _numeric(table):
        array = np.asarray(table[name])
        columns = array.reshape(len(array), -1) if array.ndim else array.reshape(1, 1)
        for place, column in enumerate(columns.T):
            for value in np.unique(column):
                rounded = [float(_significant(value, digits)) for digits in (1, 2, 4, 8)]
                for other in (
                    0.0,
                    1.0,
                    2.0,
                    np.round(value),
                    np.round(value / 2),
                    -value,
                    *rounded,
                ):
                    changed = columns.copy()
                    changed[column == value, place] = other + 0.0
                    yield table | {name: changed.reshape(array.shape)}


def _significant(values: Any, digits: int) -> Floats:
    rounded = [float(f"{value:.{digits}g}") for value in np.ravel(values)]
    return np.reshape(rounded, np.shape(values))
