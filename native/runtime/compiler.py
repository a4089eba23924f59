"""How numba compiles and caches a kernel. Only jit.py imports this, and only once that pays."""

import contextlib
import hashlib
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

from ...problems.contract import tolerances
from . import jit, lanes


def compiled(function: Any, options: dict[str, Any]) -> Any:
    """The kernel's dispatcher."""
    if options.get("intrinsic"):
        return getattr(lanes, function.__name__)
    # numba's cache watches only the kernel's own file, but names its entries after this.
    function.__qualname__ += "." + _imports_digest(function)
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": False}
    settings |= {"_nrt": False, "no_cfunc_wrapper": True} | options
    made: Any = numba.njit(**settings)(function)
    # This fails if neither the package's folder nor the user's cache can be written.
    with contextlib.suppress(RuntimeError, OSError):
        made._cache = _LightCache(function)
    return made


class _LightCache(FunctionCache):
    """numba's cache, except that a fault in it costs only a compilation.

    Nor does loading a kernel first set up the whole compiler. That takes a third of a second,
    and kernels that allocate nothing need none of it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def _imports_digest(function: Callable[..., Any]) -> str:
    """A digest of the other files whose kernels and constants get compiled into this one."""
    parts = {_file_digest(path) for path in (__file__, lanes.__file__, tolerances.__file__)}
    for value in function.__globals__.values():
        if isinstance(value, Dispatcher) and value.py_func.__module__ != function.__module__:
            source = value.py_func
            parts |= {_file_digest(source.__code__.co_filename), source.__qualname__}
    return hashlib.sha256("".join(sorted(parts)).encode()).hexdigest()[:8]


@cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


class _Announcer(event.Listener):
    """Tells a person at a terminal why a call takes long."""

    announced = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith(jit.PACKAGE_PREFIX):
            self.announced = True
            if sys.stderr is not None and sys.stderr.isatty():
                print("pivotlab: compiling a solver; later runs reuse it.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        """Nothing is left to say."""


class _Stopwatch(event.Listener):
    """Adds up the time that compiling and loading take."""

    depth, began = 0, 0.0

    def on_start(self, event: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.began = time.perf_counter()

    def on_end(self, event: Any) -> None:
        self.depth = max(self.depth - 1, 0)
        if self.depth == 0 and self.began:
            jit.state.waited += time.perf_counter() - self.began


event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _Stopwatch())
