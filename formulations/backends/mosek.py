"""MOSEK, after its documentation. cvxpy hands it the dual of a continuous model."""

import math
from functools import cache
from typing import Any

from ...problems.contract.results import Status
from ..model import Ending
from .accuracy import AccuracyOptions
from .base import (
    ALL_KINDS,
    INFEASIBLE_OR_UNBOUNDED,
    Backend,
    Options,
    Request,
    Size,
    counted,
    split_parameters,
)

#: The tolerances that pivotlab sets: of the linear, the conic and the mixed-integer optimizer.
_TOLERANCES = (
    "MSK_DPAR_INTPNT_TOL_REL_GAP",
    "MSK_DPAR_INTPNT_TOL_PFEAS",
    "MSK_DPAR_INTPNT_TOL_DFEAS",
    "MSK_DPAR_INTPNT_CO_TOL_REL_GAP",
    "MSK_DPAR_INTPNT_CO_TOL_PFEAS",
    "MSK_DPAR_INTPNT_CO_TOL_DFEAS",
    "MSK_DPAR_MIO_TOL_REL_GAP",
    "MSK_DPAR_MIO_TOL_ABS_GAP",
    "MSK_DPAR_MIO_TOL_ABS_RELAX_INT",
    "MSK_DPAR_MIO_TOL_FEAS",
)
#: Parts of the response codes for limits other than time.
_OTHER_LIMITS = ("trm_max_", "trm_mio_num", "trm_num_max", "objective_range")


def _settings(request: Request) -> Options:
    theirs, for_cvxpy = split_parameters(
        request.options, "mosek_params", ("save_file", "bfs", "eps", "accept_unknown")
    )
    ours: Options = {
        "MSK_DPAR_OPTIMIZER_MAX_TIME": request.seconds,
        "MSK_IPAR_NUM_THREADS": request.threads,
    }
    if "eps" not in for_cvxpy:
        ours |= dict.fromkeys(_TOLERANCES, request.accuracy_within(1e-9, 1e-3))
    if request.gap:
        ours["MSK_DPAR_MIO_TOL_REL_GAP"] = request.search_gap()
    if _chooses_simplex(theirs):  # A simplex optimizer fills only the basic solution.
        for_cvxpy["bfs"] = True
    # At a limit the last iterate is still there, but cvxpy takes it only on request.
    return for_cvxpy | {"accept_unknown": True, "mosek_params": ours | theirs}


def _chooses_simplex(parameters: Options) -> bool:
    import mosek as api

    optimizer = parameters.get("MSK_IPAR_OPTIMIZER", parameters.get(api.iparam.optimizer, ""))
    if type(optimizer) is int:
        optimizer = api.optimizertype(optimizer)
    return "simplex" in str(optimizer).lower()


def _ending(raw: Any) -> Ending | None:
    import mosek as api

    ending = _ending_without_nodes(raw)
    if ending is None or "task" not in raw or not raw["task"].getnumintvar():
        return ending
    return ending._replace(nodes=raw["task"].getintinf(api.iinfitem.mio_num_solved_nodes))


def _size(raw: Any) -> dict[str, int]:
    if "task" not in raw:
        return counted(0, 0, 0, 0)
    task = raw["task"]
    return counted(task.getnumvar(), task.getnumintvar(), task.getnumcon(), task.getnumanz())


def _ending_without_nodes(raw: Any) -> Ending | None:
    import mosek as api

    if "task" not in raw:  # cvxpy has settled a model without variables itself.
        if raw["sol"].status == "optimal":
            return Ending(Status.OPTIMAL, has_point=True)
        return Ending(Status.INFEASIBLE, has_point=False)
    task = raw["task"]
    integer = task.getnumintvar() > 0
    limit = _limit(task)
    bound = -math.inf
    if integer and task.getintinf(api.iinfitem.mio_obj_bound_defined):
        bound = task.getdouinf(api.dinfitem.mio_obj_bound)
    solution = _solution_type(task, integer, raw["solver_options"]["bfs"])
    if solution is None:
        return None if limit is None else Ending(limit, False, bound)
    state = task.getsolsta(solution)
    if state in (api.solsta.optimal, api.solsta.integer_optimal):
        return Ending(Status.OPTIMAL, True, bound)
    problem_state = task.getprosta(solution)
    if integer and problem_state == api.prosta.prim_infeas:
        return Ending(Status.INFEASIBLE, has_point=False)
    # MOSEK has the dual of a continuous model, so its two certificates change places.
    if state == api.solsta.prim_infeas_cer or problem_state == api.prosta.prim_infeas_or_unbounded:
        return INFEASIBLE_OR_UNBOUNDED
    if state == api.solsta.dual_infeas_cer:
        return Ending(Status.INFEASIBLE, has_point=False)
    has_point = not integer or state == api.solsta.prim_feas
    return Ending(limit or Status.STALLED, has_point, bound)


def _solution_type(task: Any, integer: bool, basic_first: bool) -> Any:
    """Which of a task's solutions to read; None if it has none."""
    import mosek as api

    if integer:
        candidates = [api.soltype.itg]
    elif basic_first:
        candidates = [api.soltype.bas, api.soltype.itr]
    else:
        candidates = [api.soltype.itr, api.soltype.bas]
    return next((kind for kind in candidates if task.solutiondef(kind)), None)


def _limit(task: Any) -> Status | None:
    """The limit that has stopped it, if any. cvxpy drops the code that `optimize` returns."""
    import mosek as api

    code = str(api.rescode(task.getintinf(api.iinfitem.optimize_response)))
    if "max_time" in code:
        return Status.TIME_LIMIT
    if any(word in code for word in _OTHER_LIMITS):
        return Status.ITERATION_LIMIT
    allowed = task.getdouparam(api.dparam.optimizer_max_time)
    if 0 <= allowed <= task.getdouinf(api.dinfitem.optimizer_time):
        return Status.TIME_LIMIT
    return None


def _licence(size: Size, options: Options) -> str:
    return refusal(size.quadratic)


@cache
def refusal(conic: bool) -> str:
    """Why it will not solve a linear or a conic model. Each is a separate feature of a licence."""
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
    name="mosek",
    package="mosek",
    requirement="mosek",
    accepts=f"{ALL_KINDS} SDP",
    settings=_settings,
    ending=_ending,
    # cvxpy's eps sets every tolerance.
    accuracy_options=AccuracyOptions(
        residual=(
            "eps",
            "INTPNT_*TOL_PFEAS",
            "INTPNT_*TOL_DFEAS",
            "INTPNT_*TOL_INFEAS",
            "BASIS_*TOL_*",
            "MIO_TOL_FEAS",
            "MIO_TOL_ABS_RELAX_INT",
        ),
        relative_gap=("eps", "*_TOL_REL_GAP", "INTPNT_*TOL_MU_RED"),
        absolute_gap=("eps", "MIO_TOL_ABS_GAP"),
    ),
    takes_gap=True,
    size=_size,
    licence=_licence,
    default=False,
)
