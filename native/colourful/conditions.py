"""The depth of the target in the core, and the two conditions of Meunier and Deza."""

import itertools
import math

import numpy as np

from ...problems.colourful.problem import ColourfulLP
from ...problems.contract.tolerances import PIVOT
from ...problems.inputs import Floats, InputError, Rows, pick
from ...problems.memory import TooLargeError
from .facts import seen_from_target, surrounds

#: The most transversals that are enumerated.
MOST_TRANSVERSALS = 200_000
#: The most dimensions in which the facets of a hull are enumerated.
MOST_DIMENSIONS = 8


def colourful_core_radius(problem: ColourfulLP) -> float:
    """The radius ρ of the largest ball about the target that every colour's hull holds.

    As in the papers, the points are first moved along their rays to distance 1 from the target.
    It is 0 unless the target is inside the core. A1 and A2 need O(1/ρ²) iterations.

    Examples
    --------
    >>> square = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    >>> round(colourful_core_radius(ColourfulLP(3 * square, np.arange(12) // 4)), 4)
    0.7071
    """
    points, groups = seen_from_target(problem, balance=False)
    return min(_depth(points[rows]) if surrounds(points, rows) else 0.0 for rows in groups)


def _depth(points: Floats) -> float:
    """The distance from the origin, which is in the hull, to its nearest facet."""
    from scipy.spatial import ConvexHull

    m, d = points.shape
    if np.linalg.matrix_rank(points - points[0]) < d:
        return 0.0
    if d == 1:
        return max(float(min(points.max(), -points.min())), 0.0)
    if m == d + 1:
        inverse = np.linalg.inv(np.vstack([points.T, np.ones(m)]))
        return max(float((inverse[:, -1] / np.linalg.norm(inverse[:, :-1], axis=1)).min()), 0.0)
    if d > MOST_DIMENSIONS:
        raise TooLargeError(
            f"beyond {MOST_DIMENSIONS} dimensions a colour may have d + 1 points only"
        )
    return max(float(-ConvexHull(points).equations[:, -1].max()), 0.0)


def colourful_satisfies(problem: ColourfulLP, condition: str) -> bool:
    """Whether a sufficient condition of Meunier and Deza holds, for d + 1 colours.

    Parameters
    ----------
    problem : ColourfulLP
    condition : {"ray", "half-space"}
        ``"ray"`` is Theorem 2.4.1 of Rong (2012): every two colours have a third, from each of
        whose points the ray through the target meets their hull. ``"half-space"`` is Theorem
        2.4.2: for each transversal without colour i, and each other colour j, a point of i or j
        lies strictly on the target's side. That theorem also asks for general position; a
        transversal whose hyperplane is not unique or holds the target is refused.

    Examples
    --------
    >>> from pivotlab.problems import generate
    >>> colourful_satisfies(generate("th3", dim=3), "half-space")
    True
    """
    test = pick({"ray": _ray, "half-space": _half_space}, condition, "condition")
    points, groups = seen_from_target(problem)
    if len(groups) != points.shape[1] + 1:
        raise InputError(f"the condition needs {points.shape[1] + 1} colours, not {len(groups)}")
    return test(problem.balanced.points - problem.balanced.target, groups)


def _ray(points: Floats, groups: list[Rows]) -> bool:
    points = points / (np.abs(points).max() or 1.0)
    for pair in itertools.combinations(range(len(groups)), 2):
        hull = points[np.concatenate([groups[colour] for colour in pair])]
        others = (rows for colour, rows in enumerate(groups) if colour not in pair)
        if not any(all(_meets(hull, x) for x in points[rows]) for rows in others):
            return False
    return True


def _meets(hull: Floats, x: Floats) -> bool:
    """Whether the hull has a point tx with t < 1."""
    from scipy.optimize import linprog

    rows = np.block([[hull.T, -x[:, None]], [np.ones(len(hull)), 0.0]])
    cost = np.eye(len(hull) + 1)[-1]
    ones = np.eye(len(rows))[-1]
    bounds = [(0, None)] * len(hull) + [(None, 1)]
    found = linprog(cost, A_eq=rows, b_eq=ones, bounds=bounds)
    return bool(x.any() and found.status == 0 and found.fun < 1 - 1e-6)


def _half_space(points: Floats, groups: list[Rows]) -> bool:
    total = math.prod(map(len, groups))
    if sum(total // len(rows) for rows in groups) > MOST_TRANSVERSALS:
        raise TooLargeError(f"there are more than {MOST_TRANSVERSALS:,} transversals to try")
    for i, missing in enumerate(groups):
        others = groups[:i] + groups[i + 1 :]
        facets = points[np.array(list(itertools.product(*others)))]
        sizes = np.linalg.svd(facets, compute_uv=False)
        if (sizes[:, -1] <= PIVOT * sizes[:, 0]).any():
            raise InputError("the points and the target are not in general position")
        normals = np.linalg.inv(facets).sum(axis=2)  # A facet lies in normal · x = 1.
        # For each colour and each facet: whether a point lies on the target's side.
        own, *rest = (
            (normals @ points[rows].T).min(axis=1) < 1 - 1e-6 for rows in (missing, *others)
        )
        if not (own | np.all(rest, axis=0)).all():
            return False
    return True
