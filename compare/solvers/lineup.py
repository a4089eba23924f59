"""Which of the named solvers run on which instance."""

from collections.abc import Sequence
from typing import Any

from ...formulations.catalogue import default_routes
from ...formulations.route import Route, require_route
from ...native.table import METHODS, find_method, methods, option_names, require_options
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, unknown
from ...problems.names import join_options
from ..built_in import is_built_in
from ..judging.evidence import MODEL, NATIVE, USER_MODEL
from .entrant import Entrant, native_options
from .naming import DEFAULT, parse


def has_native_solver(problem: Problem) -> bool:
    """Whether `native.solve` takes it."""
    return is_built_in(problem) and problem.name in METHODS


def why_inapplicable(entrant: Entrant, problem: Problem) -> InputError | None:
    """Why this solver is not for this instance, if it is not."""
    if entrant.side in (NATIVE, MODEL) and not is_built_in(problem):
        return InputError(f"it is for built-in problems only, not for {type(problem).__name__}")
    try:
        if _is_every_method(entrant):
            _every_method(problem, entrant.options)
        elif entrant.side == NATIVE:
            _require_method_options(problem, entrant.parts[0], entrant.options)
        elif entrant.side == MODEL:
            require_route(
                problem, Route(entrant.parts[0], entrant.backend, **entrant.route_options)
            )
        elif entrant.side == USER_MODEL:  # What its function builds is not known yet.
            require_route(problem, Route(_any_model, entrant.backend, **entrant.route_options))
    except InputError as error:
        return error
    return None


def applicable_solvers(problem: Problem, entrants: Sequence[Entrant]) -> list[Entrant]:
    """The entrants that fit this instance, with ``default`` and ``native:all`` spelled out."""
    chosen: dict[str, Entrant] = {}
    for entrant in entrants:
        if why_inapplicable(entrant, problem):
            continue
        if entrant.side == DEFAULT:
            routes = default_routes(problem) if is_built_in(problem) else []
            found = [parse(route)[0] for route in routes]
        elif _is_every_method(entrant):
            found = _every_method(problem, entrant.options)
        else:
            found = [entrant]
        chosen |= {one.name: one for one in found}
    return list(chosen.values())


def require_applicable(
    entrants: Sequence[Entrant], problems: Sequence[Problem], *, to_every_problem: bool = True
) -> None:
    """Refuse a solver that fits no instance, and by default an instance that no solver fits."""
    has_users = any(entrant.is_users for entrant in entrants)
    for problem in problems:
        if not is_built_in(problem) and not has_users and to_every_problem:
            raise InputError(
                f"{type(problem).__name__} is no built-in problem, so name your own solvers, as "
                "file.py:function or file.py:function:BACKEND"
            )
    for entrant in entrants:
        reasons = [why_inapplicable(entrant, problem) for problem in problems]
        if reasons and all(reasons):
            raise InputError(f"solver {entrant.name!r}: {reasons[0]}")
    if to_every_problem:
        for problem in problems:
            if not applicable_solvers(problem, entrants):
                raise InputError(f"none of the solvers is for {problem.name}")


def _any_model(problem: Problem) -> tuple[Any, Any]:
    """Stands for a user's function where it is not called."""
    raise NotImplementedError


def _is_every_method(entrant: Entrant) -> bool:
    return entrant.side == NATIVE and entrant.parts == ("all",)


def _every_method(problem: Problem, options: dict[str, Any]) -> list[Entrant]:
    """``native:all``: each method, with those of the options that it takes."""
    entrants = []
    known = ["seed"]
    for method in methods(problem):
        takes = ["seed", *option_names(find_method(problem.name, method))]
        known += takes
        given = {name: value for name, value in options.items() if name in takes}
        _require_method_options(problem, method, given)
        entrants.append(Entrant(join_options([NATIVE, method], given), NATIVE, (method,), given))
    for option in options:
        if option not in known:
            raise unknown(option, f"option of the {problem.name} methods:", dict.fromkeys(known))
    return entrants


def _require_method_options(problem: Problem, method: str, options: dict[str, Any]) -> None:
    """The seed is an argument of `native.solve`, and not of the method."""
    own = {name: value for name, value in native_options(options).items() if name != "seed"}
    require_options(problem, method, own)
