"""CPLEX."""

import math
from functools import cache
from typing import Any

from ...problems.inputs import UnavailableError
from ..model import Ending
from .base import (
    ALL_KINDS,
    INFEASIBLE,
    INTERRUPTED,
    ITERATIONS,
    OPTIMAL,
    STALLED,
    TIME,
    UNBOUNDED,
    UNDECIDED,
    Backend,
    Options,
    Request,
    Size,
    by_status,
    nested,
)

#: The variables, and the constraints, that the Community Edition takes; and its error beyond.
_SIZE, _TOO_LARGE = 1000, 1016

_STATUSES = {
    **dict.fromkeys((1, 101, 102), OPTIMAL),
    **dict.fromkeys((3, 103), INFEASIBLE),
    **dict.fromkeys((2, 4, 118, 119, 133), UNDECIDED),
    **dict.fromkeys((5, 6, 109, 110, 115, 116, 117), STALLED),
    **dict.fromkeys((11, 25, 107, 108, 131, 132), TIME),
    **dict.fromkeys((10, 12, 21, 22, 104, 105, 106, 111, 112), ITERATIONS),
    **dict.fromkeys((13, 113, 114), INTERRUPTED),
    20: UNBOUNDED,
}


def _settings(ask: Request) -> Options:
    names = ["barrier.convergetol", "barrier.qcpconvergetol"]
    names += [f"mip.tolerances.{name}" for name in ("mipgap", "absmipgap", "integrality")]
    names += [f"simplex.tolerances.{name}" for name in ("feasibility", "optimality")]
    ours: Options = dict.fromkeys(names, min(max(ask.accuracy, 1e-9), 1e-2))
    # cvxpy forces the duals of cones, which costs presolving.
    ours |= {"timelimit": ask.seconds, "threads": ask.threads}
    ours["preprocessing.qcpduals"] = 2 if ask.duals else 0
    theirs, own = nested(ask.options, "cplex_params", ("cplex_filename", "reoptimize"))
    return own | {"cplex_params": ours | theirs}


def _ending(raw: Any) -> Ending | None:
    from cplex.exceptions import CplexSolverError

    model = raw["model"]
    if not (status := model.solution.get_status()):
        try:
            model.solve()  # cvxpy has swallowed the error, so it is asked for again.
        except CplexSolverError as error:
            if error.args[2] == _TOO_LARGE:
                raise UnavailableError(f"cplex: {_too_small()}") from None
    ending = by_status(status, _STATUSES)
    if ending is None or not ending.has_point:
        return ending
    solution, integer = model.solution, status > 100
    x = solution.get_values() if solution.get_solution_type() else None
    progress = solution.progress.get_num_iterations() or 0
    bound = solution.MIP.get_best_objective() if integer else -math.inf
    return Ending(
        ending.status,
        x is not None,
        bound,
        progress,
        x=x,
        seconds=raw.get("solve_time", raw.get("cputime")),
    )


def _too_small() -> str:
    return (
        f"licence too small (limit {_SIZE:,} variables and {_SIZE:,} constraints); "
        "use a full CPLEX licence or another back end"
    )


def _licence(size: Size, _: Options) -> str:
    return _too_small() if max(size.variables, size.constraints) > _SIZE and _is_small() else ""


@cache
def _is_small() -> bool:
    import cplex
    from cplex.exceptions import CplexSolverError

    with cplex.Cplex() as model:
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        model.variables.add(obj=[0.0] * (_SIZE + 1))
        try:
            model.solve()
        except CplexSolverError as error:
            return error.args[2] == _TOO_LARGE
    return False


CPLEX = Backend(
    "cplex",
    "cplex",
    "cplex",
    ALL_KINDS,
    _settings,
    _ending,
    squares_cones=True,
    licence=_licence,
    default=False,
)
