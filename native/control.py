"""What every method is told about how to run."""

import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..problems.inputs import as_count, as_seconds
from .runtime import jit

T = TypeVar("T")
R = TypeVar("R")


class Control:
    """The deadline, seed and thread count of one solve."""

    def __init__(self, time_limit: float | None = None, seed: int = 0, threads: int = 1) -> None:
        self.deadline = now() + as_seconds(time_limit)
        self.seed = as_count(seed, "seed", least=0)
        self.threads = as_count(threads, "threads")

    def expired(self) -> bool:
        """Whether the time limit has passed. Drivers ask between any two long kernel calls."""
        jit.reconsider()
        return self.is_late()

    def is_late(self) -> bool:
        """The same between steps in NumPy, which compiling would not speed up."""
        return now() >= self.deadline

    def random(self) -> "np.random.Generator":
        """A generator that starts from the seed."""
        return np.random.default_rng(self.seed)

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Apply `function` to the items, each on its own thread."""
        if len(items) == 1:
            return [function(items[0])]
        from concurrent.futures import ThreadPoolExecutor

        jit.use_compiled()  # Uncompiled kernels hold the interpreter's lock.
        with ThreadPoolExecutor(len(items) - 1) as pool:
            others = [pool.submit(function, item) for item in items[1:]]
            return [function(items[0]), *(future.result() for future in others)]


def now() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    return time.perf_counter() - jit.state.waited
