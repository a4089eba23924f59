"""`pivotlab validate`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from rich.padding import Padding
from typer import Argument, Exit, Option

from . import options
from .terminal import err, out, plain, print_json, tell

#: An instance is printed if it fits the terminal in so many lines. A traceback is cut to so many.
_MOST_LINES = 14


def validate(
    problem: options.ProblemName,
    solver: Annotated[
        str, Argument(help="file.py:function, or file.py:function:BACKEND for a cvxpy model.")
    ],
    seconds: Annotated[
        float, Option(help="How long to try instances. A pass takes 50 to 70 answers.")
    ] = 20.0,
    seed: Annotated[int, Option(help="Another seed gives other instances.")] = 0,
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for failures; made if there are any.")
    ] = Path("failures"),
    tolerance: options.Tolerance = 1e-6,
    time_limit: Annotated[float, Option(help="Seconds for each call.")] = 3.0,
    json: options.Json = False,
) -> None:
    """Try your solver on many hard little instances, and shrink those on which it fails.

    Exit 0 means that it was proved right on every size and family that it does not decline.
    """
    from .. import compare

    with _progress_bar(seconds) as progress:
        report = compare.validate(
            problem,
            solver,
            seconds=seconds,
            seed=seed,
            tolerance=tolerance,
            time_limit=time_limit,
            folder=output,
            progress=progress,
        )
    if json:
        print_json([failure.to_dict() for failure in report.failures])
        tell(report.summary())
    else:
        for failure in report.failures:
            _show(failure)
        out.print(plain(report.summary()), soft_wrap=True)
    raise Exit(0 if report.ok else 1)


@contextmanager
def _progress_bar(seconds: float) -> Iterator[Callable[[float, Any, str], None]]:
    """On a terminal, a bar with the time spent and the verdicts so far."""
    from rich.progress import BarColumn, Progress, TextColumn

    text = TextColumn("{task.description}", markup=False)
    bar = Progress(BarColumn(20), text, console=err, disable=not err.is_terminal, transient=True)
    task = bar.add_task("starting", total=seconds)

    def advance(spent: float, verdicts: Any, activity: str) -> None:
        description = f"{activity}: {verdicts.total():,} instances, {verdicts['agree']:,} agree"
        bar.update(task, completed=spent, description=description)

    with bar:
        yield advance


def _show(failure: Any) -> None:
    record = failure.record
    instances = "1 instance" if failure.count == 1 else f"{failure.count:,} instances"
    title = f"{failure.kind} on {instances}; shrunk to {record.rows} × {record.columns}"
    out.print(title, style="bold red")

    _print_indented(record.message)
    instance = failure.file.read_text("utf-8").splitlines()
    if len(instance) <= _MOST_LINES and all(len(line) + 2 <= out.width for line in instance):
        _print_indented("\n".join(instance))
    if failure.right is not None:
        _print_indented(f"right answer: {failure.answer()}")
    for line in record.traceback.splitlines()[-_MOST_LINES:]:
        _print_indented(line)

    # Paths and commands are not wrapped, so that they can be copied.
    files = [failure.file, failure.file.with_suffix(".txt"), failure.picture]
    out.print(plain(f"  saved: {', '.join(str(file) for file in files if file)}"), soft_wrap=True)
    if failure.command:
        out.print(plain(f"  replay: {failure.command}"), soft_wrap=True)
    out.print()


def _print_indented(text: str) -> None:
    out.print(Padding(plain(text), (0, 0, 0, 2), expand=False))
