"""`pivotlab compare`."""

import math
import os
from pathlib import Path
from typing import Annotated, Any

from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from typer import Argument, Exit, Option

from . import options as o
from .terminal import out, plain, print_json, tell, working

_STYLES = {"agree": "green", "wrong": "bold red", "error": "bold red", "unavailable": "dim"}

#: The tour: a family and the other arguments of `generate`.
_TOUR: list[tuple[str, dict[str, Any]]] = [
    ("normal", {"points": 2000, "dim": 10}),
    ("cube", {"problem": "touching-ball", "points": 1000, "dim": 3}),
    ("outliers", {"problem": "k-ball", "points": 20, "dim": 2, "k": 16}),
    ("g1", {"dim": 7}),
    ("normal", {"problem": "distance", "points": 4000, "dim": 5}),
    ("normal", {"problem": "lp", "points": 10_000, "dim": 4}),
]


@o.reads_files
def compare(
    read: o.Read,
    problem: Annotated[str | None, Argument(help=o.PROBLEMS, show_default=False)] = None,
    files: Annotated[list[Path] | None, Argument(metavar="[FILE]...", show_default=False)] = None,
    solvers: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="native, native:METHOD, MODEL:BACKEND, file.py:function or "
            "file.py:function:BACKEND. "
            "By default: native, and back ends that suit the size.",
        ),
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for each solve.")] = 30.0,
    tolerance: o.Tolerance = 1e-6,
    repeats: Annotated[int | None, Option(help="Timed solves; the median counts.")] = None,
    threads: o.Threads = 1,
    exact: o.Exact = False,
    json: o.Json = False,
) -> None:
    """Run solvers on files, and say who is right and who is faster. No arguments: a tour."""
    from ..problems import InputError

    if problem and not files:
        raise InputError("compare needs a problem and at least one file, or neither")
    instances = _instances(read, problem or "", files or [])
    code = 0
    with working("starting") as show:
        from ..compare.running import Interrupted, run

        try:
            table = run(
                instances or _tour(solvers),
                solvers,
                time_limit=time_limit,
                tolerance=tolerance,
                repeats=repeats,
                threads=threads,
                exact=exact,
                hard_limit=os.name == "posix",
                progress=lambda name, solver: show(f"{solver} on {name}"),
            )
        except Interrupted as stop:
            table, code = stop.records, 130
    if json:
        print_json(table.to_dicts())
    elif table:
        _show(table)
    if code:
        tell("interrupted; these runs had finished" if table else "interrupted")
    raise Exit(code or (0 if table.ok else 1))


def _instances(read: o.Read, problem: str, files: list[Path]) -> dict[str, Any]:
    """One for each file; or one of two files, if they are no distances by themselves."""
    from ..problems import InputError

    try:
        return {str(file): read(file, problem) for file in files}
    except InputError:
        if problem.lower() != "distance" or len(files) != 2:
            raise
    return {f"{files[0]} and {files[1]}": read(files, problem)}


def _tour(solvers: str | None) -> dict[str, Any]:
    """The instances of the tour that every one of the solvers is for, or else any."""
    from ..compare.solvers.lineup import misfit, parse
    from ..problems import generate

    tour = [(family, generate(family, **options)) for family, options in _TOUR]
    entrants = parse(solvers)
    common = [pair for pair in tour if not any(misfit(entrant, pair[1]) for entrant in entrants)]
    return {f"{problem.name} of {family}": problem for family, problem in common or tour}


def _show(records: Any) -> None:
    from ..compare.judging.records import by_instance, tally

    for name, runs in by_instance(records).items():
        size = f"{runs[0].rows:,} × {runs[0].columns:,}"
        title = name if name.startswith(f"{runs[0].problem} ") else f"{runs[0].problem} of {name}"
        out.print(plain(f"{title}, {size}"), style="bold")
        out.print(_table(runs))
        for run in runs:
            if run.message:
                out.print(Padding(plain(f"{run.solver}: {run.message}"), (0, 2), expand=False))
        out.print()
    out.print(f"{tally(records)}.")
    if any(record.self_reported for record in records):
        out.print("* The time is self-reported.", style="dim")
    if any(math.isfinite(record.speedup) for record in records):
        out.print(
            "Speed-up is in solver time, against the fastest correct cvxpy route.", style="dim"
        )


def _table(runs: Any) -> Table:
    from ..compare.judging.records import show_seconds, show_time, show_value

    table = Table(box=None, padding=(0, 1, 0, 0), pad_edge=False, header_style="dim")
    table.add_column("solver", overflow="fold", min_width=14)
    for title, width in (("value", 12), ("error", 6), (" verdict", 9), ("modelling", 9)):
        side = "left" if "verdict" in title else "right"
        table.add_column(title, justify=side, min_width=width, no_wrap=True)
    for title in ("solving", "speed-up"):
        table.add_column(title, justify="right", min_width=8, no_wrap=True)
    for run in runs:
        table.add_row(
            plain(run.solver),
            show_value(run),
            "" if math.isnan(run.error) else f"{run.error:.0e}" if run.error else "0",
            Text(f" {run.verdict}", _STYLES.get(run.verdict, "yellow")),
            show_seconds(run.modelling_seconds),
            show_time(run),
            _ratio(run.speedup),
        )
    return table


def _ratio(ratio: float) -> str:
    if not math.isfinite(ratio):
        return ""
    return f"{ratio:,.0f}×" if ratio >= 9.95 else f"{ratio:.2g}×"
