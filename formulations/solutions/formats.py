"""The solution files of Gurobi, SCIP, HiGHS, CPLEX and MOSEK. Their content says whose they are."""

import json
import re
from collections.abc import Callable
from typing import NamedTuple
from xml.etree import ElementTree

from ...problems.contract.results import Status
from ...problems.inputs import InputError


class Solution(NamedTuple):
    """What a file says."""

    #: The solver's own words for how it ended, if the file has them.
    words: str
    values: dict[str, float]
    #: Whether it leaves out the variables that are zero.
    sparse: bool = False

    @property
    def undecided(self) -> bool:
        """Whether it says only that there is no optimum."""
        words = self.words.lower()
        return "dual_infeas" in words or ("infeas" in words and "unbounded" in words)

    @property
    def status(self) -> Status:
        """The claim. A file that makes none is taken to claim the optimum."""
        for pattern, status in _STATUSES:
            if re.search(pattern, self.words, re.IGNORECASE):
                return status
        return Status.STALLED if self.words else Status.OPTIMAL


_STATUSES = (
    ("time.?limit", Status.TIME_LIMIT),
    ("gap limit|^(integer.)?optimal", Status.OPTIMAL),
    ("limit|interrupt|abort", Status.ITERATION_LIMIT),
    ("^(integer |primal.|dual.)?infeas", Status.INFEASIBLE),
    ("unbounded", Status.UNBOUNDED),
)
_GUROBI = {2: "optimal", 3: "infeasible", 4: "infeasible or unbounded", 5: "unbounded"}


def _pairs(lines: list[str]) -> dict[str, float]:
    rows = (line.split() for line in lines if line.strip() and not line.startswith("#"))
    return {row[0]: float(row[1]) for row in rows}


def _field(text: str, title: str) -> str:
    found = re.search(rf"^{title}\s*:?\s*(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


def _gurobi(text: str) -> Solution:
    return Solution("", _pairs(text.splitlines()))


def _gurobi_json(text: str) -> Solution:
    content = json.loads(text)
    code = content["SolutionInfo"]["Status"]
    words = _GUROBI.get(code, "time limit" if code == 9 else "limit")
    values = {entry["VarName"]: float(entry["X"]) for entry in content.get("Vars", [])}
    return Solution(words, values, sparse=True)


def _scip(text: str) -> Solution:
    lines = [
        line for line in text.splitlines() if not re.match("solution st|objective v|no sol", line)
    ]
    words = _field(text, "solution status")
    return Solution(words, _pairs(lines), sparse="objective value" in text)


def _highs(text: str) -> Solution:
    found = re.search(
        r"# Primal solution values(?:(?!# Dual).)*?# Columns (-?\d+)[^\n]*\n", text, re.DOTALL
    )
    count = int(found[1]) if found else 0
    lines = text[found.end() :].splitlines()[: abs(count)] if found else []
    return Solution(_field(text, "Model status"), _pairs(lines), sparse=count < 0)


def _highs_table(text: str) -> Solution:
    """The "pretty" style, whose columns have fixed widths and six digits."""
    head, *lines = text.partition("\nRows")[0].splitlines()[1:]
    end = head.index("Primal") + len("Primal")
    values = {line.split()[-1]: float(line[:end].split()[-1]) for line in lines}
    return Solution(_field(text, "Model status"), values)


def _cplex(text: str) -> Solution:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise ValueError("it declares XML entities")
    root = ElementTree.fromstring(text)
    first = root if root.tag == "CPLEXSolution" else root[0]  # A pool begins with the best.
    words = next((header.get("solutionStatusString", "") for header in first.iter("header")), "")
    values = {
        entry.attrib["name"]: float(entry.attrib["value"]) for entry in first.iter("variable")
    }
    return Solution(words, values)


def _mosek(text: str) -> Solution:
    table = re.split(r"\n\s*\n", text.partition("\nVARIABLES")[2].strip())[0].splitlines()[1:]
    values = {}
    for line in table:
        row = re.match(r"\s*(\d+)\s+(?:(\S+)\s+)?(?:UN|BS|SB|LL|UL|EQ|\*\*|\?\?)\s+(\S+)", line)
        if row is None:
            raise ValueError(f"{line.strip()[:40]!r} is no row of variables")
        # A CBF file has no names, so MOSEK makes up its own.
        unnamed = not row[2] or re.fullmatch(r"@?X\d+|@x\d+", row[2])
        values[f"#{row[1]}" if unnamed else row[2]] = float(row[3])
    words, problem = _field(text, "SOLUTION STATUS"), _field(text, "PROBLEM STATUS")
    return Solution(problem if "INFEASIBLE" in problem else words, values)


#: What marks each format, its writer, and its reader.
_FORMATS: tuple[tuple[str, str, Callable[[str], Solution]], ...] = (
    (r"<CPLEXSolution", "CPLEX", _cplex),
    (r'"SolutionInfo"', "Gurobi", _gurobi_json),
    (r"^SOLUTION STATUS", "MOSEK", _mosek),
    (r"\AModel status", "HiGHS", _highs),
    (r"\AColumns\n\s+Index", "HiGHS", _highs_table),
    (r"\A(solution status:|objective value:|no solution available)", "SCIP", _scip),
    (r"\A(#.*\n)*[A-Za-z_]\w* +[-+.\d]\S* *$", "Gurobi", _gurobi),
)


def parse(text: str) -> Solution:
    """The solution in a file's text."""
    for mark, writer, read in _FORMATS:
        if re.search(mark, text[:4000], re.MULTILINE):
            try:
                return read(text)
            except (ValueError, LookupError, TypeError, RecursionError, SyntaxError) as error:
                raise InputError(f"not a sound solution file of {writer} ({error})") from None
    raise InputError("this is no solution file of Gurobi, SCIP, HiGHS, CPLEX or MOSEK")
