"""Kernels run as plain Python until compiling them pays; then all are swapped for compiled ones.

Importing numba and loading its cache takes about half a second, and compiling takes ten times as
long or more. So a process counts the time that it has spent in uncompiled kernels, and switches
once that time is comparable. The switch can come in the middle of a solve, because the drivers
keep all of their state in arrays.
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

from .state import PACKAGE_PREFIX, Kind, state

F = TypeVar("F", bound=Callable[..., Any])

#: Multiplications that a kernel may spend before it returns to Python. They take some tens of
#: milliseconds: short enough for time limits and Ctrl-C, and long enough to hide the call.
_COMPILED_SLICE = 30_000_000
_UNCOMPILED_SLICE = 100_000
#: Seconds of plain Python after which a switch pays, if the kernels only have to be loaded.
_WORTH_LOADING = 0.15
#: The same if they have to be compiled.
_WORTH_COMPILING = 2.5

#: The kernels that wait for the switch.
_uncompiled: list[tuple[Callable[..., Any], Kind]] = []
_lock = threading.RLock()


def kernel(function: F) -> F:
    """Compile `function` with strict IEEE arithmetic.

    Kernels cannot allocate: drivers own all arrays. That spares the reference counting which
    would otherwise dominate a pivot in low dimension. Each kernel that Python calls becomes
    machine code with all that it calls, so few such kernels compile faster than many.
    """
    return _register(function, Kind.KERNEL)


def inlined(function: F) -> F:
    """A kernel that is copied into its callers, so that constant arguments fold."""
    return _register(function, Kind.INLINED)


def summing(function: F) -> F:
    """An inlined kernel whose sums may be reordered and fused. NaN still propagates."""
    return _register(function, Kind.SUMMING)


def vectorised(function: F) -> F:
    """A kernel whose compiled form is the function of the same name in lanes.py or loops.py."""
    return _register(function, Kind.VECTORISED)


def _register(function: Any, kind: Kind) -> Any:
    function.kernel_kind = kind
    with _lock:
        if not state.compiled:
            _uncompiled.append((function, kind))
            return function
        from .compiler import compile_lazily

        return compile_lazily(function, kind)


def use_compiled() -> None:
    """From now on, compile each kernel at its first call, or load it from the cache."""
    with _lock:
        if state.compiled or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            return
        from .compiler import compile_lazily

        replacements = {
            id(function): compile_lazily(function, kind) for function, kind in _uncompiled
        }
        _replace_globals(replacements)
        state.compiled = True


def _replace_globals(replacements: dict[int, Any]) -> None:
    """In every native module, rebind each name whose value has its `id` in `replacements`."""
    places: dict[int, list[tuple[Any, str]]] = {identity: [] for identity in replacements}
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith(PACKAGE_PREFIX):
            for name, value in vars(module).items():
                if id(value) in places:
                    places[id(value)].append((module, name))
    # Kernels of other files come before their callers, in the order in which they were imported.
    for identity, replacement in replacements.items():
        for module, name in places[identity]:
            setattr(module, name, replacement)


def slice_size() -> int:
    """The multiplications that a kernel may spend in one call."""
    return _COMPILED_SLICE if state.compiled else _UNCOMPILED_SLICE


@contextmanager
def job(folder: str, seconds: float) -> Iterator[None]:
    """Count the block as uncompiled work, which is expected to take about `seconds`.

    `folder` is the folder of `native` that holds the kernels. A job inside another is part of it.
    """
    if state.compiled or state.job_folder:
        yield
        return
    state.job_began = time.perf_counter()
    state.job_folder = folder
    try:
        reconsider(seconds)
        with np.errstate(all="ignore"):  # Compiled code does not warn of overflow either.
            yield
    finally:
        state.spent += time.perf_counter() - state.job_began
        state.job_folder = ""


def reconsider(seconds_ahead: float = 0.0) -> None:
    """Switch to compiled kernels if the uncompiled time, past and expected, makes that pay."""
    if state.compiled or not state.job_folder:
        return
    cost = state.spent + (time.perf_counter() - state.job_began) + seconds_ahead
    if cost > _WORTH_COMPILING or (cost > _WORTH_LOADING and _is_cached(state.job_folder)):
        use_compiled()


def _is_cached(folder: str) -> bool:
    """Whether numba seems to have compiled the folder's kernels. A wrong guess only costs time."""
    # Away from the source, numba names a cache after the folder and a hash of its path.
    elsewhere = f"{folder}_*/*.nbi"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return any(Path(chosen).glob(elsewhere))
    if any(Path(__file__).parents[1].glob(f"{folder}/__pycache__/*.nbi")):
        return True
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return any(Path(user_cache, "numba").glob(elsewhere))
