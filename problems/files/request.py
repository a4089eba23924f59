"""What a reader is asked for, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..contract.problem import Problem


class Request(NamedTuple):
    """The problem's class, and the options of `read` that bear on a file's layout."""

    problem: type[Problem]
    columns: Any = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    sheet: str | None = None
    group_by: str | None = None
    geographic: bool | None = None


@dataclass
class Content:
    """A problem's table by its arguments, and what else the file says: see `Origin`."""

    table: dict[str, Any]
    labels: Any = None
    headings: tuple[str, ...] = ()
    groups: Any = None
    #: If the two coordinates are known to be degrees: whether the latitude comes first.
    latitude_first: bool | None = None
    objective: dict[str, float] = field(default_factory=dict)


class NoRowsError(Exception):
    """A table has no row of data; `args` are its headings. Only an LP may be so."""
