"""Compiling every solver ahead of time, for container images and clusters."""

from collections.abc import Callable

from ..problems.catalogue import PROBLEMS
from .runtime import jit
from .table import DECLARATIONS, methods, solve


def compile_all(progress: Callable[[str], None] = lambda _: None) -> None:
    """Compile every kernel into the cache, or load it, and use compiled code from now on.

    `progress` is told the name of each problem before its turn.
    """
    jit.use_compiled()
    for name, declaration in DECLARATIONS.items():
        progress(name)
        for method in methods(name):
            solve(PROBLEMS[name].sample(), method, time_limit=5)
        declaration.warm_up()
