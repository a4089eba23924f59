"""Problems in files: the table of formats, and `read`."""

import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..base import Problem
from ..catalogue import OPTIONS, find_problem
from ..inputs import InputError, unknown
from .arrays import read_mat, read_npy, read_npz
from .decoding import log
from .mesh import read_mesh
from .text import read_text
from .tsplib import read_tsplib
from .writing import write

__all__ = ["read", "write"]

#: A reader takes the path and the problem's class, and returns arrays by argument name.
#: Any other ending is read as text.
READERS: dict[str, Callable[[Path, type[Problem]], dict[str, Any]]] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".tsp": read_tsplib,
    ".ply": read_mesh,
    ".obj": read_mesh,
    ".stl": read_mesh,
}
#: The options of `read` that say how a text file is laid out.
LAYOUT = ("columns", "delimiter", "decimal", "header", "skip_rows")


def read(
    path: str | os.PathLike[str],
    problem: str | type[Problem] = "ball",
    *,
    columns: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    **options: Any,
) -> Any:
    """Read a problem from a file. The logger ``pivotlab`` is told which columns were used.

    Parameters
    ----------
    path : path-like
        Delimited text, .npy, .npz, .mat, .tsp, .ply, .obj or .stl.
    problem : str or a subclass of Problem
        Such as ``"ball"`` or ``"k-ball"``.
    columns : str or list of str, optional
        Names or numbers from 1, as in ``"x,y,radius=4"``.
    delimiter, decimal, header, skip_rows : optional
        For a text file that does not show them clearly.
    **options
        The problem's own: ``k``, ``target`` or ``objective``. They override what the file says.

    Raises
    ------
    InputError
        With the file, the cause and, where one settles it, the option.
    """
    path, kind = Path(path), find_problem(problem)
    own, given = {option.name: option.argument for option in kind.options}, {}
    for name in options.keys() - own.keys() - OPTIONS.keys():
        raise unknown(name, "option", [*own, *LAYOUT])
    for name, value in _given(**options).items():
        if name not in own:
            raise InputError(f"--{name} does not apply to {kind.name}")
        given[own[name]] = value
    layout = _given(
        columns=columns, delimiter=delimiter, decimal=decimal, header=header, skip_rows=skip_rows
    )
    try:
        return _assemble(kind, _fields(path, kind, layout) | given)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _fields(path: Path, problem: type[Problem], layout: dict[str, Any]) -> dict[str, Any]:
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


def _assemble(kind: type[Problem], table: dict[str, Any]) -> Problem:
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
    return kind(**{key: value for key, value in fields.items() if key not in unused})
