"""SCIP."""

import math
from typing import Any

from ...problems.contract.results import Status
from ..cvxpy_internals import Compiled, every_scip_status_known
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    ALL_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    INTERRUPTED,
    Backend,
    Options,
    Request,
    counted,
    ending_for,
    other_limit,
    split_parameters,
    with_point,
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
        "limits/gap": request.search_gap(of_bound=True),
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
    with every_scip_status_known():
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
    return with_point(ending_of(raw["model"]), raw.get("primal"))


def ending_of(model: Any) -> Ending | None:
    """How the solve of a PySCIPOpt model has ended."""
    word = model.getStatus()
    ending = ending_for(word, _STATUSES)
    if ending is None and "limit" in word:  # On nodes, solutions, the objective, memory and more.
        ending = other_limit(f"{word.removesuffix('limit')} limit")
    if ending is not None and any(map(is_integer, model.getVars())):
        ending = ending._replace(nodes=model.getNTotalNodes())
    if ending is None or not ending.has_point:
        return ending
    bound = model.getDualbound()
    if model.isInfinity(abs(bound)):
        bound = -math.inf
    return ending._replace(has_point=model.getNSols() > 0, bound=bound)


def is_integer(variable: Any) -> bool:
    """Whether a PySCIPOpt variable is binary or integer."""
    return variable.vtype() in ("BINARY", "INTEGER")


def _size(raw: Any) -> dict[str, int]:
    """Of the model as it was given, before presolving."""
    model = raw["model"]
    variables = model.getVars()
    constraints = model.getConss(transformed=False)
    nonzeros = sum(_terms(model, constraint) for constraint in constraints)
    return counted(len(variables), sum(map(is_integer, variables)), len(constraints), nonzeros)


def _terms(model: Any, constraint: Any) -> int:
    """A quadratic constraint's terms, as Gurobi counts them. Of any other, its variables."""
    if constraint.isNonlinear() and model.checkQuadraticNonlinear(constraint):
        products, squares, linear = model.getTermsQuadratic(constraint)
        both = sum(bool(square) + bool(plain) for _, square, plain in squares)
        return len(products) + both + len(linear)
    try:
        return model.getConsNVars(constraint)
    except TypeError:  # Not every kind of constraint can tell.
        return 0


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
    takes_gap=True,
    size=_size,
    squares_cones=True,
    solve=_solve,
)
