"""The picture of a linear program, in the plane of its first two variables."""

from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats, Rows
from .canvas import (
    ANSWER_COLOUR,
    DATA_COLOUR,
    FAINT_COLOUR,
    MARK_COLOUR,
    UNLABELLED,
    Canvas,
    Picture,
    Target,
    rival_points,
)

#: How many of the rows nearest to the answer are drawn as lines.
_MOST_LINES = 40
#: The feasible region is shaded in so many vertical strips.
_STRIPS = 400
#: The view reaches at least this share of its centre's coordinates, or they would round to one.
_NARROWEST_VIEW = 1e-9


class _Slice(NamedTuple):
    """The constraints in the plane through `center`: rows @ (y − center) ≤ slack."""

    rows: Floats
    slack: Floats
    center: Floats


def draw(target: Target, problem: Any, result: Any) -> Canvas:
    """The feasible region near the answer, the basis, and the direction of descent."""
    n = len(problem.c)
    canvas = Canvas(target, np.eye(2))
    if n > 2:
        canvas.notes.append(f"slice of {n} dimensions through the answer")
    point = _focus(problem, result)
    plane = _Slice(_first_two(problem.A), problem.b - problem.A @ point, _first_two(point))

    # A row without the first two variables has no line in this plane.
    lengths = np.linalg.norm(plane.rows, axis=1)
    visible = np.flatnonzero(lengths)
    distances = np.abs(plane.slack[visible]) / lengths[visible]
    order = np.argsort(distances)
    nearest = visible[order]
    half_width = _half_width(distances[order], nearest, result)
    half_width = max(half_width, _NARROWEST_VIEW * float(np.abs(plane.center).max()))

    _region(canvas, plane, half_width)
    _lines(canvas, plane, np.sort(nearest[:_MOST_LINES]), half_width, FAINT_COLOUR, "nearest rows")
    _lines(canvas, plane, np.intersect1d(result.basis, visible), half_width, MARK_COLOUR, "basis")
    if result.x.size:
        canvas.marks(plane.center[None], "x", color=ANSWER_COLOUR, marker="o")
        if result.ray.size:
            _arrow(canvas, plane.center, _first_two(result.ray), half_width / 3, "ray")
        else:
            name = "c" if problem.origin.sign < 0 else "−c"  # A maximum's own c points there.
            _arrow(canvas, plane.center, _first_two(-problem.c), half_width / 3, name)
    limits = np.array([-half_width, half_width])
    canvas.axes.set(xlim=plane.center[0] + limits, ylim=plane.center[1] + limits)
    canvas.has_fixed_limits = True
    names = problem.files.variable_names(problem)
    for axis, name in zip((canvas.axes.xaxis, canvas.axes.yaxis), names, strict=False):
        axis.set_label_text(name, parse_math=False)
    return canvas


def draw_rival(canvas: Canvas, problem: Any, rival: Any) -> None:
    """The first two coordinates of the rival's point."""
    canvas.rival_line([_first_two(point) for point in rival_points(problem, rival)])


def _first_two(values: Floats) -> Floats:
    """The first two entries of a vector or of each row, with a zero if there is only one."""
    return values @ np.eye(values.shape[-1], 2)


def _focus(problem: Any, result: Any) -> Floats:
    """The answer's point, or else where the rows of its basis come closest to meeting."""
    if result.x.size:
        return result.x
    if result.basis.size:
        return np.linalg.lstsq(problem.A[result.basis], problem.b[result.basis])[0]
    return np.zeros(len(problem.c))


def _half_width(distances: Floats, rows: Rows, result: Any) -> float:
    """How far the view reaches, given the rising distances of these rows from its centre."""
    if result.farkas.size:  # The rows that contradict each other must be seen to cross.
        farthest = float(distances[np.isin(rows, result.basis)].max(initial=0))
        if farthest:
            return 4 * farthest
    median = float(distances[len(distances) // 2]) if distances.size else 0.0
    return 1.3 * median or float(distances.max(initial=1))


def _region(canvas: Canvas, plane: _Slice, half_width: float) -> None:
    """Shade, for each step along the first variable, the feasible range of the second."""
    first, second = plane.rows.T
    bounds_above = second > 0
    bounds_below = second < 0
    steps = np.linspace(-half_width, half_width, _STRIPS)
    low = np.zeros(_STRIPS)
    high = np.zeros(_STRIPS)
    for strip, step in enumerate(steps):
        slack = plane.slack - first * step
        if (slack[second == 0] >= 0).all():
            low[strip] = (slack[bounds_below] / second[bounds_below]).max(initial=-half_width)
            high[strip] = (slack[bounds_above] / second[bounds_above]).min(initial=half_width)
    feasible = high > low
    if feasible.any():
        x, y = plane.center
        style = {"color": DATA_COLOUR, "alpha": 0.2, "lw": 0}
        canvas.axes.fill_between(x + steps, y + low, y + high, feasible, label="feasible", **style)


def _lines(
    canvas: Canvas, plane: _Slice, rows: Rows, half_width: float, colour: str, label: str
) -> None:
    for row in rows:
        length = np.linalg.norm(plane.rows[row])
        normal = plane.rows[row] / length
        distance = plane.slack[row] / length
        if abs(distance) > 2 * half_width:  # It is out of view.
            continue
        nearest_point = plane.center + distance * normal
        second_point = nearest_point + half_width * np.array([normal[1], -normal[0]])
        canvas.axes.axline(nearest_point, second_point, color=colour, lw=0.9, label=label)
        label = UNLABELLED


def _arrow(canvas: Canvas, start: Floats, direction: Floats, length: float, name: str) -> None:
    norm = float(np.linalg.norm(direction))
    if norm:
        tip = start + direction * length / norm
        arrow = {"arrowstyle": "<-", "color": ANSWER_COLOUR}
        canvas.axes.annotate(name, start, tip, arrowprops=arrow, color=ANSWER_COLOUR)


LP = Picture(draw, draw_rival)
