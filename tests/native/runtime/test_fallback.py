"""When a private part of numba or LLVM is gone or has changed, kernels still give right answers."""

import re

import pytest
from support import ROOT

PREAMBLE = """
import json, sys, types, numba, numpy as np
from llvmlite import ir
from numba.core import caching, ccallback, cgutils, cpu, event  # ccallback needs the real cache.

def hide(module, name):
    "Later imports no longer find the name, while numba's own code still does."
    stand_in = types.ModuleType(module.__name__)
    vars(stand_in).update(vars(module))
    delattr(stand_in, name)
    sys.modules[module.__name__] = stand_in
"""

#: A small job that uses each kind of kernel and each vector operation.
JOB = """
from pivotlab.native.runtime import jit
jit.use_compiled()
from pivotlab.native.linalg.qr import dot
from pivotlab.native.runtime import compiler
from pivotlab.native.runtime.events import watch_compiling
from pivotlab.native.runtime.vectors import from_bits, largest_in_order, largest_square, prefetch

@jit.kernel
def job(points, center):
    prefetch(points, 0)
    of_eight = from_bits(largest_square(points, 1, center))
    of_all = from_bits(largest_in_order(points, 0, len(points), 2, center))
    return of_eight, of_all, dot(center, center, 2)

points = np.array([[3.0 * i, 4.0 * i] for i in range(13)])
times = []
for _ in range(2):
    with watch_compiling(lambda: None, lambda: None) as compiling:
        answer = job(points, np.array([3.0, 4.0]))
    times.append(compiling.seconds)
print(json.dumps([answer, compiler.is_tuned(), [seconds > 0 for seconds in times]]))
"""

#: Rows 8 and 12 are 7 and 11 steps of length 5 from the centre, which is row 1.
ANSWER = [35**2, 55**2, 25]

RENAME_LOADER = """
caching.Cache.load = caching.Cache._load_overload
del caching.Cache._load_overload
def load_overload(self, sig, context):
    context.refresh()
    return self.load(sig, context)
caching.Cache.load_overload = load_overload
"""

#: Each change, and whether the tuned way survives it.
CHANGES = {
    "nothing": ("", True),
    "the cache class is gone": ("hide(caching, 'FunctionCache')", False),
    "the cache's loader is renamed": (RENAME_LOADER, False),
    "the option _nrt is gone": (
        "delattr(next(c for c in cpu.CPUTargetOptions.__mro__ if '_nrt' in vars(c)), '_nrt')",
        False,
    ),
    "a helper for intrinsics is gone": ("del cgutils.for_range_slice", False),
    "a vector instruction is gone": ("del ir.IRBuilder.shuffle_vector", False),
    "a vector instruction computes something else": (
        "shuffle = ir.IRBuilder.shuffle_vector\n"
        "ir.IRBuilder.shuffle_vector = lambda self, a, b, lanes: "
        "shuffle(self, a, b, ir.Constant(lanes.type, [0] * lanes.type.count))",
        False,
    ),
    "events are gone": ("hide(event, 'register')", True),
    "events carry other data": (
        "event.Event.data = property(lambda self: {})\n"
        "event._registered.clear()  # numba's own listeners would not expect it.",
        True,
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_changed_numba_still_gives_the_right_answer(name, run, tmp_path):
    change, stays_tuned = CHANGES[name]
    answer, is_tuned, noticed = run(PREAMBLE + change + JOB, NUMBA_CACHE_DIR=tmp_path)
    assert answer == ANSWER
    assert is_tuned == stays_tuned
    assert noticed == [True, False]  # Only the first call compiles.
    assert list(tmp_path.rglob("script.job*.nbi"))  # It is cached either way.


def test_only_the_runtime_imports_numba_or_llvm():
    statement = re.compile(r"^\s*(from|import) (numba|llvmlite)\b", re.MULTILINE)
    folders = set()
    for layer in ("problems", "native", "formulations", "compare", "cli"):
        for path in (ROOT / layer).rglob("*.py"):
            if statement.search(path.read_text("utf-8")):
                folders.add(path.parent)
    assert folders == {ROOT / "native" / "runtime"}
