"""Pictures of balls, k-balls and the cone infimum."""

from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.patches import Circle

from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from .canvas import ANSWER, FAINT, INK, Canvas, Place

#: Given balls are outlined up to so many, in the plane and in space; beyond, only the support.
_OUTLINED = {2: 2000, 3: 12}


def ball(where: Place, problem: Any, result: Any) -> Canvas:
    """The given points or balls, the answer, and its support."""
    points, support = problem.points, result.support
    canvas = Canvas(where, points[support] if len(support) > 2 else points[:2000], solid=True)
    canvas.cloud(points, "points" if problem.radii is None else "centres")
    if problem.radii is not None:
        rows = slice(None) if len(points) <= _OUTLINED[canvas.size] else support
        _outlines(canvas, points[rows], problem.radii[rows])
    canvas.rings(points[support], "support")
    _answer(canvas, result)
    return canvas


def k_ball(where: Place, problem: Any, result: Any) -> Canvas:
    """The ball, with the points that it leaves out marked."""
    canvas = Canvas(where, problem.points[:2000], solid=True)
    inside = np.isin(np.arange(len(problem.points)), result.inside)
    canvas.cloud(problem.points[inside], f"inside: {inside.sum():,}")
    canvas.cloud(problem.points[~inside], f"left out: {(~inside).sum():,}", FAINT, marker="x")
    _answer(canvas, result)
    return canvas


def cone(where: Place, problem: Any, result: Any) -> Canvas:
    """Height against distance from the cone's axis, which shows any dimension truly."""
    points, apex = problem.points, result.x
    plane = points.shape[1] == 2
    across = points[:, 1] if plane else distances(points[:, 1:], apex[1:])
    view, tip = np.column_stack([across, points[:, 0]]), [apex[1] if plane else 0.0, apex[0]]
    canvas, height = Canvas(where, view), points[:, 0].max() - apex[0]
    canvas.cloud(view, "points")
    canvas.rings(view[result.support], "support")
    edges = tip + height * np.array([[-1, 1], [0, 0], [1, 1]])[0 if plane else 1 :]
    canvas.axes.plot(*edges.T, color=ANSWER, label="cone of the infimum")
    canvas.axes.set(xlabel="x2" if plane else "distance from the cone's axis", ylabel="height (x1)")
    return canvas


def _answer(canvas: Canvas, result: Any) -> None:
    if not result.center.size:
        return
    center = canvas.flat(result.center)[0]
    if canvas.size == 3:
        _globe(canvas, center, result.radius, ANSWER)
    else:
        canvas.axes.add_patch(
            Circle(tuple(center), result.radius, fill=False, color=ANSWER, lw=1.6)
        )
    canvas.marks(result.center[None], "centre", color=ANSWER, marker="+", markersize=10)


def _outlines(canvas: Canvas, points: Floats, radii: Floats) -> None:
    places = canvas.flat(points)
    if canvas.size == 3:
        for place, radius in zip(places, radii, strict=True):
            _globe(canvas, place, radius, INK)
        return
    where = {"units": "xy", "offsets": places, "offset_transform": canvas.axes.transData}
    style: Any = {"facecolors": "none", "edgecolors": INK, "linewidths": 0.5, "alpha": 0.5}
    canvas.axes.add_collection(EllipseCollection(2 * radii, 2 * radii, 0, **where, **style))
    canvas.axes.update_datalim(np.vstack([places - radii[:, None], places + radii[:, None]]))


def _globe(canvas: Canvas, center: Floats, radius: float, colour: str) -> None:
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    unit = np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)
    surface = [middle + radius * part for middle, part in zip(center, unit, strict=True)]
    canvas.axes.plot_wireframe(*surface, rstride=3, cstride=4, color=colour, lw=0.5, alpha=0.5)
