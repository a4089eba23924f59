"""The table of file formats, and `export`, which writes one."""

import gzip
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ...problems.contract.files import log
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError
from ...problems.saving import replacing
from ..catalogue import build
from ..custom import Maker
from ..model import Model
from . import cbf, lp, mps, ptf
from .compiling import compile_program
from .program import EXPONENTIAL, POWER, SEMIDEFINITE, Program
from .terms import in_files_terms
from .text import number

_CREDIT = "Written by pivotlab."


class Format(NamedTuple):
    """A file format: its writer, which yields the text piece by piece, and its limits."""

    write: Callable[[Program], Iterator[str]]
    #: The kinds of constraint that it cannot hold.
    lacks: tuple[str, ...] = ()
    #: Whether some readers minimise whatever it says.
    loses_sense: bool = False


FORMATS = {
    ".lp": Format(lp.write, (EXPONENTIAL, POWER, SEMIDEFINITE)),
    ".mps": Format(mps.write, (EXPONENTIAL, POWER, SEMIDEFINITE), loses_sense=True),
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
        An LP that was read from a file keeps that file's sense and constant.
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
    file_format = find_format(path)
    if isinstance(problem, (Model, cp.Problem)) and (model is not None or normalize):
        raise InputError("model and normalize apply to a problem; give them to build instead")

    if isinstance(problem, cp.Problem):
        program = compile_program(problem, [_CREDIT, comment])
        hazard = ""
    else:
        built = (
            problem if isinstance(problem, Model) else build(problem, model, normalize=normalize)
        )
        source = None if isinstance(problem, Model) or callable(model) else problem
        program = program_of(built, comment, source, normalize)
        hazard = built.hazard
    _require_cones(program, file_format)
    if hazard:
        advice = "which can mislead a solver; consider --normalize (normalize=True)"
        warnings.warn(f"{hazard}, {advice}", stacklevel=2)
    write_program(program, path)
    has_files_maximum = isinstance(problem, Problem) and problem.origin.sign < 0
    if has_files_maximum and program.maximise and file_format.loses_sense:
        log.warning("CBC and GLPK take no maximum from %s: give them an .lp file", path.name)


def program_of(
    built: Model, comment: str, source: Problem | None = None, normalize: bool = False
) -> Program:
    """What a file holds of a model. A built-in one follows the file that `source` was read from."""
    constant = source.origin.constant if source and normalize else 0.0
    notes = [_CREDIT, comment, *built.description.splitlines(), *_way_back(built, constant)]
    program = compile_program(built.problem, notes, built.length)
    return in_files_terms(program, source, normalize) if source else program


def write_program(program: Program, path: Path) -> None:
    """In the format of the path's ending, which must be able to hold it."""
    _write(path, find_format(path).write(program))


def find_format(path: Path) -> Format:
    """The format that a file's ending asks for."""
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending not in FORMATS:
        raise InputError(
            f"cannot write {path}: end its name with {', '.join(FORMATS)} (or .gz after)"
        )
    return FORMATS[ending]


def _require_cones(program: Program, file_format: Format) -> None:
    """Refuse a format that cannot hold one of the program's cones, naming those that can."""
    kinds = {block.kind for block in program.blocks}
    missing = kinds.intersection(file_format.lacks)
    if missing:
        capable = [ending for ending, other in FORMATS.items() if kinds.isdisjoint(other.lacks)]
        raise InputError(f"this format has no {min(missing)} cones; use {' or '.join(capable)}")


def _write(path: Path, pieces: Iterator[str]) -> None:
    with replacing(path) as file:
        if path.suffix.lower() == ".gz":
            # Without a name or a time in the header, the same model gives the same bytes.
            stream = gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=file, mtime=0)
        else:
            stream = nullcontext(file)
        with stream as output:
            for piece in pieces:
                output.write(piece.encode("ascii"))


def _way_back(model: Model, constant: float) -> list[str]:
    """Lines for the header that convert a normalised model's values to the user's units.

    `constant` is a part of the user's objective that the model lacks.
    """
    present = {variable.name() for variable in model.problem.variables()} | {"objective"}
    formulas = []
    for name, units in model.units.items():
        if name not in present:
            continue
        if name == "objective":
            units = units._replace(shift=units.shift + constant)
        scaled = f"{_as_text(units.factor)} * {name}"
        if np.any(units.shift):
            formulas.append(f"original {name} = {_as_text(units.shift)} + {scaled}")
        elif np.any(units.factor != 1):
            formulas.append(f"original {name} = {scaled}")
    return ["The model is normalised. The way back:", *formulas] if formulas else []


def _as_text(value: Any) -> str:
    """A number, or a vector in brackets."""
    return f"({', '.join(map(number, value))})" if np.ndim(value) else number(value)
