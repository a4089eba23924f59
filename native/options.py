"""Rules for the values of options, so that a mistake is found before anything runs."""

from collections.abc import Callable, Mapping
from typing import Any

from ..problems.inputs import InputError, as_count, as_flag, pick

#: Takes the problem, the option's name and its value, and raises `InputError` for a bad value.
Rule = Callable[[Any, str, Any], object]


def require_flag(problem: Any, name: str, value: Any) -> None:
    """The value is true or false."""
    as_flag(value, name)


def require_count(problem: Any, name: str, value: Any) -> None:
    """The value is a positive whole number."""
    as_count(value, name)


def require_function(problem: Any, name: str, value: Any) -> None:
    """The value is a function, or None."""
    if value is not None and not callable(value):
        raise InputError(f"{name} must be a function, not {value!r}")


def one_of(choices: Mapping[str, Any]) -> Rule:
    """The rule that the value is a key of `choices`."""

    def require_choice(problem: Any, name: str, value: Any) -> None:
        pick(choices, value, name)

    return require_choice
