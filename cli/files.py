"""`pivotlab export` and `pivotlab generate`."""

import inspect
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from .. import problems
from ..problems import InputError, catalogue, generators
from ..problems.names import parse_value
from ..problems.saving import will_read, will_write
from . import options
from .own_options import NamedOptions, split_named
from .terminal import tell


@options.reads_files
def export(
    read: options.Read,
    problem: options.ProblemName,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help=".lp, .mps, .cbf or .ptf; also .gz.")],
    second: options.Second = None,
    model: options.Model = None,
    normalize: Annotated[bool, Option("--normalize", help="Centre and scale the data.")] = False,
) -> None:
    """Write a problem as a model file that other solvers read."""
    from .. import formulations
    from ..formulations.catalogue import MODELS

    will_read(file, second)
    will_write(output)
    instance = read((file, second) if second else file, problem)
    if model is None and instance.name not in MODELS:
        raise InputError(f"{instance.name} has no built-in model; give --model file.py:function")
    with options.chosen_model(model) as chosen:
        comment = f"Data: {file.name}"
        formulations.export(instance, output, chosen, normalize=normalize, comment=comment)
    tell(f"wrote the {model or formulations.models(instance)[0]} model to {output}")


def _families_help() -> str:
    """The clouds, which suit every problem, and then the families that are made for one."""
    parts = [", ".join(generators.CLOUDS)]
    for name, kind in catalogue.PROBLEMS.items():
        if kind.families:
            parts.append(f"{name}: {', '.join(kind.families)}")
    return "; ".join(parts) + "."


def _for_problems(name: str, text: str) -> str:
    """The help of an option of `from_cloud`, after the problems that take it."""
    owners = options.problems_where(
        lambda kind: name in inspect.getfullargspec(kind.from_cloud).kwonlyargs
    )
    return f"{owners}: {text}"


def generate(
    context: Context,
    family: Annotated[str, Argument(help=_families_help(), show_default=False)],
    output: Annotated[Path, Option("--output", "-o", help=".csv, .tsv, .txt, .npz or .npy.")],
    points: Annotated[int | None, Option(help="1000 by default.")] = None,
    dim: Annotated[int | None, Option(help="3 by default.")] = None,
    seed: int = 0,
    problem: Annotated[
        str | None, Option(help=f"What to make of a cloud: {options.PROBLEMS}")
    ] = None,
    k: Annotated[
        str | None, Option(metavar="N|N%", help=_for_problems("k", "points to enclose."))
    ] = None,
    radii: Annotated[
        bool | None, Option("--radii", help=_for_problems("radii", "give the points radii."))
    ] = None,
    huge: Annotated[float | None, Option(help=_for_problems("huge", "radii of this size."))] = None,
    scale: Annotated[float | None, Option(help="Multiply a cloud by this.")] = None,
    offset: Annotated[float | None, Option(help="Move a cloud along every axis first.")] = None,
    outliers: Annotated[int | None, Option(help="outliers: how many.")] = None,
    angle: Annotated[float | None, Option(help="g2, g3: the tube's angle in radians.")] = None,
    gap: Annotated[
        float | None, Option(help=_for_problems("gap", "the gap, in widths of a set."))
    ] = None,
    outcome: Annotated[
        str | None, Option(help=_for_problems("outcome", "optimal, infeasible or (lp) unbounded."))
    ] = None,
    box: Annotated[
        float | None, Option(help=_for_problems("box", "keep each variable within ± this."))
    ] = None,
    units: Annotated[
        int | None, Option(help=_for_problems("units", "scale rows and columns by up to 2^this."))
    ] = None,
    named_options: NamedOptions = None,
) -> None:
    """Write a seeded instance."""
    will_write(output)
    # Every flag but these two is an argument of `problems.generate`, under the same name.
    given: dict[str, Any] = {
        name: value
        for name, value in context.params.items()
        if value is not None and name not in ("output", "named_options")
    }
    if k is not None:
        given["k"] = parse_value(k)
    for name, text in split_named(named_options).items():
        if name in ("problem", "points", "dim", "seed"):
            raise InputError(f"{name} is no option of a problem; give it as --{name}")
        is_vector = "," in text and re.fullmatch(r"[-+.,\deE ]+", text)
        given[name] = (
            [parse_value(part) for part in text.split(",")] if is_vector else parse_value(text)
        )
    instance = problems.generate(**given)
    problems.write(instance, output)
    rows, columns = instance.shape
    tell(f"wrote {instance.name}, {rows:,} × {columns:,}, to {output}")
