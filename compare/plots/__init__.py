"""The table of pictures, and `plot`, which draws one.

matplotlib is slow to load, so it is imported only once something is drawn.
"""

import importlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problems.contract.problem import Problem
from ...problems.contract.results import Result
from ...problems.inputs import InputError
from ...problems.saving import replacing
from ..built_in import is_built_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .canvas import Picture

ENDINGS = (".png", ".svg", ".pdf", ".jpg")

#: For each problem, the module here and the name of its `Picture` there.
_PICTURES = {
    "ball": ("ball", "BALL"),
    "touching-ball": ("ball", "BALL"),
    "inner-ball": ("ball", "BALL"),
    "cone": ("ball", "CONE"),
    "k-ball": ("k_ball", "K_BALL"),
    "colourful": ("colourful", "COLOURFUL"),
    "distance": ("distance", "DISTANCE"),
    "lp": ("lp", "LP"),
    "ellipsoid": ("ellipsoid", "ELLIPSOID"),
}


def plot(
    problem: Problem,
    result: Result,
    path: str | os.PathLike[str] | None = None,
    *,
    ax: "Axes | None" = None,
    rival: Result | None = None,
) -> "Figure":
    """Draw an answer among its data.

    Balls are drawn in two or three dimensions, the rest in two. Higher dimensions are projected,
    and the title says so. A colourful result with a trace shows the path to its simplex. Places
    read with `geographic` are drawn on a map about the answer's centre.

    Parameters
    ----------
    problem : Problem
    result : Result
    path : path-like, optional
        Where to save the picture, as .png, .svg, .pdf or .jpg.
    ax : matplotlib axes, optional
        Draw here, and not into a new figure. Flat axes show three dimensions projected.
    rival : Result, optional
        Another answer, drawn dashed.
    """
    from matplotlib.figure import Figure

    from .maps import draw_on_map

    if not isinstance(result, problem.result_type):
        raise InputError(f"{problem.name} needs a {problem.result_type.__name__} to plot")
    picture = find_picture(problem)
    ending = None if path is None else picture_ending(path)
    target = Figure(figsize=(6.4, 6.2), layout="constrained") if ax is None else ax

    fields = problem.origin.outward(problem, result.to_dict())
    on_map = bool(problem.origin.globe and fields[problem.answer_fields[0]])
    if on_map and rival is not None:
        raise InputError("a map is true about one centre only, so it takes no rival")
    if on_map:
        canvas = draw_on_map(picture, target, problem, result, fields)
    else:
        canvas = picture.draw(target, problem, result)
    if rival is not None:
        picture.draw_rival(canvas, problem, rival)
    canvas.finish(_title(problem, result, fields, " km" if on_map else ""), legend_below=ax is None)

    figure = canvas.axes.figure.figure  # The whole figure, if the axes lie in a subfigure.
    if path is not None:
        with replacing(Path(path)) as file:
            figure.savefig(file, format=ending, dpi=120)
    return figure


def has_picture(problem: Problem) -> bool:
    """Whether `plot` can draw this kind of problem."""
    return is_built_in(problem) and problem.name in _PICTURES


def find_picture(problem: Problem) -> "Picture":
    """How this kind of problem is drawn."""
    if not has_picture(problem):
        raise InputError(f"there is no picture of {problem.name}")
    module, name = _PICTURES[problem.name]
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


def picture_ending(path: str | os.PathLike[str]) -> str:
    """The image format that a path asks for."""
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"cannot write {path}: end its name with {', '.join(ENDINGS)}")
    return ending.removeprefix(".")


def _title(problem: Problem, result: Result, fields: dict[str, Any], unit: str) -> str:
    """The problem, the status, and the answer's value if it has one."""
    title = f"{problem.name}: {fields['status'].replace('_', ' ')}"
    for name in problem.answer_fields:
        if isinstance(fields[name], (int, float)):
            text = f"{fields[name]:.6g}"
            if name == "value":
                text = problem.origin.objective.show(getattr(result, name), 6)
            title += f", {name.replace('_', ' ')} {text}{unit}"
    return title
