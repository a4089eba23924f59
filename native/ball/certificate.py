"""What the weights of a basis prove. Only its present rows set the tolerances."""

import math

from ...problems.contract.tolerances import CERTIFIED, EPS
from ...problems.inputs import Floats
from ..accuracy import ACCURATE, BLUR
from ..runtime.jit import inlined, kernel
from .basis import LEVEL, Basis, reach_of, size_of


@kernel
def certify(points: Floats, reach: Floats, basis: Basis, level: float) -> tuple[float, bool, bool]:
    """Compare the basis with `level`, the highest of all rows at its centre.

    Returns the level that the weights prove, and two findings on the gap between the two levels.
    It is *closed* if it is small beside the basis's longest distance from the centre. It is
    *accurate* if it is also small beside the shortest distance, and beside the level itself.
    """
    longest = 0.0
    shortest = math.inf
    for i in range(size_of(basis)):
        distance = basis.state[LEVEL] - reach_of(reach, basis.rows[i])
        longest = max(longest, distance)
        shortest = min(shortest, distance)

    # No answer in the user's coordinates is free of this much.
    squared_shift = 0.0
    for j in range(len(basis.center)):
        squared_shift += ((basis.center[j] - points[basis.rows[0], j]) - basis.offset[j]) ** 2
    rounding = 2 * (EPS * abs(level) + math.sqrt(squared_shift))

    bound = _level_of_weights(points, reach, basis)
    gap = level - bound - rounding
    is_closed = gap <= CERTIFIED * longest
    is_accurate = max(gap, 0.0) + BLUR * longest <= ACCURATE * min(shortest, abs(level))
    return bound, is_closed, is_closed and is_accurate


@inlined
def _level_of_weights(points: Floats, reach: Floats, basis: Basis) -> float:
    """The lower bound that the weights give, whatever rounding the pivots have gathered.

    It is mean(reach) + √(variance(points) − variance(reach)) under the weights. The first weight
    is reset here, so that they sum to 1.
    """
    size = size_of(basis)
    weights = basis.weights
    first = basis.rows[0]
    first_reach = reach_of(reach, first)
    weights[0] = 1.0
    mean_extra_reach = 0.0
    for i in range(1, size):
        weights[0] -= weights[i]
        mean_extra_reach += weights[i] * (reach_of(reach, basis.rows[i]) - first_reach)
    weights[0] = max(weights[0], 0.0)

    variance = 0.0
    for i in range(size):
        row = basis.rows[i]
        square = 0.0
        for j in range(points.shape[1]):
            square += ((points[row, j] - points[first, j]) - basis.offset[j]) ** 2
        deviation = reach_of(reach, row) - first_reach - mean_extra_reach
        variance += weights[i] * (square - deviation * deviation)
    return first_reach + mean_extra_reach + math.sqrt(max(variance, 0.0))
