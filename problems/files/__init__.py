"""Problems in files: `read` and `write`."""

import inspect
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..ball.problem import EnclosingBall
from ..catalogue import OPTIONS, find_problem
from ..contract.geography import Globe
from ..contract.origin import Origin
from ..contract.problem import Problem
from ..distance.problem import PolytopeDistance
from ..inputs import InputError, as_matrix, unknown
from ..k_ball.problem import KEnclosingBall
from ..lp.problem import LinearProgram
from .decoding import log
from .formats import TEXT, find_format
from .names import role_of
from .request import Content, NoRowsError, Request
from .sheets import read_frame
from .source import open_source
from .writing import write

__all__ = ["read", "write"]

#: The options of `read` that say where in a file the table is.
LAYOUT = ("columns", "delimiter", "decimal", "header", "skip_rows", "sheet")


def read(
    path: Any,
    problem: str | type[Problem] = "ball",
    *,
    columns: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    sheet: str | None = None,
    group_by: str | None = None,
    geographic: bool = False,
    **options: Any,
) -> Any:
    """Read a problem from a file. The logger ``pivotlab`` is told which columns were used.

    Parameters
    ----------
    path : path-like or DataFrame
        docs/files.md lists the formats; ``"-"`` is standard input. For ``distance``, also a pair.
    problem : str or a subclass of Problem
        Such as ``"ball"`` or ``"k-ball"``.
    columns : str or list of str, optional
        Names or numbers from 1, as in ``"x,y,radius=4"``.
    delimiter, decimal, header, skip_rows, sheet : optional
        For a file that does not show them clearly.
    group_by : str, optional
        A column that is no coordinate, and is kept as ``problem.origin.groups``.
    geographic : bool
        Take latitudes and longitudes as places on a sphere. The problem then has three columns,
        in kilometres, and ``problem.origin.outward`` gives an answer in degrees.
    **options
        The problem's own: ``k``, ``target`` or ``objective``. They override what the file says.

    Raises
    ------
    InputError
        With the file, the cause and, where one settles it, the option.
    """
    kind = find_problem(problem)
    own, given = {option.name: option.argument for option in kind.options}, {}
    for name in options.keys() - own.keys() - OPTIONS.keys():
        raise unknown(name, "option", [*own, *LAYOUT])
    for name, value in options.items():
        if value is not None and name not in own:
            raise InputError(f"--{name} does not apply to {kind.name}")
        given |= {} if value is None else {own[name]: value}
    if geographic and kind not in (EnclosingBall, KEnclosingBall):
        raise InputError("--geographic is for ball and k-ball")
    layout = columns, delimiter, decimal, header, skip_rows, sheet
    request = Request(kind, *layout, group_by, geographic or None)
    if isinstance(path, (list, tuple)):
        return _pair(path, request)
    place = "the DataFrame" if hasattr(path, "columns") else path
    try:
        return _assemble(_content(path, request, given), request, given, str(place))
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def _content(path: Any, request: Request, given: dict[str, Any]) -> Content:
    found = None
    try:
        if hasattr(path, "columns"):
            _require_options(request, "a DataFrame", ("columns", "group_by"))
            return read_frame(path, request)
        if not isinstance(path, (str, os.PathLike)):
            raise InputError(f"give a path or a DataFrame, not {type(path).__name__}")
        found = find_format(source := open_source(Path(path)))
        _require_options(request, f"{found.name} files", found.options)
        assert found.read
        return found.read(source, request)
    except NoRowsError as error:
        # Without the heading of b, an empty file is more likely a failed download than an LP.
        headed = any(role_of(name, LinearProgram.columns[:1]) for name in error.args)
        if request.problem is LinearProgram and "c" in given and headed:
            log.warning("%s has no rows, so x is free", path)
            return Content({"points": np.empty((0, np.size(given["c"]))), "b": np.empty(0)})
        raise InputError("there are no rows of numbers") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each library has its own ways to fail on a damaged file.
        if isinstance(error, OSError) and error.strerror:
            raise InputError(error.strerror) from None
        if found in (None, TEXT):
            raise
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"not a sound {found.name} file ({cause})") from None


def _require_options(request: Request, what: str, options: tuple[str, ...]) -> None:
    for name in (*LAYOUT, "group_by"):
        if getattr(request, name) is not None and name not in options:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")


def _assemble(content: Content, request: Request, given: dict[str, Any], place: str) -> Problem:
    kind, table, globe = request.problem, content.table | given, None
    if request.geographic:
        globe, table["points"] = _on_globe(content)
    elif content.latitude_first is not None:
        remedy = "`solve --geographic` works on the sphere, for ball and k-ball"
        log.warning(
            "%s holds latitudes and longitudes, which are taken as planar; %s", place, remedy
        )
    objective = {} if "c" in given else content.objective
    if objective.get("sign", 1) < 0 or objective.get("constant"):
        log.warning(
            "%s has a maximum or a constant, and lp minimises c·x: `solve` gives the file's value, "
            "and all else that of %g × (the objective − %g)",
            place,
            *objective.values(),
        )
    fields, flags = kind.table_arguments(table), {o.argument: o.name for o in kind.options}
    takes = {
        n: p for n, p in inspect.signature(kind).parameters.items() if p.kind != p.KEYWORD_ONLY
    }
    for argument, parameter in takes.items():
        if parameter.default is parameter.empty and argument not in fields:
            if argument in flags:
                raise InputError(f"{kind.name} needs --{flags[argument]}")
            held = ", ".join(fields)
            raise InputError(f"{kind.name} needs {argument}, but the file has only {held}")
    if unused := [field for field in fields if field not in takes]:
        log.info("not used by %s: %s", kind.name, ", ".join(unused))
    problem, labels = kind(**{k: v for k, v in fields.items() if k not in unused}), content.labels
    if labels is not None and (rows := kind.table_rows(table)) is not None:
        labels = [labels[row] for row in rows]
    problem.origin = Origin(labels, content.headings, content.groups, globe, **objective)
    return problem


def _on_globe(content: Content) -> tuple[Globe, Any]:
    degrees = as_matrix(content.table.get("points"), "points")
    if content.latitude_first is None or degrees.shape[1] != 2:
        raise InputError(
            "--geographic must know the two columns of degrees; name them, as in "
            "--columns lat=1,lon=2"
        )
    if content.table.get("radii") is not None:
        raise InputError("--geographic takes points without radii; remove that column")
    globe = Globe(content.latitude_first)
    return globe, globe.points(degrees)


def _pair(paths: Sequence[Any], request: Request) -> Problem:
    """Two files of points, as the two sets of a distance."""
    if request.problem is not PolytopeDistance or len(paths) != 2:
        raise InputError(f"{request.problem.name} takes one file; only distance takes two")
    layout = {name: getattr(request, name) for name in LAYOUT}
    first, second = (read(path, EnclosingBall, **layout) for path in paths)
    if first.radii is not None or second.radii is not None:
        raise InputError("distance is between points, but there is a column of radii")
    ours, theirs = (tuple(map(str.lower, part.origin.headings)) for part in (first, second))
    # The same headings in another order are the same axes.
    order = [theirs.index(name) for name in ours] if sorted(ours) == sorted(set(theirs)) else []
    problem = PolytopeDistance(first.points, second.points[:, order] if order else second.points)
    names = first.origin.labels, second.origin.labels
    if names[0] is not None and names[1] is not None:
        problem.origin = Origin([*names[0], *names[1]], first.origin.headings)
    return problem
