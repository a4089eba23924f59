"""A model on a back end, from what was asked to the point where it is ready to be solved."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from ..problems.contract.answers import read_point
from ..problems.contract.problem import Problem
from ..problems.contract.results import Result
from ..problems.contract.streams import printing_to_stderr
from ..problems.contract.tolerances import AGREEMENT
from ..problems.inputs import (
    Floats,
    InputError,
    OptionError,
    UnavailableError,
    as_count,
    as_flag,
    as_gap,
    as_seconds,
)
from .backends import BACKENDS, find_backend
from .backends.base import Backend, Options, Request, Size
from .catalogue import build, build_custom, find_model, normalizer, start_finder
from .custom import Custom, Maker
from .direct import UsersModel
from .meaning import Meaning, Reading
from .model import Ending, Units
from .programs import CvxpyProgram
from .running import environment_of, require, require_options

#: The options of a route that are pivotlab's own, and neither the model's nor the back end's.
ROUTE_OPTIONS = ("normalize", "start", "gap")

#: Stands for no time limit: not every back end takes infinity.
_NO_LIMIT = 1e9
#: Stands for a limit of 0, which some back ends read as none.
_SHORTEST_LIMIT = 1e-9
#: Completing the start of a user's model may take this share of the limit, and so many seconds.
_START_SHARE = 0.1
_START_SECONDS = 10.0


class Route(NamedTuple):
    """The arguments of `solve`, but for the problem."""

    model: str | Maker | None = None
    solver: str | None = None
    time_limit: float | None = None
    threads: int = 1
    tolerance: float = AGREEMENT
    start: Any = None
    options: Options | None = None
    normalize: bool | None = None
    gap: float | None = None


class Prepared(NamedTuple):
    """A route's model of one instance."""

    program: CvxpyProgram | UsersModel
    backend: Backend
    request: Request
    read: Callable[[Ending, float], Result]
    #: For a user's model, it has no meanings yet.
    reading: Reading
    help: tuple[str, ...]
    #: The time of building, tightening and finding a start.
    seconds: float


class _Start(NamedTuple):
    """What the option `start` asks for. By default: whatever the model has."""

    is_dropped: bool = False
    is_asked: bool = False
    #: In the user's units; None for the problem's own choice.
    point: Floats | None = None


def backend_for(kind: str, model: str, solver: str | None) -> Backend:
    """The named back end if it takes this kind of model, or else the default one."""
    capable = [backend for backend in BACKENDS.values() if backend.takes(kind)]
    if solver is None:
        for backend in capable:
            if backend.default and not backend.refusal():
                return backend
        return capable[0]  # Its refusal will say what to install.
    backend = find_backend(solver)
    if not backend.takes(kind):
        names = ", ".join(other.name for other in capable)
        raise InputError(f"{backend.name} cannot solve the {model} model; use {names}")
    return backend


def require_route(problem: Problem, route: Route) -> None:
    """Refuse, without building the model, a route whose own options do not fit the instance."""
    if route.normalize is not None:
        as_flag(route.normalize, "normalize")
    if callable(route.model):
        if route.normalize:
            normalizer(problem)
        backend = find_backend(route.solver) if route.solver else None
        is_mixed_integer = True  # For all that is known.
    else:
        name, formulation = find_model(problem, route.model)
        backend = backend_for(formulation.kind, name, route.solver)
        is_mixed_integer = formulation.kind.startswith("MI")
    _read_start(problem, route)
    _require_gap(route.gap, backend, is_mixed_integer)


def prepare(problem: Problem, route: Route) -> Prepared:
    """Build the model, and give it its start."""
    if not isinstance(route.options or {}, dict):
        raise InputError(f"options must be a dict, not {type(route.options).__name__}")
    require_route(problem, route)
    if callable(route.model):
        return _users(problem, route, route.model)
    return _built_in(problem, route, route.model)


def _built_in(problem: Problem, route: Route, model: str | None) -> Prepared:
    name, formulation = find_model(problem, model)
    backend = backend_for(formulation.kind, name, route.solver)
    # Building may take long, so refuse first what can be refused without it.
    least_rows = 0 if formulation.drops_rows else problem.shape[0]
    require(backend, Size(0, least_rows), route.options)
    # Where cones sit at their apex, the multipliers may give a better point than the variables.
    request = _request(route, backend)._replace(duals=formulation.apexes)
    start = _read_start(problem, route)
    normalize = route.normalize is not False

    began = time.perf_counter()
    built = build(problem, name, normalize=normalize)
    if built.start and _takes_start(backend, request) and not start.is_dropped:
        built.start(start.point)
    seconds = time.perf_counter() - began

    program = CvxpyProgram(built.problem, formulation.kind)
    units = built.units.get("objective", Units())
    if formulation.squared:
        units = Units(0.0, math.sqrt(units.factor))
    reading = Reading([Meaning(squared=formulation.squared)], units)
    given = _help(normalize, program.has_start(), formulation.tightens)
    return Prepared(program, backend, request, built.read, reading, given, seconds)


def _users(problem: Problem, route: Route, maker: Maker) -> Prepared:
    if route.solver:
        require(find_backend(route.solver), Size(), route.options)
    began = time.perf_counter()
    custom = build_custom(problem, maker, bool(route.normalize))
    seconds = time.perf_counter() - began

    program = custom.program
    backend = _backend_of(program, route.solver)
    require(backend, Size(), route.options)
    _require_gap(route.gap, backend, program.is_mixed_integer())
    request = _request(route, backend)

    began = time.perf_counter()
    has_start = _set_users_start(custom, _read_start(problem, route), backend, request)
    seconds += time.perf_counter() - began
    reading = Reading([], custom.normalized.value)
    given = _help(bool(route.normalize), has_start, tightens=False)
    return Prepared(program, backend, request, custom.read, reading, given, seconds)


def _backend_of(program: CvxpyProgram | UsersModel, solver: str | None) -> Backend:
    if isinstance(program, UsersModel):
        backend = program.backend
        if solver and find_backend(solver).name != backend.name:
            raise OptionError(
                f"it returns a {backend.package} model, so its back end must be {backend.name}"
            )
        return backend
    kind = program.kind
    backend = backend_for(kind, kind, None) if solver is None else find_backend(solver)
    if not backend.takes(kind):
        raise UnavailableError(f"{backend.name}: it takes no {kind}")
    return backend


def _request(route: Route, backend: Backend) -> Request:
    seconds = min(max(as_seconds(route.time_limit), _SHORTEST_LIMIT), _NO_LIMIT)
    options = route.options or {}
    require_options(backend, options)
    threads = as_count(route.threads, "threads")
    return Request(seconds, threads, route.tolerance / backend.margin, options)


def _help(normalize: bool, has_start: bool, tightens: bool) -> tuple[str, ...]:
    given = {"normalize": normalize, "start": has_start, "tightening": tightens}
    return tuple(name for name, is_given in given.items() if is_given)


def _require_gap(gap: Any, backend: Backend | None, is_mixed_integer: bool) -> None:
    if gap is None:
        return
    as_gap(gap)
    if not is_mixed_integer:
        raise OptionError("gap is for mixed-integer models")
    if backend and not backend.takes_gap:
        raise OptionError(f"{backend.name} reports no bound, so it cannot stop at a gap")


# The start.


def _read_start(problem: Problem, route: Route) -> _Start:
    start = route.start
    word = start.strip().lower() if isinstance(start, str) else None
    if start is None:
        return _Start()
    if start is False or word == "none":
        return _Start(is_dropped=True)
    if start_finder(problem) is None:
        raise OptionError(f"this model of {problem.name} takes no start")
    if start is True or word in ("auto", "median"):
        return _Start(is_asked=True)
    field = problem.answer_fields[0]
    point = None if word else read_point(getattr(start, field, start), problem.point_length)
    if point is None:
        raise OptionError(
            f"start must be true, none, or a result or its {field}, of {problem.point_length} "
            "numbers"
        )
    return _Start(is_asked=True, point=point)


def _takes_start(backend: Backend, request: Request) -> bool:
    return backend.takes_start and bool(request.options.get("warm_start", True))


def _set_users_start(custom: Custom, start: _Start, backend: Backend, request: Request) -> bool:
    """Returns whether the back end gets a start, be it the function's own or pivotlab's."""
    program = custom.program
    if start.is_dropped:
        program.drop_start()
        return False
    if not program.is_mixed_integer():
        return False
    takes_start = isinstance(program, UsersModel) or _takes_start(backend, request)
    if start.is_asked and takes_start:
        find_start = start_finder(custom.problem)
        assert find_start is not None
        point = find_start(custom.problem) if start.point is None else start.point
        # Only the point is known, so the back end works out the other variables. The user's
        # options stay out of that, since a limit among them would cut it short.
        options = environment_of(request.options)
        seconds = min(_START_SHARE * request.seconds, _START_SECONDS)
        completing = request._replace(seconds=seconds, options=options)
        with printing_to_stderr:
            program.start_at(custom.normalized.point.to_model(point), backend, completing)
    return takes_start and program.has_start()
