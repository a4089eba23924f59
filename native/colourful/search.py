"""A complete search, for the general case, which is NP-complete.

A node fixes the point of some colours. If the target is outside the hull of those and of all
points of the other colours, the node has no solution. If it is inside by a mixture that uses no
colour twice, that is a solution. Otherwise a colour that is used twice gets fixed in every way, so
the depth is at most the number of colours. A node costs one nearest point.
"""

import numpy as np

from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ...problems.contract.tolerances import PIVOT
from ...problems.memory import require_memory
from ..control import Control
from ..distance.wolfe import nearest_point


def search(problem: ColourfulLP, control: Control) -> ColourfulResult:
    """Find a solution, or prove that there is none."""
    require_memory(2 * problem.points.nbytes, "a normalised copy of the points")
    (points, lengths), groups, codes = problem.directions(), problem.groups(), problem.codes
    # Each entry has the rows that a node allows, and the choices that remain for one colour.
    stack = [(np.arange(1, len(points)), np.arange(1))]
    nodes, unsure = 0, False
    while stack:
        others, choices = stack.pop()
        if not choices.size:
            continue
        rows, nodes = np.append(choices[0], others), nodes + 1
        weights, normal, length = nearest_point(points, rows, control)
        if control.expired() and length > 0:
            return ColourfulResult(status=Status.TIME_LIMIT, iterations=nodes)
        if length > PIVOT / 4:
            unsure |= (points[rows] @ normal).min() <= 0
            # The hyperplane that cuts this choice off does the same for others beyond it.
            stack.append((others, choices[1:][points[choices[1:]] @ normal <= PIVOT]))
            continue
        stack.append((others, choices[1:]))
        used = rows[weights > 0]
        uses = np.bincount(codes[used])
        if uses.max() > 1:
            mine = codes[rows] == uses.argmax()
            stack.append((rows[~mine], rows[mine][np.argsort(-weights[mine], kind="stable")]))
            continue
        simplex, shares = np.array([group[0] for group in groups]), np.zeros(len(groups))
        simplex[codes[used]], shares[codes[used]] = used, weights[weights > 0] / lengths[used]
        shares /= shares.sum()
        if problem.miss(simplex, shares) <= PIVOT:
            return ColourfulResult(simplex=simplex, weights=shares, iterations=nodes)
        unsure = True
    if unsure:
        message = "rounding left a node undecided"
        return ColourfulResult(status=Status.STALLED, message=message, iterations=nodes)
    return ColourfulResult(status=Status.INFEASIBLE, iterations=nodes)
