"""Saving a problem so that `read` gives it back, digit for digit."""

import csv
import io
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..contract.problem import Problem
from ..inputs import InputError
from ..saving import replacing
from . import arrays, text

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save a problem as .csv, .tsv, .txt or .npz; plain points also as .npy.

    A failure leaves an existing file as it was.
    """
    path = Path(path)
    ending = path.suffix.lower()
    table = problem.to_table()
    if ending not in (*_DELIMITERS, ".npz", ".npy"):
        raise InputError(f"cannot write {path}: end its name with .csv, .tsv, .txt, .npz or .npy")
    values = {option.argument for option in problem.options if option.kind == "value"}
    if ending == ".npy" and table.keys() - values != {"points"}:
        raise InputError(f"cannot write {path}: .npy holds plain points only; use .npz or .csv")
    with replacing(path) as file:
        if ending == ".npy":
            np.save(file, table["points"])
        elif ending == ".npz":
            fields = {k: _plain(v) for k, v in problem.arguments().items() if v is not None}
            np.savez(file, format_version=arrays.VERSION, problem=problem.name, **fields)
        else:
            _write_table(file, problem, _DELIMITERS[ending])


def _plain(labels: Any) -> Any:
    """Labels that need no pickle: numbers or strings as they are, anything else as its repr."""
    if not isinstance(labels, np.ndarray) or labels.dtype != object:
        return labels
    kinds = {type(label) for label in labels}
    plain = len(kinds) == 1 and issubclass(kinds.pop(), (str, int, float, np.generic))
    return np.array([label if plain else repr(label) for label in labels])


def _write_table(file: BinaryIO, problem: Problem, delimiter: str) -> None:
    fields = problem.to_table()
    points, letter = fields["points"], "a" if problem.coordinates == "A" else "x"
    settings = {o.name: fields[o.argument] for o in problem.options if o.argument in fields}
    out = io.TextIOWrapper(file, "utf-8", newline="")
    for name, value in ({"format": text.VERSION} | settings if settings else {}).items():
        out.write(f"# pivotlab {name}: {' '.join(map(repr, np.ravel(value).tolist()))}\n")
    extra = {c.name: _plain(fields[c.argument]) for c in problem.columns if c.argument in fields}
    table = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    table.writerow([*(f"{letter}{j + 1}" for j in range(points.shape[1])), *extra])
    for point, *others in zip(points, *(column.tolist() for column in extra.values()), strict=True):
        table.writerow([*point.tolist(), *others])
    out.detach()
