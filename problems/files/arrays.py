"""Files of arrays: NumPy's .npy and .npz, and arrays by name. Nothing is unpickled."""

from typing import Any

import numpy as np

from ..catalogue import OPTIONS
from ..contract.files import Content, log
from ..contract.problem import Problem, data_parameters
from ..inputs import InputError
from ..npy import load_archive, load_array
from .names import role_of
from .request import Request
from .source import Source
from .typed import read_columns

#: Of the .npz files that `write` makes.
VERSION = 1


def read_npy(source: Source, request: Request) -> Content:
    """One array with a point in each row, or with a named field for each column."""
    with source.open() as file:
        return _single_array(source.name, load_array(file, source.size), request)


def read_npz(source: Source, request: Request) -> Content:
    """Arrays named after the arguments of the problem's class."""
    unread: list[str] = []
    with source.open() as file:
        arrays = load_archive(file, unread)
    for key in unread:
        if not arrays or takes(request.problem, key):
            raise InputError(
                f"{key} holds pickled objects, which are never loaded, or is no array; "
                "save plain arrays"
            )
    warn_of_unused(source.name, unread)
    return named_arrays(source.name, arrays, request)


def named_arrays(name: str, arrays: dict[str, Any], request: Request) -> Content:
    """Arrays by the names of the problem's arguments, or of its columns."""
    kind = request.problem
    options = {option.name: option.argument for option in kind.options}
    table = {}
    keys = {}
    for key, array in arrays.items():
        role = role_of(key, kind.columns)
        argument = role.argument if role else options.get(key, key)
        if kind.files.takes_array(key):
            argument = key
        if keys.setdefault(argument, key) != key:
            raise InputError(f"{keys[argument]} and {key} mean the same; keep one")
        table[argument] = array
    if not np.array_equal(table.pop("format_version", VERSION), VERSION):
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    if len(table) == 1:
        (array,) = table.values()
        return _single_array(name, array, request)
    table.pop("problem", None)
    table = {key: array.item() if array.ndim == 0 else array for key, array in table.items()}
    log.info("%s: arrays %s", name, ", ".join(table))
    return kind.files.from_arrays(_with_points(name, table, kind))


def takes(kind: type[Problem], key: str) -> bool:
    """Whether an array of this name is data of the problem."""
    names = {"points", *data_parameters(kind), *(option.name for option in kind.options)}
    names |= {column.argument for column in kind.columns}
    return key in names or role_of(key, kind.columns) is not None or kind.files.takes_array(key)


def warn_of_unused(name: str, keys: list[str]) -> None:
    """Name the parts of a file that are passed over. Another problem's options cannot matter."""
    of_others = {option.argument for option in OPTIONS.values()}
    if doubtful := [key for key in keys if key not in of_others]:
        log.warning("%s: not used: %s", name, ", ".join(doubtful))
    if harmless := [key for key in keys if key in of_others]:
        log.info("%s: not used by this problem: %s", name, ", ".join(harmless))


def _with_points(name: str, table: dict[str, Any], kind: type[Problem]) -> dict[str, Any]:
    """The only matrix holds the points, whatever its name."""
    matrices = [key for key, value in table.items() if np.ndim(value) == 2]
    is_plain = kind.coordinates == "points" and "points" not in table
    if not is_plain or len(matrices) != 1 or takes(kind, matrices[0]):
        return table
    log.info("%s: the points are %s", name, matrices[0])
    return {"points" if key == matrices[0] else key: value for key, value in table.items()}


def _single_array(name: str, array: np.ndarray, request: Request) -> Content:
    """If the problem needs a column besides the coordinates, that is the last."""
    if array.dtype.names and array.ndim == 1:
        fields = list(array.dtype.names)
        return read_columns(name, fields, [array[field] for field in fields], request)
    if array.ndim == 2 and (request.columns or request.group_by):
        return read_columns(name, None, list(array.T), request)
    required = [column.argument for column in request.problem.columns if column.required]
    if not required or array.ndim != 2 or array.shape[1] < 2:
        log.info("%s: shape %s; all columns are coordinates", name, array.shape)
        return Content({"points": array})
    log.info("%s: shape %s; %s from the last column", name, array.shape, required[0])
    return Content({"points": array[:, :-1], required[0]: array[:, -1]})
