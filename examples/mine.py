"""A faulty solver for the smallest enclosing ball, to try `validate` and `compare` on."""

import numpy as np


def solve(problem):
    """The middle of the two points that lie farthest apart. It is often right, but not always."""
    if problem.radii is not None:
        raise NotImplementedError("points only")
    points = problem.points
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    first, second = np.unravel_index(distances.argmax(), distances.shape)
    return (points[first] + points[second]) / 2
