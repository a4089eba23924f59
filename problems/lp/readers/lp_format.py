"""The LP format of CPLEX, as Gurobi, HiGHS, SCIP, Xpress, GLPK, CBC and PuLP write it too."""

import math
import re

from ...contract.files import Content
from ...inputs import InputError
from .lp_tokens import COMPARISONS, Tokens, is_name, is_number
from .model import Model, Row, listed, maximises, not_continuous

_SECTIONS = {
    **dict.fromkeys(("subject to", "such that", "st", "s.t.", "st.", "s.t"), "constraints"),
    "lazy constraints": "constraints",
    **dict.fromkeys(("bounds", "bound"), "bounds"),
    **dict.fromkeys(("general", "generals", "gen", "integer", "integers", "int"), "integers"),
    **dict.fromkeys(("binary", "binaries", "bin"), "integers"),
    **dict.fromkeys(("semi - continuous", "semi", "semis"), "integers"),
    "sos": "special ordered sets",
    "user cuts": "cuts for an integer program",
    "general constraints": "general constraints",
    **dict.fromkeys(("pwl", "pwlobj"), "piecewise linear functions"),
    "scenario": "scenarios",
    "end": "end",
}
_FIRST_WORDS = {words.split()[0] for words in _SECTIONS}
#: GLPK has no other place for the objective's constant.
_CONSTANT_COMMENT = re.compile(r"\\\* constant term = ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) \*\\")
#: Xpress writes x[0] as x@5B0@5D, and says so.
_ESCAPE_COMMENT = re.compile(r"\\Names escaped using: (\S)")
_DIVISION = re.compile(r"/[\d.]+$")


def read_lp(name: str, lines: list[str]) -> Content:
    """The program in an LP file."""
    model = _Reader(Tokens(lines)).read()
    for line in lines:
        if constant := _CONSTANT_COMMENT.match(line):
            model.constant += float(constant[1])
            model.doubt(
                "constant",
                f"the objective has the constant {constant[1]}, as its comment says; "
                "solvers ignore that",
            )
        elif escape := _ESCAPE_COMMENT.match(line):
            _unescape_names(model, escape[1])
    if names := model.only_negative_upper():
        model.doubt(
            "negative",
            f"the upper bound of {listed(names)} is negative, and the missing lower bound is 0, "
            "so nothing is feasible; write -inf as the lower bound if that is meant",
        )
    if names := list(filter(_looks_like_arithmetic, model.variables)):
        model.doubt(
            "arithmetic",
            f"{listed(names)}: each is read as the name of a variable, since an LP file has no "
            "parentheses and no division",
        )
    return model.content(name)


def _looks_like_arithmetic(name: str) -> bool:
    """Such as the parts of 2 (x + y), or x/2."""
    is_unbalanced = name.count("(") != name.count(")")
    return is_unbalanced or bool(_DIVISION.search(name))


def _unescape_names(model: Model, mark: str) -> None:
    def plain(name: str) -> str:
        return re.sub(re.escape(mark) + "([2-7][0-9A-F])", lambda c: chr(int(c[1], 16)), name)

    variables = {plain(name): variable for name, variable in model.variables.items()}
    if len(variables) == len(model.variables):
        model.variables = variables
    for row in model.rows:
        row.name = plain(row.name)


class _Reader:
    """One pass over the tokens of a file."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.model = Model()

    def read(self) -> Model:
        """The model in the file."""
        tokens = self.tokens
        self._objective()
        section = ""
        while tokens.peek() and section != "end":
            heading = self._heading()
            if heading:
                section = _SECTIONS[heading]
                tokens.skip(len(heading.split()))
                tokens.accept(":")
                self._skip_laziness(heading)
            elif section == "constraints":
                self._constraint()
            elif section == "bounds":
                self._bound()
            elif section == "integers":
                raise not_continuous(tokens.peek())
            elif section:
                raise tokens.fault(f"there are {section}; lp has none")
            else:
                raise tokens.unexpected("+, - or Subject To")
        if tokens.odd_name:
            self.model.doubt("name", f"{tokens.odd_name} is one name, as Gurobi reads it")
        if section != "end":
            self.model.doubt("end", "there is no End, so the file may be cut off")
        elif tokens.peek():
            self.model.doubt("end", "what follows End is not read")
        return self.model

    def _skip_laziness(self, heading: str) -> None:
        """Gurobi says after the heading how lazy the constraints are."""
        tokens = self.tokens
        if heading != "lazy constraints" or tokens.starts_line():
            return
        if tokens.rest_of_line() in (["1"], ["2"], ["3"]):
            tokens.skip()

    def _heading(self) -> str | None:
        """The words of a section's heading, if one comes next. A variable may have such a name."""
        tokens = self.tokens
        if tokens.peek().lower() not in _FIRST_WORDS:
            return None
        words = [token.lower() for token in tokens.rest_of_line()]
        for count in (3, 2):
            if len(words) >= count and " ".join(words[:count]) in _SECTIONS:
                return " ".join(words[:count])
        if words[0] not in _SECTIONS:
            return None
        if len(words) == 1 or words == ["s.t.", ":"]:
            return words[0]
        if words[1] in (":", "free") or words[1] in COMPARISONS:
            return None
        may_start_with_sign = _SECTIONS[words[0]] in ("constraints", "bounds")
        return words[0] if may_start_with_sign or words[1] not in ("+", "-") else None

    def _objective(self) -> None:
        tokens = self.tokens
        sense = maximises(tokens.peek())
        if sense is None:
            if self._heading() is None:
                raise tokens.unexpected("Minimize or Maximize")
            return
        tokens.skip()
        if tokens.rest_of_line()[:2] == ["multi", "-"]:
            raise tokens.fault("there are several objectives; lp takes one")
        if tokens.accept(":") and tokens.has_semicolons:
            raise InputError(
                "this is the LP format of lp_solve, which is not read; save it as MPS (-wfmps)"
            )
        self.model.maximises = sense
        self._label()
        self.model.costs, self.model.constant = self._sum()

    def _label(self) -> str | None:
        if self.tokens.peek(1) != ":" or self._heading():
            return None
        label = self.tokens.take()
        self.tokens.skip()
        return label

    def _sum(self) -> tuple[dict[int, float], float]:
        """The coefficients of a sum, which may be empty, and its constant."""
        tokens = self.tokens
        terms: dict[int, float] = {}
        constant = 0.0
        is_first = True
        while True:
            sign = tokens.sign()
            if tokens.accept_empty_brackets():
                continue
            if tokens.peek() in ("[", "*", "^"):
                raise tokens.fault("this term is quadratic; lp takes linear ones")
            if sign is None and not is_first:
                return terms, constant
            is_first = False

            has_number = is_number(tokens.peek())
            value = (sign or 1.0) * (float(tokens.take()) if has_number else 1.0)
            is_product = has_number and tokens.accept("*")
            needs_variable = is_product or (sign is not None and not has_number)
            if is_name(tokens.peek()) and (needs_variable or self._is_variable_next()):
                variable = self.model.variable(tokens.take())
                terms[variable] = terms.get(variable, 0.0) + value
            elif needs_variable:
                raise tokens.unexpected("a variable")
            elif has_number:
                constant += value
            else:
                return terms, constant

    def _is_variable_next(self) -> bool:
        """Whether the next name belongs to this term, and is neither a label nor a heading."""
        tokens = self.tokens
        if tokens.peek(1) == ":":
            return False
        follows_coefficient = is_number(tokens.peek(-1)) and not tokens.starts_line()
        if follows_coefficient and len(tokens.rest_of_line(2)) == 1:
            return True
        if not tokens.starts_line() and tokens.peek(1) in ("+", "-"):  # As in 2 bound + x.
            return True
        return self._heading() is None

    def _constraint(self) -> None:
        tokens = self.tokens
        row = Row(self._label() or f"R{len(self.model.rows)}")
        sides = []
        if tokens.has_value_before_sum():  # As in 2 <= x + y <= 4.
            value = tokens.value()
            sides.append((-tokens.comparison(), value))
        row.terms, constant = self._sum()
        if not sides or tokens.peek() in COMPARISONS:
            sides.append((tokens.comparison(), tokens.value()))
        if len(sides) == 2 and sides[0][0] * sides[1][0] != -1:
            raise tokens.fault("a range needs <= twice or >= twice", back=1)
        self._require_end_of_statement()

        for direction, value in sides:
            value = self.model.limit(value) - constant
            if direction <= 0:
                row.upper = value
            if direction >= 0:
                row.lower = value
        self.model.rows.append(row)

    def _require_end_of_statement(self) -> None:
        """More on the line must be a constraint of its own, or it would join the next one."""
        tokens = self.tokens
        if tokens.peek() == "->":
            raise tokens.fault("this is an indicator constraint; lp has none")
        if tokens.starts_line() or self._heading() or tokens.peek(1) == ":":
            return
        if tokens.peek() in COMPARISONS or not COMPARISONS.keys() & tokens.rest_of_line(None):
            raise tokens.fault("the right-hand side must be one number")

    def _bound(self) -> None:
        tokens = self.tokens
        self._label()
        sides = []
        if tokens.has_value_before_sum():
            value = tokens.value()
            sides.append((-tokens.comparison(), value))
        if not is_name(tokens.peek()):
            raise tokens.unexpected("a variable")
        name = tokens.take()
        if not sides and tokens.peek().lower() == "free":
            tokens.skip()
            sides = [(1, -math.inf)]
            if self.model.upper.get(self.model.variable(name), math.inf) < math.inf:
                self.model.doubt(
                    "free",
                    f"{name} is free after an upper bound, which is kept, as CBC means it; "
                    "some solvers drop that bound",
                )
        elif not sides or tokens.peek() in COMPARISONS:
            sides.append((tokens.comparison(), tokens.value()))
        self._require_end_of_bound()
        for direction, value in sides:
            lower = value if direction >= 0 else None
            upper = value if direction <= 0 else None
            self.model.set_bounds(name, lower, upper)

    def _require_end_of_bound(self) -> None:
        if self.tokens.peek(1).lower() != "free":
            self._require_end_of_statement()
