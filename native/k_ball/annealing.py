"""Finding a good centre by making the k-th distance smooth, and then less and less so.

Refitting stops at the first ball that is tight around its own rows, of which there are very many.
Here each row is out to a degree, a sigmoid of its squared distance. The gradient then points to
the mean of the rows near the boundary, and it sees past single rows.
"""

import numpy as np

from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from ...problems.k_ball.problem import KEnclosingBall
from ..control import Control

STEPS = 120
#: Rows on either side of the boundary that take part, at most.
_BAND = 2000
#: The last width of the sigmoid as a share of the first, and what a step keeps of the last one.
_COOLING, _MOMENTUM = 0.02, 0.6


def anneal(problem: KEnclosingBall, center: Floats, heat: float, control: Control) -> Floats:
    """A centre near `center`. At a `heat` of 1, about half the rows left out start undecided."""
    (m, n), k, lengths = problem.shape, problem.k, distances(problem.points, center)
    reach = min(k, m - k) // 2 + n
    band = min(8 * reach, _BAND + n)
    rows = lengths.argsort()[max(k - band, 0) : k + band]
    radius, place = problem.kth(lengths), min(k, band) - 1
    if k == m or not radius:
        return center
    rows = rows[: max(np.count_nonzero(lengths[rows] < 1e3 * radius), place + 1)]
    points, squares = (problem.points[rows] - center) / radius, (lengths[rows] / radius) ** 2
    spread = squares[min(place + reach, len(rows) - 1)] - squares[max(place - reach, 0)]
    (shift, way), weights = np.zeros((2, n)), np.ones(len(rows))
    for width in heat * (min(spread, 4.0) or 1e-3) / 4 * np.geomspace(1, _COOLING, STEPS):
        powers = squares - 2 * points @ shift
        edge = np.partition(powers, place)[place]
        for _ in range(2):  # Newton's steps to the edge at which k rows are inside.
            outs = 0.5 + 0.5 * np.tanh((powers - edge) / (2 * width))
            weights = outs * (1 - outs)
            edge += width * min(max((outs.sum() - (len(rows) - place - 1)) / weights.sum(), -1), 1)
        pull = weights @ points / weights.sum() - shift
        way = _MOMENTUM * way + pull / (np.linalg.norm(pull) or 1.0)
        shift = shift + way * width * n**0.5 / 8  # Moves a typical power by a part of the width.
        if control.expired():
            break
    return center + radius * shift
