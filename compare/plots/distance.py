"""The picture of the distance between two hulls."""

from typing import Any

import numpy as np

from .canvas import ANSWER_COLOUR, DATA_COLOUR, MARK_COLOUR, UNLABELLED, Canvas, Picture, Target

_SECOND_COLOUR = "#009e73"


def draw(target: Target, problem: Any, result: Any) -> Canvas:
    """Both hulls, the closest points and the hyperplane."""
    canvas = Canvas(target, np.vstack([problem.a[:1000], problem.b[:1000]]))
    if canvas.is_projected and result.normal.size:
        # A view that contains the normal shows the gap at its true width.
        canvas.basis = np.linalg.qr(np.column_stack([result.normal, canvas.basis[:, 1]])).Q
        canvas.axes.set(xlabel="along the normal", ylabel="a principal axis across it")
    for name, points, colour in (("a", problem.a, DATA_COLOUR), ("b", problem.b, _SECOND_COLOUR)):
        canvas.cloud(points, f"set {name}", colour)
        canvas.hull(points, UNLABELLED, colour, alpha=0.15)
    if not result.closest_a.size:
        return canvas

    closest = canvas.project([result.closest_a, result.closest_b])
    label = "closest points" if result.distance else "a common point"
    canvas.axes.plot(*closest.T, color=ANSWER_COLOUR, marker="o", label=label)
    if result.normal.size:
        normal = canvas.project(result.normal)[0]
        middle = closest.mean(axis=0)
        # The second point counts towards the limits of the axes, so it is kept near.
        step = np.array([normal[1], -normal[0]]) * problem.frame.spread / 100
        style = {"color": MARK_COLOUR, "lw": 0.8, "linestyle": "--"}
        canvas.axes.axline(middle, middle + step, label="hyperplane", **style)
    return canvas


DISTANCE = Picture(draw)
