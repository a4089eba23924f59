"""Figures from a paper, which a suite carries so that a report can set ours beside them."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

from ...problems.inputs import InputError, pick, unknown
from ..judging.records import Record


def _seconds_per_iteration(runs: Sequence[Record]) -> float:
    return sum(run.seconds for run in runs) / max(sum(run.iterations for run in runs), 1)


#: How our figure follows from the records of one table cell.
MEASURES: dict[str, Callable[[Sequence[Record]], float]] = {
    "iterations": lambda runs: fmean(run.iterations for run in runs),
    "most iterations": lambda runs: max(run.iterations for run in runs),
    "nodes": lambda runs: fmean(run.counts.get("nodes", 0) for run in runs),
    "largest basis": lambda runs: fmean(run.counts.get("largest_basis", 0) for run in runs),
    "seconds": lambda runs: fmean(run.seconds for run in runs),
    "seconds per iteration": _seconds_per_iteration,
}

#: The keys of a table, and the type of each. A row has a value for each of `keys`, and then a
#: figure for each of `solvers`.
_REQUIRED = {"title": str, "measure": str, "keys": list, "solvers": list, "rows": list}
#: `add` is a number to add to our figure. With `against`, ours is in per cent of that solver's.
_OPTIONAL = {"add": int, "against": str}


def checked_tables(tables: Any) -> list[dict[str, Any]]:
    """The ``[[published]]`` tables of a suite, if they are well formed."""
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("published must be a list of [[published]] tables")
    for table in tables:
        _check_table(table)
    return tables


def _check_table(table: dict[str, Any]) -> None:
    types = _REQUIRED | _OPTIONAL
    for key in table:
        if key not in types:
            raise unknown(key, "key in [[published]]:", types)
    for key, kind in types.items():
        if (key in _REQUIRED or key in table) and not isinstance(table.get(key), kind):
            raise InputError(f"[[published]] needs {key}, a {kind.__name__}")
    pick(MEASURES, table["measure"], "measure")
    width = len(table["keys"]) + len(table["solvers"])
    if any(not isinstance(row, list) or len(row) != width for row in table["rows"]):
        raise InputError(f"each row of {table['title']!r} needs {width} entries")
