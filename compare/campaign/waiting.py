"""How long the solving processes wait for a core, which is how a busy machine stretches times."""

import contextlib
import math
import time
from pathlib import Path

import psutil

#: Over fewer seconds than these, one turn of the scheduler would rule the share.
_SHORTEST_SPAN = 0.05
#: Listing the processes is slow, so new ones are looked for only so often.
_SECONDS_BETWEEN_LISTS = 1.0


class WaitingMeter:
    """Watches this process's descendants, by the counts that Linux keeps for each."""

    def __init__(self) -> None:
        self._read_at = time.monotonic()
        self._listed_at = -math.inf
        self._waited: dict[int, float] = {}
        self._share = math.nan

    def share(self) -> float:
        """Of the time since the last reading, for the process that has waited longest; or NaN."""
        now = time.monotonic()
        span = now - self._read_at
        if span < _SHORTEST_SPAN:
            return self._share
        processes = list(self._waited)
        if now - self._listed_at > _SECONDS_BETWEEN_LISTS:
            self._listed_at = now
            processes = [child.pid for child in psutil.Process().children(recursive=True)]
        waited = _seconds_waited(processes)
        waits = [seconds - self._waited.get(pid, 0.0) for pid, seconds in waited.items()]
        self._share = round(min(max(waits) / span, 0.99), 2) if waits else math.nan
        self._waited = waited
        self._read_at = now
        return self._share


def _seconds_waited(processes: list[int]) -> dict[int, float]:
    waited = {}
    for pid in processes:
        with contextlib.suppress(OSError, ValueError, IndexError):
            waited[pid] = int(Path(f"/proc/{pid}/schedstat").read_text().split()[1]) / 1e9
    return waited
