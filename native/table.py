"""The table of the problems that have native methods, and `solve`, which calls one method."""

import inspect
from functools import cache
from typing import Any

from ..problems.contract.problem import Problem, R
from ..problems.inputs import InputError, pick
from .ball.methods import BALL, CONE, INNER_BALL, TOUCHING_BALL
from .colourful.methods import COLOURFUL
from .control import Control
from .declaration import Declaration, Method
from .distance.methods import DISTANCE
from .ellipsoid.methods import ELLIPSOID
from .k_ball.methods import K_BALL
from .lp.methods import LP
from .runtime import jit

DECLARATIONS: dict[str, Declaration] = {
    "ball": BALL,
    "touching-ball": TOUCHING_BALL,
    "inner-ball": INNER_BALL,
    "cone": CONE,
    "k-ball": K_BALL,
    "colourful": COLOURFUL,
    "distance": DISTANCE,
    "lp": LP,
    "ellipsoid": ELLIPSOID,
}

#: The methods of each problem, by name.
METHODS: dict[str, dict[str, Method]] = {
    name: declaration.methods for name, declaration in DECLARATIONS.items()
}


def methods(problem: str | Problem) -> list[str]:
    """The names of the native methods for a kind of problem, or for one instance.

    Examples
    --------
    >>> methods("cone")
    ['auto', 'dual']
    """
    declaration = pick(DECLARATIONS, getattr(problem, "name", problem), "problem")
    if not isinstance(problem, Problem):
        return list(declaration.methods)
    return [name for name in declaration.methods if declaration.applies(problem, name)]


def proper_name(problem: str, name: str) -> str:
    """A method's name as the table has it, given any letter case or an alias."""
    key = str(name).strip().lower()
    if problem not in DECLARATIONS:
        return key
    return DECLARATIONS[problem].aliases.get(key, key)


def find_method(problem: str, name: str) -> Method:
    """The method of this name."""
    if problem not in METHODS:
        raise InputError(f"there is no native method for {problem}")
    return pick(METHODS[problem], proper_name(problem, name), f"{problem} method")


@cache
def option_names(method: Method) -> list[str]:
    """The options that a method takes: its parameters after the problem and the control."""
    return list(inspect.signature(method).parameters)[2:]


def gap_of(problem: str, name: str, options: dict[str, Any]) -> float:
    """The relative gap at which a method stops with these options, or 0. Some have a default."""
    parameter = inspect.signature(find_method(problem, name)).parameters.get("gap")
    return float(options.get("gap", parameter.default) or 0) if parameter else 0.0


def require_options(problem: Problem, name: str, options: dict[str, Any]) -> None:
    """Refuse an unknown method, an option that it does not take, and a value that it cannot use."""
    known = option_names(find_method(problem.name, name))
    rules = DECLARATIONS[problem.name].option_rules
    for option, value in options.items():
        if option not in known:
            offered = ", ".join(known) or "none"
            raise InputError(f"method {name!r} has no option {option!r}; it takes {offered}")
        rules[option](problem, option, value)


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
    if not jit.state.compiled:
        declaration = DECLARATIONS[problem.name]
        with jit.job(declaration.folder, declaration.uncompiled_seconds(problem, function)):
            try:
                return function(problem, Control(time_limit, seed, threads), **options)
            except ArithmeticError:
                # Python raises where compiled code goes on with an infinity. Start again compiled.
                jit.use_compiled()
    return function(problem, Control(time_limit, seed, threads), **options)
