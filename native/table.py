"""The table of methods, and `solve`, which calls one."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..problems.ball.problem import EnclosingBall
from ..problems.contract.problem import Problem, R
from ..problems.contract.results import Result
from ..problems.inputs import InputError, pick
from .ball.auto import auto as ball_auto
from .ball.compact import PLAIN_COST, suits
from .ball.reference.dearing_zeck import dearing_zeck, dearing_zeck_projected
from .ball.reference.dual import dual
from .ball.reference.primal import primal
from .colourful.auto import auto as colourful_auto
from .colourful.reference.barany import barany, barany_multi
from .colourful.reference.barany_onn import (
    barany_onn,
    barany_onn_multi,
    barany_onn_sweep,
    barany_onn_waiting,
    hybrid,
)
from .colourful.reference.max_volume import max_volume
from .colourful.reference.meunier_deza import meunier_deza
from .colourful.reference.random_pick import random_pick
from .colourful.reference.warm_wolfe import barany_wolfe
from .colourful.search import search
from .colourful.simplex import simplex
from .control import Control
from .distance.auto import auto as distance_auto
from .k_ball.auto import auto as k_ball_auto
from .k_ball.cells import cells
from .k_ball.subsets import subsets
from .lp.auto import auto as lp_auto
from .lp_type import adapters
from .options import RULES
from .runtime import jit

#: A method takes the problem and a `Control`, then its own options by keyword.
Method = Callable[..., Result]

_LEVEL: dict[str, Method] = {"auto": ball_auto, "dual": dual}

_POINTS_ONLY: dict[str, Method] = {
    "primal": primal,
    "dearing-zeck": dearing_zeck,
    "dearing-zeck-projected": dearing_zeck_projected,
}

METHODS: dict[str, dict[str, Method]] = {
    "ball": _LEVEL | _POINTS_ONLY | adapters.methods_on(adapters.Ball),
    "touching-ball": _LEVEL,
    "inner-ball": _LEVEL,
    "cone": _LEVEL,
    "k-ball": {"auto": k_ball_auto, "subsets": subsets, "cells": cells},
    "colourful": {
        "auto": colourful_auto,
        "simplex": simplex,
        "search": search,
        "barany": barany,
        "barany-onn": barany_onn,
        "barany-multi": barany_multi,
        "barany-onn-multi": barany_onn_multi,
        "hybrid": hybrid,
        "max-volume": max_volume,
        "random": random_pick,
        "meunier-deza": meunier_deza,
        "barany-onn-waiting": barany_onn_waiting,
        "barany-onn-sweep": barany_onn_sweep,
        "barany-wolfe": barany_wolfe,
    },
    "distance": {"auto": distance_auto, **adapters.methods_on(adapters.Hulls)},
    "lp": {"auto": lp_auto, **adapters.methods_on(adapters.Program)},
}

#: Where the kernels of each problem are, if not in `ball`.
_PACKAGES = {"k-ball": "k_ball", "colourful": "colourful", "distance": "distance", "lp": "lp"}

#: The short names of the colourful papers.
ALIASES = {
    **dict.fromkeys(("a1", "bo1"), "barany"),
    **dict.fromkeys(("a2", "bo2"), "barany-onn"),
    "a3": "barany-multi",
    "a4": "barany-onn-multi",
    "a2-waiting": "barany-onn-waiting",
    "a4-sweep": "barany-onn-sweep",
    "a5": "hybrid",
    "a6": "max-volume",
    **dict.fromkeys(("a7", "rp"), "random"),
    "md": "meunier-deza",
}


def methods(problem: str | Problem) -> list[str]:
    """The names of the native methods for a kind of problem, or for one instance.

    Examples
    --------
    >>> methods("cone")
    ['auto', 'dual']
    """
    names = list(pick(METHODS, getattr(problem, "name", problem), "problem"))
    if isinstance(problem, EnclosingBall) and problem.radii is not None and np.ptp(problem.radii):
        return [name for name in names if name not in _POINTS_ONLY]
    return names


def proper_name(problem: str, name: str) -> str:
    """A method's name as the table has it, given any letter case or a short name."""
    key = str(name).strip().lower()
    return ALIASES.get(key, key) if problem == "colourful" else key


def find_method(problem: str, name: str) -> Method:
    """The method of this name."""
    if problem not in METHODS:
        raise InputError(f"there is no native method for {problem}")
    return pick(METHODS[problem], proper_name(problem, name), f"{problem} method")


@cache
def option_names(method: Method) -> list[str]:
    """The options that a method takes."""
    return list(inspect.signature(method).parameters)[2:]


def require_options(problem: Problem, name: str, options: dict[str, Any]) -> None:
    """Refuse an unknown method, an option that it does not take, and a value that is no use."""
    known = option_names(find_method(problem.name, name))
    for option, value in options.items():
        if option not in known:
            offer = f"it takes {', '.join(known)}" if known else "it takes none"
            raise InputError(f"method {name!r} has no option {option!r}; {offer}")
        RULES[option](problem, option, value)


def solve(
    problem: Problem[R],
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    **options: Any,
) -> R:
    """Solve any problem natively.

    Parameters
    ----------
    problem : Problem
    method : str
        One of ``methods(problem)``.
    time_limit : float, optional
        Seconds, after which the best answer so far comes back with status ``time_limit``.
    seed : int
        For the randomised methods.
    threads : int
        For the k-ball's search over subsets.
    **options
        The method's own, such as ``warm_start`` or ``trace``.

    Returns
    -------
    Result
        Of the problem's result type.

    Examples
    --------
    >>> from pivotlab.problems import EnclosingBall
    >>> solve(EnclosingBall([[0, 0], [6, 8]])).radius
    5.0
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a pivotlab problem, not {type(problem).__name__}")
    function: Any = find_method(problem.name, method)
    if options:
        require_options(problem, method, options)
    if jit.state.compiled:
        return function(problem, Control(time_limit, seed, threads), **options)
    package, (m, n) = _PACKAGES.get(problem.name, "ball"), problem.shape
    # The general kernels spend some microseconds on a number, and as much again on each pivot.
    ahead = (
        PLAIN_COST * m * n
        if function is ball_auto and suits(m, n, vars(problem)["reach"])
        else 2e-6 * n * (m + 4 * min(m, n) ** 2)
    )
    with jit.job(package, ahead):
        try:
            return function(problem, Control(time_limit, seed, threads), **options)
        except ArithmeticError:  # Python raises where compiled code goes on with an infinity.
            jit.use_compiled()
    return function(problem, Control(time_limit, seed, threads), **options)
