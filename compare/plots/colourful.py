"""The picture of a colourful simplex."""

from typing import Any

from ...problems.contract.answers import read_rows
from .canvas import ANSWER_COLOUR, FAINT_COLOUR, MARK_COLOUR, UNLABELLED, Canvas, Picture, Target

#: A colour that has one of these names is drawn in it.
_NAMED_COLOURS = {"red": "#d62728", "green": "#2ca02c", "blue": "#1f77b4", "yellow": "#d4b200"}
#: How many of the last steps of a path are drawn, and how many colours the legend lists.
_MOST_STEPS = 12
_MOST_LISTED = 8


def draw(target: Target, problem: Any, result: Any) -> Canvas:
    """The colours, the target, the simplex, and the simplices of the trace that led to it."""
    points = problem.points
    canvas = Canvas(target, points[result.simplex] if len(result.simplex) > 2 else points[:2000])
    for number, (name, rows) in enumerate(zip(problem.labels, problem.groups(), strict=True)):
        label = f"colour {name}"[:30] if number < _MOST_LISTED else UNLABELLED
        colour = _NAMED_COLOURS.get(str(name).lower(), f"C{number % 10}")
        canvas.cloud(points[rows], label, colour, marker="o")
    _path(canvas, problem, result)
    if result.simplex.size:
        canvas.hull(points[result.simplex], "simplex", ANSWER_COLOUR, alpha=0.3)
        canvas.rings(points[result.simplex], UNLABELLED)
    canvas.marks(problem.target[None], "target", color=MARK_COLOUR, marker="*", markersize=11)
    return canvas


def draw_rival(canvas: Canvas, problem: Any, rival: Any) -> None:
    """The outline of the rival's simplex, if it names rows."""
    rows = read_rows(rival.simplex, problem.shape[0])
    if rows is not None and len(rows):
        canvas.rival_line(problem.points[[*rows, rows[0]]])


def _path(canvas: Canvas, problem: Any, result: Any) -> None:
    visited = [list(step["simplex"]) for step in result.trace]
    earlier = [rows for rows in visited if rows != list(result.simplex)]
    for number, rows in list(enumerate(earlier, start=1))[-_MOST_STEPS:]:
        corners = problem.points[rows]
        label = "earlier simplices, numbered" if number == len(earlier) else UNLABELLED
        canvas.hull(corners, label, FAINT_COLOUR, linestyle="--", fill=False)
        canvas.axes.annotate(str(number), canvas.project(corners).mean(axis=0), color="#555e68")


COLOURFUL = Picture(draw, draw_rival, shows_trace=True)
