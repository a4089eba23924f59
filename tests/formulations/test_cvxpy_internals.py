"""One module uses cvxpy's insides, and names the versions when one of them is gone."""

import re
import subprocess
import sys

import cvxpy as cp
import pytest
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.conic_solvers.highs_conif import HIGHS
from support import ROOT

from pivotlab import compare, formulations, problems
from pivotlab.formulations import UnavailableError
from pivotlab.formulations.backends import all_backends
from pivotlab.formulations.cvxpy_internals import TESTED_VERSION

BALL = problems.EnclosingBall([[0, 0], [6, 8]])
MESSAGE = rf"cvxpy 99\.0 lacks .* pip install cvxpy=={re.escape(TESTED_VERSION)}"


@pytest.fixture(autouse=True)
def later_version(monkeypatch):
    monkeypatch.setattr(cp, "__version__", "99.0")


def test_no_other_module_uses_them():
    insides = r"cvxpy\.(reductions|constraints)|param_prob|get_problem_data|_via_data|save_value"
    layers = ("problems", "native", "formulations", "compare", "cli")
    paths = [path for layer in layers for path in (ROOT / layer).rglob("*.py")]
    users = [path.name for path in paths if re.search(insides, path.read_text("utf-8"))]
    assert users == ["cvxpy_internals.py"]


def test_compiled_data_without_a_key(monkeypatch, tmp_path):
    original = cp.Problem.get_problem_data

    def changed(*arguments, **options):
        data, chain, inverse = original(*arguments, **options)
        del data["param_prob"]
        return data, chain, inverse

    monkeypatch.setattr(cp.Problem, "get_problem_data", changed)
    with pytest.raises(UnavailableError, match=MESSAGE):
        formulations.solve(BALL, "socp", "clarabel")
    with pytest.raises(UnavailableError, match=MESSAGE):
        formulations.export(BALL, tmp_path / "ball.lp")
    (record,) = compare.run(BALL, "socp:clarabel", repeats=1)
    assert record.verdict == "unavailable"
    assert re.search(MESSAGE, record.message)


def test_an_interface_with_another_signature(monkeypatch):
    monkeypatch.setattr(CLARABEL, "solve_via_data", lambda self, data: None)
    with pytest.raises(UnavailableError, match=MESSAGE):
        formulations.solve(BALL, "socp", "clarabel")


def test_raw_output_with_other_keys(monkeypatch):
    monkeypatch.setattr(HIGHS, "solve_via_data", lambda *_: {})
    with pytest.raises(UnavailableError, match=MESSAGE):
        formulations.solve(problems.LinearProgram([1], [[-1]], [0]), "lp", "highs")


def test_a_base_class_that_asks_for_more(monkeypatch, tmp_path):
    class Demanding(ConicSolver):
        def __init__(self, new_argument): ...

    monkeypatch.setattr(sys.modules[ConicSolver.__module__], "ConicSolver", Demanding)
    with pytest.raises(UnavailableError, match=MESSAGE):
        formulations.export(BALL, tmp_path / "ball.lp")


def test_a_module_that_is_gone(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy.reductions.solvers.defines", None)
    with pytest.raises(UnavailableError, match=MESSAGE):
        all_backends()


def test_a_command_gives_the_message_and_no_traceback():
    code = (
        "import sys, cvxpy; cvxpy.__version__ = '99.0'\n"
        "sys.modules['cvxpy.reductions.solvers.defines'] = None\n"
        "from pivotlab.cli import main; main(['solvers'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 1
    assert re.search(MESSAGE, " ".join(done.stderr.split()))
    assert "Traceback" not in done.stderr
