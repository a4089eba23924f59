"""A linear program as a model file states it, and its translation into inequalities."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...contract.files import Content, log
from ...inputs import Floats, InputError
from ...memory import require_memory

#: HiGHS, CPLEX, Gurobi, SCIP and Xpress take a bound of this size as infinite.
_INFINITE = 1e20
#: From this size on, every solver does.
_INFINITE_FOR_ALL = 1e30
#: So many variables are named in a message.
_MOST_NAMED = 8


@dataclass
class Row:
    """``lower <= terms <= upper``, with the coefficients by the numbers of their variables."""

    name: str
    terms: dict[int, float] = field(default_factory=dict)
    lower: float = -math.inf
    upper: float = math.inf


@dataclass
class Model:
    """What a file has said so far."""

    #: The number of each variable, in the order of first appearance.
    variables: dict[str, int] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    costs: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0
    maximises: bool = False
    #: The bounds that the file states. The others are 0 and infinity.
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    #: The first warning of each kind. They are given once the whole file has been read.
    doubts: dict[str, str] = field(default_factory=dict)

    def variable(self, name: str) -> int:
        """The number of a variable, which may be new."""
        return self.variables.setdefault(name, len(self.variables))

    def doubt(self, kind: str, text: str) -> None:
        """Keep a warning, unless there is one of its kind."""
        self.doubts.setdefault(kind, text)

    def limit(self, value: float) -> float:
        """A bound or a right-hand side as solvers take it."""
        if abs(value) < _INFINITE:
            return value
        if abs(value) < _INFINITE_FOR_ALL:
            self.doubt(
                "infinite",
                f"the bound {value:g} is taken as infinite, as most solvers take 1e20 and more",
            )
        return math.copysign(math.inf, value)

    def set_bounds(self, name: str, lower: float | None, upper: float | None) -> None:
        """Set either bound of a variable, or both."""
        variable = self.variable(name)
        for bounds, value in ((self.lower, lower), (self.upper, upper)):
            if value is None:
                continue
            value = self.limit(value)
            earlier = bounds.get(variable, value)
            if earlier != value and math.isfinite(earlier):
                self.doubt(
                    "repeated",
                    f"{name} has the bound {earlier:g} and then {value:g}; the later one counts, "
                    "though some solvers keep the first",
                )
            bounds[variable] = value

    def only_negative_upper(self) -> list[str]:
        """The variables with a negative upper bound and no lower one, on which solvers differ."""
        return [
            name
            for name, variable in self.variables.items()
            if self.upper.get(variable, 0.0) < 0 and variable not in self.lower
        ]

    def content(self, name: str) -> Content:
        """The program as a table, with its sense, its constant and its names."""
        m = len(self.rows)
        n = len(self.variables)
        if not n:
            raise InputError("the model has no variables")
        what = f"an LP of {m:,} rows and {n:,} variables, held dense,"
        require_memory(24 * (2 * m + 2 * n) * n, what)
        matrix = np.zeros((m, n))
        for coefficients, row in zip(matrix, self.rows, strict=True):
            coefficients[list(row.terms)] = list(row.terms.values())

        names = [row.name for row in self.rows]
        names += [f"bound of {variable}" for variable in self.variables]
        content = as_inequalities(
            np.vstack([matrix, np.eye(n)]),
            lower=np.append([row.lower for row in self.rows], _dense(self.lower, n, 0.0)),
            upper=np.append([row.upper for row in self.rows], _dense(self.upper, n, math.inf)),
            names=names,
        )
        content.sign = -1.0 if self.maximises else 1.0
        content.constant = self.constant + 0.0
        content.table["c"] = content.sign * _dense(self.costs, n, 0.0)
        content.headings = tuple(self.variables)

        for text in self.doubts.values():
            log.warning("%s: %s", name, text)
        log.info("%s: %s rows; x is %s", name, f"{m:,}", listed(list(self.variables)))
        return content


def as_inequalities(
    matrix: Floats, lower: Floats, upper: Floats, names: list[str] | None = None
) -> Content:
    """``lower <= matrix @ x <= upper`` as one row of ``A @ x <= b`` for each finite side."""
    rows, is_lower = np.nonzero(np.column_stack([upper != np.inf, lower != -np.inf]))
    signs = np.where(is_lower, -1.0, 1.0)
    # Adding zero turns −0 into 0.
    table = {
        "points": matrix[rows] * signs[:, None] + 0.0,
        "b": np.where(is_lower, -lower[rows], upper[rows]) + 0.0,
    }
    labels = [names[row] for row in rows] if names and rows.size else None
    return Content(table, labels, rows=rows)


def maximises(word: str) -> bool | None:
    """Whether the word asks for a maximum; None if it names no sense."""
    word = word.strip().lower()
    if word in ("max", "maximize", "maximise", "maximum"):
        return True
    if word in ("min", "minimize", "minimise", "minimum"):
        return False
    return None


def listed(names: list[str]) -> str:
    """The first few names, for a message."""
    shown = ", ".join(names[:_MOST_NAMED])
    return f"{shown}, …" if len(names) > _MOST_NAMED else shown


def not_continuous(variable: str) -> InputError:
    """The refusal of an integer variable."""
    return InputError(f"{variable} is an integer or semi-continuous variable; lp has none")


def _dense(entries: dict[int, float], length: int, default: float) -> Floats:
    values = np.full(length, default)
    values[list(entries)] = list(entries.values())
    return values
