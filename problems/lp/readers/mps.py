"""MPS files, free or fixed, with the extensions that CPLEX, Gurobi, Xpress and SCIP document."""

import math
import re
from collections.abc import Callable

from ...contract.files import Content
from ...inputs import InputError
from .model import Model, Row, listed, maximises, not_continuous

#: The sections that make a file another kind of program, unless they are empty.
_FOREIGN = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "a quadratic objective"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    **dict.fromkeys(("PWLOBJ", "PWLNAM", "PWLCON"), "piecewise linear functions"),
    **dict.fromkeys(("USERCUTS", "MODELCUTS"), "cuts for an integer program"),
    "SCENARIOS": "scenarios",
}
#: The sections whose heading may have more on its line: before the rows, and after them.
_PREAMBLE = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_NAMING_A_ROW = ("QSECTION", "QCMATRIX", "CSECTION")
#: The fields of a line in the fixed format. A card's number may stand from column 73 on.
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{14}) (.{8})  (.{23}).*")
_SENSE_COMMENT = re.compile(r"\*\s*(?:OBJ)?SENSE\s*[:=]?\s*(\w+)\s*", re.IGNORECASE)


def read_mps(name: str, lines: list[str]) -> Content:
    """The program in the free format; or else in the fixed one, whose names may have spaces."""
    try:
        model = _Reader(str.split).read(lines)
    except InputError:
        if not _needs_fixed_format(lines):
            raise
        model = _Reader(_fixed_fields).read(lines)
    return model.content(name)


def _needs_fixed_format(lines: list[str]) -> bool:
    """Whether all data keeps to the fixed columns, and white space would divide it otherwise."""
    data = [line for line in lines if line.startswith(" ") and len(line.split()) > 1]
    if not all(_FIXED_LINE.fullmatch(line.ljust(72)) for line in data):
        return False
    return any(_fixed_fields(line) != line.split() for line in data)


def _fixed_fields(line: str) -> list[str]:
    found = _FIXED_LINE.fullmatch(line.ljust(72))
    if found is None:
        return line.split()
    return [field.strip() for field in found.groups() if field.strip()]


def _number(text: str) -> float:
    try:
        value = float(text.lower().replace("d", "e"))  # Fortran writes D for E.
    except ValueError:
        value = math.nan
    if math.isnan(value) or "_" in text:
        raise InputError(f"{text[:40]!r} is not a number")
    return value


class _Reader:
    """One pass over a file. Each section has a method that takes the fields of one line."""

    def __init__(self, fields_of: Callable[[str], list[str]]) -> None:
        self.fields_of = fields_of
        self.model = Model()
        self.section = ""
        self.rows: dict[str, Row] = {}
        #: N, L, G or E for each row.
        self.kinds: dict[str, str] = {}
        self.right_sides: dict[str, float] = {}
        self.ranges: dict[str, float] = {}
        #: For RHS, RANGES and BOUNDS: the name of the first set, which is the one that counts.
        self.first_sets: dict[str, str] = {}
        self.objective: str | None = None
        self.stated_sense: bool | None = None
        self.is_integer = False
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._name,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "DELAYEDROWS": self._row,
            "COLUMNS": self._column,
            "RHS": lambda fields: self._row_values(fields, self.right_sides),
            "RANGES": lambda fields: self._row_values(fields, self.ranges),
            "BOUNDS": self._bound,
            "ENDATA": self._after_the_end,
            **dict.fromkeys(_FOREIGN, self._foreign),
        }

    def read(self, lines: list[str]) -> Model:
        """The model in these lines."""
        for number, line in enumerate(lines, 1):
            marks = "*" if self.section else ("*", "#")  # Later on, # may start a name.
            if line.strip() and not line.lstrip().startswith(marks):
                try:
                    self._line(line)
                except InputError as error:
                    raise InputError(f"line {number}: {error}") from None
        if self.section != "ENDATA":
            raise InputError("there is no ENDATA, so this MPS file may be cut off")
        comments = [line for line in lines if line.startswith("*")]
        self._settle_rows()
        self._settle_objective(comments)
        self._settle_sense(comments)
        self._settle_bounds()
        return self.model

    def _line(self, line: str) -> None:
        first, *rest = line.split()
        if self._is_heading(line, first.upper(), rest):
            self.section = first.upper()
            if rest and self.section in _PREAMBLE:
                self.sections[self.section]([" ".join(rest)])
        elif not self.section:
            raise InputError(f"an MPS file starts with NAME or ROWS, not with {first[:40]!r}")
        elif self.rows and not rest and line.startswith(first) and self.section != "ENDATA":
            raise InputError(f"the section {first[:40]} is not known")
        else:
            self.sections[self.section](self.fields_of(line))

    def _is_heading(self, line: str, word: str, rest: list[str]) -> bool:
        """In the free format a line of data may start with such a word too, as ``RHS r1 4``."""
        if word not in self.sections:
            return False
        if self.section == "ENDATA":  # Old files have their quadratic terms after it.
            return word in _FOREIGN
        if not rest:
            return True
        if word in _PREAMBLE:
            return not self.rows or (len(rest) == 1 and not line[0].isspace())
        return word in _NAMING_A_ROW and not line[0].isspace()

    # The sections.

    def _name(self, fields: list[str]) -> None:
        if len(fields) > 1:
            raise InputError(f"{fields[0][:40]!r} is no section of an MPS file")

    def _sense(self, fields: list[str]) -> None:
        self.stated_sense = maximises(" ".join(fields))
        if self.stated_sense is None:
            raise InputError(f"OBJSENSE must be MAX or MIN, not {' '.join(fields)[:40]!r}")

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if len(fields) > 2 and fields[2].startswith("$"):
            fields = fields[:2]
        if kind == "N" and len(fields) == 6:  # With a priority, a weight and two tolerances.
            raise InputError("there are several objectives; lp takes one")
        if kind not in ("N", "L", "G", "E") or len(fields) != 2:
            raise InputError("a row needs N, L, G or E, and then its name")
        name = fields[1]
        if name in self.rows:
            raise InputError(f"two rows are named {name}")
        self.rows[name] = Row(name)
        self.kinds[name] = kind

    def _column(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[1].upper() == "'MARKER'":
            marker = fields[2].strip("'").upper()
            if marker not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {marker} has no meaning in a linear program")
            self.is_integer = marker == "INTORG"
            return
        name, *entries = self._without_comment(fields)
        if self.is_integer:
            raise not_continuous(name)
        variable = self.model.variable(name)
        for row, value in self._pairs(entries):
            terms = self.rows[row].terms
            if variable in terms:
                raise InputError(f"{name} has two coefficients in the row {row}")
            terms[variable] = value

    def _row_values(self, fields: list[str], values: dict[str, float]) -> None:
        fields = self._without_comment(fields)
        has_set_name = len(fields) % 2 == 1
        pairs = self._pairs(fields[1:] if has_set_name else fields)
        if has_set_name and not self._is_first_set(fields[0]):
            return
        for row, value in pairs:
            if values.setdefault(row, value) != value:
                raise InputError(f"{self.section} has two values for the row {row}")

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = self._without_comment(fields)
        kind = kind.upper()
        variables = self.model.variables
        if kind in ("BV", "LI", "UI", "SC", "SI") and rest:
            raise not_continuous(next((one for one in rest[1::-1] if one in variables), rest[0]))
        value = math.nan
        if kind in ("UP", "LO", "FX") and len(rest) > 1:
            value = _number(rest.pop())
        elif kind not in ("FR", "MI", "PL"):
            raise InputError("a bound needs UP, LO or FX with a value, or else FR, MI or PL")
        elif len(rest) == 3 or (
            len(rest) == 2 and rest[0] in variables and rest[1] not in variables
        ):
            _number(rest.pop())  # Some writers add a value, which means nothing.
        if len(rest) not in (1, 2):
            raise InputError("a bound needs the name of one variable")
        if len(rest) == 2 and not self._is_first_set(rest[0]):
            return

        name = rest[-1]
        if name not in variables:
            self.model.doubt("stray", f"{name} has a bound, but does not stand in COLUMNS")
        lower = {"LO": value, "FX": value, "MI": -math.inf, "FR": -math.inf}.get(kind)
        upper = {"UP": value, "FX": value, "PL": math.inf, "FR": math.inf}.get(kind)
        self.model.set_bounds(name, lower, upper)

    def _foreign(self, fields: list[str]) -> None:
        is_zero_term = self.section.startswith("Q") and _number(fields[-1]) == 0
        if not is_zero_term:
            raise InputError(f"{self.section} stands for {_FOREIGN[self.section]}; lp has none")

    def _after_the_end(self, _: list[str]) -> None:
        self.model.doubt("end", "what follows ENDATA is not read")

    # The parts of a line.

    def _without_comment(self, fields: list[str]) -> list[str]:
        """A field that starts with $ begins a comment, unless it is a name."""
        for place, field in enumerate(fields[3:], 3):
            if field[0] == "$" and field not in self.rows and field not in self.model.variables:
                return fields[:place]
        return fields

    def _pairs(self, fields: list[str]) -> list[tuple[str, float]]:
        if len(fields) % 2:
            raise InputError("each row on this line needs its name and a value")
        for row in fields[::2]:
            if row not in self.rows:
                raise InputError(f"there is no row {row[:40]}")
        return list(zip(fields[::2], map(_number, fields[1::2]), strict=True))

    def _is_first_set(self, name: str) -> bool:
        first = self.first_sets.setdefault(self.section, name)
        if name != first:
            self.model.doubt(
                self.section,
                f"{self.section} has the sets {first} and {name}; only the first counts, "
                "though some solvers use all",
            )
        return name == first

    # What can be settled only at the end.

    def _settle_rows(self) -> None:
        for name, row in self.rows.items():
            kind = self.kinds[name]
            if kind == "N":
                continue
            side = self.model.limit(self.right_sides.get(name, 0.0))
            width = self.model.limit(self.ranges.get(name, 0.0 if kind == "E" else math.inf))
            if kind == "L" or (kind == "E" and width < 0):
                row.upper = side
                row.lower = side - abs(width) if math.isfinite(width) else -math.inf
            else:
                row.lower = side
                row.upper = side + abs(width) if math.isfinite(width) else math.inf
            self.model.rows.append(row)

    def _settle_objective(self, comments: list[str]) -> None:
        free = [name for name, kind in self.kinds.items() if kind == "N"]
        if self.objective is not None and self.objective not in free:
            raise InputError(f"OBJNAME is {self.objective}, but no row of type N has that name")
        if not free:
            return
        name = self.objective or free[0]
        if self.objective is None and len(free) > 1:
            self.model.doubt(
                "objectives",
                f"of the rows of type N ({listed(free)}), the first is the objective; "
                "OBJNAME can pick another",
            )
        self.model.costs = self.rows[name].terms
        self.model.constant = -self.right_sides.get(name, 0.0)
        is_by_glpk = any(re.match(r"\* Format: +(Fixed|Free) MPS", line) for line in comments)
        if is_by_glpk and self.model.constant:
            self.model.doubt(
                "constant",
                f"the objective's constant is taken as {self.model.constant:g}, as most solvers "
                "take it; GLPK, which wrote this file, gives it the other sign",
            )

    def _settle_sense(self, comments: list[str]) -> None:
        if self.stated_sense is not None:
            self.model.maximises = self.stated_sense
            return
        for line in comments:
            found = _SENSE_COMMENT.fullmatch(line)
            if found and maximises(found[1]):
                self.model.maximises = True
                self.model.doubt(
                    "sense",
                    f"it is maximised, as its comment {line.strip()} says; "
                    "most solvers ignore that, and minimise",
                )

    def _settle_bounds(self) -> None:
        names = self.model.only_negative_upper()
        for name in names:
            self.model.set_bounds(name, -math.inf, None)
        if names:
            self.model.doubt(
                "negative",
                f"the upper bound of {listed(names)} is negative, so the missing lower bound is "
                "taken as −∞; some solvers keep 0, and an MI or LO bound settles it",
            )
