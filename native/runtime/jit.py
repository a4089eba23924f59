"""Kernels run as plain Python until compiling them pays; then all are swapped for compiled ones.

Importing numba and loading its cache takes about half a second, and compiling ten times or more
as long. So a process keeps count of what its kernels have cost, and switches once that nears the
price. Drivers keep all state in arrays, so that can happen in the middle of a solve.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

#: How the name of every module with kernels begins.
PACKAGE_PREFIX = __name__.removesuffix("runtime.jit")

#: Multiplications that a kernel may spend before it returns to Python: some tens of
#: milliseconds, so that time limits and Ctrl-C act at once and still cost nothing.
_SLICE, _PLAIN_SLICE = 30_000_000, 100_000
#: Seconds of plain Python that are worth a switch, with compiled kernels on disk and without.
_CACHED, _UNCACHED = 0.15, 2.5


class _State:
    compiled = False
    #: Seconds spent in plain kernels; when the present job began, and its package.
    spent, began, package = 0.0, 0.0, ""
    #: Seconds spent compiling and loading, which no time limit counts.
    waited = 0.0


state = _State()
_plain: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_lock = threading.RLock()


def kernel(function: F) -> F:
    """Compile `function` with strict IEEE arithmetic.

    Kernels cannot allocate: drivers own all arrays. That spares the reference counting which
    would otherwise dominate a pivot in low dimension.
    """
    return _register(function)


def inlined(function: F) -> F:
    """A kernel that is copied into its callers, so that constant arguments fold."""
    return _register(function, forceinline=True)


def summing(function: F) -> F:
    """An inlined kernel whose sums may be reordered and fused. NaN still propagates."""
    return _register(function, forceinline=True, fastmath={"reassoc", "contract"})


def intrinsic(function: F) -> F:
    """A kernel whose compiled form is the one of its name in lanes.py."""
    return _register(function, intrinsic=True)


def _register(function: Any, **options: Any) -> Any:
    with _lock:
        if not state.compiled:
            _plain.append((function, options))
            return function
        from .compiler import compiled

        return compiled(function, options)


def use_compiled() -> None:
    """From now on, compile each kernel at its first call, or load it from the cache."""
    with _lock:
        if state.compiled or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            return
        from .compiler import compiled

        holders: dict[int, list[tuple[dict[str, Any], str]]] = {}
        for name, module in list(sys.modules.items()):
            for key, value in vars(module).items() if name.startswith(PACKAGE_PREFIX) else ():
                holders.setdefault(id(value), []).append((vars(module), key))
        # Callees of other files come first, as they were imported.
        for function, options in _plain:
            made = compiled(function, options)
            for names, key in holders.get(id(function), ()):
                names[key] = made
        state.compiled = True


def slice_size() -> int:
    """The multiplications that a kernel may spend in one call."""
    return _SLICE if state.compiled else _PLAIN_SLICE


@contextmanager
def job(package: str, seconds: float) -> Iterator[None]:
    """Work on the kernels of a package, which plain Python will take about so long for."""
    if state.compiled or state.package:
        yield
        return
    state.began, state.package = time.perf_counter(), package
    try:
        reconsider(seconds)
        with np.errstate(all="ignore"):  # As compiled code has it.
            yield
    finally:
        state.spent, state.package = state.spent + time.perf_counter() - state.began, ""


def reconsider(ahead: float = 0.0) -> None:
    """Switch if the time spent in plain kernels, with so many seconds `ahead`, is worth it."""
    if state.package and not state.compiled:
        cost = state.spent + time.perf_counter() - state.began + ahead
        if cost > _UNCACHED or (cost > _CACHED and _is_cached(state.package)):
            use_compiled()


def _is_cached(package: str) -> bool:
    """Whether numba seems to have the package's kernels. A wrong guess only costs time."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"{package}_*/*.nbi"))
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    beside = Path(__file__).parents[1].glob(f"{package}/__pycache__/*.nbi")
    return any(beside) or any(home.glob(f"numba/{package}_*/*.nbi"))
