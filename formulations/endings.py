"""Reading how each back end stopped from its own output.

cvxpy's statuses blur the difference between a limit and an answer: SCS calls a negative radius
`optimal_inaccurate` at its time limit, Gurobi without an incumbent is `infeasible_inaccurate`,
and HiGHS returns zeros. Each reader here returns None for a failure.
"""

import math
from collections.abc import Mapping
from typing import Any

from ..problems.results import Status
from .model import Ending

OPTIMAL, INFEASIBLE, UNBOUNDED = Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED
TIME, ITERATIONS, STALLED = Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.STALLED

#: Also what a proof of dual infeasibility says, whatever the back end calls it.
_UNDECIDED = Ending(INFEASIBLE, False, message="infeasible or unbounded", undecided=True)


def _plain(word: Any, statuses: Mapping[Any, Status | Ending]) -> Ending | None:
    """For continuous solvers, which always have an iterate unless they prove there is none."""
    if word not in statuses:
        return None
    status = statuses[word]
    if isinstance(status, Ending):
        return status
    return Ending(status, status not in (INFEASIBLE, UNBOUNDED))


def clarabel(raw: Any) -> Ending | None:
    """From Clarabel's solution object."""
    words = {"Solved": OPTIMAL, "AlmostSolved": STALLED, "MaxTime": TIME}
    words |= {"MaxIterations": ITERATIONS, "PrimalInfeasible": INFEASIBLE}
    words |= {"DualInfeasible": _UNDECIDED, "InsufficientProgress": STALLED}
    return _plain(str(raw.status), words)


def ecos(raw: Any) -> Ending | None:
    """From ECOS's exit flag."""
    flags = {0: OPTIMAL, 1: INFEASIBLE, 2: _UNDECIDED, 10: STALLED, -1: ITERATIONS, -2: STALLED}
    return _plain(raw["info"]["exitFlag"], flags)


def ecos_bb(raw: Any) -> Ending | None:
    """ECOS_BB has no global bound to offer, except the objective once it claims the optimum."""
    flag = raw["info"]["exitFlag"]
    if flag == 0:
        return Ending(OPTIMAL, True, raw["info"]["pcost"])
    if flag in (10, 11, 12):
        return Ending(ITERATIONS, flag == 10)
    return _plain(flag, {1: INFEASIBLE, 2: _UNDECIDED})


def scs(raw: Any) -> Ending | None:
    """From SCS's status text, which alone names the limit."""
    text = raw["info"]["status"]
    if "reached" in text:
        return Ending(TIME if "time" in text else ITERATIONS, text.startswith("solved"))
    return _plain(text, {"solved": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": _UNDECIDED})


def osqp(raw: Any) -> Ending | None:
    """From OSQP's status text."""
    words = {"solved": OPTIMAL, "solved inaccurate": STALLED, "run time limit reached": TIME}
    words |= {"maximum iterations reached": ITERATIONS, "primal infeasible": INFEASIBLE}
    return _plain(raw.info.status, words | {"dual infeasible": _UNDECIDED})


def piqp(raw: Any) -> Ending | None:
    """From PIQP's status name."""
    words = {"SOLVED": OPTIMAL, "MAX_ITER_REACHED": ITERATIONS, "NUMERICS": STALLED}
    words |= {"PRIMAL_INFEASIBLE": INFEASIBLE, "DUAL_INFEASIBLE": _UNDECIDED}
    return _plain(raw.info.status.name.removeprefix("PIQP_"), words)


def highs(raw: Any) -> Ending | None:
    """From HiGHS's model status and its record of an incumbent."""
    word, info = raw["model_status"], raw["info"]
    words = {"kOptimal": OPTIMAL, "kInfeasible": INFEASIBLE, "kUnbounded": UNBOUNDED}
    words |= {"kUnboundedOrInfeasible": _UNDECIDED}
    ending = _plain(word, words | {"kTimeLimit": TIME, "kIterationLimit": ITERATIONS})
    if ending is None or ending.status not in (TIME, ITERATIONS):
        return ending
    return ending._replace(has_point=info.primal_solution_status == 2)


def scip(raw: Any) -> Ending | None:
    """From the SCIP model. Reaching the gap that was asked for is success."""
    model, word = raw["model"], raw["scip_status"]
    if word == "inforunbd":
        return _UNDECIDED
    if word == "userinterrupt":
        raise KeyboardInterrupt
    words = {"optimal": OPTIMAL, "gaplimit": OPTIMAL, "timelimit": TIME, "nodelimit": ITERATIONS}
    ending = _plain(word, words | {"infeasible": INFEASIBLE, "unbounded": UNBOUNDED})
    if ending is None or not ending.has_point:
        return ending
    return Ending(ending.status, model.getNSols() > 0, model.getDualbound())


def gurobi(raw: Any) -> Ending | None:
    """From the Gurobi model's status code."""
    model = raw["model"]
    if model.Status == 4:
        return _UNDECIDED
    if model.Status == 11:
        raise KeyboardInterrupt
    codes = {2: OPTIMAL, 3: INFEASIBLE, 5: UNBOUNDED, 7: ITERATIONS, 8: ITERATIONS, 9: TIME}
    ending = _plain(model.Status, codes | {13: STALLED})
    if ending is None or not ending.has_point:
        return ending
    return Ending(ending.status, model.SolCount > 0, model.ObjBound if model.IsMIP else -math.inf)


def mosek(raw: Any) -> Ending | None:
    """From the MOSEK task. cvxpy hands it the dual of a continuous model."""
    import mosek as api

    task = raw["task"]
    integer = task.getnumintvar() > 0
    kind = api.soltype.itg if integer else api.soltype.itr
    state, limit = task.getsolsta(kind), task.getdouparam(api.dparam.optimizer_max_time)
    bound = -math.inf
    if integer and task.getintinf(api.iinfitem.mio_obj_bound_defined):
        bound = task.getdouinf(api.dinfitem.mio_obj_bound)
    if state in (api.solsta.optimal, api.solsta.integer_optimal):
        return Ending(OPTIMAL, True, bound)
    if state == api.solsta.prim_infeas_cer:
        return _UNDECIDED
    if state == api.solsta.dual_infeas_cer or task.getprosta(kind) == api.prosta.prim_infeas:
        return Ending(INFEASIBLE, False)
    late = 0 <= limit <= task.getdouinf(api.dinfitem.optimizer_time)
    return Ending(TIME if late else STALLED, integer and state == api.solsta.prim_feas, bound)
