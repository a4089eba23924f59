import gzip
import re
import shutil

import cvxpy as cp
import numpy as np
import pytest
import readers
from support import KINDS, needs, optimum, small

from pivotlab import formulations, problems
from pivotlab.formulations import export
from pivotlab.formulations.catalogue import find_model
from pivotlab.formulations.exporting import FORMATS, Format, text
from pivotlab.problems import InputError

#: The models that every format holds. The others are exported in their problem's own tests.
MODELS = [
    (kind, model)
    for kind in KINDS
    for model in formulations.models(small(kind))
    if find_model(small(kind), model)[1].kind != "SDP"
]
READERS = [
    *(pytest.param(ending, "highs") for ending in (".lp", ".mps")),
    *(pytest.param(ending, "scip") for ending in (".lp", ".mps")),
    *(pytest.param(ending, "gurobi", marks=needs("gurobipy")) for ending in (".lp", ".mps")),
    *(pytest.param(e, r, marks=needs(r)) for r in ("cplex", "xpress") for e in (".lp", ".mps")),
    *(pytest.param(ending, "mosek", marks=needs("mosek")) for ending in (".cbf", ".ptf")),
]
LINEAR_READERS = [
    pytest.param(
        ending, reader, marks=pytest.mark.skipif(not shutil.which(tool), reason=f"no {tool}")
    )
    for reader, tool in (("cbc", "cbc"), ("glpk", "glpsol"))
    for ending in (".lp", ".mps")
]
PROOFS = [
    pytest.param(kind, model, *reader.values, marks=reader.marks)
    for kind, model in MODELS
    for reader in READERS + LINEAR_READERS
    if reader.values[1] != "highs" or model in ("qp", "qp-dual", "milp", "lp")
    if reader not in LINEAR_READERS or model in ("milp", "lp")
]


@pytest.mark.parametrize(("kind", "model", "ending", "reader"), PROOFS)
def test_outside_readers_reach_the_native_optimum(kind, model, ending, reader, tmp_path):
    problem, path = small(kind), tmp_path / f"model{ending}"
    export(problem, path, model)
    line = find_model(problem, model)[1]
    # SCIP lets each idle cone of the dual stray by the root of its tolerance.
    tolerance = 2e-3 if line.apexes and reader in ("scip", "cplex", "xpress") else 1e-5
    expected = optimum(problem) ** (2 if line.squared else 1)
    assert getattr(readers, reader)(path) == pytest.approx(expected, abs=tolerance)


@needs("mosek")
@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize(("kind", "model"), MODELS)
def test_mosek_parses_the_algebraic_formats(kind, model, ending, tmp_path):
    import pyscipopt

    export(small(kind), path := tmp_path / f"model{ending}", model)
    task, other = readers.mosek_task(path), pyscipopt.Model()
    other.hideOutput()
    other.readProblem(str(path))
    names = {task.getvarname(j) for j in range(task.getnumvar())}
    assert names == {v.name for v in other.getVars()} - {"quadobjvar", "qmatrixvar"}


def extended():
    """A maximum with a constant, cross terms, whole numbers, odd bounds and awkward names."""
    x = cp.Variable(2, name="e1", bounds=[np.array([-np.inf, -3]), np.array([-0.5, 2])])
    count, twin = cp.Variable(name="end", integer=True), cp.Variable(name="e1 0")
    many = cp.Variable(name="3 [x]", integer=True, bounds=[1, None])
    rules = [(cp.norm(x - 1, 1) <= 6 - many).set_label("a\nEnd"), count <= 2.5, count >= -4]
    rules += [(twin == count + x[0]).set_label("e1"), (cp.sum_squares(x) <= 5).set_label("e1")]
    gain = 7 + twin + many - cp.quad_form(x, np.array([[2, 1], [1, 3.0]]))
    return cp.Problem(cp.Maximize(gain), rules)


@pytest.mark.parametrize(("ending", "reader"), READERS[2:])
def test_any_cvxpy_problem_keeps_its_sense_and_constant(ending, reader, tmp_path):
    export(extended(), path := tmp_path / f"model{ending}")
    assert getattr(readers, reader)(path) == pytest.approx(extended().solve("SCIP"), abs=1e-4)


@pytest.mark.parametrize(("ending", "reader"), READERS)
def test_an_extended_model_exports(ending, reader, tmp_path):
    model = formulations.build(problems.EnclosingBall([[0, 0], [6, 0]]), "qp", normalize=False)
    rules = [*model.problem.constraints, (model["center"][1] >= 4).set_label("high")]
    model.problem = cp.Problem(cp.Minimize(model.problem.objective.expr - 7), rules)
    export(model, path := tmp_path / f"model{ending}")
    assert getattr(readers, reader)(path) == pytest.approx(18, abs=1e-5)
    assert ("high" in path.read_text()) == (ending != ".cbf")


@needs("mosek")
def test_a_format_that_cannot_hold_a_model_names_those_that_can(tmp_path):
    x = cp.Variable(name="x")
    problem = cp.Problem(cp.Minimize(cp.exp(x) - 2 * x))
    with pytest.raises(InputError, match=r"use \.cbf or \.ptf"):
        export(problem, tmp_path / "model.lp")
    for ending in (".cbf", ".ptf"):
        export(problem, path := tmp_path / f"model{ending}")
        assert readers.mosek(path) == pytest.approx(2 - 2 * np.log(2), abs=1e-6)


def semidefinite():
    square, y = cp.Variable((3, 3), PSD=True, name="X"), cp.Variable(name="y")
    cost = np.array([[2, 1, 0.5], [1, 3, -1], [0.5, -1, 1]])
    rules = [cp.trace(square) == 1, cp.bmat([[y, 1 + square[0, 1]], [1 + square[0, 1], 2]]) >> 0]
    return cp.Problem(cp.Minimize(cp.trace(cost @ square) + y), rules)


def powers():
    x, z = cp.Variable(3, name="x"), cp.Variable(3, name="z")
    rules = [cp.PowCone3D(x[:2], x[1:], z[:2], [0.3, 0.8]), x @ [1, 2, 3] <= 5]
    rules.append(cp.PowConeND(x, z[2], np.array([0.2, 0.3, 0.5])))
    return cp.Problem(cp.Maximize(z @ [1, 2, 1]), rules)


@needs("mosek")
@pytest.mark.parametrize("ending", [".cbf", ".ptf"])
@pytest.mark.parametrize("make", [semidefinite, powers])
def test_semidefinite_and_power_cones(make, ending, tmp_path):
    export(make(), path := tmp_path / f"model{ending}")
    assert readers.mosek(path) == pytest.approx(make().solve("CLARABEL"), abs=1e-6)
    with pytest.raises(InputError, match=r"no (semidefinite|power) cones; use \.cbf or \.ptf"):
        export(make(), tmp_path / "model.mps")


@pytest.mark.parametrize(("ending", "reader"), READERS + LINEAR_READERS)
def test_infinite_sides_say_nothing(ending, reader, tmp_path):
    x = cp.Variable(2, name="x", bounds=[np.array([-np.inf, 1]), np.array([np.inf, np.inf])])
    rules = [x <= [np.inf, 5], x >= [2, -np.inf], cp.sum(x) <= np.inf]
    export(cp.Problem(cp.Minimize(cp.sum(x) + 7), rules), path := tmp_path / f"model{ending}")
    assert getattr(readers, reader)(path) == pytest.approx(10, abs=1e-6)
    with pytest.raises(InputError, match="nothing can satisfy"):
        export(cp.Problem(cp.Minimize(0), [x >= np.inf]), path)


def test_repacked_and_foreign_variables_keep_their_names(tmp_path):
    square, z = (
        cp.Variable((2, 2), symmetric=True, name="S"),
        cp.Variable(2, complex=True, name="z"),
    )
    few = cp.Variable((3, 3), sparsity=([0, 2], [1, 0]), name="few")
    greek, other = cp.Variable(name="Δλ"), cp.Variable(name="größe 半")
    cost = 2 * square[0, 1] + 3 * cp.imag(z[1]) + 5 * cp.real(z[0]) + 7 * few[2, 0] + greek + other
    export(cp.Problem(cp.Minimize(cost)), path := tmp_path / "model.lp")
    text = " ".join(path.read_text().split())
    for term in ("2 S_0_1", "3 z_im_1", "5 z_re_0", "7 few_2_0", "Deltalambda", "grou00dfe_u534a"):
        assert f"+ {term} " in text


KEYWORDS = """name rows columns rhs ranges bounds bound endata objsense objsence objname max min
maximize minimize maximise minimum qsection qmatrix quadobj qcmatrix csection sos s1 s2 sets
indicators gencons pwlobj pwlnam pwlcon pwl lazycons usercuts delayedrows modelcuts marker intorg
intend st subject to such that free inf infinity nan end general generals gen integer integers int
ints binary binaries bin semi semis lazy user cuts constraints e e1 ee obj one n l g up lo fx fr mi
pl bv li ui sc si pi and or abs task objective variables solutions sum constant scenario partial
quad rquad pexp zero problem model x""".split()  # noqa: SIM905


@pytest.mark.parametrize(("ending", "reader"), READERS + LINEAR_READERS)
def test_no_name_changes_the_model(ending, reader, tmp_path):
    """Each keyword, in some letter case, names a variable and a constraint in a shuffled model."""
    random = np.random.default_rng(0)
    for spell in (str.lower, str.upper, str.title):
        names, total, cost, rules = random.permutation(KEYWORDS), 3.0, 3.0, []
        for place, (name, label) in enumerate(zip(names, random.permutation(names), strict=True)):
            kind = [{}, {"integer": True}, {"bounds": [-1, 9]}][random.integers(3)]
            x = cp.Variable(name=spell(name), **kind)
            rules.append((2 * x >= 3).set_label(spell(label)))
            cost, total = (
                cost + (1 + place) * x,
                total + (1 + place) * (2 if "integer" in kind else 1.5),
            )
        export(cp.Problem(cp.Minimize(cost), rules), path := tmp_path / f"model{ending}")
        assert getattr(readers, reader)(path) == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize(("kind", "model"), [("points", "qp"), ("cone", "socp"), ("lp", "lp")])
def test_the_header_gives_the_way_back(kind, model, tmp_path):
    problem, path = small(kind, scale=1e4, offset=1e3 * (kind != "lp")), tmp_path / "model.lp"
    export(problem, path, model, normalize=True)
    rule = re.search(r"original objective = (?:(\S+) \+ )?(\S+) \* objective", path.read_text())
    value = float(rule[1] or 0) + float(rule[2]) * readers.scip(path)
    assert value ** (0.5 if model == "qp" else 1) == pytest.approx(optimum(problem), rel=1e-6)


@pytest.mark.parametrize("options", [{"scale": 1e4}, {"scale": 1e-4}, {"offset": 1e4}])
def test_misleading_units_draw_a_warning(options, tmp_path):
    with pytest.warns(UserWarning, match="--normalize"):
        export(small("points", **options), tmp_path / "model.lp")


@needs("mosek")
@pytest.mark.parametrize("ending", FORMATS)
def test_numbers_come_back_exactly(ending, tmp_path):
    problem = small("lp", points=40, dim=7)
    export(problem, path := tmp_path / f"model{ending}")
    task = readers.mosek_task(path)
    conic = ending == ".cbf"
    rows, columns, values = map(np.array, task.getafeftrip() if conic else task.getatrip())
    bounds = -np.array(task.getafegslice(0, 40)) if conic else task.getconboundslice(0, 40)[2]
    assert np.array_equal(values, problem.A[rows, columns])
    assert len(values) == problem.A.size
    assert np.array_equal(bounds, problem.b)
    assert np.array_equal(task.getc(), problem.c)


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize(("kind", "model"), [("k-ball", "miqcp"), ("balls", "socp-dual")])
def test_the_same_input_gives_the_same_bytes(kind, model, ending, tmp_path, monkeypatch):
    paths = [tmp_path / f"{name}{ending}{gz}" for gz in ("", ".gz") for name in "ab"]
    for path in paths:
        export(small(kind), path, model)
        monkeypatch.setattr(text, "CHUNK", 7)
    plain, again, zipped, zipped_again = (path.read_bytes() for path in paths)
    assert plain == again == gzip.decompress(zipped)
    assert zipped == zipped_again


@pytest.mark.parametrize(("ending", "reader"), READERS[2:])
def test_a_comment_cannot_break_out(ending, reader, tmp_path):
    problem, path = small("lp"), tmp_path / f"model{ending}"
    export(problem, path, comment="a\nEnd\rENDATA\u2028*\\ \x00é" + "x" * 2000)
    assert getattr(readers, reader)(path) == pytest.approx(optimum(problem), abs=1e-5)
    assert max(map(len, path.read_text("ascii").splitlines())) < 510


def test_names_are_readable(tmp_path):
    export(small("points", points=20), path := tmp_path / "model.lp")
    assert {"center_0", "radius", "inside_17:"} <= set(path.read_text().split())
    export(small("points"), path := tmp_path / "model.cbf")
    assert re.search(r"# Columns \d to \d: center\n", path.read_text())


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    def broken(program):
        yield "half"
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.lp").write_text("old")
    monkeypatch.setitem(FORMATS, ".lp", Format(broken))
    with pytest.raises(InputError, match="No space left"):
        export(small("points"), path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_an_unknown_ending_lists_the_formats(tmp_path):
    with pytest.raises(InputError, match=r"\.lp, \.mps, \.cbf, \.ptf"):
        export(small("points"), tmp_path / "model.txt")


@pytest.mark.parametrize("value", [0.1, -0.0, 1e22, 5e-324, 1 / 3, 100.0])
def test_number_round_trips(value):
    assert float(text.number(value)) == value
