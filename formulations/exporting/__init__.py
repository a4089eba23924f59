"""The table of file formats, and `export`, which writes one."""

import gzip
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError
from ...problems.saving import replacing
from ..catalogue import build
from ..custom import Maker
from ..model import Model, Units
from . import cbf, lp, mps, ptf
from .neutral import neutral
from .program import EXPONENTIAL, POWER, SEMIDEFINITE, Program
from .text import number


class Format(NamedTuple):
    """One line of the table."""

    write: Callable[[Program], Iterator[str]]
    #: The kinds of constraint that it cannot hold.
    lacks: tuple[str, ...] = ()


FORMATS = {
    ".lp": Format(lp.write, (EXPONENTIAL, POWER, SEMIDEFINITE)),
    ".mps": Format(mps.write, (EXPONENTIAL, POWER, SEMIDEFINITE)),
    ".cbf": Format(cbf.write),
    ".ptf": Format(ptf.write),
}


def export(
    problem: Problem | Model | cp.Problem,
    path: str | os.PathLike[str],
    model: str | Maker | None = None,
    *,
    normalize: bool = False,
    comment: str = "",
) -> None:
    """Write a model to a file that other solvers read. A failure leaves an old file as it was.

    Parameters
    ----------
    problem : Problem, Model or cvxpy.Problem
        A model is written as it stands, in its own units. Labels of constraints become names.
    path : path-like
        Ends in .lp, .mps, .cbf or .ptf, and perhaps .gz after that.
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(cvxpy_problem, point)``.
    normalize : bool
        Write the centred and scaled model, with the way back in the header.
    comment : str
        A line for the header.

    Warns
    -----
    UserWarning
        If the data's scale or offset is likely to mislead a solver.
    """
    path = Path(path)
    chosen = find_format(path)
    if isinstance(problem, (Model, cp.Problem)) and (model is not None or normalize):
        raise InputError("model and normalize apply to a problem; give them to build instead")
    if callable(model) and normalize:
        raise InputError("normalize is for the built-in models; yours is written as it stands")
    if isinstance(problem, cp.Problem):
        program, risk = neutral(problem, ["Written by pivotlab.", comment]), ""
    else:
        built = (
            problem if isinstance(problem, Model) else build(problem, model, normalize=normalize)
        )
        notes = ["Written by pivotlab.", comment, *built.description.splitlines()]
        program = neutral(built.problem, [*notes, *_way_back(built)], built.length)
        risk = built.hazard
    kinds = {block.kind for block in program.blocks}
    if missing := kinds.intersection(chosen.lacks):
        able = [ending for ending, other in FORMATS.items() if kinds.isdisjoint(other.lacks)]
        raise InputError(f"this format has no {missing.pop()} cones; use {' or '.join(able)}")
    if risk:
        advice = "which can mislead a solver; consider --normalize (normalize=True)"
        warnings.warn(f"{risk}, {advice}", stacklevel=2)
    with replacing(path) as file:
        zipped = path.suffix.lower() == ".gz"
        with gzip.GzipFile("", "wb", 6, file, mtime=0) if zipped else nullcontext(file) as out:
            for piece in chosen.write(program):
                out.write(piece.encode("ascii"))


def find_format(path: Path) -> Format:
    """The format that a file's ending asks for."""
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending not in FORMATS:
        raise InputError(
            f"cannot write {path}: end its name with {', '.join(FORMATS)} (or .gz after)"
        )
    return FORMATS[ending]


def _way_back(model: Model) -> list[str]:
    present = {variable.name() for variable in model.problem.variables()} | {"objective"}
    changed = {
        name: units
        for name, units in model.units.items()
        if name in present and (np.any(units.shift) or np.any(units.factor != 1))
    }
    steps = [f"original {name} = {_formula(name, units)}" for name, units in changed.items()]
    return ["The model is normalised. The way back:", *steps] if steps else []


def _formula(name: str, units: Units) -> str:
    shift, factor = (
        f"({', '.join(map(number, part))})" if np.ndim(part) else number(part) for part in units
    )
    return f"{shift} + {factor} * {name}" if np.any(units.shift) else f"{factor} * {name}"
