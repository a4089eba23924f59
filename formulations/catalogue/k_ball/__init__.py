"""The models of the k-enclosing ball."""

import math

import numpy as np

from ....problems.k_ball.problem import KEnclosingBall
from ...model import Formulation, Normalized, ProblemModels
from .big_m import miqcp, miqp, misocp
from .tight import miqp_tight


def _tight_rows(problem: KEnclosingBall) -> int:
    """The tight model keeps about six rows for each one that the ball may leave out."""
    m = problem.shape[0]
    return min(m, 6 * (m - problem.k))


MODELS = ProblemModels(
    formulations={
        "miqp": Formulation(miqp, "MIQP", squared=True),
        "miqcp": Formulation(miqcp, "MISOCP", squared=True),
        "misocp": Formulation(misocp, "MISOCP"),
        "miqp-tight": Formulation(miqp_tight, "MIQP", squared=True, drops_rows=True, tightens=True),
    },
    routes={"miqp-tight:scip": math.inf, "miqp-tight:gurobi": math.inf},
    route_rows=_tight_rows,
    normalized=Normalized.by_frame,
    bound_field="lower_bound",
    start=lambda problem: np.median(problem.points, axis=0),
)
