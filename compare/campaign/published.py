"""Figures from a paper, which a suite carries so that a report can set ours beside them."""

import statistics
from collections.abc import Callable, Sequence
from typing import Any

from ...problems.inputs import InputError, pick, unknown
from ..judging.records import Record

#: How our figure follows from the records of one table cell.
MEASURES: dict[str, Callable[[Sequence[Record]], float]] = {
    "iterations": lambda runs: statistics.fmean(run.iterations for run in runs),
    "most iterations": lambda runs: max(run.iterations for run in runs),
    "nodes": lambda runs: statistics.fmean(run.counts.get("nodes", 0) for run in runs),
    "largest basis": lambda runs: statistics.fmean(r.counts.get("largest_basis", 0) for r in runs),
    "seconds": lambda runs: statistics.fmean(run.seconds for run in runs),
    "seconds per iteration": lambda runs: (
        sum(run.seconds for run in runs) / max(sum(run.iterations for run in runs), 1)
    ),
}
_KEYS = {"title": str, "measure": str, "keys": list, "solvers": list, "rows": list}
#: A number to add to ours, and a solver of whose figure ours is given in per cent.
_OPTIONAL = {"add": int, "against": str}


def checked_tables(tables: Any) -> list[dict[str, Any]]:
    """The ``[[published]]`` tables of a suite, if they are well formed."""
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("published must be a list of [[published]] tables")
    for table in tables:
        for key in table.keys() - (_KEYS | _OPTIONAL).keys():
            raise unknown(key, "key in [[published]]:", _KEYS | _OPTIONAL)
        for key, kind in (_KEYS | _OPTIONAL).items():
            if not isinstance(table.get(key, kind() if key in _OPTIONAL else None), kind):
                raise InputError(f"[[published]] needs {key}, a {kind.__name__}")
        pick(MEASURES, table["measure"], "measure")
        width = len(table["keys"]) + len(table["solvers"])
        if any(not isinstance(row, list) or len(row) != width for row in table["rows"]):
            raise InputError(f"each row of {table['title']!r} needs {width} entries")
    return tables
