"""The picture of the smallest ellipsoid."""

from typing import Any

import numpy as np

from ...problems.ellipsoid.reading import read_shape
from ...problems.inputs import Floats
from .canvas import (
    ANSWER_COLOUR,
    RIVAL_COLOUR,
    TOO_LARGE,
    UNLABELLED,
    Canvas,
    Picture,
    Target,
    draw_rival_points,
)

#: The axes get scales of their own if the columns' widths differ by more than this factor.
_UNLIKE_UNITS = 50


def draw(target: Target, problem: Any, result: Any) -> Canvas:
    """The points, the ellipsoid and its support. In a projection, the ellipsoid's shadow."""
    points = problem.points
    support = result.support
    canvas = Canvas(target, points[support] if len(support) > 2 else points[:2000], allow_3d=True)
    canvas.cloud(points, "points")
    if 0 < len(support) <= problem.shape[1] * (problem.shape[1] + 3):
        canvas.rings(points[support], "support")
    widths = np.ptp(canvas.project(points[:: 1 + len(points) // 10_000]), axis=0)
    if widths.max() > _UNLIKE_UNITS * widths.min() > 0:
        canvas.has_one_scale = False
        canvas.notes.append("the axes have different scales")
    found = _spanning(problem, result)
    if found is None:
        return canvas
    center, spanning = found
    label = "its shadow" if canvas.is_projected else "ellipsoid"
    _outline(canvas, center, spanning, label, color=ANSWER_COLOUR)
    canvas.marks(center[None], "centre", color=ANSWER_COLOUR, marker="+", markersize=10)
    return canvas


def draw_rival(canvas: Canvas, problem: Any, rival: Any) -> None:
    """The rival's centre, and its ellipsoid if it has one."""
    draw_rival_points(canvas, problem, rival)
    found = _spanning(problem, rival)
    if found is not None:
        _outline(canvas, *found, UNLABELLED, color=RIVAL_COLOUR, linestyle="--")


def _spanning(problem: Any, result: Any) -> tuple[Floats, Floats] | None:
    """The centre, and a matrix that takes the unit ball to the ellipsoid; None if there is none."""
    with np.errstate(all="ignore"):
        shape = read_shape(problem.subspace, result)
        if isinstance(shape, str):
            return None
        spanning = np.linalg.inv(shape.factor) @ problem.subspace.slopes
    if not (np.abs(np.vstack([shape.center, spanning])) < TOO_LARGE).all():
        return None
    return shape.center, spanning


def _outline(canvas: Canvas, center: Floats, spanning: Floats, label: str, **style: Any) -> None:
    """An ellipse in the plane, and meridians and parallels in space."""
    size = canvas.basis.shape[1]
    seen = np.vstack([canvas.project(spanning), np.zeros((size, size))])
    _, lengths, axes = np.linalg.svd(seen)
    angles = np.linspace(0, 2 * np.pi, 181)
    if not canvas.is_3d:
        curves = [np.column_stack([np.cos(angles), np.sin(angles)])]
        style["lw"] = 1.6
    else:
        curves = []
        for turn in np.arange(6) * np.pi / 6:
            across = np.outer(np.sin(angles), [np.cos(turn), np.sin(turn)])
            curves.append(np.column_stack([np.cos(angles), across]))
        for polar in np.arange(1, 8) * np.pi / 8:
            across = np.sin(polar) * np.column_stack([np.cos(angles), np.sin(angles)])
            curves.append(np.column_stack([np.full(len(angles), np.cos(polar)), across]))
        style |= {"lw": 0.6, "alpha": 0.6}
    for place, curve in enumerate(curves):
        line = canvas.project(center) + (curve * lengths) @ axes
        canvas.axes.plot(*line.T, label=UNLABELLED if place else label, **style)


ELLIPSOID = Picture(draw, draw_rival)
