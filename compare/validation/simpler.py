"""Simpler instances near a given one: fewer rows, fewer columns, shorter numbers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.inputs import Floats, InputError, Rows

#: What `Problem.to_table` gives.
Table = dict[str, Any]
#: Makes a candidate, or raises `InputError` if there is no such problem.
_Maker = Callable[[], Problem]
#: One way to simplify a problem.
Change = Callable[[Problem], Iterator[_Maker]]

#: Up to so many rows, single numbers are changed. Beyond, only all of them at once.
_FEW_ROWS = 12
#: Beyond so many rows, the length of the numbers is not worth counting.
_MANY_ROWS = 1200


def complexity(problem: Problem) -> tuple[float, ...]:
    """A measure that cannot fall for ever: the shape, then the digits, then the magnitudes."""
    table = problem.to_table()
    if problem.shape[0] > _MANY_ROWS:
        return *problem.shape, len(table), np.inf
    values = np.concatenate([np.ravel(table[name]) for name in float_entries(table)])
    # Adding 0.0 turns −0.0 into 0.0, here and below.
    characters = sum(len(repr(value + 0.0).removesuffix(".0")) for value in values.tolist())
    magnitude = int(np.abs(values[np.isfinite(values)]).sum())
    return *problem.shape, len(table), characters, magnitude, *_counts(table).values()


def simpler(problem: Problem, change: Change) -> Iterator[Problem]:
    """Instances of a lower `complexity` by one of `CHANGES`, the boldest first."""
    ceiling = complexity(problem)
    for make in change(problem):
        try:
            candidate = make()
        except InputError:
            continue
        if complexity(candidate) < ceiling:
            yield candidate


def float_entries(table: Table) -> list[str]:
    """The names of the entries that hold real numbers."""
    return [name for name, value in table.items() if np.asarray(value).dtype.kind == "f"]


def _counts(table: Table) -> dict[str, int]:
    """The entries that are whole numbers, such as k."""
    return {name: value for name, value in table.items() if type(value) is int}


def _without_runs_of_rows(problem: Problem) -> Iterator[_Maker]:
    """Without each half of the rows, then without each quarter, and so on."""
    row_count = problem.shape[0]
    table = problem.to_table()
    run_length = row_count // 2
    while run_length:
        for start in range(0, row_count, run_length):
            kept = np.delete(np.arange(row_count), slice(start, start + run_length))
            yield from _fewer_rows(problem, table, kept)
        run_length //= 2


def _from_tables(tables: Callable[[Problem, Table], Iterator[Table]]) -> Change:
    def change(problem: Problem) -> Iterator[_Maker]:
        for table in tables(problem, problem.to_table()):
            yield partial(problem.from_table, table)

    return change


def _fewer_rows(problem: Problem, table: Table, kept: Rows) -> Iterator[_Maker]:
    """The kept rows as the problem takes them, and then with other values of a count such as k."""

    def with_count(name: str, count: int) -> Problem:
        return problem.from_table(problem.take(kept).to_table() | {name: count})

    yield partial(problem.take, kept)
    removed = problem.shape[0] - len(kept)
    for name, count in _counts(table).items():
        yield partial(with_count, name, count)
        yield partial(with_count, name, count - removed)


def _fewer_columns(problem: Problem, table: Table) -> Iterator[Table]:
    """Without an optional column, with the first two coordinates, or without one coordinate."""
    for column in problem.columns:
        if not column.required and column.argument in table:
            yield {name: value for name, value in table.items() if name != column.argument}
    dimension = problem.shape[1]
    if dimension == 1:
        return
    vectors = [option.argument for option in problem.options if option.kind != "value"]
    with_coordinates = [name for name in ("points", *vectors) if name in table]
    choices = [[0, 1], *(np.delete(np.arange(dimension), gone) for gone in range(dimension))]
    for kept in choices:
        yield table | {name: table[name][..., kept] for name in with_coordinates}


def _all_numbers_shorter(problem: Problem, table: Table) -> Iterator[Table]:
    points = table["points"]

    # Each coordinate by its rank.
    ranks = [np.unique(column, return_inverse=True)[1] for column in points.T]
    yield table | {"points": np.column_stack(ranks).astype(np.float64)}

    # On a coarse grid of whole numbers, at the origin or where it is.
    locations = ["points", *(o.argument for o in problem.options if o.kind == "point")]
    at_origin = table | {name: table.get(name, 0.0) - points[0] for name in locations}
    spread = float(np.ptp(points, axis=0).max()) or 1.0
    for base in (at_origin, table):
        for steps in (1, 2, 3, 5, 9, 30, 99, 999):
            scale = steps / spread
            yield base | {name: np.round(base[name] * scale) + 0.0 for name in float_entries(base)}

    # With fewer decimals, or fewer significant digits.
    names = float_entries(table)
    for decimals in (0, 1, 2, 4, 8):
        yield table | {name: np.round(table[name], decimals) + 0.0 for name in names}
    for digits in (1, 2, 3, 5, 9):
        yield table | {name: _significant(table[name], digits) for name in names}


def _one_number_shorter(problem: Problem, table: Table) -> Iterator[Table]:
    """A value changes wherever it stands in its column, so that ties remain."""
    if problem.shape[0] > _FEW_ROWS:
        return
    for name in float_entries(table):
        array = np.asarray(table[name])
        matrix = array.reshape(len(array), -1) if array.ndim else array.reshape(1, 1)
        for place, column in enumerate(matrix.T):
            for value in np.unique(column):
                for replacement in _replacements(value):
                    changed = matrix.copy()
                    changed[column == value, place] = replacement + 0.0
                    yield table | {name: changed.reshape(array.shape)}


def _replacements(value: float) -> list[float]:
    rounded = [float(_significant(value, digits)) for digits in (1, 2, 4, 8)]
    return [0.0, 1.0, 2.0, np.round(value), np.round(value / 2), -value, *rounded]


def _significant(values: Any, digits: int) -> Floats:
    rounded = [float(f"{value:.{digits}g}") for value in np.ravel(values)]
    return np.reshape(rounded, np.shape(values))


#: In the order in which they are worth trying.
CHANGES: tuple[Change, ...] = (
    _without_runs_of_rows,
    _from_tables(_fewer_columns),
    _from_tables(_all_numbers_shorter),
    _from_tables(_one_number_shorter),
)
