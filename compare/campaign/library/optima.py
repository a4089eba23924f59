"""The proved optimum of an instance. Only checked bounds count, and no solver's word."""

import math

from ....formulations.optimum import Optimum
from ....problems.contract.problem import Problem
from ....problems.contract.results import Status
from ....problems.contract.tolerances import AGREEMENT
from ...execution.turns import Runner, in_turns
from ...execution.worker import Worker
from ...judging.evidence import NATIVE
from ...judging.knowledge import pooled
from ...judging.records import Record, Settings
from ...solvers.entrant import Entrant
from ...solvers.lineup import has_native_solver
from ...solvers.naming import parse
from ..plan import Case


def provers(case: Case, problem: Problem) -> list[Entrant]:
    """The native solver, or for a user's problem the suite's own."""
    return parse(NATIVE) if has_native_solver(problem) else case.entrants


def proving_settings(case: Case) -> Settings:
    """The suite's limits. A loose tolerance is for its contest, and not for a published optimum."""
    given = case.settings
    tolerance = min(given.tolerance, AGREEMENT)
    return Settings(given.time_limit, tolerance, 1, given.threads, given.memory_limit, given.exact)


def prove(case: Case, problem: Problem, worker: Worker) -> tuple[Optimum, str]:
    """The optimum in the problem's own terms, and why it is not proved, if so."""
    settings = proving_settings(case)
    records: list[Record] = []
    optimum = Optimum()
    for entrant in provers(case, problem):
        runner = Runner(case.name, problem, entrant, settings, worker)
        for _ in in_turns([runner], settings, 0):
            pass
        records += filter(None, [runner.record()])
        optimum = _optimum(records, problem.maximises)
        if optimum.status:
            return optimum, ""
    reasons = [f"{r.solver}: {r.message or r.evidence.reason or r.status}" for r in records]
    return optimum, f"not proved ({'; '.join(reasons)})"


def _optimum(records: list[Record], maximises: bool) -> Optimum:
    bounds = pooled(records).bounds
    if bounds.prove_infeasible:
        return Optimum(Status.INFEASIBLE)
    if bounds.prove_unbounded:
        return Optimum(Status.UNBOUNDED)
    sign = -1.0 if maximises else 1.0
    lower, upper = sorted(sign * bound + 0.0 for bound in bounds)
    best = min(records, key=lambda record: min(record.evidence.upper, record.evidence.better))
    is_finite = math.isfinite(lower) and math.isfinite(upper)
    if not (is_finite and bounds.are_close(best.evidence.ruler, best.settings.tolerance)):
        return Optimum(lower=lower, upper=upper)
    value = best.value if lower <= best.value <= upper else sign * bounds.upper
    return Optimum(Status.OPTIMAL, value + 0.0, lower, upper)
