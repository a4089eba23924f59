"""`pivotlab export` and `pivotlab generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from . import options as o
from .terminal import tell

_FAMILIES = (
    "normal, cube, ball, exponential, outliers, cone, sphere, lattice, duplicates, collinear, "
    "flat, clusters, far, rim, thin; colourful: g1 to g6, g6-hard, th1 to th3, flip-flop, "
    "max-volume-cycles, three-colours."
)


@o.reads_files
def export(
    read: o.Read,
    problem: o.ProblemName,
    file: o.File,
    output: Annotated[Path, Option("--output", "-o", help=".lp, .mps, .cbf or .ptf; also .gz.")],
    second: o.Second = None,
    model: o.Model = None,
    normalize: Annotated[bool, Option("--normalize", help="Centre and scale the data.")] = False,
) -> None:
    """Write a problem as a model file that other solvers read."""
    from .. import formulations

    instance = read((file, second) if second else file, problem)
    with o.chosen_model(model) as chosen:
        comment = f"Data: {file.name}"
        formulations.export(instance, output, chosen, normalize=normalize, comment=comment)
    tell(f"wrote the {model or formulations.models(instance)[0]} model to {output}")


def generate(
    context: Context,
    family: Annotated[str, Argument(help=_FAMILIES, show_default=False)],
    output: Annotated[Path, Option("--output", "-o", help=".csv, .tsv, .txt, .npz or .npy.")],
    points: Annotated[int | None, Option(help="1000 by default.")] = None,
    dim: Annotated[int | None, Option(help="3 by default.")] = None,
    seed: int = 0,
    problem: Annotated[str | None, Option(help=f"What to make of a cloud: {o.PROBLEMS}")] = None,
    k: Annotated[str | None, Option(metavar="N|N%", help="k-ball: points to enclose.")] = None,
    radii: Annotated[bool | None, Option("--radii", help="ball: give the points radii.")] = None,
    huge: Annotated[float | None, Option(help="The three balls: radii of this size.")] = None,
    scale: Annotated[float | None, Option(help="Multiply a cloud by this.")] = None,
    offset: Annotated[float | None, Option(help="Move a cloud along every axis first.")] = None,
    outliers: Annotated[int | None, Option(help="outliers: how many.")] = None,
    angle: Annotated[float | None, Option(help="g2, g3: the tube's angle in radians.")] = None,
    gap: Annotated[float | None, Option(help="distance: the gap, in widths of a set.")] = None,
    outcome: Annotated[str | None, Option(help="lp: optimal, infeasible or unbounded.")] = None,
) -> None:
    """Write a seeded instance."""
    from .. import problems

    given = {name: value for name, value in context.params.items() if value is not None}
    del given["output"]
    instance = problems.generate(**given)
    problems.write(instance, output)
    tell(f"wrote {instance.name}, {instance.shape[0]:,} × {instance.shape[1]:,}, to {output}")
