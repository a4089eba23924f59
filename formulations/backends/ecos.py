"""ECOS, an interior-point solver of conic models, and its simple branch and bound."""

from typing import Any

from ...problems.contract.results import Status
from ..cvxpy_internals import Compiled
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    ALL_KINDS,
    CONTINUOUS_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    ending_for,
    with_point,
)

#: ECOS's own limit on iterations.
_MAX_ITERATIONS = 100
#: ECOS_BB allocates memory for all nodes at the start, so this limit cannot be lifted.
_MAX_NODES = 20_000

_STATUSES = {
    0: Status.OPTIMAL,
    1: Status.INFEASIBLE,
    2: INFEASIBLE_OR_UNBOUNDED,
    10: Status.STALLED,  # Close to optimal.
    -1: Status.ITERATION_LIMIT,
    -2: Status.STALLED,  # Numerical trouble.
    -4: INTERRUPTED,
}
_SEARCH_STATUSES = {
    1: Status.INFEASIBLE,
    2: INFEASIBLE_OR_UNBOUNDED,
    10: Status.ITERATION_LIMIT,
    11: Ending(Status.ITERATION_LIMIT, has_point=False),
    12: Ending(Status.ITERATION_LIMIT, has_point=False),
    -4: INTERRUPTED,
}


def _settings(request: Request) -> Options:
    return dict.fromkeys(("abstol", "reltol", "feastol"), request.accuracy) | request.options


def _search_settings(request: Request) -> Options:
    ours = {
        "mi_abs_eps": request.accuracy,
        "mi_rel_eps": request.accuracy,
        "mi_int_tol": 10 * request.accuracy,
        "mi_max_iters": _MAX_NODES,
    }
    return ours | _settings(request)


def _solve(compiled: Compiled, settings: Options) -> Any:
    """The raw output, with two facts on which the meaning of its exit flag depends."""
    facts = {
        "max_iters": settings.get("max_iters", _MAX_ITERATIONS),
        "integer": compiled.has_integers(),
    }
    return compiled.solve(settings) | facts


def _ending(raw: Any) -> Ending | None:
    ending = ending_for(raw["info"]["exitFlag"], _STATUSES)
    # At its limit on iterations it may also say "close to optimal".
    if ending and ending.status == Status.STALLED and raw["info"]["iter"] >= raw["max_iters"]:
        ending = ending._replace(status=Status.ITERATION_LIMIT)
    return with_point(ending, raw["x"])


def _search_ending(raw: Any) -> Ending | None:
    if not raw["integer"]:  # Then plain ECOS has run, whose flags mean other things.
        return _ending(raw)
    flag = raw["info"]["exitFlag"]
    ending = ending_for(flag, _SEARCH_STATUSES)
    if flag == 0:  # It reports no bound, so only an optimum gives one.
        ending = Ending(Status.OPTIMAL, has_point=True, bound=raw["info"]["pcost"])
    # It solves the root, and then two nodes for each branching.
    return None if ending is None else ending._replace(nodes=1 + 2 * raw["info"]["mi_iter"])


ECOS = Backend(
    name="ecos",
    package="ecos",
    requirement="ecos",
    accepts=CONTINUOUS_KINDS,
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=("feastol",), relative_gap=("reltol",), absolute_gap=("abstol",)
    ),
    solve=_solve,
)
ECOS_BB = Backend(
    name="ecos_bb",
    package="ecos",
    requirement="ecos",
    accepts=ALL_KINDS,
    settings=_search_settings,
    ending=_search_ending,
    accuracy_options=AccuracyOptions(
        residual=("feastol", "mi_int_tol"),
        relative_gap=("reltol", "mi_rel_eps"),
        absolute_gap=("abstol", "mi_abs_eps"),
    ),
    reports_full_time=False,
    ignores_sigint=True,
    solve=_solve,
)
