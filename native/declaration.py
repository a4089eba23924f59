"""What each problem declares to the native layer, in the `methods.py` of its folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..problems.contract.results import Result
from .options import Rule

#: A method takes the problem and a `Control`, then its own options by keyword.
Method = Callable[..., Result]


def pivoting_seconds(problem: Any, method: Method) -> float:
    """A rough time for an uncompiled solve: one pass over the data, and the pivots on a basis."""
    m, n = problem.shape
    return 2e-6 * n * (m + 4 * min(m, n) ** 2)


def _always(problem: Any, method: str) -> bool:
    return True


def _nothing() -> None:
    """The problem's sample already reaches all of its kernels."""


@dataclass(frozen=True)
class Declaration:
    """The native side of one problem.

    Attributes
    ----------
    folder : str
        The folder of `native` that holds its kernels. The runtime looks there for compiled ones.
    methods : dict
        Each method by its name. One must be called ``auto``.
    aliases : mapping
        Other names for methods, in lower case, each with the name that it stands for.
    option_rules : mapping
        A rule for each option that any of the methods takes.
    applies : callable
        Given an instance and a method's name, whether that method can solve it.
    uncompiled_seconds : callable
        Given an instance and a method, about how long it takes as plain Python. This decides
        whether to compile first, so a poor estimate costs only time.
    warm_up : callable
        Runs the kernels that solving the problem's sample with each method does not reach.
        `compile_all` calls it.
    """

    folder: str
    methods: dict[str, Method]
    aliases: Mapping[str, str] = field(default_factory=dict)
    option_rules: Mapping[str, Rule] = field(default_factory=dict)
    applies: Callable[[Any, str], bool] = _always
    uncompiled_seconds: Callable[[Any, Method], float] = pivoting_seconds
    warm_up: Callable[[], None] = _nothing
