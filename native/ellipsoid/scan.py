"""One pass over all rows, which finds those that lie farthest out in an ellipsoid.

A row's level is its squared radius ‖(x − c) F‖². The levels of a few thousand rows at a time go
to a buffer that stays in the cache. In two and three columns a kernel works them out; in more,
BLAS is as fast.
"""

from typing import NamedTuple

import numpy as np

from ...problems.contract.tolerances import LARGEST
from ...problems.inputs import Floats, Rows, require_finite
from ..runtime import jit
from ..runtime.jit import kernel

#: The numbers that are read at a time.
_CHUNK = 2**17


class Outermost(NamedTuple):
    """What a scan has found."""

    rows: Rows
    #: No other row has a higher level.
    ceiling: float


@kernel
def levels_in_plane(numbers: Floats, center: Floats, factor: Floats, levels: Floats) -> None:
    """The levels of rows of two columns, which `numbers` lists row by row."""
    c0, c1 = center[0], center[1]
    f00, f01, f11 = factor[0, 0], factor[0, 1], factor[1, 1]
    for i in range(len(levels)):
        x = numbers[2 * i] - c0
        y = numbers[2 * i + 1] - c1
        first = x * f00
        second = x * f01 + y * f11
        levels[i] = first * first + second * second


@kernel
def levels_in_space(numbers: Floats, center: Floats, factor: Floats, levels: Floats) -> None:
    """The same for three columns."""
    c0, c1, c2 = center[0], center[1], center[2]
    f00, f01, f02 = factor[0, 0], factor[0, 1], factor[0, 2]
    f11, f12, f22 = factor[1, 1], factor[1, 2], factor[2, 2]
    for i in range(len(levels)):
        x = numbers[3 * i] - c0
        y = numbers[3 * i + 1] - c1
        z = numbers[3 * i + 2] - c2
        first = x * f00
        second = x * f01 + y * f11
        third = x * f02 + y * f12 + z * f22
        levels[i] = first * first + second * second + third * third


def levels_of(points: Floats, center: Floats, factor: Floats) -> Floats:
    """The levels of a few rows."""
    images = (points - center) @ factor
    return np.einsum("ij,ij->i", images, images)


def outermost(
    points: Floats,
    columns: Rows,
    center: Floats,
    factor: Floats,
    floor: float,
    most: int,
) -> Outermost:
    """The rows with a level above `floor`, but only the `most` highest.

    The factor is upper triangular. A row with NaN or a huge entry is refused.
    """
    m, n = points.shape
    step = max(1, _CHUNK // n)
    buffer = np.empty(step)
    factor = np.ascontiguousarray(factor)
    found: list[Rows] = []
    heights: list[Floats] = []
    count = 0
    for start in range(0, m, step):
        part = points[start : start + step]
        if len(columns) < n:
            levels = levels_of(part[:, columns], center, factor)
        elif n in (2, 3) and jit.state.compiled:
            levels = buffer[: len(part)]
            fill = levels_in_plane if n == 2 else levels_in_space
            fill(part.reshape(-1), center, factor, levels)
        else:
            levels = levels_of(part, center, factor)
        places = (~(levels <= floor)).nonzero()[0]
        if places.size and not np.abs(part[places]).max() <= LARGEST:
            require_finite(points, "points")
        found.append(start + places)
        heights.append(levels[places])
        count += len(places)
        if count > 4 * most or (count > most and start + step >= m):
            levels = np.concatenate(heights)
            order = np.argpartition(-levels, most)
            floor = float(levels[order[most]])
            found = [np.concatenate(found)[order[:most]]]
            heights = [levels[order[:most]]]
            count = most
    return Outermost(np.concatenate(found), floor)
