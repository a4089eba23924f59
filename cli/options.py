"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

PROBLEMS = "ball, touching-ball, inner-ball, cone, k-ball, colourful, distance or lp."
_FILES = "Reading the file"

ProblemName = Annotated[str, Argument(metavar="PROBLEM", help=PROBLEMS, show_default=False)]
File = Annotated[
    Path, Argument(help="CSV or other text, .npy, .npz, .mat, .tsp, or a mesh.", show_default=False)
]
K = Annotated[str | None, Option(metavar="N|N%", help="k-ball: how many points to enclose.")]
Target = Annotated[str | None, Option(metavar="X,Y,…", help="colourful: the target point.")]
Objective = Annotated[str | None, Option(metavar="C1,C2,…", help="lp: the vector c.")]
Columns = Annotated[
    str | None,
    Option(help="Names or numbers from 1, as in x,y,radius=4.", rich_help_panel=_FILES),
]
Delimiter = Annotated[str | None, Option(help="Such as ';', tab or space.", rich_help_panel=_FILES)]
Decimal = Annotated[str | None, Option(help="'.' or ','.", rich_help_panel=_FILES)]
Header = Annotated[
    bool | None, Option(help="Whether the first row names the columns.", rich_help_panel=_FILES)
]
SkipRows = Annotated[int | None, Option(help="Lines to pass over first.", rich_help_panel=_FILES)]
Threads = Annotated[int, Option(help="Threads for each solver.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

_READING = ("k", "target", "objective", "columns", "delimiter", "decimal", "header", "skip_rows")


def read_problem(file: Path, problem: str, given: dict[str, Any]) -> Any:
    """Read a file with the options among a command's parameters."""
    from ..problems import InputError, read

    options = {name: given[name] for name in _READING}
    for name in ("target", "objective"):
        try:
            if options[name] is not None:
                options[name] = [float(entry) for entry in options[name].split(",")]
        except ValueError:
            wanted = "numbers with commas between them"
            raise InputError(f"--{name} needs {wanted}, not {options[name]!r}") from None
    return read(file, problem, **options)
