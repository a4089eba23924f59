"""SCIP."""

from typing import Any

import numpy as np
from scipy import sparse

from ..model import Ending
from .base import (
    ALL_KINDS,
    INFEASIBLE,
    INTERRUPTED,
    ITERATIONS,
    OPTIMAL,
    TIME,
    UNBOUNDED,
    UNDECIDED,
    Backend,
    Options,
    Request,
    by_status,
    nested,
    through_cvxpy,
)

_STATUSES = {
    "optimal": OPTIMAL,
    "gaplimit": OPTIMAL,  # That is the gap which was asked for.
    "infeasible": INFEASIBLE,
    "unbounded": UNBOUNDED,
    "inforunbd": UNDECIDED,
    "timelimit": TIME,
    "userinterrupt": INTERRUPTED,
}


def _settings(ask: Request) -> Options:
    gaps = dict.fromkeys(("limits/gap", "limits/absgap"), ask.accuracy)
    ours = gaps | {"limits/time": ask.seconds, "lp/threads": ask.threads}
    ours["numerics/feastol"] = max(ask.accuracy, 1e-9)
    ours["heuristics/mpec/freq"] = -1  # With thousands of binaries it corrupts the heap.
    return {"scip_params": ours | nested(ask.options, "scip_params")[0]}


def _solve(solver: Any, data: Options, warm: bool, verbose: bool, settings: Options) -> Any:
    """cvxpy passes over rows of zeros, even false ones; and for the duals of an LP, which nobody
    has asked for, it turns presolving off. A whole variable that does not exist prevents that.
    """
    equations, count = data["dims"].zero, data["dims"].zero + data["dims"].nonneg
    empty, b = abs(sparse.csr_array(data["A"])[:count]).sum(axis=1) == 0, data["b"][:count]
    if (empty & np.where(np.arange(count) < equations, b != 0, b < 0)).any():
        return None
    data = data | {"int_vars_idx": data["int_vars_idx"] or {-1}}
    return through_cvxpy(solver, data, warm, verbose, settings)


def _ending(raw: Any) -> Ending | None:
    if raw is None:
        return Ending(INFEASIBLE, False)
    model, word = raw["model"], raw["scip_status"]
    ending = by_status(word, {word: ITERATIONS} | _STATUSES if "limit" in word else _STATUSES)
    if ending is None or not ending.has_point:
        return ending
    bound = model.getDualbound()
    return Ending(ending.status, model.getNSols() > 0, bound, x=raw.get("primal"))


SCIP = Backend(
    "scip",
    "pyscipopt",
    "pyscipopt",
    ALL_KINDS,
    _settings,
    _ending,
    squares_cones=True,
    solve=_solve,
)
