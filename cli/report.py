"""`pivotlab report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def report(
    folders: Annotated[
        list[Path],
        Argument(
            metavar="DIR...", help="A campaign's folder, or several to merge.", show_default=False
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Where to write. A merge needs it."),
    ] = None,
    format: Annotated[
        str,
        Option(
            help="html, md, csv, latex, figures (PDF and SVG), or paper (each table and figure "
            "in a file of its own, one column wide)."
        ),
    ] = "html",
    time: Annotated[
        str, Option(metavar="solving|total", help="The time that counts; total adds modelling.")
    ] = "solving",
    shift: Annotated[
        float, Option(metavar="SECONDS", help="The shift of the geometric mean.")
    ] = 0.001,
) -> None:
    """Write the report of one or more campaigns, and print the paths."""
    from .. import compare

    for path in compare.report(folders, format, output=output, time=time, shift=shift):
        print(path)
