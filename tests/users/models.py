"""Models as users write them, in three packages and with several kinds of objective."""

import cvxpy as cp
import numpy as np
from scipy.spatial.distance import cdist

from pivotlab.formulations.examples import direct, nearest

__all__ = ["direct", "nearest"]


def big(problem, factor=1.0, objective="square", weight=1.0, constant=0.0):
    points = problem.points
    center, w = cp.Variable(problem.shape[1]), cp.Variable()
    chosen = cp.Variable(len(points), boolean=True)
    big_m = factor * cdist(points, points, "sqeuclidean").max(axis=1)
    rules = [
        2 * points @ center + w + cp.multiply(big_m, 1 - chosen) >= (points**2).sum(axis=1),
        cp.sum(chosen) >= problem.k,
    ]
    square = weight * (cp.sum_squares(center) + w) + constant
    goal = cp.Minimize(square) if objective == "square" else cp.Maximize(-square)
    return cp.Problem(goal, rules), center


def diameter(problem):
    model, center = nearest(problem)
    return cp.Problem(2 * model.objective, model.constraints), center


def started(problem):
    model, center = big(problem)
    center.value = np.zeros(problem.shape[1])
    return model, center


def scales_itself(problem):
    scale = 2.0 ** round(np.log2(np.abs(problem.points).max()))
    model, center = big(type(problem)(problem.points / scale, problem.k))
    return model, scale * center


def anything(problem, **options):
    assert options == {"colour": "red"}
    return big(problem)


def needs_m(problem, m):
    return big(problem, m)


def scip(problem, cutoff=None, indicators=False, hint=False):
    import pyscipopt

    points = problem.points
    big_m = cdist(points, points, "sqeuclidean").max(axis=1)
    model = pyscipopt.Model()
    center = [model.addVar(lb=-9, ub=9) for _ in points[0]]
    w, square = model.addVar(lb=-200), model.addVar()
    chosen = [model.addVar(vtype="B") for _ in points]
    for point, m, on in zip(points, big_m, chosen, strict=True):
        left = pyscipopt.quicksum(2 * p * c for p, c in zip(point, center, strict=True)) + w
        if indicators:
            model.addConsIndicator(-left <= -point @ point, on)
        else:
            model.addCons(left + m * (1 - on) >= point @ point)
    model.addCons(pyscipopt.quicksum(chosen) >= problem.k)
    model.addCons(pyscipopt.quicksum(c * c for c in center) + w <= square)
    model.setObjective(square)
    if hint:
        partial = model.createPartialSol()
        for row, on in enumerate(chosen):
            model.setSolVal(partial, on, row < problem.k)
        model.addSol(partial)
    if cutoff:
        model.setObjlimit(cutoff)
    return model, center


def gurobi(problem, form="matrix", **parameters):
    model, center = direct(problem)
    model.Params.OutputFlag = 0
    model.Params.MIPGap = 0.9
    model.Params.TimeLimit = 0
    forms = {
        "matrix": center,
        "list": center.tolist(),
        "dict": dict(enumerate(center.tolist())),
        "values": dict(enumerate(center.tolist())).values(),
        "expression": 2 * center - center,
        "numbers": [0.0, 0.0],
    }
    return model, forms[form]


def plain(problem):
    """The textbook model of each continuous problem."""
    if problem.name == "distance":
        u, v = (cp.Variable(len(points), nonneg=True) for points in (problem.a, problem.b))
        ends, rules = (u @ problem.a, v @ problem.b), [cp.sum(u) == 1, cp.sum(v) == 1]
        return cp.Problem(cp.Minimize(cp.norm(ends[0] - ends[1])), rules), ends
    x = cp.Variable(problem.shape[1])
    if problem.name == "lp":
        return cp.Problem(cp.Minimize(problem.c @ x), [problem.A @ x <= problem.b]), x
    if problem.name == "cone":
        lengths = cp.norm(problem.points[:, 1:] - x[None, 1:], axis=1)
        return cp.Problem(cp.Maximize(x[0]), [lengths <= problem.points[:, 0] - x[0]]), x
    radius = cp.Variable()
    lengths = cp.norm(problem.points - x[None], axis=1)
    if problem.name == "inner-ball":
        return cp.Problem(cp.Maximize(radius), [lengths + radius <= problem.radii]), (x, radius)
    radii = 0 if problem.radii is None else problem.radii
    return cp.Problem(cp.Minimize(radius), [lengths + radii <= radius]), (x, radius)


def colourful(problem):
    weights = cp.Variable(problem.shape[0], nonneg=True)
    on = cp.Variable(problem.shape[0], boolean=True)
    rules = [weights @ problem.points == problem.target, cp.sum(weights) == 1, weights <= on]
    rules += [cp.sum(on[rows]) == 1 for rows in problem.groups()]
    return cp.Problem(cp.Minimize(0), rules), on
