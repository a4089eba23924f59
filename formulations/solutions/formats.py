"""The solution files of Gurobi, SCIP, HiGHS, CPLEX and MOSEK, told apart by their content."""

import json
import re
from collections.abc import Callable
from typing import NamedTuple
from xml.etree import ElementTree

from ...problems.contract.results import Status
from ...problems.inputs import InputError

#: Patterns in a solver's words for how it ended. The first that matches counts.
_STATUSES = (
    ("time.?limit", Status.TIME_LIMIT),
    ("gap limit|^(integer.)?optimal", Status.OPTIMAL),
    ("limit|interrupt|abort", Status.ITERATION_LIMIT),
    ("^(integer |primal.|dual.)?infeas", Status.INFEASIBLE),
    ("unbounded", Status.UNBOUNDED),
)
_GUROBI_CODES = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible or unbounded",
    5: "unbounded",
    9: "time limit",
}
#: A row of MOSEK's table of variables: the index, perhaps a name, the status key and the value.
_MOSEK_ROW = re.compile(
    r"\s*(?P<index>\d+)\s+(?:(?P<name>\S+)\s+)?(?:UN|BS|SB|LL|UL|EQ|\*\*|\?\?)\s+(?P<value>\S+)"
)


class Solution(NamedTuple):
    """What a file says."""

    #: The solver's own words for how it ended, if the file has them.
    status_text: str
    #: By name, or by "#" and the number of the column where the model had no names.
    values: dict[str, float]
    omits_zeros: bool = False

    @property
    def undecided(self) -> bool:
        """Whether it says only that there is no optimum."""
        text = self.status_text.lower()
        return "dual_infeas" in text or ("infeas" in text and "unbounded" in text)

    @property
    def status(self) -> Status:
        """The claim. A file that makes none is taken to claim the optimum."""
        if not self.status_text:
            return Status.OPTIMAL
        for pattern, status in _STATUSES:
            if re.search(pattern, self.status_text, re.IGNORECASE):
                return status
        return Status.STALLED


def _values(lines: list[str]) -> dict[str, float]:
    """The values in lines that start with a name and a number."""
    values = {}
    for line in lines:
        cells = line.split()
        if cells and not line.startswith("#"):
            values[cells[0]] = float(cells[1])
    return values


def _field(text: str, title: str) -> str:
    """What follows the title at the start of a line, or ""."""
    found = re.search(rf"^{title}\s*:?\s*(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


def _gurobi(text: str) -> Solution:
    return Solution("", _values(text.splitlines()))


def _gurobi_json(text: str) -> Solution:
    content = json.loads(text)
    status = _GUROBI_CODES.get(content["SolutionInfo"]["Status"], "limit")
    values = {entry["VarName"]: float(entry["X"]) for entry in content.get("Vars", [])}
    return Solution(status, values, omits_zeros=True)


def _scip(text: str) -> Solution:
    headings = ("solution st", "objective v", "no sol")
    lines = [line for line in text.splitlines() if not line.startswith(headings)]
    has_solution = "objective value" in text
    return Solution(_field(text, "solution status"), _values(lines), omits_zeros=has_solution)


def _highs(text: str) -> Solution:
    status = _field(text, "Model status")
    heading = re.search(
        r"# Primal solution values(?:(?!# Dual).)*?# Columns (-?\d+)[^\n]*\n", text, re.DOTALL
    )
    if heading is None:
        return Solution(status, {})
    count = int(heading[1])  # It is negative in the sparse style.
    lines = text[heading.end() :].splitlines()[: abs(count)]
    return Solution(status, _values(lines), omits_zeros=count < 0)


def _highs_table(text: str) -> Solution:
    """The "pretty" style, whose columns have fixed widths and six digits."""
    header, *lines = text.partition("\nRows")[0].splitlines()[1:]
    end_of_value = header.index("Primal") + len("Primal")
    values = {}
    for line in lines:
        name = line.split()[-1]
        values[name] = float(line[:end_of_value].split()[-1])
    return Solution(_field(text, "Model status"), values)


def _cplex(text: str) -> Solution:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise ValueError("it declares XML entities")
    root = ElementTree.fromstring(text)
    best = root if root.tag == "CPLEXSolution" else root[0]  # A pool begins with the best.
    header = best.find(".//header")
    status = "" if header is None else header.get("solutionStatusString", "")
    values = {entry.attrib["name"]: float(entry.attrib["value"]) for entry in best.iter("variable")}
    return Solution(status, values)


def _mosek(text: str) -> Solution:
    section = text.partition("\nVARIABLES")[2].strip()
    table = re.split(r"\n\s*\n", section)[0]
    values = {}
    for line in table.splitlines()[1:]:
        row = _MOSEK_ROW.match(line)
        if row is None:
            raise ValueError(f"{line.strip()[:40]!r} is no row of variables")
        name = row["name"]
        # A CBF file has no names, so MOSEK makes up its own.
        if not name or re.fullmatch(r"@?X\d+|@x\d+", name):
            name = f"#{row['index']}"
        values[name] = float(row["value"])
    problem_status = _field(text, "PROBLEM STATUS")
    if "INFEASIBLE" in problem_status:
        return Solution(problem_status, values)
    return Solution(_field(text, "SOLUTION STATUS"), values)


class _Format(NamedTuple):
    #: A pattern that matches near the start of such a file.
    signature: str
    solver: str
    read: Callable[[str], Solution]


_FORMATS = (
    _Format(r"<CPLEXSolution", "CPLEX", _cplex),
    _Format(r'"SolutionInfo"', "Gurobi", _gurobi_json),
    _Format(r"^SOLUTION STATUS", "MOSEK", _mosek),
    _Format(r"\AModel status", "HiGHS", _highs),
    _Format(r"\AColumns\n\s+Index", "HiGHS", _highs_table),
    _Format(r"\A(solution status:|objective value:|no solution available)", "SCIP", _scip),
    _Format(r"\A(#.*\n)*[A-Za-z_]\w* +[-+.\d]\S* *$", "Gurobi", _gurobi),
)


def parse(text: str) -> Solution:
    """The solution in a file's text."""
    for signature, solver, read in _FORMATS:
        if re.search(signature, text[:4000], re.MULTILINE):
            try:
                return read(text)
            except (ValueError, LookupError, TypeError, RecursionError, SyntaxError) as error:
                raise InputError(f"not a sound solution file of {solver} ({error})") from None
    raise InputError("this is no solution file of Gurobi, SCIP, HiGHS, CPLEX or MOSEK")
