"""`pivotlab compare`."""

import math
import os
from pathlib import Path
from typing import Annotated, Any

from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from typer import Argument, Exit, Option

from ..problems import InputError, Problem, generate
from ..problems.catalogue import find_problem
from . import options
from .terminal import INTERRUPTED, out, plain, print_json, tell, working

#: The style of each verdict; any other is yellow.
_STYLES = {"agree": "green", "wrong": "bold red", "error": "bold red", "unavailable": "dim"}

#: The instances of the tour: a family, and the other arguments of `generate`.
_TOUR: list[tuple[str, dict[str, Any]]] = [
    ("normal", {"points": 2000, "dim": 10}),
    ("cube", {"problem": "touching-ball", "points": 1000, "dim": 3}),
    ("outliers", {"problem": "k-ball", "points": 20, "dim": 2, "k": 16}),
    ("g1", {"dim": 7}),
    ("normal", {"problem": "distance", "points": 4000, "dim": 5}),
    ("normal", {"problem": "lp", "points": 10_000, "dim": 4}),
]


@options.reads_files
def compare(
    read: options.Read,
    problem: Annotated[str | None, Argument(help=options.PROBLEMS, show_default=False)] = None,
    files: Annotated[list[Path] | None, Argument(metavar="[FILE]...", show_default=False)] = None,
    solvers: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="native, native:METHOD, MODEL:BACKEND, file.py:function or "
            "file.py:function:BACKEND. By default: native, and back ends that suit the size.",
        ),
    ] = None,
    time_limit: Annotated[float, Option(help="Seconds for each solve.")] = 30.0,
    tolerance: options.Tolerance = 1e-6,
    repeats: Annotated[int | None, Option(help="Timed solves; the median counts.")] = None,
    threads: options.Threads = 1,
    exact: options.Exact = False,
    json: options.Json = False,
) -> None:
    """Run solvers on files, and say who is right and who is faster. No arguments: a tour."""
    if problem and not files:
        raise InputError("compare needs a problem and at least one file, or neither")
    instances = _read_instances(read, problem, files) if problem and files else None
    interrupted = False
    with working("starting") as show_step:
        from ..compare.running import Interrupted, run

        try:
            records = run(
                instances or _tour(solvers),
                solvers,
                time_limit=time_limit,
                tolerance=tolerance,
                repeats=repeats,
                threads=threads,
                exact=exact,
                hard_limit=os.name == "posix",
                progress=lambda instance, solver: show_step(f"{solver} on {instance}"),
            )
        except Interrupted as interruption:
            records = interruption.records
            interrupted = True
    if json:
        print_json(records.to_dicts())
    elif records:
        _show(records)
    if interrupted:
        tell("interrupted; these runs had finished" if records else "interrupted")
        raise Exit(INTERRUPTED)
    raise Exit(0 if records.ok else 1)


def _read_instances(read: options.Read, problem: str, files: list[Path]) -> dict[str, Problem]:
    """One for each file. Two files that are no instances by themselves may be two sets of one."""
    try:
        return {str(file): read(file, problem) for file in files}
    except InputError:
        if len(files) != 2 or find_problem(problem).files.each_of_two is None:
            raise
    return {f"{files[0]} and {files[1]}": read(files, problem)}


def _tour(solvers: str | None) -> dict[str, Problem]:
    """The instances of the tour that all the solvers are for; all of them if there is none."""
    from ..compare.solvers.lineup import why_inapplicable
    from ..compare.solvers.naming import parse

    entrants = parse(solvers)
    whole_tour = {}
    for_all_solvers = {}
    for family, arguments in _TOUR:
        problem = generate(family, **arguments)
        name = f"{problem.name} of {family}"
        whole_tour[name] = problem
        if not any(why_inapplicable(entrant, problem) for entrant in entrants):
            for_all_solvers[name] = problem
    return for_all_solvers or whole_tour


def _show(records: Any) -> None:
    from ..compare.judging.records import by_instance, tally

    for name, runs in by_instance(records).items():
        first = runs[0]
        title = name if name.startswith(f"{first.problem} ") else f"{first.problem} of {name}"
        out.print(plain(f"{title}, {first.rows:,} × {first.columns:,}"), style="bold")
        out.print(_table(runs))
        for run in runs:
            if run.message:
                out.print(Padding(plain(f"{run.solver}: {run.message}"), (0, 2), expand=False))
        out.print()
    out.print(f"{tally(records)}.")
    if any(record.self_reported for record in records):
        out.print("* The time is self-reported.", style="dim")
    if any(math.isfinite(record.speedup) for record in records):
        note = "Speed-up is in solver time, against the fastest correct cvxpy route."
        out.print(note, style="dim")


def _table(runs: Any) -> Table:
    """The runs of one instance. The least widths line up the tables of different instances."""
    from ..compare.judging.records import show_seconds, show_time, show_value

    table = Table(box=None, padding=(0, 1, 0, 0), pad_edge=False, header_style="dim")
    table.add_column("solver", overflow="fold", min_width=14)
    table.add_column("value", justify="right", min_width=12, no_wrap=True)
    table.add_column("error", justify="right", min_width=6, no_wrap=True)
    table.add_column(" verdict", justify="left", min_width=9, no_wrap=True)
    table.add_column("modelling", justify="right", min_width=9, no_wrap=True)
    table.add_column("solving", justify="right", min_width=8, no_wrap=True)
    table.add_column("speed-up", justify="right", min_width=8, no_wrap=True)
    for run in runs:
        table.add_row(
            plain(run.solver),
            show_value(run),
            _show_error(run.error),
            Text(f" {run.verdict}", _STYLES.get(run.verdict, "yellow")),
            show_seconds(run.modelling_seconds),
            show_time(run),
            _show_speedup(run.speedup),
        )
    return table


def _show_error(error: float) -> str:
    if math.isnan(error):
        return ""
    return f"{error:.0e}" if error else "0"


def _show_speedup(ratio: float) -> str:
    if not math.isfinite(ratio):
        return ""
    return f"{ratio:,.0f}×" if ratio >= 9.95 else f"{ratio:.2g}×"
