"""What every method is told about how to run."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import numpy as np

from ..problems.inputs import as_count, as_seconds

T = TypeVar("T")
R = TypeVar("R")

#: Multiplications that a kernel may spend before it returns to Python: some tens of
#: milliseconds, so that time limits and Ctrl-C act at once and still cost nothing.
SLICE = 30_000_000


class Control:
    """The deadline, seed and thread count of one solve."""

    def __init__(self, time_limit: float | None = None, seed: int = 0, threads: int = 1) -> None:
        self.deadline = time.perf_counter() + as_seconds(time_limit)
        self.seed = as_count(seed, "seed", least=0)
        self.threads = as_count(threads, "threads")

    def expired(self) -> bool:
        """Whether the time limit has passed."""
        return time.perf_counter() >= self.deadline

    def random(self) -> np.random.Generator:
        """A generator that starts from the seed."""
        return np.random.default_rng(self.seed)

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Apply `function` to the items, each on its own thread."""
        if len(items) == 1:
            return [function(items[0])]
        others = [_pool(os.getpid()).submit(function, item) for item in items[1:]]
        try:
            first = function(items[0])
        finally:
            wait(others)
        return [first, *(future.result() for future in others)]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Threads that stay between scans.

    They start when first needed, and a forked process needs its own.
    """
    return ThreadPoolExecutor(256)
