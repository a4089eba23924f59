"""What a problem declares about its files, beyond the columns and options of its table."""

import logging
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..inputs import InputError, Rows
from .geography import Globe

#: Readers say here what they took from a file, and what they doubt.
log = logging.getLogger("pivotlab")


@dataclass
class Content:
    """What a reader has found in a file. `Origin` keeps all but the table."""

    #: The coordinates as ``"points"``, and the columns and options by their arguments.
    table: dict[str, Any]
    labels: Any = None
    headings: tuple[str, ...] = ()
    groups: Any = None
    #: If the two coordinates are known to be degrees: whether the latitude comes first.
    latitude_first: bool | None = None
    #: The file's objective is ``sign * value + constant``.
    sign: float = 1.0
    constant: float = 0.0
    #: For each row of the table, its row in the file; None if they are the same.
    rows: Any = None
    #: If rows have been passed over: the index by which answers call each of the others.
    numbers: Any = None


class OwnFormat(NamedTuple):
    """A text format that holds instances of one problem only."""

    name: str
    #: Such as ``".mps"``, with spaces between several.
    endings: str
    #: Takes the file's name and its lines.
    read: Callable[[str, list[str]], Content]
    #: A regular expression for the first bytes of a file that has another ending.
    mark: bytes = b""


class FileRules:
    """How a problem is read from files, and its answers are put in a file's terms.

    The defaults suit a problem that is a table of points. One that needs more sets
    `Problem.files` to an instance of a subclass.
    """

    #: `write` heads the coordinates with this letter and their numbers.
    coordinate_letter: ClassVar[str] = "x"
    formats: ClassVar[tuple[OwnFormat, ...]] = ()
    #: The fields of an answer that hold row numbers, each with the key for those rows' names.
    row_fields: ClassVar[Mapping[str, str]] = {
        "support": "labels",
        "simplex": "labels",
        "basis": "labels",
    }
    #: The keys that `with_extra_fields` may add.
    extra_fields: ClassVar[tuple[str, ...]] = ()
    #: The lists of rows of which a person is shown only the length, and the fields not shown.
    counted_fields: ClassVar[tuple[str, ...]] = ("inside",)
    unshown_fields: ClassVar[tuple[str, ...]] = ()
    #: If an instance may come as two files: the problem as which each is read. See `join`.
    each_of_two: ClassVar[Any] = None
    #: Whether the points may be places on the Earth. See `on_globe`.
    geographic: ClassVar[bool] = False

    # Reading an instance.

    def from_arrays(self, arrays: dict[str, Any]) -> Content:
        """The content of an .npz or JSON file that has these named arrays."""
        return Content(arrays)

    def takes_array(self, name: str) -> bool:
        """Whether `from_arrays` knows this name, besides those of the problem's arguments."""
        return False

    def matlab_variables(self, present: Collection[str]) -> list[str]:
        """Which of the variables in a .mat file to load."""
        require_variable(present, "Pts")
        return ["Pts"]

    def from_matlab(self, variables: dict[str, Any]) -> Content:
        """The content of a .mat file. ``Pts`` has a point in each column."""
        return Content({"points": variables["Pts"].T})

    def without_rows(self, name: str, headed: set[str], options: dict[str, Any]) -> Content:
        """The content of a table that is empty, but has headings for the arguments `headed`."""
        raise InputError("there are no rows of numbers")

    def with_options(self, name: str, content: Content, options: dict[str, Any]) -> Content:
        """Let the user's options, by their arguments, override what the file says."""
        content.table |= options
        return content

    def row_numbers(self, table: dict[str, Any], order: Rows, is_kept: Any) -> Rows:
        """The index that each row of the problem would have if no row had been passed over.

        `table` has all rows, and `order` lists them as the problem would hold them.
        """
        return np.flatnonzero(is_kept[order])

    def join(self, first: Any, second: Any) -> Content:
        """The content of two files, each of which has been read as `each_of_two`."""
        raise NotImplementedError

    # Saving an instance.

    def origin_arrays(self, problem: Any) -> dict[str, Any]:
        """Further arrays for an .npz file, from which `from_arrays` restores the origin."""
        return {}

    # Showing an answer, whose `fields` are those of `Result.to_dict`.

    def with_extra_fields(self, problem: Any, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields, and whatever else a user would ask of them."""
        return fields

    def variable_names(self, problem: Any) -> tuple[str, ...]:
        """If its file may be a model that other solvers read: the names of a point's entries."""
        return ()

    def first_row(self, problem: Any, field: str) -> int:
        """The row of the table from which one of `row_fields` counts."""
        return 0

    def on_globe(self, problem: Any, globe: Globe, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields with places in degrees, and lengths along the surface."""
        raise NotImplementedError


def require_variable(present: Collection[str], name: str) -> None:
    """Refuse a .mat file that lacks this variable."""
    if name not in present:
        raise InputError(f"there is no variable {name}, only {', '.join(present) or 'nothing'}")
