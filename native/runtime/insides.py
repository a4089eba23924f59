"""The private options and the private cache of numba that make kernels faster to run and load.

Anything here may fail with another release of numba. compiler.py then does without this module.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core.caching import FunctionCache

from .linking import Entry


def tuned_dispatcher(function: Callable[..., Any], options: dict[str, Any], inline: bool) -> Any:
    """`numba.njit` without reference counting, and with the cache below."""
    private: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
    dispatcher: Any = Entry(function, options | private, inline)
    # Setting an attribute that numba no longer reads would turn caching off unnoticed.
    if not (hasattr(dispatcher, "_cache") and hasattr(FunctionCache, "_load_overload")):
        raise AttributeError("numba keeps its cache elsewhere")
    with suppress(RuntimeError, OSError):  # No cache folder can be written.
        dispatcher._cache = _LightCache(function)
    return dispatcher


class _LightCache(FunctionCache):
    """numba's cache, with three differences.

    Processes take turns at writing. A damaged or unwritable file costs only a compilation. And
    loading a kernel does not first set up the whole compiler, which takes a third of a second;
    kernels that allocate nothing need none of it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return self._load_overload(sig, target_context)
        # Either the file is damaged or the shortcut has changed. numba's own way tells which.
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception), _locked(self.cache_path):
            super().save_overload(sig, data)


@contextmanager
def _locked(folder: str) -> Iterator[None]:
    """Keep other processes from writing to a cache folder, where the system has such locks.

    Two that saved different forms of one kernel at once could give both the same file.
    """
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
