"""How long the solving processes wait for a core, which is how a busy machine stretches times."""

import contextlib
import math
import time
from pathlib import Path
from typing import NamedTuple

import psutil

#: Over fewer seconds than these, one turn of the scheduler would rule the share.
_SHORTEST_SPAN = 0.05
#: Listing the processes is slow, so new ones are looked for only so often.
_SECONDS_BETWEEN_LISTS = 1.0


class _Counts(NamedTuple):
    """A process's nanoseconds on a core, and in the queue for one."""

    ran: int = 0
    waited: int = 0


class WaitingMeter:
    """Watches this process's descendants, by the counts that Linux keeps for each."""

    def __init__(self) -> None:
        self._read_at = time.monotonic()
        self._listed_at = -math.inf
        self._counts: dict[int, _Counts] = {}
        self._share = math.nan

    def share(self) -> float:
        """Of the time since the last reading in which they were ready to run; or NaN."""
        now = time.monotonic()
        if now - self._read_at < _SHORTEST_SPAN:
            return self._share
        processes = list(self._counts)
        if now - self._listed_at > _SECONDS_BETWEEN_LISTS:
            self._listed_at = now
            processes = [child.pid for child in psutil.Process().children(recursive=True)]
        counts = _read_counts(processes)
        spans = [(new, self._counts.get(pid, _Counts())) for pid, new in counts.items()]
        ran = sum(new.ran - old.ran for new, old in spans)
        waited = sum(new.waited - old.waited for new, old in spans)
        is_known = ran > 0 and waited >= 0
        self._share = round(min(waited / (ran + waited), 0.99), 2) if is_known else math.nan
        self._counts = counts
        self._read_at = now
        return self._share


def _read_counts(processes: list[int]) -> dict[int, _Counts]:
    counts = {}
    for pid in processes:
        with contextlib.suppress(OSError, ValueError):
            ran, waited = Path(f"/proc/{pid}/schedstat").read_text().split()[:2]
            counts[pid] = _Counts(int(ran), int(waited))
    return counts
