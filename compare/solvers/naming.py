"""Solvers as users name them: native methods, cvxpy routes and their own functions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formulations.backends import BACKENDS, find_backend
from ...formulations.catalogue import MODELS
from ...problems.inputs import InputError, as_count, unknown
from ...problems.loading import forget_if_edited
from ...problems.names import split_options
from ..judging.evidence import MODEL, NATIVE, USER, USER_MODEL
from .entrant import Entrant, parameters
from .options import shared_out

Solver = str | Callable[..., Any]
Solvers = Solver | Iterable[Solver] | Mapping[str, Solver] | None

#: The name, and the side, of the entrant that stands for an instance's default routes.
DEFAULT = "default"

_MODEL_NAMES = dict.fromkeys(name for models in MODELS.values() for name in models)


def parse(solvers: Solvers, folder: Path | None = None) -> list[Entrant]:
    """The entrants that these names and functions stand for. Modules may lie in `folder`."""
    folder = (folder or Path()).resolve()
    if isinstance(solvers, Mapping):
        return [replace(_entrant(one, folder), name=str(name)) for name, one in solvers.items()]
    entrants: dict[str, Entrant] = {}
    for solver in _as_list(solvers):
        entrant = _entrant(solver, folder)
        namesake = entrants.get(entrant.name)
        if namesake and namesake.function is not entrant.function:
            entrant = replace(entrant, name=f"{entrant.name} #{len(entrants) + 1}")
        entrants.setdefault(entrant.name, entrant)
    if not entrants:
        raise InputError("solvers is empty")
    return list(entrants.values())


def located(entrant: Entrant) -> Entrant:
    """A user's entrant with its folder and file, if its function loads and takes its options."""
    assert entrant.folder
    folder = entrant.folder
    module, *rest = entrant.parts
    if module.endswith(".py"):
        path = folder / Path(module).expanduser()
        folder = path.parent.resolve()
        module = path.name
    entrant = replace(entrant, parts=(module, *rest), folder=folder)
    forget_if_edited(folder)
    with entrant.surroundings():
        function, file = entrant.load()
    _require_parameters(function, entrant)
    return replace(entrant, file=file)


def _as_list(solvers: Solver | Iterable[Solver] | None) -> Iterable[Solver]:
    if solvers is None:
        return [NATIVE, DEFAULT]
    if isinstance(solvers, str):
        return [name for name in solvers.split(",") if name.strip()]
    if callable(solvers):
        return [solvers]
    return solvers


def _entrant(solver: Solver, folder: Path) -> Entrant:
    if callable(solver):
        return Entrant(getattr(solver, "__name__", type(solver).__name__), USER, function=solver)
    if not isinstance(solver, str):
        raise InputError(f"a solver is a name or a function, not {solver!r}")
    text = solver.strip()
    words, options = split_options(text)
    lower = [word.lower() for word in words]
    # A built-in solver's name is the same in any letter case, but its options stay as typed.
    typed_options = [word for word in text.split(":")[1:] if "=" in word]
    built_in_name = ":".join(lower + typed_options)

    if lower == [DEFAULT]:
        if options:
            raise InputError(f"{DEFAULT} takes no options; give them to a MODEL:BACKEND")
        return Entrant(DEFAULT, DEFAULT)
    if lower[0] == NATIVE and len(words) <= 2:
        as_count(options.get("seed", 0), "seed", least=0)
        method = lower[1] if len(words) == 2 else "auto"
        return Entrant(built_in_name, NATIVE, (method,), options)
    if len(words) == 3 and lower[0] not in (NATIVE, *_MODEL_NAMES):
        backend = find_backend(words[2])
        parts = (words[0], words[1], backend.name)
        entrant = located(Entrant(text, USER_MODEL, parts, folder=folder))
        with entrant.surroundings():
            shares = shared_out(options, backend, entrant.load()[0])
        return replace(entrant, **shares._asdict())
    if len(words) != 2:
        raise InputError(
            f"unknown solver {solver!r}; write native, native:METHOD, MODEL:BACKEND, "
            "file.py:function or file.py:function:BACKEND"
        )
    if lower[0] in _MODEL_NAMES:
        backend = find_backend(words[1])
        shares = shared_out(options, backend)
        return Entrant(built_in_name, MODEL, (lower[0], backend.name), **shares._asdict())
    if lower[1] in BACKENDS and not words[0].endswith(".py"):
        raise unknown(words[0], "model", _MODEL_NAMES)
    return located(Entrant(text, USER, tuple(words), options, folder=folder))


def _require_parameters(function: Callable[..., Any], entrant: Entrant) -> None:
    """Refuse an option for which the function has no parameter."""
    takes = parameters(function)
    if takes is None or any(one.kind == one.VAR_KEYWORD for one in takes.values()):
        return
    after_the_problem = list(takes)[1:]
    for option in entrant.options:
        if option not in after_the_problem:
            raise unknown(option, f"option of {entrant.parts[1]}:", after_the_problem)
