"""What is compiled, and what a person sees meanwhile."""

import sys

from pivotlab.native.runtime import events


def test_a_kernel_that_only_kernels_call_is_translated_once(run, tmp_path):
    code = """
import json
from pivotlab.native.runtime import jit
jit.use_compiled()

@jit.kernel
def inner(x, y):
    return x * y

@jit.kernel
def outer(x):
    return inner(x, 2) + inner(x, 3) + inner(x, x)

print(json.dumps([outer(5), len(inner.callee.overloads), len(inner.signatures), inner(2, 4)]))
"""
    assert run(code, NUMBA_CACHE_DIR=tmp_path) == [50, 1, 0, 8]


def test_a_terminal_is_told_now_and_then_how_far_compiling_is(monkeypatch, capsys):
    class Event:
        class Dispatcher:
            py_func = events.watch_compiling

        data = {"dispatcher": Dispatcher}  # noqa: RUF012

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "dumb")
    announcer = events._Announcer(events._Stopwatch(lambda: None, lambda _: None))
    for seconds in range(8):
        monkeypatch.setattr(events.state, "waited", float(seconds))
        announcer.announce(Event)
    assert capsys.readouterr().err.splitlines() == [
        "pivotlab: compiling a solver; later runs reuse it.",
        "pivotlab: compiling: 3 kernels so far, in 3 s",
        "pivotlab: compiling: 6 kernels so far, in 6 s",
    ]
