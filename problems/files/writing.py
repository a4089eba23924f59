"""Saving a problem so that `read` gives it back, digit for digit."""

import csv
import io
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..base import Problem
from ..inputs import InputError
from . import arrays, text
from .atomic import replacing

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_COLUMNS = {"radii": "radius", "enclose": "enclose", "colours": "colour", "sets": "set", "b": "b"}


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save a problem as .csv, .tsv, .txt or .npz; plain points also as .npy.

    A failure leaves an existing file as it was.
    """
    path = Path(path)
    ending = path.suffix.lower()
    fields = {name: value for name, value in problem.arguments().items() if value is not None}
    if "colours" in fields and fields["colours"].dtype == object:
        fields["colours"] = _plain_labels(fields["colours"])
    if ending not in (*_DELIMITERS, ".npz", ".npy"):
        raise InputError(f"cannot write {path}: end its name with .csv, .tsv, .txt, .npz or .npy")
    if ending == ".npy" and set(fields) - {"k"} != {"points"}:
        raise InputError(f"cannot write {path}: .npy holds plain points only; use .npz or .csv")
    with replacing(path) as file:
        if ending == ".npy":
            np.save(file, fields["points"])
        elif ending == ".npz":
            np.savez(file, format_version=arrays.VERSION, problem=problem.name, **fields)
        else:
            _write_table(file, fields, _DELIMITERS[ending])


def _plain_labels(labels: np.ndarray) -> np.ndarray:
    """Labels that need no pickle: numbers or strings as they are, anything else as its repr."""
    kinds = {type(label) for label in labels}
    plain = len(kinds) == 1 and issubclass(kinds.pop(), (str, int, float, np.generic))
    return np.array([label if plain else repr(label) for label in labels])


def _write_table(file: BinaryIO, fields: dict[str, Any], delimiter: str) -> None:
    if "a" in fields:
        a, b = fields["a"], fields["b"]
        fields = {"points": np.vstack([a, b]), "sets": np.repeat(["A", "B"], [len(a), len(b)])}
    points, letter = (fields["A"], "a") if "A" in fields else (fields["points"], "x")
    settings = {"k": fields.get("k"), "objective": fields.get("c")}
    if np.any(fields.get("target", 0)):
        settings["target"] = fields["target"]
    settings = {name: value for name, value in settings.items() if value is not None}
    out = io.TextIOWrapper(file, "utf-8", newline="")
    for name, value in ({"format": text.VERSION} | settings if settings else {}).items():
        out.write(f"# pivotlab {name}: {' '.join(map(repr, np.ravel(value).tolist()))}\n")
    extra = {title: fields[name] for name, title in _COLUMNS.items() if name in fields}
    table = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    table.writerow([*(f"{letter}{j + 1}" for j in range(points.shape[1])), *extra])
    for point, *others in zip(points, *(column.tolist() for column in extra.values()), strict=True):
        table.writerow([*point.tolist(), *others])
    out.detach()
