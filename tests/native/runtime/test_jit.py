"""Small jobs run as plain Python. Each test needs a process that has not compiled yet."""

import subprocess
import sys

import pytest

from pivotlab import native, problems
from pivotlab.problems.catalogue import PROBLEMS

EVERY_KIND = """
import json, sys
from pivotlab import native, problems
from pivotlab.native.runtime import jit
from pivotlab.problems.catalogue import PROBLEMS
found = {}
for name, kind in PROBLEMS.items():
    jit.state.spent = -1e9
    p = kind.sample()
    found[name] = [p.check(native.solve(p, m)).upper for m in native.methods(name)]
    assert kind.sample().check(native.solve(kind.sample())).ok
    for family in ("lattice", "duplicates", "collinear", "flat", "sphere", "far", "rim", "thin"):
        for dim in (2, 9):
            options = {"k": 9} if name == "k-ball" else {}
            problem = problems.generate(family, name, points=12, dim=dim, **options)
            result = native.solve(problem)
            assert result.status != "stalled" and problem.check(result).ok, (name, family, dim)
print(json.dumps([found, "numba" in sys.modules]))
"""

BALL = """
import sys, numpy as np
from pivotlab import native
from pivotlab.native.runtime import jit
points = np.random.default_rng(0).normal(size=(40, 3))
"""


def test_every_problem_is_solved_without_numba_and_as_with_it(run, tmp_path):
    found, imported = run(EVERY_KIND, NUMBA_CACHE_DIR=tmp_path)
    assert not imported and not list(tmp_path.iterdir())
    for name, kind in PROBLEMS.items():
        sample = kind.sample()
        compiled = [sample.check(native.solve(sample, m)).upper for m in native.methods(name)]
        assert found[name] == pytest.approx(compiled, rel=1e-11, abs=1e-13, nan_ok=True)


def test_a_process_switches_in_the_middle_of_a_search(run):
    code = """
import json
from pivotlab import native, problems
from pivotlab.native.runtime import jit
jit._WORTH_LOADING = jit._WORTH_COMPILING = 0.3
problem = problems.generate("normal", "k-ball", points=60, dim=6, k=30)
result = native.solve(problem, "subsets", proof=True)
print(json.dumps([result.radius, problem.check(result).proved, jit.state.compiled]))
"""
    problem = problems.generate("normal", "k-ball", points=60, dim=6, k=30)
    radius = native.solve(problem, "subsets", proof=True).radius
    assert run(code) == [pytest.approx(radius, rel=1e-12), True, True]


def test_numba_can_be_disabled(run):
    code = (
        BALL + "jit.use_compiled(); native.enclosing_ball(points); print(int(jit.state.compiled))"
    )
    assert run(code, NUMBA_DISABLE_JIT=1) == 0


def test_solve_imports_nothing_that_it_does_not_need(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("x,y\n0,0\n6,8\n")
    command = [sys.executable, "-X", "importtime", "-m", "pivotlab", "solve", "ball", path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported and "5" in done.stdout
    assert not imported & {"numba", "cvxpy", "scipy", "pandas", "matplotlib"}
