"""SciPy's routines for dense matrices, and holding BLAS to the threads that a solve may use.

NumPy and SciPy each bring a BLAS with a pool of threads. Newton's method calls the two in turn, and
the threads that wait in one pool then take the cores from the other.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any


@dataclass
class _Limit:
    """The limit is the whole process's, so of solves that overlap only the last may lift it."""

    solves: int = 0
    undo: ExitStack = field(default_factory=ExitStack)
    lock: Any = field(default_factory=threading.Lock)


_limit = _Limit()


@cache
def linalg() -> Any:
    """`scipy.linalg`, which is too slow to import with the package."""
    import scipy.linalg

    return scipy.linalg


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    linalg()  # Its BLAS must be loaded to be found.
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Within the block, BLAS uses so many threads."""
    with _limit.lock:
        if not _limit.solves:
            _limit.undo.enter_context(_pools().limit(limits=count))
        _limit.solves += 1
    try:
        yield
    finally:
        with _limit.lock:
            _limit.solves -= 1
            if not _limit.solves:
                _limit.undo.close()
