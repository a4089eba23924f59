"""The table of pictures, and `plot`, which draws one."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problems.contract.problem import Problem
from ...problems.contract.results import Result
from ...problems.inputs import InputError
from ...problems.saving import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENDINGS = (".png", ".svg", ".pdf", ".jpg")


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

    from .maps import flatten
    from .overlay import draw_rival

    if not isinstance(result, problem.result_type):
        raise InputError(f"{problem.name} needs a {problem.result_type.__name__} to plot")
    if problem.name not in _painters():
        raise InputError(f"there is no picture of {problem.name}")
    ending = None if path is None else picture_ending(path)
    figure: Any = Figure(figsize=(6.4, 6.2), layout="constrained") if ax is None else ax.figure
    fields, map_note = problem.origin.outward(problem, result.to_dict()), ""
    if (globe := problem.origin.globe) and fields["center"]:
        if rival is not None:
            raise InputError("a map is true about one centre only, so it takes no rival")
        problem, result, map_note = flatten(problem, result, globe, fields)
    canvas = _painters()[problem.name](figure if ax is None else ax, problem, result)
    if map_note:
        canvas.axes.set(xlabel="km east", ylabel="km north")
        canvas.notes.append(map_note)
    if rival is not None:
        draw_rival(canvas, problem, rival)
    canvas.finish()
    title = _title(problem.name, fields, " km" if map_note else "")
    canvas.axes.set_title("\n".join([title, *canvas.notes]), fontsize=11)
    if ax is None:
        legend = figure.legend(loc="outside lower center", ncols=3, frameon=False)
    else:
        legend = ax.legend(fontsize="small")
    for text in legend.get_texts():
        text.set_parse_math(False)
    for handle in legend.get_lines():
        handle.set_markersize(7)
    figure = figure.figure  # The whole, if the axes lie in a subfigure.
    if path is not None:
        with replacing(Path(path)) as file:
            figure.savefig(file, format=ending, dpi=120)
    return figure


def picture_ending(path: str | os.PathLike[str]) -> str:
    """The image format that a path asks for."""
    if (ending := Path(path).suffix.lower()) not in ENDINGS:
        raise InputError(f"cannot write {path}: end its name with {', '.join(ENDINGS)}")
    return ending[1:]


def _painters() -> dict[str, Callable[..., Any]]:
    """Imported late, since matplotlib is slow to load and workers never draw."""
    from . import balls, hulls, lp

    return dict.fromkeys(("ball", "touching-ball", "inner-ball"), balls.ball) | {
        "cone": balls.cone,
        "k-ball": balls.k_ball,
        "colourful": hulls.colourful,
        "distance": hulls.distance,
        "lp": lp.lp,
    }


def _title(kind: str, fields: dict[str, Any], unit: str) -> str:
    title = f"{kind}: {fields['status'].replace('_', ' ')}"
    for name in ("radius", "distance", "value"):
        if (value := fields.get(name)) is not None:
            title += f", {name} {value:.6g}{unit}"
    return title
