"""What the benchmarks share: interleaved timing on one thread, and rows of Markdown.

Run a script with the names of some of its sections, or with none for all.
"""

import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from pivotlab import compare
from pivotlab.compare.campaign.provenance import machine
from pivotlab.compare.judging.records import show_seconds as show
from pivotlab.native.runtime import jit
from pivotlab.problems import Problem

#: The outside instance files; sections that need them say so if they are absent.
DATA = Path(__file__).parents[2] / "shared" / "data"
#: The commits that rows are measured against.
FIRST_RELEASE = "4ff80e5"
LATEST_RELEASE = "0c15c31"

_SERVER = """
import os, sys, time, numpy as np
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])  # Virtual cores differ in speed.
from pivotlab import native, problems
from threadpoolctl import threadpool_limits
threadpool_limits(1)
if hasattr(native, "compile_all"):
    next(m for n, m in sys.modules.items() if n.endswith(".jit")).use_compiled()
exec(sys.argv[1])
for line in sys.stdin:
    code = compile(line, "", "eval")
    began = time.process_time()
    eval(code)
    print(time.process_time() - began, flush=True)
"""


@cache
def release_folder(release: str) -> str:
    """A folder from which `import pivotlab` gives the release. It keeps its compiled kernels."""
    folder = Path(tempfile.gettempdir(), f"pivotlab-{release}-{os.getuid()}")
    if not (folder / "pivotlab").is_dir():
        archive = subprocess.check_output(
            ["git", "archive", release], cwd=Path(__file__).parents[1]
        )
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder / "pivotlab")
        (folder / "pivotlab" / "__init__.py").touch()
    return str(folder)


def against_release(
    setup: str, call: str, rounds: int, warm_up: str = "", release: str = FIRST_RELEASE
) -> list[float]:
    """Median seconds of an expression in a release and now: two processes that take turns."""
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    command = [sys.executable, "-c", _SERVER, setup]
    with (
        subprocess.Popen(command, cwd=release_folder(release), **pipes) as old,
        subprocess.Popen(command, cwd=Path(__file__).parent, **pipes) as new,
    ):

        def ask(process: Any, line: str) -> float:
            print(line, file=process.stdin)
            return float(process.stdout.readline())

        lines = [warm_up or call, *[call] * rounds]
        turns = [[ask(process, line) for process in (old, new)] for line in lines]
    return [statistics.median(column) for column in zip(*turns[1:], strict=True)]


def seconds(call: Callable[[], Any]) -> float:
    """The wall time of one call."""
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def medians(*calls: Callable[[], Any], rounds: int = 15) -> list[float]:
    """Median seconds of each call, after a warm-up. They take turns, so noise hits all alike."""
    for call in calls:
        call()
    times = [[seconds(call) for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that a warm call holds at once. Kernels allocate nothing of their own."""
    call()
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def correct_routes(problem: Problem, routes: list[str], limit: float) -> list[compare.Record]:
    """Those of these cvxpy routes that agree with the native solver, the fastest first."""
    table = compare.run(problem, ["native", *routes], time_limit=limit, hard_limit=True)
    return sorted((r for r in table[1:] if r.verdict == "agree"), key=lambda r: r.seconds)


def fastest_route(problem: Problem, routes: list[str], limit: float) -> compare.Record | None:
    """The first of `correct_routes`, if there is one."""
    return next(iter(correct_routes(problem, routes, limit)), None)


def row(case: str, figure: float, detail: str = "", least: float = 0, most: float = 0) -> None:
    """Print a measured figure beside its target, if it has one."""
    target = f"≥ {least:,g}" if least else f"≤ {most:,g}" if most else ""
    missed = figure < least or (most and figure > most)
    text = (
        f"{figure:,.0f}" if figure >= 99.5 else f"{figure:.2g}" if figure < 1 else f"{figure:.3g}"
    )
    print(
        f"| {case} | {text} | {target}{', **missed**' if missed else ''} | {detail} |", flush=True
    )


def versus(first: float, second: float) -> str:
    """Two times."""
    return f"{show(first)} / {show(second)}"


def main(*sections: Callable[[], None]) -> None:
    """Run the sections that the command line names."""
    named = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(named):
        sys.exit(f"unknown section {unknown.pop()}; choose from {', '.join(named)}")
    print(machine())
    jit.use_compiled()
    with threadpool_limits(1):
        for name in sys.argv[1:] or named:
            print(f"\n{named[name].__doc__}\n\n| Case | Measured | Target | Detail |")
            print("|---|--:|---|---|")
            named[name]()
