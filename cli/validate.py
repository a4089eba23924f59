"""`pivotlab validate`."""

from pathlib import Path
from typing import Annotated, Any

from rich.padding import Padding
from typer import Argument, Exit, Option

from . import options as o
from .terminal import err, out, plain, print_json, tell

#: An instance is printed if it has at most so many lines.
_SHOWN = 14


def validate(
    problem: o.ProblemName,
    solver: Annotated[
        str, Argument(help="file.py:function, or file.py:function:BACKEND for a cvxpy model.")
    ],
    seconds: Annotated[float, Option(help="How long to try instances.")] = 20.0,
    seed: Annotated[int, Option(help="Another seed gives other instances.")] = 0,
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for failures; made if there are any.")
    ] = Path("failures"),
    tolerance: o.Tolerance = 1e-6,
    time_limit: Annotated[float, Option(help="Seconds after which a call has hung.")] = 3.0,
    json: o.Json = False,
) -> None:
    """Try your solver on many hard little instances, and shrink those on which it fails."""
    from rich import progress as bars

    from .. import compare
    from ..problems import InputError

    if output.exists() and not output.is_dir():
        raise InputError(f"cannot use {output} for failures: it is not a folder")
    columns = bars.BarColumn(20), bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task("starting", total=seconds)

        def advance(spent: float, verdicts: Any, doing: str) -> None:
            text = f"{doing}: {verdicts.total():,} instances, {verdicts['agree']:,} agree"
            bar.update(task, completed=spent, description=text)

        settings: Any = {"tolerance": tolerance, "time_limit": time_limit, "folder": output}
        report = compare.validate(
            problem, solver, seconds=seconds, seed=seed, progress=advance, **settings
        )
    if json:
        print_json([failure.to_dict() for failure in report.failures])
        tell(report.summary())
    else:
        for failure in report.failures:
            _show(failure)
        out.print(plain(report.summary()))
    raise Exit(0 if report.ok else 1)


def _show(failure: Any) -> None:
    record, count = failure.record, failure.count
    title = f"{failure.kind} on {count:,} {'instance' if count == 1 else 'instances'}"
    out.print(f"{title}; shrunk to {record.rows} × {record.columns}", style="bold red")
    lines = failure.file.read_text("utf-8").splitlines()
    parts = [record.message, *(lines if len(lines) <= _SHOWN else ())]
    parts += [f"right answer: {failure.answer()}", *record.traceback.splitlines()[-_SHOWN:]]
    for part in parts:
        out.print(Padding(plain(part), (0, 0, 0, 2), expand=False))
    files = [failure.file, failure.file.with_suffix(".txt"), failure.picture]
    out.print(plain(f"  saved: {', '.join(str(file) for file in files if file)}"), soft_wrap=True)
    if failure.command:
        out.print(plain(f"  replay: {failure.command}"), soft_wrap=True)
    out.print()
