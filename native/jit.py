"""How kernels are compiled and cached."""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

from ..problems import tolerances
from . import lanes

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile `function` with strict IEEE arithmetic.

    Kernels cannot allocate: drivers own all arrays. That spares the reference counting which
    would otherwise dominate a pivot in low dimension.
    """
    return _compile(function)


def inlined(function: F) -> F:
    """A kernel that is copied into its callers, so that constant arguments fold."""
    return _compile(function, forceinline=True)


def summing(function: F) -> F:
    """An inlined kernel whose sums may be reordered and fused. NaN still propagates."""
    return _compile(function, forceinline=True, fastmath={"reassoc", "contract"})


def _compile(function: F, **options: Any) -> F:
    # numba's cache watches only the kernel's own file, but names its entries after this.
    function.__qualname__ += "." + _imports_digest(function)
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": False} | options
    options["no_cfunc_wrapper"] = True
    compiled: Any = numba.njit(**options)(function)
    # This fails if neither the package's folder nor the user's cache can be written.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _LightCache(function)
    return cast(F, compiled)


class _LightCache(FunctionCache):
    """numba's cache, except that loading a kernel does not first set up the whole compiler.

    That takes a third of a second, and kernels that allocate nothing need none of it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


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
    """Tells a person at a terminal why the first call takes long."""

    announced = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith(__name__.rpartition(".")[0]):
            self.announced = True
            if sys.stderr is not None and sys.stderr.isatty():
                print("pivotlab: compiling a solver; later runs reuse it.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        """Nothing is left to say."""


event.register("numba:compile", _Announcer())
