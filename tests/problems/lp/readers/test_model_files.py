"""MPS and LP files, as the formats allow them and as solvers write them."""

import contextlib
import re
import shutil
import subprocess

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support import DATA, needs_data

from pivotlab.problems import InputError, read
from pivotlab.problems.lp.readers.lp_format import read_lp
from pivotlab.problems.lp.readers.mps import read_mps

MPS = """NAME test
{sense}
ROWS
 N gain
 L cap[0]
 E link
 L empty
COLUMNS
 x[0] gain 1 cap[0] 1
 x[0] link -1
 y gain 1 cap[0] 1
 f gain 2 cap[0] 1
 f link 1
 n gain 1
 k gain 1
RHS
 RHS gain -7 cap[0] 4
 RHS link -1.5 empty 3
RANGES
 RNG cap[0] 2
BOUNDS
 FR BND f
 MI BND n
 UP BND n -2
 FX BND k 3
{more}ENDATA
"""
#: At x = 2.75 and f = 1.25.
MAXIMUM = 13.25


def mps(sense="OBJSENSE\n MAX", more=""):
    return MPS.format(sense=sense, more=more)


def optimum(path):
    """In the file's terms, by SciPy."""
    problem = read(path, "lp")
    found = linprog(problem.c, problem.A, problem.b, bounds=(None, None))
    return problem.origin.objective.outward(found.fun) if found.success else None


@pytest.mark.parametrize(
    "sense",
    [
        "OBJSENSE MAX",
        "OBJSENSE  MAXIMIZE",
        "OBJSENSE\n    MAXIMISE",
        "objsense\nmax",
        "*SENSE:Maximize",
    ],
)
def test_each_spelling_of_a_maximum(sense, saved):
    assert optimum(saved("a.mps", mps(sense))) == pytest.approx(MAXIMUM)


def test_a_stated_sense_beats_a_comment(saved):
    assert read(saved("a.mps", mps("*SENSE:Maximize\nOBJSENSE MIN")), "lp").origin.sign == 1


def write_by_highs(source, target):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(source)
    highs.writeModel(target)


def write_by_scip(source, target):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(source)
    model.writeProblem(target, verbose=False)


def write_by_gurobi(source, target):
    gurobi = pytest.importorskip("gurobipy")
    with gurobi.Env(params={"OutputFlag": 0}) as env, gurobi.read(source, env) as model:
        model.write(target)


def write_by_cplex(source, target):
    with pytest.importorskip("cplex").Cplex() as model:
        model.set_results_stream(None)
        model.set_warning_stream(None)
        model.read(source)
        model.write(target)


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize("write", [write_by_highs, write_by_scip, write_by_gurobi, write_by_cplex])
def test_what_solvers_write(write, ending, saved, tmp_path):
    write(str(saved("a.mps", mps())), str(tmp_path / f"b{ending}"))
    # CPLEX writes a maximum in MPS as the minimum of the negated costs, with the same constant.
    is_negated = (write, ending) == (write_by_cplex, ".mps")
    value = 7 - (MAXIMUM - 7) if is_negated else MAXIMUM
    assert optimum(tmp_path / f"b{ending}") == pytest.approx(value)


@pytest.mark.parametrize(
    ("command", "value"),
    [
        ("glpsol --freemps a.mps --max --check --wlp b.lp", MAXIMUM - 14),  # Its constant is −7.
        ("cbc a.mps -max -presolve off -export b.lp", 7 - MAXIMUM),  # It negates, and has none.
    ],
)
def test_what_glpk_and_cbc_write(command, value, saved, tmp_path):
    if not shutil.which(command.split()[0]):
        pytest.skip("the solver is not installed")
    saved("a.mps", mps(sense="*").replace("NAME test", "NAME test FREE"))
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    assert optimum(tmp_path / "b.lp") == pytest.approx(value)


@needs_data
@pytest.mark.parametrize("name", ["afiro", "boeing2", "bore3d"])
def test_netlib_has_the_optimum_that_highs_finds(name):
    path = DATA / "netlib" / f"{name}.mps.gz"
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert optimum(path) == pytest.approx(highs.getObjectiveValue())


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("G", -2, [7, -5]),
        ("L", 2, [5, -3]),
        ("E", 2, [7, -5]),
        ("E", -2, [5, -3]),
        ("L", 1e30, [5]),
    ],
)
def test_ranges(kind, width, sides, saved):
    text = f"ROWS\n N c\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r 5\nRANGES\n r {width}\n"
    text += "BOUNDS\n FR x\nENDATA"
    assert read(saved("a.mps", text), "lp").b.tolist() == sides


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (mps(more=" UP OTHER y 0\n"), "only the first counts"),
        (mps(more=" UP BND z 1\n"), "does not stand in COLUMNS"),
        (mps(more=" UP BND y 1\n UP BND y 2\n"), "the later one counts"),
        (mps().replace(" L empty", " N empty"), "the first is the objective"),
        (mps() + "more\n", "follows ENDATA"),
    ],
    ids=range(5),
)
def test_where_solvers_differ_there_is_a_warning(text, warning, saved, caplog):
    assert optimum(saved("a.mps", text)) == pytest.approx(MAXIMUM)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps("OBJSENSE\n UP"), "MAX or MIN"),
        (mps("OBJNAME link"), "no row of type N"),
        (mps(more=" BV BND y\n"), "y is an integer"),
        (mps().replace(" n gain", " M 'MARKER' 'INTORG'\n n gain"), "n is an integer"),
        (mps(more="QUADOBJ\n y y 2\n"), "quadratic"),
        (mps() + "NAME test\nQMATRIX\n y y 2\nENDATA\n", "quadratic"),
        (mps(more="SOS\n S1 set\n"), "special ordered sets"),
        (mps(more="GOALS\n y 1\n"), "section GOALS is not known"),
        (mps().replace(" f link", " f lnk"), "line 14: there is no row lnk"),
        (mps().replace(" f link", " f gain"), "two coefficients"),
        (mps().replace("N gain", "N gain 2 1 0 0"), "several objectives"),
        (mps().removesuffix("ENDATA\n"), "cut off"),
    ],
    ids=range(12),
)
def test_an_mps_file_that_says_more_is_refused(text, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved("a.mps", text), "lp")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("max 3x + 2 y + 1 st x + y <= 4 x <= 3 end", 12),
        ("MAXIMISE\n o: x + x\nsuch that\n c: x + 1 =< 4\nEND", 6),
        ("min\n x\ns.t.\n r: -2 <= x - y <= 5\n y >= 3\nend", 1),
        ("min\n - x\nst\n 4 >= 2 x\nend", -2),
        ("min\n x[a-1,2]\nst\n 1a: x[a-1,2] > -3\nbounds\n -inf <= x[a-1,2] <= 1e30\nend", -3),
        (
            "max\n gen + 2 end\nst\n gen + end <= 4\nbounds\n end <= 1\ngen\nsemi-continuous\nend",
            5,
        ),
        ("max\n x\nst\n x <= 9\nlazy constraints\n x <= 2\nend", 2),
        ("min\n obj:\n+2\n x\nst\nc:\n+1 x\n>= 1e-15\n e: 0 >= -1\n x >= 1\nend", 2),
        ("max x\nst\n x <= 1e20\nend", None),
        (
            "\\ LP format - for model browsing.\nMax\n 2 New-York\nBounds\n New-York <= 3\nEnd",
            6,
        ),
    ],
)
def test_the_forms_of_an_lp_file(text, value, saved):
    assert optimum(saved("a.lp", text)) == pytest.approx(value)


def test_names_are_kept_as_the_writer_means_them(saved):
    text = "\\Names escaped using: @\nmin x@5B0@5D + y[1]\nst\n r@5B0@5D: y[1] >= 1\nend"
    origin = read(saved("a.lp", text), "lp").origin
    assert (origin.headings, origin.labels[0]) == (("x[0]", "y[1]"), "r[0]")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min x + [ x ^ 2 ] / 2\nend", "quadratic"),
        ("min x\nst\n x * y >= 1\nend", "quadratic"),
        ("min x\nst\n x >= 2 y\n z <= 1\nend", "line 3: the right-hand side must be one number"),
        ("min x\nst\n x >= y\nend", "needs a number"),
        ("min x\nst\n b = 1 -> x >= 1\nend", "indicator"),
        ("min x\nst\n 1 <= x >= 0\nend", "a range needs"),
        ("min x\nst\n x >= 1\nsos\n s: S1:: x:1\nend", "special ordered sets"),
        ("min x y\nend", "not 'y'"),
        ("min x\nst\n x + ", "cut off"),
        ("/* Objective */\nmax: 3x + 2y;\nc: x + y <= 4;", "lp_solve"),
        ("Minimize multi-objectives\n a: Priority=1\n x\nend", "several objectives"),
    ],
)
def test_an_lp_file_that_says_more_is_refused(text, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved("a.lp", text), "lp")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("min x\nst\n x >= 1", "no End"), ("min x\nbounds\n x <= -1\nend", "lower bound is 0")],
)
def test_a_doubtful_lp_file_draws_a_warning(text, warning, saved, caplog):
    read(saved("a.lp", text), "lp")
    assert warning in caplog.text


LP_WORDS = re.findall(r"[^ ]+", "min st bounds end free x y 1 2.5 inf + - <= >= = : \n \n \n")
MPS_WORDS = re.findall(r"[^ ]+", "ROWS COLUMNS RHS BOUNDS RANGES N L UP FR BV BND y 1 $ \n \n")


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(lp=st.lists(st.sampled_from(LP_WORDS)), more=st.lists(st.sampled_from(MPS_WORDS)))
def test_any_words_give_a_program_or_a_clear_error(lp, more):
    texts = {read_lp: f"max x {' '.join(lp)}", read_mps: mps(more=" " + " ".join(more) + "\n")}
    for reader, text in texts.items():
        with contextlib.suppress(InputError):
            assert np.size(reader("a", text.split("\n")).table["c"])


def small_lp(objective="x + 2 y", more=""):
    """As it stands, its maximum is 8."""
    return f"Maximize\n o: {objective}\nSubject To\n r: x + y <= 4\n{more}End\n"


@pytest.mark.parametrize("name", ["bound", "BOUNDS", "st", "gen", "end"])
def test_a_variable_within_a_line_may_be_named_like_a_section(name, saved):
    more = f" s: {name} + x <= 3\n t: 2 {name} - y <= 0\n"
    assert optimum(saved("a.lp", small_lp(f"5 {name} + x + 2 y", more))) == pytest.approx(18)


@pytest.mark.parametrize(
    ("name", "text", "best"),
    [
        ("a.lp", small_lp("x + 2 y + [ ]/2"), 8),
        ("a.lp", small_lp("x + [ ] / 2 + 2 y"), 8),
        ("a.lp", small_lp(more="Lazy Constraints 2\n s: y <= 1\n"), 5),
        ("a.lp", small_lp(more="Lazy Constraints\n 2\n y <= 2\n"), 5),
        ("a.mps", "# A remark.\n" + mps(), MAXIMUM),
    ],
)
def test_what_cannot_matter_does_not_stop_the_read(name, text, best, saved):
    assert optimum(saved(name, text)) == pytest.approx(best)


@pytest.mark.parametrize("objective", ["x/2 + y", "2 (x + y)", "f(1,a/2) + y"])
def test_arithmetic_is_not_silently_a_name(objective, saved, caplog):
    read(saved("a.lp", small_lp(objective)), "lp")
    assert ("read as the name of a variable" in caplog.text) != objective.startswith("f")
