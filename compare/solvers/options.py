"""Whose each option of a model is: pivotlab's, the user's function's, or the back end's."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from ...formulations.backends.base import Backend
from ...formulations.route import ROUTE_OPTIONS
from ...formulations.running import require_options
from ...problems.inputs import OptionError, did_you_mean
from .entrant import parameters


class Shares(NamedTuple):
    """A model's options, by who gets them."""

    #: The back end's.
    options: dict[str, Any]
    route_options: dict[str, Any]
    #: The keyword arguments of a user's function.
    arguments: dict[str, Any]


def shared_out(
    options: dict[str, Any], backend: Backend, function: Callable[..., Any] | None = None
) -> Shares:
    """A parameter of the function comes first. ``BACKEND.NAME`` always goes to the back end.

    Raises
    ------
    OptionError
        For an option that nobody takes, and for a parameter that has no value.
    """
    after_the_problem = list(((function and parameters(function)) or {}).values())[1:]
    takes_any = any(one.kind == one.VAR_KEYWORD for one in after_the_problem)
    by_keyword = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    named = {one.name: one for one in after_the_problem if one.kind in by_keyword}

    shares = Shares({}, {}, {})
    prefix = f"{backend.name}."
    for name, value in options.items():
        if name in named:
            shares.arguments[name] = value
        elif name in ROUTE_OPTIONS:
            shares.route_options[name] = value
        elif name.lower().startswith(prefix):
            shares.options[name[len(prefix) :]] = value
        else:
            try:
                require_options(backend, {name: value})
            except OptionError as error:
                if not takes_any:
                    raise OptionError(f"{error}{_hint(name, list(named), function)}") from None
                shares.arguments[name] = value
            else:
                shares.options[name] = value
    require_options(backend, shares.options)
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in shares.arguments:
            raise OptionError(f"the function needs its option {name}; add :{name}=VALUE")
    return shares


def _hint(name: str, named: list[str], function: Callable[..., Any] | None) -> str:
    suggestion = did_you_mean(name, [*named, *ROUTE_OPTIONS])
    if suggestion or function is None:
        return suggestion
    return f"; the function takes {', '.join(named) or 'no option'}"
