"""The open-source solvers of continuous models, and ECOS's simple branch and bound."""

from typing import Any

from ..model import Ending
from .base import (
    ALL_KINDS,
    CONIC,
    INFEASIBLE,
    INTERRUPTED,
    ITERATIONS,
    OPTIMAL,
    STALLED,
    TIME,
    UNDECIDED,
    Backend,
    Options,
    Request,
    by_status,
    through_cvxpy,
)


def _clarabel_settings(ask: Request) -> Options:
    tolerances = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), ask.accuracy)
    return tolerances | {"time_limit": ask.seconds, "max_threads": ask.threads} | ask.options


def _clarabel_ending(raw: Any) -> Ending | None:
    words = {"Solved": OPTIMAL, "AlmostSolved": STALLED, "MaxTime": TIME}
    words |= {"MaxIterations": ITERATIONS, "PrimalInfeasible": INFEASIBLE}
    words |= {"DualInfeasible": UNDECIDED, "InsufficientProgress": STALLED}
    ending = by_status(str(raw.status), words)
    return ending and ending._replace(x=raw.x)


def _ecos_settings(ask: Request) -> Options:
    return dict.fromkeys(("abstol", "reltol", "feastol"), ask.accuracy) | ask.options


def _ecos_ending(raw: Any) -> Ending | None:
    flags = {0: OPTIMAL, 1: INFEASIBLE, 2: UNDECIDED, 10: STALLED, -1: ITERATIONS, -2: STALLED}
    ending = by_status(raw["info"]["exitFlag"], flags | {-4: INTERRUPTED})
    if ending and ending.status == STALLED and raw["info"]["iter"] >= raw.get("max_iters", 100):
        ending = ending._replace(status=ITERATIONS)  # It says "close to optimal" there too.
    return ending and ending._replace(x=raw["x"])


def _ecos_solve(solver: Any, data: Options, warm: bool, verbose: bool, settings: Options) -> Any:
    """The raw output, with what its flags need to be read."""
    facts = {"max_iters": settings.get("max_iters", 100)}
    facts["integer"] = bool(data.get("bool_vars_idx") or data.get("int_vars_idx"))
    return through_cvxpy(solver, data, warm, verbose, settings) | facts


def _ecos_bb_settings(ask: Request) -> Options:
    gaps = dict.fromkeys(("mi_abs_eps", "mi_rel_eps"), ask.accuracy)
    # It allocates memory for all nodes at the start, so the node limit cannot be lifted.
    return gaps | {"mi_int_tol": 10 * ask.accuracy, "mi_max_iters": 20_000} | _ecos_settings(ask)


def _ecos_bb_ending(raw: Any) -> Ending | None:
    """It has no global bound to offer, except the objective once it claims the optimum."""
    flag = raw["info"]["exitFlag"]
    if not raw["integer"]:  # Then it is plain ECOS, whose flags mean other things.
        return _ecos_ending(raw)
    if flag == 0:
        return Ending(OPTIMAL, True, raw["info"]["pcost"])
    if flag in (10, 11, 12):
        return Ending(ITERATIONS, flag == 10)
    return by_status(flag, {1: INFEASIBLE, 2: UNDECIDED, -4: INTERRUPTED})


def _scs_settings(ask: Request) -> Options:
    ours: Options = dict.fromkeys(("eps_abs", "eps_rel"), ask.accuracy)
    if "use_indirect" not in ask.options:
        ours["linear_solver"] = "qdldl"  # Its default starts threads of its own.
    return ours | {"time_limit_secs": ask.seconds} | ask.options


def _scs_ending(raw: Any) -> Ending | None:
    """Its status text alone names the limit."""
    text = raw["info"]["status"]
    if "reached" in text:
        return Ending(TIME if "time" in text else ITERATIONS, text.startswith("solved"))
    words = {"solved": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": UNDECIDED}
    return by_status(text, words | {"interrupted": INTERRUPTED})


def _osqp_settings(ask: Request) -> Options:
    tolerances = dict.fromkeys(("eps_abs", "eps_rel"), ask.accuracy)
    return tolerances | {"time_limit": ask.seconds, "max_iter": 100_000} | ask.options


def _osqp_ending(raw: Any) -> Ending | None:
    words = {"solved": OPTIMAL, "solved inaccurate": STALLED, "run time limit reached": TIME}
    words |= {"maximum iterations reached": ITERATIONS, "primal infeasible": INFEASIBLE}
    words |= {"dual infeasible": UNDECIDED, "interrupted": INTERRUPTED}
    # It calls a claim inaccurate only when a limit has kept it from making sure.
    unsure = Ending(ITERATIONS, False, message=raw.info.status)
    words |= dict.fromkeys(("primal infeasible inaccurate", "dual infeasible inaccurate"), unsure)
    ending = by_status(raw.info.status, words)
    return ending and ending._replace(x=raw.x)


def _piqp_settings(ask: Request) -> Options:
    names = ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel")
    ours = dict.fromkeys(names, ask.accuracy) | {"num_threads": ask.threads}
    return ours | {"compute_timings": True} | ask.options


def _piqp_ending(raw: Any) -> Ending | None:
    words = {"SOLVED": OPTIMAL, "MAX_ITER_REACHED": ITERATIONS, "NUMERICS": STALLED}
    words |= {"PRIMAL_INFEASIBLE": INFEASIBLE, "DUAL_INFEASIBLE": UNDECIDED}
    ending = by_status(raw.info.status.name.removeprefix("PIQP_"), words)
    return ending and ending._replace(x=raw.x)


CLARABEL = Backend("clarabel", "clarabel", "clarabel", CONIC, _clarabel_settings, _clarabel_ending)
ECOS = Backend("ecos", "ecos", "ecos", CONIC, _ecos_settings, _ecos_ending, solve=_ecos_solve)
ECOS_BB = Backend(
    "ecos_bb",
    "ecos",
    "ecos",
    ALL_KINDS,
    _ecos_bb_settings,
    _ecos_bb_ending,
    clock=False,
    deaf=True,
    solve=_ecos_solve,
)
SCS = Backend("scs", "scs", "scs", CONIC, _scs_settings, _scs_ending, margin=10)
OSQP = Backend("osqp", "osqp", "osqp", "LP QP", _osqp_settings, _osqp_ending, margin=10)
PIQP = Backend("piqp", "piqp", "piqp", "LP QP", _piqp_settings, _piqp_ending)
