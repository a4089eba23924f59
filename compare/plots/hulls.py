"""Pictures of colourful simplices and of the distance between hulls."""

from typing import Any

import numpy as np
from matplotlib.patches import Polygon
from scipy.spatial import ConvexHull, QhullError

from ...problems.inputs import Floats
from .canvas import ANSWER, FAINT, INK, MARK, Canvas, Place

_NAMED = {"red": "#d62728", "green": "#2ca02c", "blue": "#1f77b4", "yellow": "#d4b200"}
#: Steps of a path that are drawn, and colours that the legend lists.
_STEPS, _LISTED = 12, 8


def colourful(where: Place, problem: Any, result: Any) -> Canvas:
    """The colours, the target, the simplex, and the simplices of the trace that led to it."""
    points = problem.points
    canvas = Canvas(where, points[result.simplex] if len(result.simplex) > 2 else points[:2000])
    for place, (label, rows) in enumerate(zip(problem.labels, problem.groups(), strict=True)):
        name = f"colour {label}"[:30] if place < _LISTED else "_"
        colour = _NAMED.get(str(label).lower(), f"C{place % 10}")
        canvas.cloud(points[rows], name, colour, marker="o")
    path = [list(step["simplex"]) for step in result.trace]
    path = [rows for rows in path if rows != list(result.simplex)]
    for number, rows in list(enumerate(path, 1))[-_STEPS:]:
        label = "earlier simplices, numbered" if number == len(path) else "_"
        _hull(canvas, points[rows], label, FAINT, linestyle="--", fill=False)
        canvas.axes.annotate(str(number), canvas.flat(points[rows]).mean(axis=0), color="#555e68")
    if result.simplex.size:
        _hull(canvas, points[result.simplex], "simplex", ANSWER, alpha=0.3)
        canvas.rings(points[result.simplex], "_")
    canvas.marks(problem.target[None], "target", color=MARK, marker="*", markersize=11)
    return canvas


def distance(where: Place, problem: Any, result: Any) -> Canvas:
    """Both hulls, the closest points and the hyperplane."""
    canvas = Canvas(where, np.vstack([problem.a[:1000], problem.b[:1000]]))
    if canvas.projected and result.normal.size:
        # A view that contains the normal shows the gap at its true width.
        canvas.basis = np.linalg.qr(np.column_stack([result.normal, canvas.basis[:, 1]]))[0]
        canvas.axes.set(xlabel="along the normal", ylabel="a principal axis across it")
    for name, points, colour in (("a", problem.a, INK), ("b", problem.b, "#009e73")):
        canvas.cloud(points, f"set {name}", colour)
        _hull(canvas, points, "_", colour, alpha=0.15)
    if result.closest_a.size:
        ends = canvas.flat(np.array([result.closest_a, result.closest_b]))
        label = "closest points" if result.distance else "a common point"
        canvas.axes.plot(*ends.T, color=ANSWER, marker="o", label=label)
        if result.normal.size:
            across = canvas.flat(result.normal)[0, ::-1] * [1, -1] * problem.frame.spread
            line = ends.mean(axis=0), ends.mean(axis=0) + across / 100
            canvas.axes.axline(*line, color=MARK, lw=0.8, linestyle="--", label="hyperplane")
    return canvas


def _hull(canvas: Canvas, points: Floats, label: str, colour: str, **style: Any) -> None:
    flat = canvas.flat(points)
    try:
        corners = flat[ConvexHull(flat - flat[0]).vertices]
    except (QhullError, ValueError):  # The points lie on a line.
        corners = flat[np.lexsort(flat.T)[[0, -1]]]
    canvas.axes.add_patch(Polygon(corners, color=colour, label=label, **style))
