import gzip
import re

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

MODELS = [(kind, model) for kind in KINDS for model in formulations.models(small(kind))]
READERS = [
    *(pytest.param(ending, "highs") for ending in (".lp", ".mps")),
    *(pytest.param(ending, "scip") for ending in (".lp", ".mps")),
    *(pytest.param(ending, "gurobi", marks=needs("gurobipy")) for ending in (".lp", ".mps")),
    *(pytest.param(ending, "mosek", marks=needs("mosek")) for ending in (".cbf", ".ptf")),
]
PROOFS = [
    pytest.param(kind, model, *reader.values, marks=reader.marks)
    for kind, model in MODELS
    for reader in READERS
    if reader.values[1] != "highs" or model in ("qp", "qp-dual", "milp", "lp")
]


@pytest.mark.parametrize(("kind", "model", "ending", "reader"), PROOFS)
def test_outside_readers_reach_the_native_optimum(kind, model, ending, reader, tmp_path):
    problem, path = small(kind), tmp_path / f"model{ending}"
    export(problem, path, model)
    line = find_model(problem, model)[1]
    # SCIP lets each idle cone of the dual stray by the root of its tolerance.
    tolerance = 2e-3 if line.apexes and reader == "scip" else 1e-5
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
    square = cp.Variable((3, 3), PSD=True)
    with pytest.raises(InputError, match="no format can hold"):
        export(cp.Problem(cp.Minimize(cp.trace(square))), tmp_path / "model.cbf")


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
        for module in ("text", "mps", "cbf"):
            monkeypatch.setattr(f"pivotlab.formulations.exporting.{module}.CHUNK", 7)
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
