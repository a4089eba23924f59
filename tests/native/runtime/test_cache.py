"""Compiled kernels are found again, are never stale, and a bad cache does no harm."""

import os

import pytest

from pivotlab import native
from pivotlab.native.runtime import jit
from pivotlab.native.table import DECLARATIONS
from pivotlab.problems.catalogue import PROBLEMS

#: `caller` reaches `callee` only through `middle`, and `constants` has no kernel of its own.
MODULES = {
    "constants": "FACTOR = 2\n",
    "callee": """
from constants import FACTOR
from pivotlab.native.runtime.jit import inlined
@inlined
def scaled(x):
    return FACTOR * x + 1
""",
    "middle": """
from callee import scaled
from pivotlab.native.runtime.jit import kernel
@kernel
def passed_on(x):
    return scaled(x)
""",
    "caller": """
from middle import passed_on
from pivotlab.native.runtime.jit import kernel
@kernel
def outermost(x):
    return passed_on(x)
""",
}

CALL = """
from pivotlab.native.runtime import jit
jit.use_compiled()
from caller import outermost
print([outermost(10), sum(outermost.stats.cache_hits.values())])
"""


def test_an_edit_of_a_constant_or_a_callee_recompiles_its_callers(run, tmp_path):
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(source)
    # Python's own cache would miss an edit that comes within a second and keeps the size.
    environment = {"PYTHONPATH": tmp_path, "PYTHONDONTWRITEBYTECODE": 1}
    assert run(CALL, **environment) == [21, 0]
    assert run(CALL, **environment) == [21, 1]
    (tmp_path / "constants.py").write_text("FACTOR = 3\n")
    assert run(CALL, **environment) == [31, 0]
    (tmp_path / "callee.py").write_text(MODULES["callee"].replace("+ 1", "+ 5"))
    assert run(CALL, **environment) == [35, 0]


@pytest.mark.skipif("NUMBA_DISABLE_JIT" in os.environ, reason="nothing is compiled")
@pytest.mark.parametrize("name", DECLARATIONS)
def test_the_kernels_of_a_solved_problem_are_found_in_its_folder(name):
    native.solve(PROBLEMS[name].sample())
    if not jit._is_cached(DECLARATIONS[name].folder):  # Its kernels are for larger instances.
        DECLARATIONS[name].warm_up()
    assert jit._is_cached(DECLARATIONS[name].folder)


def test_kernels_are_found_in_a_chosen_cache_folder(run, tmp_path):
    code = """
import json, numpy as np
from pivotlab.native.linalg import qr
from pivotlab.native.runtime import jit
jit.use_compiled()
before = jit._is_cached("linalg")
qr.dot(np.ones(3), np.ones(3), 3)
print(json.dumps([before, jit._is_cached("linalg"), jit._is_cached("ball")]))
"""
    assert run(code, NUMBA_CACHE_DIR=tmp_path / "cache") == [False, True, False]


def test_a_damaged_or_unwritable_cache_costs_only_a_compilation(run, tmp_path):
    code = """
import numpy as np
from pivotlab.native.linalg import qr
from pivotlab.native.runtime import jit
jit.use_compiled()
print(qr.dot(np.ones(3), np.arange(3.0), 3))
"""
    assert run(code, NUMBA_CACHE_DIR=tmp_path / "cache") == 3
    for ending in ("nbc", "nbi"):
        files = list(tmp_path.rglob(f"*.{ending}"))
        assert files
        for file in files:
            file.write_bytes(file.read_bytes()[:40])
        assert run(code, NUMBA_CACHE_DIR=tmp_path / "cache") == 3
    for file in list(tmp_path.rglob("*.nb?")):  # Not even root can write a file over a folder.
        file.unlink()
        file.mkdir()
    assert run(code, NUMBA_CACHE_DIR=tmp_path / "cache") == 3
