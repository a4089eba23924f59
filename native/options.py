"""The values that the methods' options take, so that a slip is found before anything runs."""

from collections.abc import Callable
from typing import Any

from ..problems.colourful.problem import ColourfulLP
from ..problems.inputs import InputError, as_count, as_flag, as_rows, pick
from .colourful.reference.walk import read_start as colourful_start
from .k_ball.incumbent import read_start as k_ball_start
from .k_ball.state import ORDERS, PRUNINGS

#: Takes the problem, the option's name and its value, and raises `InputError` for a bad one.
Rule = Callable[[Any, str, Any], object]


def _function(_: Any, name: str, value: Any) -> None:
    if value is not None and not callable(value):
        raise InputError(f"{name} must be a function, not {value!r}")


def _support(problem: Any, name: str, value: Any) -> None:
    if value is not None:
        as_rows(getattr(value, "support", value), name, problem.shape[0])


def _start(problem: Any, _: str, value: Any) -> object:
    if isinstance(problem, ColourfulLP):
        return colourful_start(problem, value)
    return k_ball_start(problem, value)


def _factorisation(problem: Any, _: str, value: Any) -> object:
    from .ball.reference.factored import factors_for

    return value is None or factors_for(problem, value)


RULES: dict[str, Rule] = {
    **dict.fromkeys(("trace", "normalize", "proof"), lambda _, name, value: as_flag(value, name)),
    "progress": _function,
    "bound": _function,
    "pruning": lambda _, name, value: pick(PRUNINGS, value, name),
    "factorisation": _factorisation,
    "warm_start": _support,
    "start": _start,
    "order": lambda _, name, value: pick(ORDERS, value, name),
    "max_iterations": lambda _, name, value: as_count(value, name),
}
