"""The contract between a kind of problem and everything that works on it.

docs/own-problem.md builds a problem on it, step by step.
"""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..inputs import Floats, InputError, Rows, as_positive, as_rows
from . import checking
from .answers import read_answer
from .families import Family
from .files import FileRules
from .origin import Origin
from .results import Check, Findings, Result, Status
from .scales import Ruler
from .slips import Slip
from .tolerances import AGREEMENT


class Column(NamedTuple):
    """A column of a problem's table, besides the coordinates.

    Attributes
    ----------
    name : str
        Its heading in a file.
    argument : str
        The argument that it fills.
    kind : {"number", "length", "bound", "flag", "sense", "label"}
        A length is not negative, and scales with the coordinates. A bound may be infinite. A sense
        is one of <=, >= and =.
    required : bool
        In a file without a header, a required column is the last.
    aliases : tuple of str
        Other headings.
    """

    name: str
    argument: str
    kind: Literal["number", "length", "bound", "flag", "sense", "label"] = "number"
    required: bool = True
    aliases: tuple[str, ...] = ()

    @property
    def numeric(self) -> bool:
        """Whether its cells are numbers."""
        return self.kind in ("number", "length", "bound")


class Option(NamedTuple):
    """An argument of a problem that is no column of its table.

    Attributes
    ----------
    name : str
        As `read`, suites, the command line and a file's comments spell it.
    argument : str
        The argument that it fills.
    kind : {"value", "vector", "point"}
        A vector has a number for each coordinate. So has a point, which moves with the data.
    help : str
    """

    name: str
    argument: str
    kind: Literal["value", "vector", "point"] = "value"
    help: str = ""


#: The type of a problem's results.
R = TypeVar("R", bound=Result, covariant=True)


class Problem(ABC, Generic[R]):
    """A question together with the test of an answer.

    A subclass sets `name`, `result_type` and `answer_fields`, keeps each argument of its
    constructor in an attribute of the same name, and defines `ruler` and `measure`. All else has
    a default. Its instances must not change.
    """

    #: The name in tables and on the command line.
    name: ClassVar[str]
    #: A dataclass whose fields all have defaults: NaN for a number, and an empty array.
    result_type: ClassVar[type[Result]]
    #: The fields that a bare answer fills, in order: the point, then the value if there is one.
    answer_fields: ClassVar[tuple[str, ...]]
    #: The fields of the certificate. If all are empty, `check` has one fitted.
    certificate_fields: ClassVar[tuple[str, ...]] = ()
    #: What messages call the objective.
    value_name: ClassVar[str] = "value"
    maximises: ClassVar[bool] = False
    #: False if any solution will do, so that the value of an answer says nothing.
    has_objective: ClassVar[bool] = True
    #: The ways in which an instance can be without an optimum.
    may_be: ClassVar[tuple[Status, ...]] = ()
    #: The outcomes that may be true without a short certificate, and then rest on a search.
    searched: ClassVar[tuple[Status, ...]] = ()
    #: Whether repeating a row leaves the question the same.
    repeatable: ClassVar[bool] = False
    #: The argument that holds the coordinates, one row of the table in each of its rows.
    coordinates: ClassVar[str] = "points"
    columns: ClassVar[tuple[Column, ...]] = ()
    options: ClassVar[tuple[Option, ...]] = ()
    #: The options of `from_cloud` that `validate` draws from.
    variants: ClassVar[tuple[dict[str, Any], ...]] = ({},)
    #: Its own families of instances for `generate`, by name. Every point cloud works without.
    families: ClassVar[Mapping[str, Family]] = {}
    #: Its own file formats, and whatever else a table of columns and options does not cover.
    files: ClassVar[FileRules] = FileRules()

    #: What its file said besides, such as the names of the rows. `read` sets it.
    origin: Origin = Origin()

    # The data.

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of the coordinates."""
        return getattr(self, self.coordinates).shape

    @property
    def point_length(self) -> int:
        """How many numbers the point of an answer has."""
        return self.shape[1]

    def answer_shape(self, field: str) -> tuple[int, ...]:
        """The shape of one of the `answer_fields`. By default each array is a point."""
        return (self.point_length,) if np.ndim(getattr(self.result_type(), field)) else ()

    def arguments(self) -> dict[str, Any]:
        """Keyword arguments that build the same problem."""
        return {name: getattr(self, name) for name in data_parameters(type(self))}

    def to_table(self) -> dict[str, Any]:
        """The coordinates as ``"points"``, and the columns and options by their arguments."""
        given = {name: value for name, value in self.arguments().items() if value is not None}
        return {"points": given.pop(self.coordinates), **given}

    @classmethod
    def table_arguments(cls, table: dict[str, Any]) -> dict[str, Any]:
        """The constructor's arguments, given what `to_table` or a file holds."""
        return {cls.coordinates if name == "points" else name: v for name, v in table.items()}

    @classmethod
    def table_rows(cls, table: dict[str, Any]) -> Rows | None:
        """For each row of the problem, its row in the table; None if they are the same."""
        return None

    @classmethod
    def from_table(cls, table: dict[str, Any]) -> Self:
        """The problem whose `to_table` this is."""
        return cls(**cls.table_arguments(table))

    def take(self, rows: ArrayLike) -> Self:
        """The same question about some rows of the table."""
        table = self.to_table()
        rows = as_rows(rows, "rows", self.shape[0])
        names = {"points", *(column.argument for column in self.columns)} & table.keys()
        return self.from_table(table | {name: table[name][rows] for name in names})

    def moved(self, offset: float, scale: float) -> Self:
        """The problem moved by `offset` along every axis, and then scaled."""
        table = self.to_table()
        for name in ("points", *(o.argument for o in self.options if o.kind == "point")):
            table[name] = (table.get(name, np.zeros(self.shape[1])) + offset) * scale
        for name in {c.argument for c in self.columns if c.kind == "length"} & table.keys():
            table[name] = table[name] * scale
        return self.from_table(table)

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats) -> Self:
        """An instance on these points. Keyword-only parameters become options of `generate`."""
        return cls.from_table({"points": points})

    @classmethod
    def sample(cls) -> Self:
        """A small instance, on which solvers warm up."""
        random = np.random.default_rng(0)
        return cls.from_cloud(random, random.random((6, 3)))

    # The answers.

    @abstractmethod
    def ruler(self, result: Any = None) -> Ruler:
        """The scale of error. It may depend on where the result's point lies."""

    @abstractmethod
    def measure(self, result: Any, tolerance: float) -> Findings:
        """Recompute from the data what the result's point and certificate are worth.

        Every verdict rests on this method, so it believes nothing, and takes any shape of array.
        """

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """The `findings` of `measure`, with bounds from rational arithmetic, rounded outwards.

        An ordinary check calls it too, where the bounds of `measure` leave the optimum in doubt.
        """
        raise InputError(f"{self.name} has no exact check")

    def fit(self, result: Any, tolerance: float) -> Result:
        """The same claim with a certificate. It may be a poor one, since `measure` judges it."""
        return result

    def improve(self, result: Any, tolerance: float) -> Result | None:
        """A better answer, to show that a poor one can be improved. `measure` judges it too."""
        return None

    def without_optimum(self, tolerance: float) -> Result:
        """The claim to put in the place of a solver's "infeasible or unbounded"."""
        return self.result_type(status=Status.INFEASIBLE)

    def claimed_bound(self, result: Any) -> float:
        """A bound on the optimum that the result states without proof, or NaN."""
        return math.nan

    def slips(self, result: Any) -> Iterable[Slip]:
        """Other readings of an answer that fails. The check names the first that would be right."""
        return ()

    # What follows from those.

    def as_result(self, answer: Any) -> Result:
        """Whatever a solver may return, as the problem's result type."""
        if self.point_length == 1 and isinstance(answer, tuple) and answer:
            answer = (np.atleast_1d(answer[0]), *answer[1:]) if np.isscalar(answer[0]) else answer
        return read_answer(answer, self.result_type, self.answer_fields)

    def check(self, result: Any, tolerance: float = AGREEMENT, *, exact: bool = False) -> Check:
        """Test an answer against the data, with no solver code.

        Parameters
        ----------
        result
            A result, a dict of its fields, a tuple of its `answer_fields`, or the point alone.
            If it has no certificate, one is fitted.
        tolerance : float
            The error allowed, on the scale of `ruler`. The rounding of the coordinates is
            allowed on top.
        exact : bool
            Work out the bounds by rational arithmetic even where floating point decides, and
            pass no claim that holds only to rounding.

        Examples
        --------
        >>> from pivotlab.problems import EnclosingBall
        >>> problem = EnclosingBall([[0, 0], [6, 8]])
        >>> problem.check([3, 4]).ok
        True
        >>> problem.check([0, 4]).reason
        'valid, but 2.21 larger than needed: the radius is 7.211102551, and 5 is possible'
        """
        return checking.assess(self, result, as_positive(tolerance, "tolerance"), exact).check

    def verify(self, result: Result, tolerance: float) -> Check:
        """`check` on the result's own certificate: nothing is fitted, and nothing improved."""
        return checking.verify(self, result, tolerance)

    def error(self, value: float, best: float) -> float:
        """The error of `value` if the optimum is `best`."""
        return self.ruler().between(best, best).error(value, best)

    def never(self, status: Status) -> bool:
        """Whether no instance has this outcome."""
        return status in (Status.INFEASIBLE, Status.UNBOUNDED) and status not in self.may_be

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.shape[0]}×{self.shape[1]}>"


def data_parameters(kind: type[Problem]) -> dict[str, inspect.Parameter]:
    """The constructor's parameters that say what an instance is.

    A keyword-only one that the class does not declare is about how the instance is built.
    """
    declared = {kind.coordinates, *(part.argument for part in (*kind.columns, *kind.options))}
    return {
        name: parameter
        for name, parameter in inspect.signature(kind).parameters.items()
        if parameter.kind != parameter.KEYWORD_ONLY or name in declared
    }
