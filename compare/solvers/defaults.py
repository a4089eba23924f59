"""The cvxpy routes that a comparison uses unless told otherwise.

Each is reliable on normalised data, and is listed up to the size that it solves in seconds.
"""

import math

from ...formulations.backends import BACKENDS
from ...formulations.backends.base import Size
from ...formulations.catalogue import models
from ...problems.contract.problem import Problem
from ...problems.k_ball.problem import KEnclosingBall

_ANY = math.inf
_SOCP = {"socp:clarabel": 3e6, "socp:ecos": 3e5}

#: For each route, the largest rows × columns². If none fits, the first is tried all the same.
_ROUTES: dict[str, dict[str, float]] = {
    "ball": {"qp:clarabel": _ANY, "qp:piqp": _ANY, **_SOCP},
    "touching-ball": _SOCP,
    "inner-ball": _SOCP,
    "cone": _SOCP,
    "k-ball": {"miqp-tight:scip": _ANY, "miqp-tight:gurobi": _ANY},
    "colourful": {"milp:highs": _ANY, "milp:scip": 3e4},
    "distance": {"qp:clarabel": _ANY, "socp:clarabel": 1e8, "socp:ecos": 1e7},
    "lp": {"lp:highs": _ANY, "lp:clarabel": 1e8},
}


def default_routes(problem: Problem) -> list[str]:
    """The routes that suit this instance and can run here."""
    if problem.name not in _ROUTES:
        return []
    (m, n), offered = problem.shape, models(problem)
    # The tight model keeps about so many rows for each that is left out.
    rows = min(m, 6 * (m - problem.k)) if isinstance(problem, KEnclosingBall) else m
    size = Size(rows + n + 1, rows, quadratic=True)
    able = {
        route: limit
        for route, limit in _ROUTES[problem.name].items()
        if route.split(":")[0] in offered and not BACKENDS[route.split(":")[1]].refusal(size)
    }
    fitting = [route for route, limit in able.items() if m * n * n <= limit]
    return fitting or list(able or _ROUTES[problem.name])[:1]
