"""What the runtime remembers about its kernels and about this process."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

#: How the name of every module with kernels begins.
PACKAGE_PREFIX = __name__.removesuffix("runtime.state")


class Kind(Enum):
    """How a kernel is compiled. jit.py has a decorator for each kind."""

    KERNEL = auto()
    INLINED = auto()
    SUMMING = auto()
    VECTORISED = auto()


@dataclass
class State:
    """Whether kernels are compiled yet, and what they have cost so far."""

    compiled: bool = False
    #: Seconds that finished jobs have spent in uncompiled kernels.
    spent: float = 0.0
    #: The folder whose kernels the running job uses, or "" between jobs.
    job_folder: str = ""
    #: When the running job began, by `time.perf_counter`.
    job_began: float = 0.0
    #: Seconds spent compiling and loading kernels, which no time limit counts.
    waited: float = 0.0
    #: What numba has made of each kernel.
    dispatchers: list[Any] = field(default_factory=list)


state = State()
