"""From a solver's result to what the data says about it, which outlives the instance."""

import math
from typing import NamedTuple

from ...problems.contract.checking import Assessment, assess
from ...problems.contract.objective import Objective
from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Result, Status
from ...problems.contract.scales import Ruler
from .promises import Promise

#: The sides: built-in methods and models, and a user's own function or model.
NATIVE = "native"
MODEL = "model"
USER = "user"
USER_MODEL = "user-model"


class Evidence(NamedTuple):
    """What the data says about an answer, so that it can be judged without the instance.

    Bounds are those of a minimisation: for a maximum, `sign` is −1 and they bound its negative.
    `problems.Findings` explains the violations, `backward_error` and `fragile`.
    """

    #: Whether it passes the check.
    certified: bool = False
    lower: float = -math.inf
    #: The value of its own point, if that is feasible.
    upper: float = math.inf
    violation: float = math.inf
    #: A lower bound that the solver states without proof.
    claimed: float = -math.inf
    #: Whether it is wrong whatever the other solvers find, and whatever its settings allow.
    refuted: bool = False
    reason: str = ""
    sign: float = 1.0
    ruler: Ruler = Ruler(1.0)
    promise: Promise = Promise()
    #: The value of a better point: from the check, the referee's search or another repeat.
    better: float = math.inf
    #: Whether it ends an exact search of pivotlab's own, native or in a model.
    searched: bool = False
    value_name: str = "value"
    has_objective: bool = True
    least_violation: float = math.inf
    residual: float = math.inf
    backward_error: float = math.nan
    fragile: bool = False
    #: Whether its own check shows it to be off, so that `reason` says how.
    contradicted: bool = False
    #: Whether other repeats of the solver did better.
    varies: bool = False
    #: The optimum by the referee's own finished search, which may be without a proof.
    witnessed: float = -math.inf
    #: False in campaigns of formats 1 and 2, whose bounds may hold only to rounding.
    rigorous: bool = True
    #: The instance's file has the objective ``file_sign * value + file_constant``.
    file_sign: float = 1.0
    file_constant: float = 0.0

    @property
    def objective(self) -> Objective:
        """The terms in which values are shown."""
        return Objective(self.file_sign, self.file_constant)


class Examined(NamedTuple):
    """The status to go by, the recomputed value, and the evidence."""

    status: Status
    value: float
    evidence: Evidence
    #: Whether the answer is in an unexpected form, which `evidence.reason` names.
    misread: bool


def examine(
    problem: Problem, result: Result, side: str, promise: Promise, tolerance: float, exact: bool
) -> Examined:
    """Check a result of a solver on this side."""
    objective = problem.origin.objective
    found = assess(problem, result, tolerance, exact, objective)
    check = found.check
    status = result.status
    if side in (MODEL, USER_MODEL) and status == Status.STALLED and check.proved:
        status = Status.OPTIMAL  # The back end doubted an answer that is good enough.
    ruler = found.ruler
    if side == NATIVE:  # Its tolerances refer to the rows that fix the answer, not to all.
        ruler = ruler._replace(extent=ruler.terms)
    sign = -1.0 if problem.maximises else 1.0
    lower, upper = (check.lower, check.upper) if sign > 0 else (-check.upper, -check.lower)
    claimed = sign * problem.claimed_bound(result)
    better = sign * check.better
    evidence = Evidence(
        certified=check.ok,
        lower=lower,
        upper=upper,
        violation=check.violation,
        claimed=-math.inf if math.isnan(claimed) else claimed,
        refuted=_is_refuted(problem, status, side, found, tolerance),
        reason=check.reason,
        sign=sign,
        ruler=ruler,
        promise=promise,
        better=math.inf if math.isnan(better) else better,
        searched=side in (NATIVE, MODEL) and status in problem.searched,
        value_name=problem.value_name,
        has_objective=problem.has_objective,
        least_violation=found.least_violation,
        residual=min(found.residual, found.raw_residual) if promise.is_raw else found.residual,
        backward_error=found.backward_error,
        fragile=found.fragile,
        contradicted=check.refuted or check.borderline,
        file_sign=objective.sign,
        file_constant=objective.constant,
    )
    return Examined(status, check.value, evidence, check.misread)


def _is_refuted(
    problem: Problem, status: Status, side: str, found: Assessment, tolerance: float
) -> bool:
    if problem.never(status):
        return True
    if status not in FINISHED:
        # Where every point is feasible, a violation is a misstated value.
        return not problem.may_be and tolerance < found.least_violation < math.inf
    # A native solver must give a certificate, unless its outcome can be without one.
    has_none = status == Status.INFEASIBLE and status in problem.searched
    is_off = found.check.refuted or found.check.borderline
    return side == NATIVE and found.lacks_certificate and not has_none and not is_off
