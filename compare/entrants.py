"""Solvers as users name them: native methods, cvxpy routes and their own functions."""

import importlib
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..formulations.backends import BACKENDS, find_backend
from ..formulations.catalogue import MODELS, find_model
from ..formulations.solving import backend_for
from ..native.table import find_method, methods, require_options
from ..problems.base import Problem
from ..problems.inputs import InputError, unknown
from ..problems.names import split_options
from .defaults import default_routes
from .records import MODEL, NATIVE, USER

Solver = str | Callable[..., Any]
Solvers = Solver | Iterable[Solver] | Mapping[str, Solver] | None

DEFAULT, ALL = "default", "all"
_MODELS = dict.fromkeys(name for table in MODELS.values() for name in table)


@dataclass(frozen=True)
class Entrant:
    """A solver in a comparison."""

    name: str
    side: str
    #: The method; the model and the back end; or the module and the function.
    parts: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    #: A function that was given as such, or else the folder to look in for its module.
    function: Callable[..., Any] | None = None
    folder: str = ""

    def misfit(self, problem: Problem) -> InputError | None:
        """Why this solver is not for this instance, if it is not."""
        try:
            if self.side == NATIVE:
                method = find_method(problem.name, self.parts[0])
                require_options(method, self.parts[0], _own(self.options))
            elif self.side == MODEL:
                name, line = find_model(problem, self.parts[0])
                backend_for(line.kind, name, self.parts[1])
        except InputError as error:
            return error
        return None

    def load(self) -> Callable[..., Any]:
        """A user's function."""
        if self.function is not None:
            return self.function
        if self.folder not in sys.path:
            sys.path.insert(0, self.folder)
        importlib.invalidate_caches()
        try:
            function = getattr(importlib.import_module(self.parts[0]), self.parts[1])
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"cannot load the solver {self.name!r} ({cause})") from None
        if not callable(function):
            raise InputError(f"the solver {self.name!r} is not a function")
        return function

    def file(self) -> Path | None:
        """Where the module of a loaded ``module:function`` lies."""
        path = getattr(sys.modules.get(self.parts[0]), "__file__", None)
        return Path(path) if path and self.side == USER else None


def _own(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != "seed"}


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
        return Entrant(DEFAULT, DEFAULT)
    if lower[0] == NATIVE and len(words) <= 2:
        return Entrant(name, NATIVE, (*lower[1:], "auto")[:1], options)
    if len(words) != 2:
        raise InputError(
            f"unknown solver {solver!r}; write native, native:METHOD, MODEL:BACKEND "
            "or module:function"
        )
    if lower[0] in _MODELS:
        return Entrant(name, MODEL, (lower[0], find_backend(words[1]).name), options)
    if lower[1] in BACKENDS:
        raise unknown(words[0], "model", _MODELS)
    if words[0].endswith(".py"):
        folder, words[0] = (folder / words[0]).parent, Path(words[0]).stem
    entrant = Entrant(solver.strip(), USER, tuple(words), options, folder=str(folder))
    entrant.load()
    return entrant


def field_for(problem: Problem, entrants: Sequence[Entrant]) -> list[Entrant]:
    """The entrants that fit this instance, with ``default`` and ``native:all`` spelled out."""
    chosen: dict[str, Entrant] = {}
    for entrant in entrants:
        found = [entrant]
        if entrant.side == DEFAULT:
            found = parse(default_routes(problem))
        elif entrant.side == NATIVE and entrant.parts == (ALL,):
            found = parse([f"{NATIVE}:{method}" for method in methods(problem)])
        chosen |= {other.name: other for other in found if not other.misfit(problem)}
    return list(chosen.values())


def require_use(entrants: Sequence[Entrant], problems: Sequence[Problem]) -> None:
    """Refuse a solver that fits no instance, and an instance that no solver fits."""
    for entrant in entrants:
        misfits = [entrant.misfit(problem) for problem in problems]
        if misfits and all(misfits) and entrant.parts != (ALL,):
            raise InputError(f"solver {entrant.name!r}: {misfits[0]}")
    for problem in problems:
        if not field_for(problem, entrants):
            raise InputError(f"none of the solvers is for {problem.name}")
