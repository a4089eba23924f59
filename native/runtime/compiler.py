"""Handing kernels to numba. jit.py imports this only once compiling pays.

There are two ways. The tuned one, in insides.py, linking.py and lanes.py, rests on parts of numba
and LLVM that any release may change. It is used only if a small trial kernel gives the right answer
through it. Otherwise kernels go through numba's public interface, with the plain loops of
loops.py. They are then slower, and give the same answers up to rounding.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from . import events, loops
from .digest import digest_of
from .state import Kind, state

events.listen_for_good()


def compile_lazily(function: Any, kind: Kind) -> Any:
    """What stands in for the kernel from now on. numba compiles it at its first call."""
    tuned = is_tuned()
    if kind is Kind.VECTORISED:
        if tuned:
            from . import lanes

            return getattr(lanes, function.__name__)
        function = getattr(loops, function.__name__)
    return _dispatcher(function, kind, tuned)


@cache
def is_tuned() -> bool:
    """Whether the tuned way works with the installed numba."""
    try:
        return _passes_trial()
    except Exception:  # A changed interface can raise anything.
        return False


def _dispatcher(function: Any, kind: Kind, tuned: bool) -> Any:
    # numba's cache watches only the kernel's own file, but it names its files after this name.
    way = "" if tuned else "public"
    function.__qualname__ += f".{way}{digest_of(function.__module__)}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": False}
    if kind is Kind.SUMMING:
        options["fastmath"] = {"reassoc", "contract"}
    if tuned:
        from .insides import tuned_dispatcher

        dispatcher = tuned_dispatcher(function, options, inline=kind is not Kind.KERNEL)
    else:
        dispatcher = _public_dispatcher(function, options)
    state.dispatchers.append(dispatcher)
    return dispatcher


def _public_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    try:
        return numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # No cache folder can be written.
        return numba.njit(**options)(function)


def _passes_trial() -> bool:
    """Compile or load a kernel that uses every tuned part, and compare it with NumPy."""
    from . import lanes

    lanes.use_each = _dispatcher(lanes.use_each, Kind.INLINED, tuned=True)
    trial = _dispatcher(lanes.call_a_kernel, Kind.KERNEL, tuned=True)
    # Small whole numbers make every sum exact. Eleven rows leave the second vector partly filled.
    points = np.arange(33.0).reshape(11, 3)
    center = np.array([1.0, -2.0, 3.0])
    squares = ((points - center) ** 2).sum(axis=1)
    expected = np.array([squares[:8].max(), squares.max()]).view(np.int64)
    return list(trial(points, center)) == expected.tolist()
