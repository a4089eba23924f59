"""Pictures of the three balls and of the cone infimum."""

from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.patches import Circle

from ...problems.contract.scales import distances
from ...problems.inputs import Floats
from .canvas import (
    ANSWER_COLOUR,
    DATA_COLOUR,
    RIVAL_COLOUR,
    TOO_LARGE,
    Canvas,
    Picture,
    Target,
    rival_points,
)

#: Up to so many given balls are outlined. Of more, only the support is.
_MOST_CIRCLES = 2000
_MOST_SPHERES = 12


def draw_ball(target: Target, problem: Any, result: Any) -> Canvas:
    """The given points or balls, the answer, and its support."""
    points = problem.points
    support = result.support
    canvas = Canvas(target, points[support] if len(support) > 2 else points[:2000], allow_3d=True)
    canvas.cloud(points, "points" if problem.radii is None else "centres")
    if problem.radii is not None:
        most = _MOST_SPHERES if canvas.is_3d else _MOST_CIRCLES
        outlined = slice(None) if len(points) <= most else support
        _outlines(canvas, points[outlined], problem.radii[outlined])
    canvas.rings(points[support], "support")
    draw_answer(canvas, result)
    return canvas


def draw_answer(canvas: Canvas, result: Any) -> None:
    """The result's ball and its centre, if it has one."""
    if not result.center.size:
        return
    center = canvas.project(result.center)[0]
    if canvas.is_3d:
        _sphere(canvas, center, result.radius, ANSWER_COLOUR)
    else:
        circle = Circle(tuple(center), result.radius, fill=False, color=ANSWER_COLOUR, lw=1.6)
        canvas.axes.add_patch(circle)
    canvas.marks(result.center[None], "centre", color=ANSWER_COLOUR, marker="+", markersize=10)


def draw_rival_ball(canvas: Canvas, problem: Any, rival: Any) -> None:
    """The rival's centre, and in the plane its circle."""
    centers = rival_points(problem, rival)
    canvas.rival_line(centers)
    if not centers or canvas.is_3d:
        return
    radius = rival.radius
    if not 0 <= radius < TOO_LARGE:  # It gave none, so the radius that its centre needs is shown.
        radius = problem.check(rival).value
    center = tuple(canvas.project(centers)[0])
    canvas.axes.add_patch(Circle(center, radius, fill=False, color=RIVAL_COLOUR, ls="--"))


def draw_cone(target: Target, problem: Any, result: Any) -> Canvas:
    """Height against distance from the cone's axis, which shows any dimension truly."""
    heights = problem.points[:, 0]
    apex = result.x
    if problem.shape[1] == 2:
        across = problem.points[:, 1]
        tip = [apex[1], apex[0]]
        outline = np.array([[-1, 1], [0, 0], [1, 1]])
        across_label = "x2"
    else:
        across = distances(problem.points[:, 1:], apex[1:])
        tip = [0.0, apex[0]]
        outline = np.array([[0, 0], [1, 1]])
        across_label = "distance from the cone's axis"
    seen = np.column_stack([across, heights])
    canvas = Canvas(target, seen)
    canvas.cloud(seen, "points")
    canvas.rings(seen[result.support], "support")
    edges = tip + (heights.max() - apex[0]) * outline
    canvas.axes.plot(*edges.T, color=ANSWER_COLOUR, label="cone of the infimum")
    canvas.axes.set(xlabel=across_label, ylabel="height (x1)")
    return canvas


def draw_rival_apex(canvas: Canvas, problem: Any, rival: Any) -> None:
    """Only in the plane: in more dimensions, the picture is true about one axis only."""
    if problem.shape[1] == 2:
        canvas.rival_line([apex[::-1] for apex in rival_points(problem, rival)])


def _outlines(canvas: Canvas, points: Floats, radii: Floats) -> None:
    centers = canvas.project(points)
    if canvas.is_3d:
        for center, radius in zip(centers, radii, strict=True):
            _sphere(canvas, center, radius, DATA_COLOUR)
        return
    circles = EllipseCollection(
        widths=2 * radii,
        heights=2 * radii,
        angles=0,
        units="xy",
        offsets=centers,
        offset_transform=canvas.axes.transData,
        facecolors="none",
        edgecolors=DATA_COLOUR,
        linewidths=0.5,
        alpha=0.5,
    )
    canvas.axes.add_collection(circles)
    canvas.axes.update_datalim(np.vstack([centers - radii[:, None], centers + radii[:, None]]))


def _sphere(canvas: Canvas, center: Floats, radius: float, colour: str) -> None:
    azimuth, polar = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    x = center[0] + radius * np.cos(azimuth) * np.sin(polar)
    y = center[1] + radius * np.sin(azimuth) * np.sin(polar)
    z = center[2] + radius * np.cos(polar)
    canvas.axes.plot_wireframe(x, y, z, rstride=3, cstride=4, color=colour, lw=0.5, alpha=0.5)


BALL = Picture(draw_ball, draw_rival_ball)
CONE = Picture(draw_cone, draw_rival_apex)
