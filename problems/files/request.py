"""What a reader is asked for."""

from typing import Any, NamedTuple

from ..contract.problem import Problem

#: The options of `read` that say where in a file the table is, and which of its rows count.
LAYOUT = ("columns", "delimiter", "decimal", "header", "skip_rows", "sheet", "skip_missing")


class Request(NamedTuple):
    """The problem's class, and the options of `read` that bear on a file's layout."""

    problem: type[Problem]
    columns: Any = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    sheet: str | None = None
    skip_missing: bool = False
    group_by: str | None = None
    geographic: bool = False


class NoRowsError(Exception):
    """A table has no row of data. `args` are its headings; the problem decides if that will do."""
