"""One solver in a comparison, and how it is called.

`native` and `formulations` are imported only for a solver that needs them, so that the process of
a user's function starts quickly.
"""

import inspect
import math
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, TypeGuard

from ...problems.contract.answers import AnswerError
from ...problems.contract.problem import Problem
from ...problems.contract.results import Attempt
from ...problems.contract.statistics import Statistics
from ...problems.contract.streams import printing_to_stderr
from ...problems.inputs import InputError, pick
from ...problems.loading import file_of, load_module, own_modules
from ..judging.evidence import MODEL, NATIVE, USER, USER_MODEL
from ..judging.records import Record, Settings


@dataclass(frozen=True)
class Entrant:
    """A solver in a comparison.

    Attributes
    ----------
    name : str
        As tables show it.
    side : {"native", "model", "user", "user-model"}
    parts : tuple of str
        For each side in that order: (method,), (model, back end), (module, function), and
        (module, function, back end). Empty for a function that was given as such.
    options : dict
        Of a method or a user's function. For a model, only those of its back end.
    route_options, arguments : dict
        For a model: pivotlab's own options, such as ``normalize``, and those of a user's function.
    function : callable or None
        A user's function that was given as such, and not by its name.
    folder, file : Path or None
        For a user's function that was given by name: where its module is looked for, and that
        module's source.
    """

    name: str
    side: str
    parts: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    function: Callable[..., Any] | None = None
    folder: Path | None = None
    file: Path | None = None
    route_options: dict[str, Any] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def is_users(self) -> bool:
        """Whether it runs code that is not pivotlab's own."""
        return self.side in (USER, USER_MODEL)

    @property
    def backend(self) -> str | None:
        """The name of its back end, if it is a model."""
        return self.parts[-1] if self.side in (MODEL, USER_MODEL) else None

    @property
    def is_normalized(self) -> bool:
        """Whether it is a model that gets centred and scaled data."""
        return bool(self.route_options.get("normalize", self.side == MODEL))

    @property
    def gap(self) -> float:
        """The relative gap at which it was asked to stop, or 0."""
        gap = (self.route_options if self.backend else self.options).get("gap")
        return float(gap) if _is_number(gap) and 0 < gap < 1 else 0.0

    def verbose(self) -> "Entrant":
        """The same solver, with its back end's log turned on."""
        return replace(self, options={"verbose": True} | self.options) if self.backend else self

    def model(self) -> Any:
        """The name of a built-in model, or a user's function with its options filled in."""
        if self.side == MODEL:
            return self.parts[0]
        return partial(self.load()[0], **self.arguments)

    def route(self, settings: Settings) -> Any:
        """A model's `Route` under these settings."""
        from ...formulations.route import Route

        return Route(
            self.model(),
            self.backend,
            tolerance=settings.tolerance,
            options=self.options,
            **_limits(settings),
            **self.route_options,
        )

    def surroundings(self) -> AbstractContextManager[None]:
        """The context in which a user's function is loaded and run, so that its imports work."""
        return own_modules(self.folder) if self.folder else nullcontext()

    def load(self) -> tuple[Callable[..., Any], Path | None]:
        """A user's function, and its file if it was given by name."""
        if self.function is not None:
            return self.function, None
        assert self.folder
        module_name, function_name = self.parts[:2]
        try:
            module = load_module(self.folder, module_name)
            function = getattr(module, function_name)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"cannot load the solver {self.name!r} ({cause})") from None
        if not callable(function):
            raise InputError(f"the solver {self.name!r} is not a function")
        return function, file_of(module)

    def solver(self, settings: Settings) -> Callable[[Problem], Attempt]:
        """The entrant as a function of the problem, under these settings."""
        limits = _limits(settings)
        if self.backend:
            from ...formulations.solving import attempt

            return partial(attempt, route=self.route(settings))
        if self.side == NATIVE:
            from ...native import solve

            keywords = limits | {"method": self.parts[0]} | native_options(self.options)
            return partial(_timed, solve, keywords)
        function = self.load()[0]
        takes = parameters(function) or {}
        wanted = {name: value for name, value in limits.items() if name in takes}
        return partial(_timed, function, wanted | self.options)

    def with_file_named(self, record: Record) -> Record:
        """The record, with the function's file in its traceback.

        A function that is sent to a worker process loses the name of its file on the way.
        """
        code = getattr(self.function, "__code__", None)
        if code is None or not record.traceback:
            return record
        traceback = record.traceback.replace("<dynamic-code>", code.co_filename)
        return replace(record, traceback=traceback)

    def spelled(self) -> str | None:
        """The name that finds this solver from any folder; None if it has no file to name."""
        if self.function is not None:
            file = file_of(inspect.getmodule(self.function))
            name = getattr(self.function, "__qualname__", "")
            return f"{file}:{name}" if file and name.isidentifier() else None
        if self.file is None or self.file.parent != self.folder:
            return self.name  # It is built in, or part of a package.
        after_the_module = self.name.partition(f"{self.parts[0]}:")[2]
        return f"{self.file}:{after_the_module}"


def native_options(options: dict[str, Any]) -> dict[str, Any]:
    """A native method's options, with a `bound` that names a relaxation made into a function.

    That is done here because `native` may not import `formulations`.
    """
    form = options.get("bound")
    if not isinstance(form, str):
        return options
    pick(dict.fromkeys(("socp", "qp")), form, "bound")
    from ...formulations import relaxation_bound

    def bound(problem: Any, enclosed: Any, candidates: Any) -> float:
        return relaxation_bound(problem, form, enclosed=enclosed, candidates=candidates)

    return options | {"bound": bound}


def parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter] | None:
    """The function's parameters; None for one written in C that does not tell."""
    try:
        return inspect.signature(function).parameters
    except ValueError:
        return None


def _limits(settings: Settings) -> dict[str, Any]:
    time_limit = None if settings.time_limit == math.inf else settings.time_limit
    return {"time_limit": time_limit, "threads": settings.threads}


def _timed(function: Callable[..., Any], keywords: dict[str, Any], problem: Problem) -> Attempt:
    with printing_to_stderr:
        began = time.perf_counter()
        answer = function(problem, **keywords)
        seconds = time.perf_counter() - began
    said: dict[str, Any] = {}
    if isinstance(answer, Mapping):
        # A field of the problem's results may have such a name too, and then it is that field.
        own_fields = {item.name for item in fields(problem.result_type)}
        keys = {"seconds", *({"modelling_seconds", "bound"} - own_fields)}
        said = {key: answer[key] for key in keys if key in answer}
        answer = {key: value for key, value in answer.items() if key not in keys}
    reported = _seconds(said, "seconds")
    modelling = _seconds(said, "modelling_seconds")
    if modelling is not None and reported is None:
        reported = max(seconds - modelling, 0.0)
    return Attempt(
        problem.as_result(answer),
        math.nan if modelling is None else modelling,
        seconds,
        reported,
        Statistics(_bound(said.get("bound"))),
        includes_modelling=True,
    )


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def _seconds(said: dict[str, Any], key: str) -> float | None:
    if key not in said:
        return None
    if not _is_number(said[key]) or not 0 <= float(said[key]) < 1e9:
        raise AnswerError(f"its {key} cannot be {said[key]!r}")
    return float(said[key])


def _bound(value: Any) -> float:
    if value is not None and not _is_number(value):
        raise AnswerError(f"its bound cannot be {value!r}")
    return math.nan if value is None or not math.isfinite(value) else float(value)
