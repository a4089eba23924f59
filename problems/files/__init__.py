"""Problems in files: the table of formats, and `read`."""

import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..base import Problem
from ..catalogue import PROBLEMS, problem_name
from ..inputs import InputError
from .arrays import read_mat, read_npy, read_npz
from .decoding import log
from .mesh import read_mesh
from .text import read_text
from .tsplib import read_tsplib
from .writing import write

__all__ = ["read", "write"]

#: A reader takes the path and the problem's name, and returns arrays by argument name.
#: Any other ending is read as text.
READERS: dict[str, Callable[[Path, str], dict[str, Any]]] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".tsp": read_tsplib,
    ".ply": read_mesh,
    ".obj": read_mesh,
    ".stl": read_mesh,
}
_FLAGS = {"k": "k", "target": "target", "c": "objective"}


def read(
    path: str | os.PathLike[str],
    problem: str = "ball",
    *,
    k: int | str | None = None,
    target: Any = None,
    objective: Any = None,
    columns: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
) -> Any:
    """Read a problem from a file. The logger ``pivotlab`` is told which columns were used.

    Parameters
    ----------
    path : path-like
        Delimited text, .npy, .npz, .mat, .tsp, .ply, .obj or .stl.
    problem : str
        Such as ``"ball"`` or ``"k-ball"``.
    k, target, objective : optional
        For ``k-ball``, ``colourful`` and ``lp``. They override what the file says.
    columns : str or list of str, optional
        Names or numbers from 1, as in ``"x,y,radius=4"``.
    delimiter, decimal, header, skip_rows : optional
        For a text file that does not show them clearly.

    Raises
    ------
    InputError
        With the file, the cause and, where one settles it, the option.
    """
    path, name = Path(path), problem_name(problem)
    given = _given(k=k, target=target, c=objective)
    for argument in given.keys() - inspect.signature(PROBLEMS[name]).parameters.keys():
        raise InputError(f"--{_FLAGS[argument]} does not apply to {name}")
    layout = _given(
        columns=columns, delimiter=delimiter, decimal=decimal, header=header, skip_rows=skip_rows
    )
    try:
        return _assemble(name, _fields(path, name, layout) | given)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _fields(path: Path, problem: str, layout: dict[str, Any]) -> dict[str, Any]:
    reader = READERS.get(path.suffix.lower())
    if reader and layout:
        raise InputError(f"--{next(iter(layout)).replace('_', '-')} applies to text files only")
    try:
        return reader(path, problem) if reader else read_text(path, problem, **layout)
    except InputError:
        raise
    except Exception as error:  # Each library has its own ways to fail on a damaged file.
        if isinstance(error, OSError) and error.strerror:
            raise InputError(error.strerror) from None
        if reader is None:
            raise
        raise InputError(f"not a sound {path.suffix} file ({error})") from None


def _assemble(name: str, fields: dict[str, Any]) -> Problem:
    if name == "lp" and "points" in fields:
        fields["A"] = fields.pop("points")
    if name == "distance" and "sets" in fields and "points" in fields:
        fields["a"], fields["b"] = _two_sets(fields.pop("points"), np.asarray(fields.pop("sets")))
    takes = inspect.signature(PROBLEMS[name]).parameters
    for argument, parameter in takes.items():
        if parameter.default is parameter.empty and argument not in fields:
            if argument in _FLAGS:
                raise InputError(f"{name} needs --{_FLAGS[argument]}")
            raise InputError(f"{name} needs {argument}, but the file has only {', '.join(fields)}")
    if unused := [field for field in fields if field not in takes or field.startswith("_")]:
        log.info("not used by %s: %s", name, ", ".join(unused))
    return PROBLEMS[name](**{key: value for key, value in fields.items() if key not in unused})


def _two_sets(points: np.ndarray, sets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points of the label that sorts first, and those of the other."""
    labels = np.unique(sets)
    if len(labels) != 2 or sets.shape != points.shape[:1]:
        shown = ", ".join(map(str, labels[:5]))
        raise InputError(
            f"set must give each row one of two labels, but has {len(labels)}: {shown}"
        )
    return points[sets == labels[0]], points[sets == labels[1]]
