"""From a solver's result to what the data says about it, which outlives the instance."""

import math
from typing import NamedTuple

from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Result, Status
from ...problems.contract.scales import Ruler
from ...problems.contract.tolerances import DIGITS

#: The sides: built-in methods and models, and a user's own function or model.
NATIVE, MODEL, USER, USER_MODEL = "native", "model", "user", "user-model"


class Promise(NamedTuple):
    """The error that a solver's settings allow, as a share of the data's spread."""

    error: float = 0.0
    #: Whether that is an error in the square of the value.
    squared: bool = False


class Evidence(NamedTuple):
    """What the data says about an answer, so that it can be judged without the instance.

    Bounds are those of a minimisation: for a maximum, `sign` is −1 and they bound its negative.
    """

    #: Whether it passes the check.
    certified: bool = False
    lower: float = -math.inf
    #: The value of its own point, if that is feasible to working precision.
    upper: float = math.inf
    violation: float = math.inf
    #: A lower bound that the solver states without proof.
    claimed: float = -math.inf
    #: Whether it is false whatever the other solvers find.
    refuted: bool = False
    reason: str = ""
    sign: float = 1.0
    ruler: Ruler = Ruler(1.0)
    promise: Promise = Promise()
    #: The value of a better point, from the check or from another repeat.
    better: float = math.inf
    #: Whether it ends an exact search of pivotlab's own, native or in a model.
    searched: bool = False
    value_name: str = "value"


class Examined(NamedTuple):
    """A result, the status to go by, its recomputed value, and the evidence."""

    result: Result
    status: Status
    value: float
    evidence: Evidence


def examine(
    problem: Problem, result: Result, side: str, promise: Promise, tolerance: float, exact: bool
) -> Examined:
    """Check a result of a solver on this side."""
    check, status = problem.check(result, tolerance, exact=exact), result.status
    ruler, sign = problem.ruler(result), -1.0 if problem.maximises else 1.0
    if side in (MODEL, USER_MODEL) and status == Status.STALLED and check.proved:
        status = Status.OPTIMAL  # The back end doubted an answer that is good enough.
    unprovable = status == Status.INFEASIBLE and status in problem.searched
    if status not in FINISHED:
        # Where every point is feasible, a violation is a misstated value.
        refuted = not problem.may_be and tolerance < check.violation < math.inf
    elif side == NATIVE and not exact and not unprovable:
        # A native answer owes its certificate, but not for digits below its own tolerance.
        tiny = abs(check.value) * DIGITS < promise.error * ruler.spread and ruler.near is None
        refuted = problem.never(status) or (not check.ok and not (tiny and check.value))
    else:
        refuted = problem.never(status)
    lower, upper = (check.lower, check.upper) if sign > 0 else (-check.upper, -check.lower)
    claimed, better = sign * problem.claimed_bound(result), sign * check.better
    evidence = Evidence(
        certified=check.ok,
        lower=lower,
        upper=upper,
        violation=check.violation,
        claimed=claimed if claimed > -math.inf else -math.inf,
        refuted=refuted,
        reason=check.reason,
        sign=sign,
        ruler=ruler,
        promise=promise,
        better=math.inf if math.isnan(better) else better,
        searched=side in (NATIVE, MODEL) and status in problem.searched,
        value_name=problem.value_name,
    )
    return Examined(result, status, check.value, evidence)
