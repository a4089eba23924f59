"""Saving a problem so that `read` gives it back, digit for digit."""

import csv
import io
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..contract.files import log
from ..contract.problem import Problem
from ..inputs import InputError
from ..saving import replacing
from . import arrays
from .settings import setting_lines

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save a problem as .csv, .tsv, .txt or .npz; plain points also as .npy.

    A failure leaves an existing file as it was.
    """
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in (*_DELIMITERS, ".npz", ".npy"):
        raise InputError(f"cannot write {path}: end its name with .csv, .tsv, .txt, .npz or .npy")
    if ending == ".npy" and not _is_plain_points(problem):
        raise InputError(f"cannot write {path}: .npy holds plain points only; use .npz or .csv")
    if ending != ".npz" and not problem.origin.objective.is_plain:
        log.warning("%s lacks the sense and constant of the objective; .npz keeps them", path.name)
    with replacing(path) as file:
        if ending == ".npy":
            np.save(file, problem.to_table()["points"])
        elif ending == ".npz":
            _write_arrays(file, problem)
        else:
            _write_table(file, problem, _DELIMITERS[ending], path.name)


def _is_plain_points(problem: Problem) -> bool:
    """Whether the table has only points, and single values that can be given again to `read`."""
    single_values = {option.argument for option in problem.options if option.kind == "value"}
    return problem.to_table().keys() - single_values == {"points"}


def _write_arrays(file: BinaryIO, problem: Problem) -> None:
    named = {
        name: _without_objects(value)
        for name, value in problem.arguments().items()
        if value is not None
    }
    named |= problem.files.origin_arrays(problem)
    np.savez(file, format_version=arrays.VERSION, problem=problem.name, **named)


def _write_table(file: BinaryIO, problem: Problem, delimiter: str, name: str) -> None:
    table = problem.to_table()
    points = table.pop("points")
    settings = {}
    for option in problem.options:
        if option.argument in table:
            settings[option] = table.pop(option.argument)
    columns = {}
    for column in problem.columns:
        if column.argument in table:
            columns[column.name] = _without_objects(table.pop(column.argument)).tolist()
    if table:
        log.warning(
            "%s lacks %s, which %s declares as no column or option; .npz keeps every argument",
            name,
            ", ".join(table),
            problem.name,
        )

    text = io.TextIOWrapper(file, "utf-8", newline="")
    text.writelines(setting_lines(settings))
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    letter = problem.files.coordinate_letter
    writer.writerow([*(f"{letter}{j + 1}" for j in range(points.shape[1])), *columns])
    for point, *cells in zip(points, *columns.values(), strict=True):
        writer.writerow([*point.tolist(), *cells])
    text.detach()  # The caller closes the file.


def _without_objects(value: Any) -> Any:
    """A value that needs no pickle. Labels of one plain type stay, and others become their repr."""
    if not isinstance(value, np.ndarray) or value.dtype != object:
        return value
    types = {type(label) for label in value}
    if len(types) == 1 and issubclass(types.pop(), (str, int, float, np.generic)):
        return np.array(list(value))
    return np.array([repr(label) for label in value])
