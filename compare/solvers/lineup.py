"""Solvers as users name them: native methods, cvxpy routes and their own functions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formulations.backends import BACKENDS, find_backend
from ...formulations.catalogue import MODELS, default_routes, find_model
from ...formulations.running import require_options as require_backend_options
from ...formulations.solving import backend_for
from ...native.table import METHODS, find_method, methods, option_names, require_options
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, as_count, unknown
from ...problems.loading import forget_if_edited
from ...problems.names import join_options, split_options
from ..judging.evidence import MODEL, NATIVE, USER, USER_MODEL
from .entrant import Entrant, parameters, with_hooks

Solver = str | Callable[..., Any]
Solvers = Solver | Iterable[Solver] | Mapping[str, Solver] | None

DEFAULT, ALL = "default", "all"
_MODELS = dict.fromkeys(name for table in MODELS.values() for name in table)


def misfit(entrant: Entrant, problem: Problem) -> InputError | None:
    """Why this solver is not for this instance, if it is not."""
    try:
        if entrant.side == NATIVE and entrant.parts == (ALL,):
            _every_method(problem, entrant.options)
        elif entrant.side == NATIVE:
            require_options(problem, entrant.parts[0], _own(entrant.options))
        elif entrant.side == MODEL:
            name, line = find_model(problem, entrant.parts[0])
            backend_for(line.kind, name, entrant.parts[1])
    except InputError as error:
        return error
    return None


def _own(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in with_hooks(options).items() if name != "seed"}


def parse(solvers: Solvers, folder: Path | None = None) -> list[Entrant]:
    """The entrants that these names and functions stand for. Modules may lie in `folder`."""
    if solvers is None:
        solvers = [NATIVE, DEFAULT]
    elif isinstance(solvers, str):
        solvers = [name for name in solvers.split(",") if name.strip()]
    elif callable(solvers):
        solvers = [solvers]
    base = (folder or Path()).resolve()
    if isinstance(solvers, Mapping):
        return [replace(_entrant(s, base), name=str(name)) for name, s in solvers.items()]
    entrants: dict[str, Entrant] = {}
    for entrant in (_entrant(solver, base) for solver in solvers):
        twin = entrants.get(entrant.name)
        if twin and twin.function is not entrant.function:
            entrant = replace(entrant, name=f"{entrant.name} #{len(entrants) + 1}")
        entrants.setdefault(entrant.name, entrant)
    if not entrants:
        raise InputError("solvers is empty")
    return list(entrants.values())


def _entrant(solver: Solver, folder: Path) -> Entrant:
    if callable(solver):
        return Entrant(getattr(solver, "__name__", type(solver).__name__), USER, function=solver)
    if not isinstance(solver, str):
        raise InputError(f"a solver is a name or a function, not {solver!r}")
    words, options = split_options(solver)
    lower = [word.lower() for word in words]
    name = ":".join(lower + [word for word in solver.strip().split(":")[1:] if "=" in word])
    if lower == [DEFAULT]:
        if options:
            raise InputError(f"{DEFAULT} takes no options; give them to a MODEL:BACKEND")
        return Entrant(DEFAULT, DEFAULT)
    if lower[0] == NATIVE and len(words) <= 2:
        as_count(options.get("seed", 0), "seed", least=0)
        return Entrant(name, NATIVE, (*lower[1:], "auto")[:1], options)
    if len(words) == 3 and lower[0] not in (NATIVE, *_MODELS):
        require_backend_options(backend := find_backend(words[2]), options)
        parts = (*words[:2], backend.name)
        return with_source(Entrant(solver.strip(), USER_MODEL, parts, options, folder=folder))
    if len(words) != 2:
        raise InputError(
            f"unknown solver {solver!r}; write native, native:METHOD, MODEL:BACKEND, "
            "file.py:function or file.py:function:BACKEND"
        )
    if lower[0] in _MODELS:
        require_backend_options(backend := find_backend(words[1]), options)
        return Entrant(name, MODEL, (lower[0], backend.name), options)
    if lower[1] in BACKENDS and not words[0].endswith(".py"):
        raise unknown(words[0], "model", _MODELS)
    return with_source(Entrant(solver.strip(), USER, tuple(words), options, folder=folder))


def with_source(entrant: Entrant) -> Entrant:
    """The entrant with its own folder and its file, if its function loads and takes its options."""
    assert entrant.folder
    module, *rest = entrant.parts
    folder = entrant.folder
    if module.endswith(".py"):
        path = folder / Path(module).expanduser()
        folder, module = path.parent.resolve(), path.name
    entrant = replace(entrant, parts=(module, *rest), folder=folder)
    forget_if_edited(folder)
    with entrant.surroundings():
        function, file = entrant.load()
    takes = parameters(function) if entrant.side == USER else None
    if takes is not None and not any(p.kind == p.VAR_KEYWORD for p in takes.values()):
        for option in entrant.options.keys() - list(takes)[1:]:
            raise unknown(option, f"option of {entrant.parts[1]}:", list(takes)[1:])
    return replace(entrant, file=file)


def _every_method(problem: Problem, options: dict[str, Any]) -> list[Entrant]:
    """``native:all``: each method, with those of the options that it takes."""
    entrants, known = [], ["seed"]
    for method in methods(problem):
        takes = ["seed", *option_names(find_method(problem.name, method))]
        given, known = {k: v for k, v in options.items() if k in takes}, known + takes
        require_options(problem, method, _own(given))
        entrants.append(Entrant(join_options([NATIVE, method], given), NATIVE, (method,), given))
    for option in options.keys() - known:
        raise unknown(option, f"option of the {problem.name} methods:", dict.fromkeys(known))
    return entrants


def field_for(problem: Problem, entrants: Sequence[Entrant]) -> list[Entrant]:
    """The entrants that fit this instance, with ``default`` and ``native:all`` spelled out."""
    chosen: dict[str, Entrant] = {}
    for entrant in (entrant for entrant in entrants if not misfit(entrant, problem)):
        found = [entrant]
        if entrant.side == DEFAULT:
            found = [_entrant(route, Path()) for route in default_routes(problem)]
        elif entrant.side == NATIVE and entrant.parts == (ALL,):
            found = _every_method(problem, entrant.options)
        chosen |= {other.name: other for other in found}
    return list(chosen.values())


def require_use(
    entrants: Sequence[Entrant], problems: Sequence[Problem], every: bool = True
) -> None:
    """Refuse a solver that fits no instance, and if `every` one needs a solver, one without."""
    for problem in problems:
        if problem.name not in METHODS and not any(e.is_users for e in entrants):
            raise InputError(f"{problem.name} is no built-in problem, so name your own solvers")
    for entrant in entrants:
        misfits = [misfit(entrant, problem) for problem in problems]
        if misfits and all(misfits):
            raise InputError(f"solver {entrant.name!r}: {misfits[0]}")
    for problem in problems:
        if every and not field_for(problem, entrants):
            raise InputError(f"none of the solvers is for {problem.name}")
