"""The dual method for a few points in the plane, where a basis has a closed form.

The farthest point enters, and the next basis is the widest pair or acute triangle that has it. So
the radius rises with every pivot. It saves many small groups the upkeep of a factorisation.
"""

import math

from ...problems.contract.tolerances import CERTIFIED, LARGEST, SMALLEST, VIOLATED
from ...problems.inputs import Floats, Rows
from ..runtime.jit import inlined, kernel

#: The rows that it takes: it reads them all for each pivot.
MOST_ROWS = 256
_MOST_PIVOTS = 40
#: Products of four lengths must stay in range.
_SHORTEST, _LONGEST = max(SMALLEST, 1e-60), min(LARGEST, 1e60)


@kernel
def circle(points: Floats, center: Floats, weights: Floats, support: Rows) -> float:
    """Fill in the answer and return its radius; NaN, with nothing written, if it is not sure."""
    a, b, c, wb, wc = 0, 0, 0, 0.0, 0.0  # The basis, and the weights of its last two rows.
    x, y, square = 0.0, 0.0, 0.0  # The centre less row a.
    for _ in range(_MOST_PIVOTS):
        row, far, total = 0, 0.0, 0.0
        for i in range(len(points)):
            dx, dy = (points[i, 0] - points[a, 0]) - x, (points[i, 1] - points[a, 1]) - y
            here = dx * dx + dy * dy
            row, far, total = i if here > far else row, max(here, far), total + here
        if not _SHORTEST**2 < total < _LONGEST**2:
            return math.nan
        if far <= square * (1 + 2 * VIOLATED):
            return _conclude(points, (a, b, c), wb, wc, center, weights, support)
        old, a, square = (a, b, c), row, 0.0
        for i in range(3):
            first, second = old[i], old[(i + 1) % 3]
            ux, uy = points[first, 0] - points[a, 0], points[first, 1] - points[a, 1]
            vx, vy = points[second, 0] - points[a, 0], points[second, 1] - points[a, 1]
            uu, uv, vv = ux * ux + uy * uy, ux * vx + uy * vy, vx * vx + vy * vy
            if uu > 4 * square:
                b, c, wb, wc, x, y, square = first, first, 0.5, 0.0, ux / 2, uy / 2, uu / 4
            area = 2 * (ux * vy - uy * vx) ** 2
            if 0.0 < uv < min(uu, vv) and area > 0.0:
                s, t = vv * (uu - uv) / area, uu * (vv - uv) / area
                px, py = s * ux + t * vx, s * uy + t * vy
                if px * px + py * py > square:
                    b, c, wb, wc, x, y, square = first, second, s, t, px, py, px * px + py * py
    return math.nan


@inlined
def _conclude(
    points: Floats,
    rows: tuple[int, int, int],
    wb: float,
    wc: float,
    center: Floats,
    weights: Floats,
    support: Rows,
) -> float:
    """Hold the radius at the rounded centre against the weights' bound, and write the answer."""
    (a, b, c), wa = rows, 1 - wb - wc
    ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    vx, vy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
    x, y = wb * ux + wc * vx, wb * uy + wc * vy
    variance = wa * (x * x + y * y) + wb * ((ux - x) ** 2 + (uy - y) ** 2)
    bound = math.sqrt(max(variance + wc * ((vx - x) ** 2 + (vy - y) ** 2), 0.0))
    cx, cy, far = points[a, 0] + x, points[a, 1] + y, 0.0
    for i in range(len(points)):
        dx, dy = points[i, 0] - cx, points[i, 1] - cy
        far = max(far, dx * dx + dy * dy)
    rounding = math.sqrt(((cx - points[a, 0]) - x) ** 2 + ((cy - points[a, 1]) - y) ** 2)
    sound = wa >= 0.0 and math.sqrt(far) - bound <= CERTIFIED / 2 * bound + rounding
    if not (sound and abs(cx) + abs(cy) < _LONGEST):
        return math.nan
    center[0], center[1], three = cx, cy, int(b != c)
    first, second = int(a > b) + three * int(a > c), int(b > a) + three * int(b > c)
    support[first], support[second], weights[first], weights[second] = a, b, wa, wb
    if three:
        support[3 - first - second], weights[3 - first - second] = c, wc
    return math.sqrt(far)
