"""NumPy's .npy and .npz, and the MATLAB layout of the colourful papers. Nothing is unpickled."""

import math
from typing import Any

import numpy as np

from ..colourful.problem import ColourfulLP
from ..contract.problem import Problem
from ..inputs import InputError
from ..lp.problem import LinearProgram
from ..memory import require_memory
from ..npy import load_archive, load_array
from .decoding import log
from .names import role_of
from .programs import from_matlab
from .request import Content, Request
from .source import Source

VERSION = 1
#: The variables of a .mat file that matter.
_POINTS = ("Pts", "ColorPartition", "b")
_PROGRAM = ("c", "f", "A", "b", "Aeq", "beq", "lb", "ub", "K", "intcon", "H")


def read_npy(source: Source, request: Request) -> Content:
    """One array with a point in each row."""
    with source.open() as file:
        return _bare(source.name, load_array(file, source.size), request.problem)


def read_npz(source: Source, request: Request) -> Content:
    """Arrays named after the arguments of the problem's class."""
    with source.open() as file:
        return named_arrays(source.name, load_archive(file), request)


def named_arrays(name: str, arrays: dict[str, Any], request: Request) -> Content:
    """Arrays by the names of the problem's arguments, or of its columns."""
    columns = request.problem.columns
    fields = {role.argument if (role := role_of(k, columns)) else k: v for k, v in arrays.items()}
    if not np.array_equal(fields.pop("format_version", VERSION), VERSION):
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    if len(fields) == 1:
        return _bare(name, fields.popitem()[1], request.problem)
    fields = {key: array.item() if array.ndim == 0 else array for key, array in fields.items()}
    fields.pop("problem", None)
    log.info("%s: arrays %s", name, ", ".join(fields))
    if request.problem is LinearProgram and fields.keys() & {"Aeq", "lb", "ub"}:
        return from_matlab({key: np.asarray(value) for key, value in fields.items()})
    return Content(fields)


def read_mat(source: Source, request: Request) -> Content:
    """``Pts`` with a point in each column, and perhaps ``ColorPartition`` and ``b``; or an LP."""
    from scipy.io import loadmat, whosmat

    with source.open() as file:
        try:
            shapes = {name: shape for name, shape, _ in whosmat(file)}
        except NotImplementedError:
            raise InputError("MATLAB 7.3 files are not read; save it again with -v7") from None
        program = request.problem is LinearProgram and "Pts" not in shapes
        needed = "A" if program else "Pts"
        if needed not in shapes and not (program and "Aeq" in shapes):
            raise InputError(
                f"there is no variable {needed}, only {', '.join(shapes) or 'nothing'}"
            )
        names = [name for name in (_PROGRAM if program else _POINTS) if name in shapes]
        require_memory(sum(24 * math.prod(shapes[name]) for name in names), "reading this file")
        file.seek(0)
        found = loadmat(file, variable_names=names)
    log.info("%s: variables %s", source.name, ", ".join(names))
    if program:
        return from_matlab({name: found[name] for name in names})
    fields = {"points": found["Pts"].T}
    if request.problem is ColourfulLP:
        d, m = shapes["Pts"]
        sizes = np.ravel(found.get("ColorPartition", [d + 1] * (m // (d + 1)))).astype(np.float64)
        if sizes.sum() != m or (sizes < 1).any() or (sizes % 1).any():
            raise InputError(f"ColorPartition must give whole sizes that sum to {m}, as in Pts")
        fields["colours"] = np.arange(1, len(sizes) + 1).repeat(sizes.astype(np.int64))
        fields["target"] = found["b"] if np.size(found.get("b", [])) else None
    return Content(fields)


def _bare(name: str, array: np.ndarray, problem: type[Problem]) -> Content:
    last = next((column.argument for column in problem.columns if column.required), None)
    if last is None or array.ndim != 2 or array.shape[1] < 2:
        log.info("%s: shape %s; all columns are coordinates", name, array.shape)
        return Content({"points": array})
    log.info("%s: shape %s; %s from the last column", name, array.shape, last)
    return Content({"points": array[:, :-1], last: array[:, -1]})
