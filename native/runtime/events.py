"""Noticing when numba compiles a function, or loads one from its cache.

numba reports this through `numba.core.event`. Without that module, time limits include
compilation, and `watch_compiling` notices it only afterwards.
"""

import gc
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from .state import PACKAGE_PREFIX, state

#: numba holds its compiler lock both to compile and to load.
_LOCK_EVENT = "numba:compiler_lock"
_COMPILE_EVENT = "numba:compile"
#: The least time between two lines on the progress of compiling.
_SECONDS_BETWEEN_LINES = 3.0
#: Seconds beyond which numba has compiled a kernel, and not just loaded it.
_LONGER_THAN_LOADING = 0.5


@dataclass
class Compiling:
    """The time that numba has spent compiling and loading."""

    seconds: float = 0.0


@contextmanager
def watch_compiling(
    on_start: Callable[[], object], on_end: Callable[[], object]
) -> Iterator[Compiling]:
    """Call `on_start` and `on_end` around each stretch in which numba compiles or loads.

    After the block, the object that it was given holds their total time. If numba's events are not
    available, neither function is called, and the whole block counts if a kernel was added in it.
    """
    compiling = Compiling()

    def add(seconds: float) -> None:
        compiling.seconds += seconds
        on_end()

    stopwatch = _Stopwatch(on_start, add)
    stop_listening = _listen(_LOCK_EVENT, stopwatch.start, stopwatch.stop)
    if stop_listening is not None:
        try:
            yield compiling
        finally:
            stop_listening()
        return
    known = _count_signatures()
    began = time.perf_counter()
    yield compiling
    if _count_signatures() > known:
        compiling.seconds = time.perf_counter() - began


def listen_for_good() -> None:
    """From now on, add compile time to `state.waited`, and announce it at a terminal."""

    def add(seconds: float) -> None:
        began = time.perf_counter()
        if seconds > _LONGER_THAN_LOADING:
            gc.collect(1)  # Otherwise the compiler's garbage would be cleared in a solver's time.
        state.waited += seconds + time.perf_counter() - began

    stopwatch = _Stopwatch(lambda: None, add)
    _listen(_LOCK_EVENT, stopwatch.start, stopwatch.stop)
    _listen(_COMPILE_EVENT, _Announcer(stopwatch).announce, lambda event: None)


class _Stopwatch:
    """Times the outermost of nested events: compiling a kernel also compiles those it calls."""

    def __init__(self, on_start: Callable[[], object], on_end: Callable[[float], object]) -> None:
        self.on_start = on_start
        self.on_end = on_end
        self.depth = 0
        self.began = 0.0

    def start(self, event: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.began = time.perf_counter()
            self.on_start()

    def running_for(self) -> float:
        return time.perf_counter() - self.began if self.depth else 0.0

    def stop(self, event: Any) -> None:
        if self.depth == 0:  # The event began before this stopwatch was listening.
            return
        self.depth -= 1
        if self.depth == 0:
            self.on_end(time.perf_counter() - self.began)


class _Announcer:
    """Tells a person at a terminal why a call takes long, and now and then how far it has come.

    It writes whole lines, so it works in a worker process too, and beside a progress bar.
    """

    def __init__(self, stopwatch: _Stopwatch) -> None:
        self.stopwatch = stopwatch
        self.kernels = 0
        self.next_line = 0.0

    def announce(self, event: Any) -> None:
        module = ""
        with suppress(Exception):  # What an event carries is numba's to change.
            module = event.data["dispatcher"].py_func.__module__ or ""
        if not module.startswith(PACKAGE_PREFIX):
            return
        seconds = state.waited + self.stopwatch.running_for()
        if not self.kernels:
            _tell("compiling a solver; later runs reuse it.")
            self.next_line = seconds + _SECONDS_BETWEEN_LINES
        elif seconds >= self.next_line and self.kernels > 1:
            _tell(f"compiling: {self.kernels} kernels so far, in {seconds:.0f} s")
            self.next_line = seconds + max(_SECONDS_BETWEEN_LINES, seconds / 4)
        self.kernels += 1


def _tell(text: str) -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        # Another process may have a progress bar on this line. It draws that again below.
        erase_line = "\r\x1b[2K" if os.environ.get("TERM", "dumb") != "dumb" else ""
        print(f"{erase_line}pivotlab: {text}", file=sys.stderr, flush=True)


def _listen(
    kind: str, started: Callable[[Any], None], ended: Callable[[Any], None]
) -> Callable[[], None] | None:
    """Listen to one kind of event. Returns the function that ends this, or None if numba cannot."""
    try:
        from numba.core.event import Listener, register, unregister

        class Forwarder(Listener):
            def on_start(self, event: Any) -> None:
                started(event)

            def on_end(self, event: Any) -> None:
                ended(event)

        listener = Forwarder()
        register(kind, listener)
    except Exception:  # A changed interface can raise anything.
        return None
    return lambda: unregister(kind, listener)


def _count_signatures() -> int:
    return sum(len(dispatcher.signatures) for dispatcher in state.dispatchers)
