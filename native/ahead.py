"""Compiling every solver ahead of time, for container images and clusters."""

import os
import subprocess
import sys
import time
from collections.abc import Callable

from ..problems.catalogue import PROBLEMS
from .runtime import jit
from .table import DECLARATIONS, methods, solve

_PROGRAM = f"""
import sys
sys.path[:] = sys.argv[2:]
from {__name__} import compile_folder
compile_folder(sys.argv[1])
"""
#: Seconds between two looks at the processes.
_POLL_INTERVAL = 0.05


def compile_all(progress: Callable[[str], None] = lambda _: None) -> None:
    """Compile every kernel into the cache, or load it, and use compiled code from now on.

    With several cores, processes compile side by side. `progress` is told the name of each problem
    before its turn.
    """
    jit.use_compiled()
    folders = list(dict.fromkeys(declaration.folder for declaration in DECLARATIONS.values()))
    # Only on POSIX can processes take turns at writing to the cache.
    if jit.state.compiled and os.name == "posix" and _core_count() > 1:
        _compile_side_by_side(folders, progress)
        # This loads what they have compiled. If any has failed, its work or its error comes here.
        for folder in folders:
            compile_folder(folder)
    else:
        for folder in folders:
            compile_folder(folder, progress)


def compile_folder(folder: str, progress: Callable[[str], None] = lambda _: None) -> None:
    """Run all kernels of the problems that have theirs in this folder of `native`."""
    jit.use_compiled()
    for name in _problems_in(folder):
        progress(name)
        for method in methods(name):
            solve(PROBLEMS[name].sample(), method, time_limit=5)
        DECLARATIONS[name].warm_up()


def _problems_in(folder: str) -> list[str]:
    return [name for name, declaration in DECLARATIONS.items() if declaration.folder == folder]


def _core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _compile_side_by_side(folders: list[str], progress: Callable[[str], None]) -> None:
    """Give each folder a process of its own, and each core one such process at a time."""
    running: list[subprocess.Popen[bytes]] = []

    def wait_for_fewer_than(count: int) -> None:
        while len(running) >= count:
            time.sleep(_POLL_INTERVAL)
            running[:] = [process for process in running if process.poll() is None]

    quiet = subprocess.DEVNULL
    try:
        for folder in folders:
            wait_for_fewer_than(_core_count())
            for name in _problems_in(folder):
                progress(name)
            command = [sys.executable, "-P", "-c", _PROGRAM, folder, *sys.path]
            running.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        wait_for_fewer_than(1)
    except OSError:  # No process can be started.
        pass
    finally:
        for process in running:
            process.kill()
            process.wait()
