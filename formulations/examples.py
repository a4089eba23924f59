"""Two models of the k-ball, written as a user would write them.

The manual explains them, and the suite `k-ball-models` runs them.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist


def nearest(problem: Any, factor: float = 1.0) -> tuple[Any, Any]:
    """`misocp` with a smaller M: one of any m − k + 1 points is inside the ball."""
    points = problem.points
    m, n = points.shape
    big_m = factor * np.sort(cdist(points, points))[:, m - problem.k]
    center = cp.Variable(n)
    radius = cp.Variable(nonneg=True)
    chosen = cp.Variable(m, boolean=True)
    inside = cp.SOC(radius + cp.multiply(big_m, 1 - chosen), center[None] - points, axis=1)
    return cp.Problem(cp.Minimize(radius), [inside, cp.sum(chosen) >= problem.k]), center


def direct(problem: Any) -> tuple[Any, Any]:
    """`miqp`, in gurobipy."""
    import gurobipy

    points = problem.points
    m, n = points.shape
    big_m = cdist(points, points, "sqeuclidean").max(axis=1)
    model: Any = gurobipy.Model()
    center = model.addMVar(n, lb=-np.inf)
    w = model.addMVar((), lb=-np.inf)
    chosen = model.addMVar(m, vtype="B")
    model.addConstr(2 * points @ center + w + big_m * (1 - chosen) >= (points**2).sum(axis=1))
    model.addConstr(chosen.sum() >= problem.k)
    model.setObjective(center @ center + w)
    return model, center
