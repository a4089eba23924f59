"""The picture of a k-ball."""

from typing import Any

import numpy as np

from .ball import draw_answer, draw_rival_ball
from .canvas import FAINT_COLOUR, Canvas, Picture, Target


def draw(target: Target, problem: Any, result: Any) -> Canvas:
    """The ball, with the points that it leaves out marked."""
    is_inside = np.isin(np.arange(len(problem.points)), result.inside)
    inside = problem.points[is_inside]
    outside = problem.points[~is_inside]
    canvas = Canvas(target, problem.points[:2000], allow_3d=True)
    canvas.cloud(inside, f"inside: {len(inside):,}")
    canvas.cloud(outside, f"left out: {len(outside):,}", FAINT_COLOUR, marker="x")
    draw_answer(canvas, result)
    return canvas


K_BALL = Picture(draw, draw_rival_ball)
