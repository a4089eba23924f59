"""SCIP."""

from typing import Any

from ...problems.contract.results import Status
from ..cvxpy_internals import Compiled
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    ALL_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    ending_for,
    split_parameters,
)

_STATUSES = {
    "optimal": Status.OPTIMAL,
    "gaplimit": Status.OPTIMAL,  # That is the gap which was asked for.
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": INFEASIBLE_OR_UNBOUNDED,
    "timelimit": Status.TIME_LIMIT,
    "userinterrupt": INTERRUPTED,
}


def _settings(request: Request) -> Options:
    ours = {
        "limits/gap": request.accuracy,
        "limits/absgap": request.accuracy,
        "limits/time": request.seconds,
        "lp/threads": request.threads,
        "numerics/feastol": max(request.accuracy, 1e-9),
        "heuristics/mpec/freq": -1,  # With thousands of binaries it corrupts the heap.
    }
    theirs, _ = split_parameters(request.options, "scip_params")
    return {"scip_params": ours | theirs}


def _solve(compiled: Compiled, settings: Options) -> Any:
    """The raw output, or None if a row of zeros makes the model infeasible."""
    if _has_false_row_of_zeros(compiled):
        return None
    # For a continuous LP cvxpy turns presolving off, to get duals that are not needed here.
    compiled.treat_as_mixed_integer()
    return compiled.solve(settings)


def _has_false_row_of_zeros(compiled: Compiled) -> bool:
    """cvxpy does not pass rows of zeros on to SCIP, even one that says 0 ≤ −1."""
    matrix, b = compiled.linear_rows()
    violated = b < 0
    violated[: compiled.equation_count] = b[: compiled.equation_count] != 0
    empty = abs(matrix).sum(axis=1) == 0
    return bool((empty & violated).any())


def _ending(raw: Any) -> Ending | None:
    if raw is None:
        return Ending(Status.INFEASIBLE, has_point=False)
    word = raw["scip_status"]
    ending = ending_for(word, _STATUSES)
    if ending is None and "limit" in word:  # On nodes, solutions, memory and more.
        ending = Ending(Status.ITERATION_LIMIT, has_point=True)
    if ending is None or not ending.has_point:
        return ending
    model = raw["model"]
    return Ending(ending.status, model.getNSols() > 0, model.getDualbound(), x=raw.get("primal"))


SCIP = Backend(
    name="scip",
    package="pyscipopt",
    requirement="pyscipopt",
    accepts=ALL_KINDS,
    settings=_settings,
    ending=_ending,
    accuracy_options=AccuracyOptions(
        residual=(
            "numerics/feastol",
            "numerics/dualfeastol",
            "numerics/epsilon",
            "numerics/sumepsilon",
        ),
        relative_gap=("limits/gap", "numerics/barrierconvtol"),
        absolute_gap=("limits/absgap",),
    ),
    squares_cones=True,
    solve=_solve,
)
