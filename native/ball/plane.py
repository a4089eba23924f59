"""The dual method for a few points in the plane, where a basis has a closed form.

The farthest point enters, and the next basis is the widest pair or acute triangle that contains it.
So the radius rises with every pivot. Many small groups are thus solved without a factorisation.

A basis is three rows a, b and c, where a entered last. A pair has c = b, with no weight on c. The
edges b − a and c − a are called u and v, and the centre is a + weight_b·u + weight_c·v.
"""

import math

from ...problems.contract.tolerances import CERTIFIED, LARGEST, SMALLEST, VIOLATED
from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel

#: The most rows that it should be given, since it reads them all for each pivot.
MOST_ROWS = 256
_MOST_PIVOTS = 40
#: Products of four lengths must neither underflow nor overflow.
_SHORTEST = max(SMALLEST, 1e-60)
_LONGEST = min(LARGEST, 1e60)


@kernel
def circle(points: Floats, center: Floats, support: Rows, weights: Floats) -> float:
    """Write the answer and return its radius. If it gives up, it writes nothing and returns NaN."""
    a = b = c = 0
    weight_b = weight_c = 0.0
    x = y = 0.0  # The centre, relative to row a.
    squared_radius = 0.0
    for _ in range(_MOST_PIVOTS):
        # Find the farthest row. The sum of the squares reveals NaN and extreme magnitudes.
        farthest = 0
        largest = 0.0
        total = 0.0
        for row in range(len(points)):
            dx = (points[row, 0] - points[a, 0]) - x
            dy = (points[row, 1] - points[a, 1]) - y
            square = dx * dx + dy * dy
            if square > largest:
                farthest = row
            largest = max(square, largest)
            total += square
        if not _SHORTEST**2 < total < _LONGEST**2:
            return math.nan
        if largest <= squared_radius * (1 + 2 * VIOLATED):
            return _conclude(points, (a, b, c), weight_b, weight_c, center, support, weights)

        # Try it with each row of the old basis, and with each two of them.
        old = (a, b, c)
        a = farthest
        squared_radius = 0.0
        for i in range(3):
            first = old[i]
            second = old[(i + 1) % 3]
            ux, uy = points[first, 0] - points[a, 0], points[first, 1] - points[a, 1]
            vx, vy = points[second, 0] - points[a, 0], points[second, 1] - points[a, 1]
            uu = ux * ux + uy * uy
            uv = ux * vx + uy * vy
            vv = vx * vx + vy * vy
            if uu > 4 * squared_radius:  # The pair is wider than the best so far.
                b = c = first
                weight_b, weight_c = 0.5, 0.0
                x, y = ux / 2, uy / 2
                squared_radius = uu / 4
            denominator = 2 * (ux * vy - uy * vx) ** 2
            if 0.0 < uv < min(uu, vv) and denominator > 0.0:  # The triangle is acute.
                # Its circumcentre is a + s·u + t·v.
                s = vv * (uu - uv) / denominator
                t = uu * (vv - uv) / denominator
                px, py = s * ux + t * vx, s * uy + t * vy
                if px * px + py * py > squared_radius:
                    b, c = first, second
                    weight_b, weight_c = s, t
                    x, y = px, py
                    squared_radius = px * px + py * py
    return math.nan


@inlined
def _conclude(
    points: Floats,
    basis: tuple[int, int, int],
    weight_b: float,
    weight_c: float,
    center: Floats,
    support: Rows,
    weights: Floats,
) -> float:
    """Write the answer and return its radius, or return NaN unless the weights prove it."""
    a, b, c = basis
    weight_a = 1 - weight_b - weight_c
    ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    vx, vy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
    x = weight_b * ux + weight_c * vx
    y = weight_b * uy + weight_c * vy

    # The lower bound is the standard deviation of the basis under its weights.
    variance = weight_a * (x * x + y * y)
    variance += weight_b * ((ux - x) ** 2 + (uy - y) ** 2)
    variance += weight_c * ((vx - x) ** 2 + (vy - y) ** 2)
    bound = math.sqrt(max(variance, 0.0))

    # The radius is measured from the centre as the user gets it, rounded.
    center_x = points[a, 0] + x
    center_y = points[a, 1] + y
    largest = 0.0
    for row in range(len(points)):
        dx = points[row, 0] - center_x
        dy = points[row, 1] - center_y
        largest = max(largest, dx * dx + dy * dy)
    radius = math.sqrt(largest)
    error_x = (center_x - points[a, 0]) - x
    error_y = (center_y - points[a, 1]) - y
    rounding = math.sqrt(error_x**2 + error_y**2)
    is_proved = weight_a >= 0.0 and radius - bound <= CERTIFIED / 2 * bound + rounding
    if not (is_proved and abs(center_x) + abs(center_y) < _LONGEST):
        return math.nan

    # Write the support in rising order. A row's rank is the number of rows below it.
    center[0], center[1] = center_x, center_y
    rank_a = int(a > b)
    rank_b = int(b > a)
    if b != c:
        rank_a += int(a > c)
        rank_b += int(b > c)
        rank_c = 3 - rank_a - rank_b
        support[rank_c] = c
        weights[rank_c] = weight_c
    support[rank_a] = a
    weights[rank_a] = weight_a
    support[rank_b] = b
    weights[rank_b] = weight_b
    return radius
