"""`pivotlab compare`."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..problems import InputError, Problem, generate
from ..problems.catalogue import find_problem
from . import options
from .terminal import INTERRUPTED, print_json, tell, working

#: The instances of the tour: a family, and the other arguments of `generate`.
_TOUR: list[tuple[str, dict[str, Any]]] = [
    ("normal", {"points": 2000, "dim": 10}),
    ("cube", {"problem": "touching-ball", "points": 1000, "dim": 3}),
    ("outliers", {"problem": "k-ball", "points": 20, "dim": 2, "k": 16}),
    ("normal", {"problem": "ellipsoid", "points": 300, "dim": 4}),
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
    explain: Annotated[
        bool,
        Option("--explain", help="Also show sizes, relaxations, bounds, nodes and memory."),
    ] = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Keep the records and a report here."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Run solvers on files, and say who is right and who is faster. No arguments: a tour."""
    if problem and not files:
        raise InputError("compare needs a problem and at least one file, or neither")
    instances = _read_instances(read, problem, files) if problem and files else None
    interrupted = False
    with working("starting") as show_step:
        from ..compare.running import Interrupted, run

        instances = instances or _tour(solvers)
        if output:
            _require_folder(output, solvers)
        try:
            records = run(
                instances,
                solvers,
                time_limit=time_limit,
                tolerance=tolerance,
                repeats=repeats,
                threads=threads,
                exact=exact,
                explain=explain,
                hard_limit=os.name == "posix",
                progress=lambda instance, solver: show_step(f"{solver} on {instance}"),
            )
        except Interrupted as interruption:
            records = interruption.records
            interrupted = True
    if json:
        print_json(records.to_dicts())
    elif records:
        from .tables import show_comparison

        show_comparison(records)
    if output and records:
        _keep(records, instances, solvers, output)
    if interrupted:
        tell("interrupted; these runs had finished" if records else "interrupted")
        raise Exit(INTERRUPTED)
    raise Exit(0 if records.ok else 1)


def _require_folder(folder: Path, solvers: str | None) -> None:
    """Refuse before the work what `_keep` would refuse after it."""
    from ..compare.campaign.layout import output_folder
    from ..compare.campaign.store import require_usable
    from ..compare.solvers.naming import parse

    parse(solvers)  # The solvers' files are inputs too.
    require_usable(folder)
    output_folder(folder).require("report.html")


def _keep(records: Any, instances: dict[str, Problem], solvers: str | None, folder: Path) -> None:
    """Write the folder that a campaign would have, and its report."""
    from ..compare import report
    from ..compare.campaign.store import save
    from ..compare.solvers.lineup import applicable_solvers
    from ..compare.solvers.naming import parse

    named = parse(solvers)
    lineups = [applicable_solvers(problem, named) for problem in instances.values()]
    entrants = {entrant.name: entrant for lineup in lineups for entrant in lineup}
    with working("writing the report"):
        save(records, folder, instances=instances, entrants=list(entrants.values()))
        paths = report(folder)
    tell(f"the report is {paths[0]}")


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
