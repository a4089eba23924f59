"""`pivotlab bench` and `pivotlab report`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from rich.table import Table
from typer import Argument, Exit, Option

from .terminal import err, out, plain, tell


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
) -> None:
    """Run a suite of instances and solvers. The same command resumes."""
    from rich import progress as bars

    from .. import compare
    from ..problems import InputError

    if suite is None and output is None:
        listing = Table.grid(padding=(0, 2))
        for row in compare.suites().items():
            listing.add_row(*row)
        return out.print(listing)
    if suite is not None and show:
        from ..compare.campaign.suite import suite_text

        return print(suite_text(suite, solvers), end="")
    if suite is None or output is None:
        raise InputError("bench needs a suite and -o FOLDER")
    parts = bars.BarColumn(), bars.MofNCompleteColumn(), "runs,", bars.TimeRemainingColumn(), "left"
    settings: Any = {"refresh_per_second": 2, "speed_estimate_period": 300, "transient": True}
    with bars.Progress(*parts, console=err, disable=not err.is_terminal, **settings) as bar:

        def advance(done: int, total: int) -> None:
            if bar.task_ids:
                return bar.update(bar.task_ids[0], completed=done)
            bar.add_task("", completed=done, total=total)
            if done:
                tell(f"resuming: {done:,} of {total:,} runs are done")

        try:
            records = compare.bench(
                suite,
                output,
                solvers=solvers,
                full=full,
                jobs=jobs,
                scheduler=scheduler,
                data=data,
                progress=advance,
            )
        except KeyboardInterrupt:
            tell("interrupted; the same command resumes")
            raise Exit(130) from None
    _show(records)
    tell(f"for the full report: pivotlab report {shlex.quote(str(output))}")
    verdicts = {record.verdict for record in records}
    raise Exit(0 if "agree" in verdicts and verdicts.isdisjoint({"wrong", "error"}) else 1)


def _show(records: Any) -> None:
    from ..compare.judging.records import tally
    from ..compare.reporting import summary, tables

    for ranking in map(summary.ranking, summary.contests(records)):
        table = Table(box=None, pad_edge=False, header_style="dim")
        # The spread of the times would not fit in a terminal; the report has it.
        kept = [i for i, title in enumerate(ranking.columns) if title not in summary.SPREAD]
        for i in kept:
            side = "right" if ranking.numeric()[i] else "left"
            table.add_column(ranking.columns[i], justify=side, overflow="fold")
        for row in ranking.rows:
            table.add_row(*(plain(tables.shown(row[i])) for i in kept))
        out.print(ranking.title, style="bold")
        out.print(table, "")
    out.print(f"{tally(records)}.")


def report(
    folder: Annotated[Path, Argument(help="A campaign's folder.", show_default=False)],
    format: Annotated[str, Option(help="html, md, csv, latex or figures (PDF and SVG).")] = "html",
) -> None:
    """Write a campaign's report into its folder, and print the paths."""
    from .. import compare

    for path in compare.report(folder, format):
        print(path)
