"""Keeping standard output for the result, whatever a solver or a user's code prints."""

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

_STANDARD_OUTPUT = 1
_STANDARD_ERROR = 2


class _Diversion(contextlib.AbstractContextManager[None]):
    """The streams belong to the process, so the last thread to leave restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(_pointed(_STANDARD_OUTPUT, _STANDARD_ERROR))
                self._undo.enter_context(contextlib.redirect_stdout(sys.stderr))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


#: Within this context, what is printed goes to standard error, also when it comes from C.
printing_to_stderr = _Diversion()


@contextlib.contextmanager
def printing_to_file(path: Path) -> Iterator[None]:
    """Both standard streams are appended to this file. It is for a worker process."""
    with (
        path.open("ab") as file,
        _pointed(_STANDARD_OUTPUT, file.fileno()),
        _pointed(_STANDARD_ERROR, file.fileno()),
    ):
        yield


@contextlib.contextmanager
def _pointed(descriptor: int, target: int) -> Iterator[None]:
    """Point a file descriptor at another. If either is closed, nothing changes."""
    _flush()
    original = None
    with contextlib.suppress(OSError):
        os.fstat(target)
        original = os.dup(descriptor)
        os.dup2(target, descriptor)
    try:
        yield
    finally:
        _flush()
        if original is not None:
            os.dup2(original, descriptor)
            os.close(original)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr, sys.__stdout__):
        if stream is not None:
            with contextlib.suppress(OSError, ValueError):
                stream.flush()
    _flush_in_c()(None)


@cache
def _flush_in_c() -> Callable[[None], object]:
    """C's fflush, since C keeps a buffer of its own."""
    try:
        return ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
    except (OSError, AttributeError):
        return lambda _: None
