"""`pivotlab bench`."""

import logging
import shlex
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from rich.table import Table
from typer import Argument, Exit, Option

from ..problems import InputError
from .terminal import INTERRUPTED, err, out, plain, tell

#: How often a log that is no terminal hears of the progress.
_SECONDS_BETWEEN_LINES = 30


def bench(
    suite: Annotated[
        str | None, Argument(help="A TOML file or a built-in suite; none lists these.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The campaign's folder.")] = None,
    solvers: Annotated[
        str | None, Option(metavar="A,B", help="Run these in the place of the suite's own.")
    ] = None,
    show: Annotated[bool, Option("--print", help="Print the suite, for editing.")] = False,
    full: Annotated[bool, Option("--full", help="Run a paper's published sizes.")] = False,
    jobs: Annotated[int, Option(help="Local worker processes.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on Dask.")] = None,
    data: Annotated[Path | None, Option(help="The folder of the suite's instance files.")] = None,
    export: Annotated[
        Path | None, Option(metavar="DIR", help="Write its instances, models and optima here.")
    ] = None,
    format: Annotated[
        str | None,
        Option(metavar="A,B", help="For --export: lp, mps, cbf, ptf; lp,cbf by default."),
    ] = None,
) -> None:
    """Run a suite of instances and solvers, or export it. The same command resumes."""
    from .. import compare
    from ..compare.campaign.suite import suite_text

    if format is not None and export is None:
        raise InputError("--format is for --export DIR; pivotlab report has the reports' formats")
    if suite is None and output is None and export is None:
        _list_suites(compare.suites())
        return
    if suite is not None and show:
        print(suite_text(suite, solvers), end="")
        return
    if suite is None or (output is None and export is None):
        raise InputError("bench needs a suite, and -o FOLDER or --export FOLDER")
    if output and export:
        raise InputError("give -o or --export, not both; each is a run of its own")
    choices: dict[str, Any] = {"solvers": solvers, "full": full, "data": data}
    if export:
        if jobs != 1 or scheduler:
            raise InputError("--export takes no --jobs or --scheduler")
        _export(suite, export, format, choices)
        return
    assert output
    with _each_note_once(), _progress_bar("runs") as progress:
        records = compare.bench(
            suite, output, jobs=jobs, scheduler=scheduler, progress=progress, **choices
        )
    _show_rankings(records, output)
    tell(f"for the full report: pivotlab report {shlex.quote(str(output))}")
    verdicts = {record.verdict for record in records}
    raise Exit(0 if "agree" in verdicts and verdicts.isdisjoint({"wrong", "error"}) else 1)


def _export(suite: str, folder: Path, formats: str | None, choices: dict[str, Any]) -> None:
    from ..compare.campaign.library.exporting import DEFAULT_FORMATS, INDEX, export_library

    formats = DEFAULT_FORMATS if formats is None else formats
    with _each_note_once(), _progress_bar("instances") as progress:
        rows = export_library(suite, folder, formats, progress=progress, **choices)
    is_proved = {row["instance"]: bool(row["status"]) for row in rows}
    files = sum(bool(row["file"]) for row in rows)
    tell(f"instances: {len(is_proved):,}; proved: {sum(is_proved.values()):,}; models: {files:,}")
    print(folder / INDEX)


def _list_suites(titles: dict[str, str]) -> None:
    listing = Table.grid(padding=(0, 2))
    for name, title in titles.items():
        listing.add_row(name, title)
    out.print(listing)


@contextmanager
def _each_note_once() -> Iterator[None]:
    """A file is read to check the suite, and again for each k, shuffle and tolerance."""
    told: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        was_told = message in told
        told.add(message)
        return not was_told

    log = logging.getLogger("pivotlab")
    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)


@contextmanager
def _progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal, a bar with the work done and the time left. Elsewhere, a line now and then."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    bar = Progress(
        *(BarColumn(), MofNCompleteColumn(), f"{unit},", TimeRemainingColumn(), "left"),
        console=err,
        disable=not err.is_terminal,
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=300,
    )

    last_line = time.monotonic()

    def advance(done: int, total: int) -> None:
        nonlocal last_line
        if bar.task_ids:
            bar.update(bar.task_ids[0], completed=done)
            if not err.is_terminal and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                tell(f"{done:,} of {total:,} {unit} are done")
            return
        bar.add_task("", completed=done, total=total)
        if done:
            tell(f"resuming: {done:,} of {total:,} {unit} are done")

    try:
        with bar:
            yield advance
    except KeyboardInterrupt:
        tell("interrupted; the same command resumes")
        raise Exit(INTERRUPTED) from None


def _show_rankings(records: Any, folder: Path) -> None:
    from ..compare.campaign.store import read_manifest
    from ..compare.judging.records import tally
    from ..compare.reporting.ranking import QUARTILES, contests, ranking_with_intervals
    from ..compare.reporting.tables import shown
    from ..compare.reporting.terms import counted, sentences, terms_of
    from ..compare.reporting.view import View

    solvers = list(dict.fromkeys(record.solver for record in records))
    view = View().with_labels(read_manifest(folder)["labels"], solvers)
    for contest in contests(records):
        terms = terms_of(contest.records, view)
        ranks = ranking_with_intervals(contest, view, terms)
        numeric = ranks.numeric()
        rows = [list(map(shown, row)) for row in ranks.rows]
        # A terminal is narrow: the title has the instances, and the report has the quartiles.
        kept = [
            place
            for place, title in enumerate(ranks.columns)
            if title not in ("instances", *QUARTILES) and any(row[place] for row in rows)
        ]
        table = Table(box=None, pad_edge=False, header_style="dim")
        for place in kept:
            side = "right" if numeric[place] else "left"
            table.add_column(ranks.columns[place], justify=side, overflow="fold")
        for row in rows:
            table.add_row(*(plain(row[place]) for place in kept))
        instances = counted(len(set(contest.instances)), "instance")
        out.print(plain(f"{ranks.title}: {instances}"), style="bold")
        out.print(table)
        if remarks := sentences(terms.charge, terms.remarks):
            out.print(plain(remarks), style="dim")
        out.print()
    out.print(f"Time is the {view.mean_name}.", style="dim")
    out.print(f"{tally(records)}.")
