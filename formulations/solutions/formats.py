"""The formats of solution files, told apart by their content: those that are read, and others."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...problems.inputs import InputError
from . import readers
from .solution import Solution

_SOLVERS = "Gurobi, SCIP, HiGHS, CPLEX, MOSEK, CBC, GLPK or Xpress"
#: A signature is looked for in so many characters.
_HEAD = 4000


class _Format(NamedTuple):
    #: A pattern that matches near the start of such a file.
    signature: str
    solver: str
    read: Callable[[str], Solution]


class _Unread(NamedTuple):
    signature: str
    name: str
    #: What to give in its place.
    instead: str


_FORMATS = (
    _Format(r"<CPLEXSolution", "CPLEX", readers.cplex),
    _Format(r'"SolutionInfo"', "Gurobi", readers.gurobi_json),
    _Format(r"^SOLUTION STATUS", "MOSEK", readers.mosek),
    _Format(r"\AModel status", "HiGHS", readers.highs),
    _Format(r"\AColumns\n\s+Index", "HiGHS", readers.highs_table),
    _Format(r"\A(solution status:|objective value:|no solution available)", "SCIP", readers.scip),
    _Format(r"\A[A-Z].* - objective value ", "CBC", readers.cbc),
    _Format(r"\Aname,solution$", "CBC", readers.cbc_csv),
    _Format(r"\AProblem:.*\nRows: ", "GLPK", readers.glpk_table),
    _Format(r"\A(c\b.*\n)*s (bas|ipt|mip) \d", "GLPK", readers.glpk_raw),
    _Format(
        r"\A(\*.*\n)*(NAME\b.*\n( +C +\S.* [-+.\d]\S* *$|ENDATA)|ENDATA)", "Xpress", readers.xpress
    ),
    _Format(r"\A(#.*\n)*[^#\s]\S* +[-+.\d]\S* *$", "Gurobi", readers.gurobi),
)

_ITS_SOL = "the solver's .sol file"
_ITS_SLX = "its .slx file (writeSlxSol)"
#: These are looked for first, since some are much like a format that is read.
_UNREAD = (
    _Unread(
        r'\A\{[\s\S]*"(Task/\w+|\$schema": ?"[^"]*mosek[^"]*)"', "MOSEK's JSON (.jsol)", _ITS_SOL
    ),
    _Unread(r"\A(#.*\n)*# MIP start", "Gurobi's MIP start (.mst)", _ITS_SOL),
    _Unread(r"\A(#.*\n)*# MIP hints", "Gurobi's hint file (.hnt)", _ITS_SOL),
    _Unread(r"^GRB_ATTR_FILE_VERSION", "Gurobi's attribute file (.attr)", _ITS_SOL),
    _Unread(r"MIPStartEffortLevel=", "CPLEX's MIP start (.mst)", _ITS_SOL),
    _Unread(
        r"\A\d+ \d+ : Number of columns and rows", "HiGHS's old raw style", "its default style"
    ),
    _Unread(r"\AHiGHS(_basis_file)? v\d", "HiGHS's basis file", _ITS_SOL),
    _Unread(r"\AGLPK .* SENSITIVITY ANALYSIS", "GLPK's sensitivity report", "the file of -o or -w"),
    _Unread(r"\AProblem Statistics\nMatrix", "Xpress's printed solution (.prt)", _ITS_SLX),
    _Unread(r'\A\d+,"[^"]*","[A-Z]","[A-Z*]{2}",', "Xpress's ASCII solution (.asc)", _ITS_SLX),
    _Unread(r'\A"[^"]*", *\d+, *\d+, *-?\d+,"[A-Z]",', "Xpress's header file (.hdr)", _ITS_SLX),
    _Unread(
        r"\A(\*.*\n)*NAME\b.*(\n (XU|XL|UL|LL|BS) |VALUES *$)",
        "an MPS basis (.bas)",
        "a file with the values",
    ),
    _Unread(r"\A(\*.*\n)*NAME\b.*\n(\*.*\n)*(ROWS|OBJSENSE)", "an MPS model", "a solution of it"),
    _Unread(
        r"(?i)\A(\\.*\n|\n)*(min|max)(imi[sz]e)?\s[\s\S]*^\s*(subject to|s\.?t\.?)\s",
        "an LP model",
        "a solution of it",
    ),
    _Unread(r"^Options\n\d+\n\d+\n", "AMPL's .sol file", "the solver's own solution file"),
    _Unread(r"<osrl\b", "OSrL", "the solver's own solution file"),
    _Unread(r"^Actual values of the variables", "lp_solve's report", "the values as a row"),
)


def parse(text: str) -> Solution:
    """The solution in a file's text."""
    head = text[:_HEAD]
    for signature, name, instead in _UNREAD:
        if re.search(signature, head, re.MULTILINE):
            raise InputError(f"this is {name}, which is not read as a solution; give {instead}")
    for signature, solver, read in _FORMATS:
        if re.search(signature, head, re.MULTILINE):
            try:
                return read(text)
            except (ValueError, LookupError, TypeError, RecursionError, SyntaxError) as error:
                raise InputError(f"not a sound solution file of {solver} ({error})") from None
    raise InputError(f"this is no solution file of {_SOLVERS}")
