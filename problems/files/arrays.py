"""NumPy's .npy and .npz, and the MATLAB layout of the colourful papers. Nothing is unpickled."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..base import Problem
from ..colourful import ColourfulLP
from ..inputs import InputError
from ..memory import require_memory
from ..npy import load_archive, load_array
from .decoding import log
from .names import role_of

VERSION = 1


def read_npy(path: Path, problem: type[Problem]) -> dict[str, Any]:
    """One array with a point in each row."""
    with path.open("rb") as file:
        return _bare(path, load_array(file, path.stat().st_size), problem)


def read_npz(path: Path, problem: type[Problem]) -> dict[str, Any]:
    """Arrays named after the arguments of the problem's class."""
    fields = {}
    for name, array in load_archive(path).items():
        role = role_of(name, problem.columns)
        fields[role.argument if role else name] = array
    if not np.array_equal(fields.pop("format_version", VERSION), VERSION):
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    if len(fields) == 1:
        return _bare(path, fields.popitem()[1], problem)
    fields = {name: array.item() if array.ndim == 0 else array for name, array in fields.items()}
    fields.pop("problem", None)
    log.info("%s: arrays %s", path.name, ", ".join(fields))
    return fields


def read_mat(path: Path, problem: type[Problem]) -> dict[str, Any]:
    """``Pts`` with a point in each column, and perhaps ``ColorPartition`` and target ``b``."""
    from scipy.io import loadmat, whosmat

    try:
        shapes = {name: shape for name, shape, _ in whosmat(str(path))}
    except NotImplementedError:
        raise InputError("MATLAB 7.3 files are not read; save it again with -v7") from None
    if "Pts" not in shapes:
        raise InputError(f"there is no variable Pts, only {', '.join(shapes) or 'nothing'}")
    names = [name for name in ("Pts", "ColorPartition", "b") if name in shapes]
    require_memory(sum(24 * math.prod(shapes[name]) for name in names), "reading this file")
    found = loadmat(str(path), variable_names=names)
    fields = {"points": found["Pts"].T}
    if problem is ColourfulLP:
        d, m = shapes["Pts"]
        sizes = np.ravel(found.get("ColorPartition", [d + 1] * (m // (d + 1)))).astype(np.float64)
        if sizes.sum() != m or (sizes < 1).any() or (sizes % 1).any():
            raise InputError(f"ColorPartition must give whole sizes that sum to {m}, as in Pts")
        fields["colours"] = np.arange(1, len(sizes) + 1).repeat(sizes.astype(np.int64))
        fields["target"] = found["b"] if np.size(found.get("b", [])) else None
    log.info("%s: variables %s", path.name, ", ".join(names))
    return fields


def _bare(path: Path, array: np.ndarray, problem: type[Problem]) -> dict[str, Any]:
    last = next((column.argument for column in problem.columns if column.required), None)
    if last is None or array.ndim != 2 or array.shape[1] < 2:
        log.info("%s: shape %s; all columns are coordinates", path.name, array.shape)
        return {"points": array}
    log.info("%s: shape %s; %s from the last column", path.name, array.shape, last)
    return {"points": array[:, :-1], last: array[:, -1]}
