"""Files of arrays: NumPy's .npy and .npz, and MATLAB's .mat. Nothing is unpickled."""

import math
from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..contract.problem import Problem
from ..inputs import InputError
from ..memory import require_memory
from ..npy import load_archive, load_array
from .names import role_of
from .request import Request
from .source import Source

#: Of the .npz files that `write` makes.
VERSION = 1


def read_npy(source: Source, request: Request) -> Content:
    """One array with a point in each row."""
    with source.open() as file:
        return _single_array(source.name, load_array(file, source.size), request.problem)


def read_npz(source: Source, request: Request) -> Content:
    """Arrays named after the arguments of the problem's class."""
    with source.open() as file:
        return named_arrays(source.name, load_archive(file), request)


def named_arrays(name: str, arrays: dict[str, Any], request: Request) -> Content:
    """Arrays by the names of the problem's arguments, or of its columns."""
    table = {}
    for key, array in arrays.items():
        role = role_of(key, request.problem.columns)
        table[role.argument if role else key] = array
    if not np.array_equal(table.pop("format_version", VERSION), VERSION):
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    if len(table) == 1:
        (array,) = table.values()
        return _single_array(name, array, request.problem)
    table.pop("problem", None)
    table = {key: array.item() if array.ndim == 0 else array for key, array in table.items()}
    log.info("%s: arrays %s", name, ", ".join(table))
    return request.problem.files.from_arrays(table)


def read_mat(source: Source, request: Request) -> Content:
    """The variables that the problem asks for."""
    from scipy.io import loadmat, whosmat

    rules = request.problem.files
    with source.open() as file:
        try:
            shapes = {name: shape for name, shape, _ in whosmat(file)}
        except NotImplementedError:
            raise InputError("MATLAB 7.3 files are not read; save it again with -v7") from None
        names = rules.matlab_variables(shapes)
        require_memory(sum(24 * math.prod(shapes[name]) for name in names), "reading this file")
        file.seek(0)
        loaded = loadmat(file, variable_names=names)
    log.info("%s: variables %s", source.name, ", ".join(names))
    return rules.from_matlab({name: loaded[name] for name in names})


def _single_array(name: str, array: np.ndarray, problem: type[Problem]) -> Content:
    """If the problem needs a column besides the coordinates, that is the last."""
    required = [column.argument for column in problem.columns if column.required]
    if not required or array.ndim != 2 or array.shape[1] < 2:
        log.info("%s: shape %s; all columns are coordinates", name, array.shape)
        return Content({"points": array})
    log.info("%s: shape %s; %s from the last column", name, array.shape, required[0])
    return Content({"points": array[:, :-1], required[0]: array[:, -1]})
