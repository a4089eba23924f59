"""Finding a good centre by smoothing the k-th distance, and then smoothing it less and less.

Refitting stops at the first ball that is tight around its own rows, and there are very many of
those. Here each row is outside to a degree, which is a sigmoid of its squared distance. The
gradient then points to the mean of the rows near the boundary, so no single row can stop it.
"""

import numpy as np

from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from ...problems.k_ball.problem import KEnclosingBall
from ..control import Control

STEPS = 120
#: Rows on either side of the boundary that take part, at most.
_BAND = 2000
#: Rows that lie so many radii away cannot come to matter, and do not take part.
_FAR = 1e3
#: The last width of the sigmoid, as a share of the first.
_COOLING = 0.02
#: The share of its direction that a step passes on to the next.
_MOMENTUM = 0.6


def anneal(problem: KEnclosingBall, center: Floats, heat: float, control: Control) -> Floats:
    """A centre near `center`. At a `heat` of 1, about half the rows left out start undecided."""
    m, n = problem.shape
    k = problem.k
    lengths = distances(problem.points, center)
    radius = problem.kth(lengths)
    if k == m or not radius:
        return center

    # Take a band of rows around the boundary, by rising distance. The k-th stands at `boundary`.
    undecided = min(k, m - k) // 2 + n
    band = min(8 * undecided, _BAND + n)
    rows = lengths.argsort()[max(k - band, 0) : k + band]
    boundary = min(k, band) - 1
    near = np.count_nonzero(lengths[rows] < _FAR * radius)
    rows = rows[: max(near, boundary + 1)]

    # Work relative to the centre, in units of the radius.
    points = (problem.points[rows] - center) / radius
    squares = (lengths[rows] / radius) ** 2
    outer = min(boundary + undecided, len(rows) - 1)
    inner = max(boundary - undecided, 0)
    spread = min(squares[outer] - squares[inner], 4.0) or 1e-3
    shift = np.zeros(n)
    direction = np.zeros(n)
    for width in heat * spread / 4 * np.geomspace(1, _COOLING, STEPS):
        # The squared distances from the shifted centre, except for a term that they all share.
        shifted_squares = squares - 2 * points @ shift
        weights = _boundary_weights(shifted_squares, boundary, width)
        descent = weights @ points / weights.sum() - shift
        direction = _MOMENTUM * direction + descent / (np.linalg.norm(descent) or 1.0)
        # This step changes a typical squared distance by a fraction of the width.
        shift = shift + direction * width * n**0.5 / 8
        if control.expired():
            break
    return center + radius * shift


def _boundary_weights(squares: Floats, boundary: int, width: float) -> Floats:
    """The slope of each row's sigmoid, with the midpoint at which the right number are outside."""
    wanted_outside = len(squares) - boundary - 1
    midpoint = np.partition(squares, boundary)[boundary]
    outside = 0.5 + 0.5 * np.tanh((squares - midpoint) / (2 * width))
    # One step of Newton's method, of at most one width, is enough.
    step = (outside.sum() - wanted_outside) / (outside * (1 - outside)).sum()
    midpoint += width * min(max(step, -1), 1)
    outside = 0.5 + 0.5 * np.tanh((squares - midpoint) / (2 * width))
    return outside * (1 - outside)
