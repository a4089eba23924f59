"""A reader for each format. One that meets a damaged file raises what `formats.parse` catches."""

import json
import re
from xml.etree import ElementTree

from .solution import Solution, by_name, field

_GUROBI_CODES = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible or unbounded",
    5: "unbounded",
    9: "time limit",
}
#: A row of MOSEK's table of variables: the index, perhaps a name, the status key and the value.
_MOSEK_ROW = re.compile(
    r"\s*\d+\s+(?:(?P<name>\S+)\s+)?(?:UN|BS|SB|LL|UL|EQ|\*\*|\?\?)\s+(?P<value>\S+)"
)
#: A line of CBC, which marks a value outside its bounds with stars, and ends with a reduced cost.
_CBC_ROW = re.compile(r"(?:\*\*)?\s*(?P<index>\d+) (?P<name>.*?)\s+(?P<value>\S+)\s+\S+\s*")
#: A row of GLPK's table of columns. After a long name, it goes on in the next line.
_GLPK_ROW = re.compile(
    r"^(?=[ \d]{6} \S) *\d+ (?P<name>\S+)\s+(?:(?:B|N[LUFS]|\*)\s+)?(?P<value>\S+)", re.MULTILINE
)


def _named_values(lines: list[str]) -> dict[str, float]:
    """The values in lines that start with a name and a number."""
    rows = (line.split() for line in lines if line.strip() and not line.startswith("#"))
    return by_name((cells[0], cells[1]) for cells in rows)


def _require_count(found: int, stated: int) -> None:
    if found != stated:
        raise ValueError(f"it lists {found:,} of its {stated:,} variables")


def gurobi(text: str) -> Solution:
    """A .sol file: names and values, and no status."""
    return Solution("", _named_values(text.splitlines()))


def gurobi_json(text: str) -> Solution:
    """A .json file."""
    content = json.loads(text)
    info = content["SolutionInfo"]
    status = _GUROBI_CODES.get(info["Status"], "limit")
    if status == "optimal" and float(info.get("MIPGap", 0)) > 0:
        status = "optimal within MIPGap"
    values = by_name((entry["VarName"], entry["X"]) for entry in content.get("Vars", []))
    return Solution(status, values, omits_zeros=bool(values) or "ObjVal" in info)


def scip(text: str) -> Solution:
    """A .sol file. Only the shell writes a status into it."""
    status = field(text, "solution status")
    objective = field(text, "objective value")
    if objective.endswith("infinity"):  # Some values are then infinite too.
        return Solution(status or "unbounded", {})
    if not objective:
        return Solution(status or "no solution available", {})
    headings = ("solution status:", "objective value:")
    lines = [line for line in text.splitlines() if not line.startswith(headings)]
    return Solution(status, _named_values(lines), omits_zeros=True)


def highs(text: str) -> Solution:
    """The raw and the sparse style."""
    status = field(text, "Model status")
    primal = text.partition("# Primal solution values")[2].partition("# Dual")[0]
    heading = re.search(r"# Columns (-?\d+)(.*)\n?", primal)
    if heading is None:
        return Solution(status, {})
    count = abs(int(heading[1]))
    is_sparse = heading[1].startswith("-") or "sparse" in heading[2]
    rows = [line for line in primal[heading.end() :].splitlines()[:count] if line.strip()]
    # A name may have spaces, and the sparse style has the column's number after the value.
    cells = (row.rsplit(maxsplit=2 if is_sparse else 1) for row in rows)
    values = by_name((name, value) for name, value, *_ in cells)
    _require_count(len(values), count)
    return Solution(status, values, omits_zeros=is_sparse, decimals=13)


def highs_table(text: str) -> Solution:
    """The "pretty" style, whose columns have fixed widths."""
    header, *lines = text.partition("\nRows")[0].splitlines()[1:]
    end_of_value = header.index("Primal") + len("Primal")
    start_of_name = header.index("Name")
    if not any(line[end_of_value - 1 : end_of_value].strip() for line in lines):
        return Solution(field(text, "Model status"), {})
    rows = ((line[start_of_name:].strip(), line[:end_of_value].split()[-1]) for line in lines)
    return Solution(field(text, "Model status"), by_name(rows), digits=6)


def cplex(text: str) -> Solution:
    """A .sol file, which is XML."""
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise ValueError("it declares XML entities")
    root = ElementTree.fromstring(text)
    best = root if root.tag == "CPLEXSolution" else root[0]  # A pool begins with the best.
    header = best.find(".//header")
    status = "" if header is None else header.get("solutionStatusString", "")
    entries = (entry.attrib for entry in best.iter("variable"))
    return Solution(status, by_name((entry["name"], entry["value"]) for entry in entries))


def mosek(text: str) -> Solution:
    """A .sol, .bas or .int file."""
    section = text.partition("\nVARIABLES")[2].strip()
    rows = []
    for line in re.split(r"\n\s*\n", section)[0].splitlines()[1:]:
        row = _MOSEK_ROW.match(line)
        if row is None:
            raise ValueError(f"{line.strip()[:40]!r} is no row of variables")
        rows.append(row)
    status = field(text, "PROBLEM STATUS")
    if "INFEASIBLE" not in status:
        status = field(text, "SOLUTION STATUS")
    values = by_name((row["name"], row["value"]) for row in rows if row["name"])
    # A CBF file has no names, so MOSEK makes up its own.
    if all(re.fullmatch(r"@?X\d+|@x\d+", name) for name in values):
        return Solution(status, values, in_order=tuple(float(row["value"]) for row in rows))
    return Solution(status, values)


def cbc(text: str) -> Solution:
    """What the command `solution` writes."""
    heading, *lines = text.rstrip().splitlines()
    rows: list[re.Match[str]] = []
    for line in lines:
        row = _CBC_ROW.fullmatch(line)
        if row is None:
            raise ValueError(f"{line.strip()[:40]!r} is no row of variables")
        if rows and int(row["index"]) <= int(rows[-1]["index"]):
            rows = []  # Those were the constraints, which `printingOptions all` puts first.
        rows.append(row)
    status = heading.partition(" - objective value")[0]
    values = by_name((row["name"], row["value"]) for row in rows)
    return Solution(status, values, omits_zeros=True, digits=8)


def cbc_csv(text: str) -> Solution:
    """The same with `printingOptions csv`, which has no status."""
    rows = (line.rsplit(",", 1) for line in text.split("\n")[1:] if line)
    return Solution("", by_name((name, value) for name, value in rows), digits=8)


def glpk_table(text: str) -> Solution:
    """What `glpsol -o` writes."""
    status = field(text, "Status")
    table = text.partition("No. Column name")[2].partition("\n\n")[0]
    if "UNDEFINED" in status or (not table and status != "OPTIMAL"):
        return Solution(status, {})
    values = by_name((row["name"], row["value"]) for row in _GLPK_ROW.finditer(table))
    _require_count(len(values), int(field(text, "Columns").split()[0]))
    if not re.match(" +St ", table):  # Only a basic solution has that column.
        status = _without_basis(status)
    return Solution(status, values, digits=6)


def _without_basis(status: str) -> str:
    """GLPK's interior-point method has one status for an infeasible primal and dual."""
    return f"{status} or unbounded" if status == "INFEASIBLE (FINAL)" else status


def glpk_raw(text: str) -> Solution:
    """What `glpsol -w` writes. It has all digits, and no names."""
    status = field(text, "c Status")
    lines = [line.split() for line in text.splitlines() if line.strip()]
    _, kind, _, columns, *_ = next(cells for cells in lines if cells[0] == "s")
    place = 3 if kind == "bas" else 2  # A basic solution has a letter before each value.
    activities = tuple(float(cells[place]) for cells in lines if cells[0] == "i")
    values = tuple(float(cells[place]) for cells in lines if cells[0] == "j")
    if "UNDEFINED" in status or (not values and status != "OPTIMAL"):
        return Solution(status, {})
    _require_count(len(values), int(columns))
    if kind == "ipt":
        status = _without_basis(status)
    return Solution(status, {}, in_order=values, activities=activities)


def xpress(text: str) -> Solution:
    """An .slx file. It has no status, and only its lines marked C are variables."""
    body, end, _ = f"\n{text}".partition("\nENDATA")
    if not end:
        raise ValueError("it ends before ENDATA")
    rows = re.findall(r"^ +C +(.*?) +(\S+) *$", body, re.MULTILINE)
    if mark := field(body, r"\* Names escaped using"):
        rows = [(_unescaped(name, mark), value) for name, value in rows]
    return Solution("" if rows else "no solution available", by_name(rows))


def _unescaped(name: str, mark: str) -> str:
    """Xpress puts the mark and _ before a name that starts like a number, and has codes in hex."""
    code = re.compile(re.escape(mark) + "([0-9A-Fa-f]{2})")
    return code.sub(lambda found: chr(int(found[1], 16)), name.removeprefix(f"{mark}_"))
