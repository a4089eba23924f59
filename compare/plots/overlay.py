"""A second answer in a picture, such as the wrong one beside the right one."""

from typing import Any

from matplotlib.patches import Circle

from ...problems.contract.answers import read_point, read_rows
from .canvas import Canvas

_STYLE: Any = {"color": "#9b1d8f", "linestyle": "--", "marker": "x", "markersize": 9}
_LABEL = "the solver's answer"


def draw_rival(canvas: Canvas, problem: Any, rival: Any) -> None:
    """Whatever of its point is usable."""
    if hasattr(rival, "simplex"):
        rows = read_rows(rival.simplex, problem.shape[0])
        places = [] if rows is None else list(problem.points[[*rows, rows[0]]])
    else:
        found = (
            read_point(getattr(rival, name), problem.shape[1]) for name in problem.answer_fields
        )
        places = [place for place in found if place is not None and abs(place).max() < 1e100]
    if not places or (problem.name == "cone" and problem.shape[1] > 2):
        return
    flat = canvas.flat(places)[:, ::-1] if problem.name == "cone" else canvas.flat(places)
    canvas.axes.plot(*flat.T, label=_LABEL, **_STYLE)
    if hasattr(rival, "radius") and canvas.size == 2:
        radius = rival.radius if 0 <= rival.radius < 1e100 else problem.check(rival).value
        canvas.axes.add_patch(Circle(flat[0], radius, fill=False, color=_STYLE["color"], ls="--"))
