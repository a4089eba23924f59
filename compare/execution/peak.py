"""The peak of this process's memory during a solve."""

import contextlib
import ctypes
import gc
import threading
from pathlib import Path
from typing import Self

import psutil

#: Seconds between two samples, where the system keeps no peak that can be reset.
_SAMPLE_EVERY = 0.005


class Peak:
    """Within the block, `rise` gives how far the resident memory has been above its start."""

    def __enter__(self) -> Self:
        _release_free_memory()
        self._process = psutil.Process()
        self._has_ended = threading.Event()
        self._is_kept = _reset_systems_peak()
        self._start = self._sampled = self._process.memory_info().rss
        if not self._is_kept:
            threading.Thread(target=self._sample, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._has_ended.set()

    def rise(self) -> int:
        """In bytes."""
        peak = _systems_peak() if self._is_kept else self._sampled
        return max(peak, self._process.memory_info().rss, self._start) - self._start

    def _sample(self) -> None:
        while not self._has_ended.wait(_SAMPLE_EVERY):
            self._sampled = max(self._sampled, self._process.memory_info().rss)


def _release_free_memory() -> None:
    """Otherwise a solve would reuse, unseen, what an earlier one has freed."""
    gc.collect()
    with contextlib.suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _reset_systems_peak() -> bool:
    """Linux can. Returns whether it has."""
    try:
        with Path("/proc/self/clear_refs").open("r+b", buffering=0) as switch:
            switch.write(b"5")
    except OSError:
        return False
    return _systems_peak() > 0


def _systems_peak() -> int:
    for line in Path("/proc/self/status").read_text().splitlines():
        if line.startswith("VmHWM:"):
            return 1024 * int(line.split()[1])
    return 0
