"""MOSEK, after its documentation. cvxpy hands it the dual of a continuous model."""

import math
from functools import cache
from typing import Any

from ..model import Ending
from .base import (
    ALL_KINDS,
    INFEASIBLE,
    ITERATIONS,
    OPTIMAL,
    STALLED,
    TIME,
    UNDECIDED,
    Backend,
    Options,
    Request,
    nested,
)

#: The conic optimizer and the linear one each have their own.
_TOLERANCES = [
    *(f"INTPNT_{kind}TOL_{part}" for kind in ("", "CO_") for part in ("REL_GAP", "PFEAS", "DFEAS")),
    *(f"MIO_TOL_{part}" for part in ("REL_GAP", "ABS_GAP", "ABS_RELAX_INT", "FEAS")),
]


def _settings(ask: Request) -> Options:
    import mosek as api

    theirs, own = nested(ask.options, "mosek_params", ("save_file", "bfs", "eps", "accept_unknown"))
    ours: Options = {
        "MSK_DPAR_OPTIMIZER_MAX_TIME": ask.seconds,
        "MSK_IPAR_NUM_THREADS": ask.threads,
    }
    if "eps" not in own:
        ours |= {f"MSK_DPAR_{name}": min(max(ask.accuracy, 1e-9), 1e-3) for name in _TOLERANCES}
    chosen = theirs.get("MSK_IPAR_OPTIMIZER", theirs.get(api.iparam.optimizer, ""))
    chosen = api.optimizertype(chosen) if type(chosen) is int else chosen
    if "simplex" in str(chosen).lower():  # They fill the basic solution alone.
        own["bfs"] = True
    # At a limit the last iterate is still there, but cvxpy takes it only on request.
    return own | {"accept_unknown": True, "mosek_params": ours | theirs}


def _ending(raw: Any) -> Ending | None:
    import mosek as api

    if "task" not in raw:  # cvxpy has settled a model without variables itself.
        return (
            Ending(OPTIMAL, True) if raw["sol"].status == "optimal" else Ending(INFEASIBLE, False)
        )
    task = raw["task"]
    integer, limit = task.getnumintvar() > 0, _limit(task)
    continuous = [api.soltype.itr, api.soltype.bas][:: -1 if raw["solver_options"]["bfs"] else 1]
    kind = next(filter(task.solutiondef, [api.soltype.itg] if integer else continuous), None)
    bound = -math.inf
    if integer and task.getintinf(api.iinfitem.mio_obj_bound_defined):
        bound = task.getdouinf(api.dinfitem.mio_obj_bound)
    if kind is None:
        return limit and Ending(limit, False, bound)
    state = task.getsolsta(kind)
    if state in (api.solsta.optimal, api.solsta.integer_optimal):
        return Ending(OPTIMAL, True, bound)
    if integer and task.getprosta(kind) == api.prosta.prim_infeas:
        return Ending(INFEASIBLE, False)
    if (
        state == api.solsta.prim_infeas_cer
        or task.getprosta(kind) == api.prosta.prim_infeas_or_unbounded
    ):
        return UNDECIDED
    if state == api.solsta.dual_infeas_cer:
        return Ending(INFEASIBLE, False)
    return Ending(limit or STALLED, not integer or state == api.solsta.prim_feas, bound)


def _limit(task: Any) -> Any:
    """The limit that has stopped it, if any. cvxpy drops the code that `optimize` returns."""
    import mosek as api

    code = str(api.rescode(task.getintinf(api.iinfitem.optimize_response)))
    if "max_time" in code:
        return TIME
    if any(word in code for word in ("trm_max_", "trm_mio_num", "trm_num_max", "objective_range")):
        return ITERATIONS
    seconds = task.getdouparam(api.dparam.optimizer_max_time)
    return TIME if 0 <= seconds <= task.getdouinf(api.dinfitem.optimizer_time) else None


@cache
def refusal(conic: bool) -> str:
    """Why it will not solve a linear or a conic model, which is a feature of its own."""
    import mosek as api

    try:
        with api.Task() as task:
            task.appendvars(1)
            if conic:
                task.appendafes(2)
                task.putafefentry(0, 0, 1.0)
                task.appendacc(task.appendquadraticconedomain(2), [0, 1], None)
            task.optimize()
    except api.Error as error:
        code = str(error.errno).removeprefix("rescode.err_").replace("_", " ")
        return f"no licence ({code}); put one in ~/mosek/mosek.lic or set MOSEKLM_LICENSE_FILE"
    return ""


MOSEK = Backend(
    "mosek",
    "mosek",
    "mosek",
    ALL_KINDS,
    _settings,
    _ending,
    licence=lambda size, _: refusal(size.quadratic),
    default=False,
)
