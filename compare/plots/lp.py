"""A picture of a linear program, in the plane of its first two variables."""

from typing import Any

import numpy as np

from ...problems.inputs import Floats
from .canvas import ANSWER, FAINT, INK, MARK, Canvas, Place

#: The rows nearest to the point that are drawn as lines, and the cells along a side of the region.
_LINES, _CELLS = 40, 400


def lp(where: Place, problem: Any, result: Any) -> Canvas:
    """The feasible region near the answer, the basis, and the direction of descent."""
    n, basis = len(problem.c), result.basis
    point = result.x
    if not point.size:
        point = (
            np.linalg.lstsq(problem.A[basis], problem.b[basis])[0] if basis.size else np.zeros(n)
        )
    canvas, pick = Canvas(where, np.eye(2)), np.eye(n, 2)
    if n > 2:
        canvas.notes.append(f"slice of {n} dimensions through the answer")
    rows, slack, place = problem.A @ pick, problem.b - problem.A @ point, point @ pick
    lengths = np.linalg.norm(rows, axis=1)
    seen = np.flatnonzero(lengths)
    near = seen[np.argsort(np.abs(slack[seen]) / lengths[seen])]
    gaps = np.abs(slack[near]) / lengths[near]
    reach = 1.3 * (float(gaps[len(gaps) // 2]) if gaps.size else 0) or float(gaps.max(initial=1))
    if result.farkas.size:  # The rows that contradict each other must be seen to cross.
        reach = 4 * float(gaps[np.isin(near, basis)].max(initial=0)) or reach
    steps = np.linspace(-reach, reach, _CELLS)
    _region(canvas, rows, slack, place, steps)
    for chosen, colour, label in ((near[:_LINES], FAINT, "nearest rows"), (basis, MARK, "basis")):
        for count, row in enumerate(np.intersect1d(chosen, seen)):
            foot = place + rows[row] * slack[row] / lengths[row] ** 2
            along = foot + reach * rows[row, ::-1] * [1, -1] / lengths[row]
            canvas.axes.axline(foot, along, color=colour, lw=0.9, label="_" if count else label)
    if result.x.size:
        canvas.marks(place[None], "x", color=ANSWER, marker="o")
    way, name = (result.ray, "ray") if result.ray.size else (-problem.c, "−c")
    if result.x.size and (size := float(np.linalg.norm(way @ pick))):
        tip, arrow = place + way @ pick * reach / size / 3, {"arrowstyle": "<-", "color": ANSWER}
        canvas.axes.annotate(name, place, tip, arrowprops=arrow, color=ANSWER)
    canvas.axes.set(xlim=place[0] + steps[[0, -1]], ylim=place[1] + steps[[0, -1]])
    canvas.fixed = True
    return canvas


def _region(canvas: Canvas, rows: Floats, slack: Floats, place: Floats, steps: Floats) -> None:
    """Shade, for each step along the first variable, the feasible range of the second."""
    up, down, level = rows[:, 1] > 0, rows[:, 1] < 0, rows[:, 1] == 0
    low, high = np.empty((2, len(steps)))
    for index, step in enumerate(steps):
        left = slack - rows[:, 0] * step
        low[index] = (left[down] / rows[down, 1]).max(initial=steps[0])
        high[index] = (left[up] / rows[up, 1]).min(initial=steps[-1])
        high[index] = high[index] if (left[level] >= 0).all() else low[index]
    if (inside := high > low).any():
        bounds = place[0] + steps, place[1] + low, place[1] + high
        canvas.axes.fill_between(*bounds, inside, color=INK, alpha=0.2, lw=0, label="feasible")
