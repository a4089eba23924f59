"""One solver in a comparison, and how it is called. Only its own side is imported for that."""

import inspect
import math
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from ...problems.contract.answers import AnswerError
from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt
from ...problems.inputs import InputError, pick
from ...problems.loading import file_of, load_module, own_modules
from ..judging.evidence import MODEL, NATIVE, USER, USER_MODEL
from ..judging.records import Record, Settings


@dataclass(frozen=True)
class Entrant:
    """A solver in a comparison."""

    name: str
    side: str
    #: The method; the model and the back end; or the module, the function and perhaps a back end.
    parts: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    #: A function that was given as such, or else the folder to look in for its module.
    function: Callable[..., Any] | None = None
    folder: Path | None = None
    #: The source of that module.
    file: Path | None = None

    @property
    def is_users(self) -> bool:
        """Whether it runs code that is not pivotlab's own."""
        return self.side in (USER, USER_MODEL)

    def surroundings(self) -> AbstractContextManager[None]:
        """What a user's function is loaded and run in."""
        return own_modules(self.folder) if self.folder else nullcontext()

    def load(self) -> tuple[Callable[..., Any], Path | None]:
        """A user's function, and its file if it was given by name."""
        if self.function or not self.folder:
            assert self.function
            return self.function, None
        try:
            module = load_module(self.folder, self.parts[0])
            function = getattr(module, self.parts[1])
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"cannot load the solver {self.name!r} ({cause})") from None
        if not callable(function):
            raise InputError(f"the solver {self.name!r} is not a function")
        return function, file_of(module)

    def solver(self, settings: Settings) -> Callable[[Problem], Attempt]:
        """The entrant as a function of the problem, under these settings."""
        limit = None if settings.time_limit == math.inf else settings.time_limit
        offered: dict[str, Any] = {"time_limit": limit, "threads": settings.threads}
        if self.side in (MODEL, USER_MODEL):
            from ...formulations.solving import attempt

            model = self.parts[0] if self.side == MODEL else self.load()[0]
            offered |= {"tolerance": settings.tolerance, "options": self.options}
            return lambda problem: attempt(problem, model, self.parts[-1], **offered)
        if self.side == NATIVE:
            from ...native import solve

            function, offered = solve, offered | {"method": self.parts[0]}
        else:
            function = self.load()[0]
            offered = {
                name: offered[name] for name in parameters(function) or () if name in offered
            }
        options = with_hooks(self.options) if self.side == NATIVE else self.options
        return lambda problem: _timed(function, problem, offered | options)

    def with_file_named(self, record: Record) -> Record:
        """The record, its traceback naming the file that a function loses when it is sent."""
        file = getattr(getattr(self.function, "__code__", None), "co_filename", None)
        if not file or not record.traceback:
            return record
        return replace(record, traceback=record.traceback.replace("<dynamic-code>", file))

    def spelled(self) -> str | None:
        """The name that finds this solver from any folder; None if it has no file to name."""
        if self.function:
            file = file_of(inspect.getmodule(self.function))
            name = getattr(self.function, "__qualname__", "")
            return f"{file}:{name}" if file and name.isidentifier() else None
        if self.file is None or self.file.parent != self.folder:
            return self.name
        return f"{self.file}:{self.name.partition(f'{self.parts[0]}:')[2]}"


def with_hooks(options: dict[str, Any]) -> dict[str, Any]:
    """A native method's options, with the name of a relaxation replaced by its function."""
    if not isinstance(form := options.get("bound"), str):
        return options
    from ...formulations import relaxation_bound

    def bound(problem: Any, enclosed: Any, candidates: Any) -> float:
        return relaxation_bound(problem, form, enclosed=enclosed, candidates=candidates)

    pick(dict.fromkeys(("socp", "qp")), form, "bound")
    return options | {"bound": bound}


def _timed(function: Callable[..., Any], problem: Problem, options: dict[str, Any]) -> Attempt:
    began = time.perf_counter()
    answer = function(problem, **options)
    seconds, reported = time.perf_counter() - began, None
    if isinstance(answer, Mapping) and "seconds" in answer:
        answer = dict(answer)
        reported = answer.pop("seconds")
        if (
            isinstance(reported, bool)
            or not isinstance(reported, Real)
            or not 0 <= float(reported) < 1e9
        ):
            raise AnswerError(f"its seconds cannot be {reported!r}")
        reported = float(reported)
    return Attempt(problem.as_result(answer), math.nan, seconds, reported)


def parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter] | None:
    """The function's parameters; None for one written in C that does not tell."""
    try:
        return inspect.signature(function).parameters
    except ValueError:
        return None
