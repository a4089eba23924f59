"""The tables of `pivotlab compare`."""

import math
from collections.abc import Sequence

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..compare.judging.records import (
    Record,
    by_instance,
    help_differs,
    show_seconds,
    show_time,
    show_value,
    tally,
)
from .terminal import out, plain

#: The style of each verdict; any other is yellow.
_STYLES = {"agree": "green", "wrong": "bold red", "error": "bold red", "unavailable": "dim"}
#: What each kind of help is. Its column has their first letters.
_HELP = {
    "normalize": "data centred and scaled (normalize)",
    "start": "a starting solution (start)",
    "tightening": "tightening by a heuristic answer",
}


def show_comparison(records: Sequence[Record]) -> None:
    """A table for each instance, a second one where it was explained, and the notes."""
    help_shown: set[str] = set()
    for name, runs in by_instance(records).items():
        first = runs[0]
        title = name if name.startswith(f"{first.problem} ") else f"{first.problem} of {name}"
        out.print(plain(f"{title}, {first.rows:,} × {first.columns:,}"), style="bold")
        with_help = help_differs(runs)
        out.print(_verdicts(runs, with_help))
        if with_help:
            help_shown.update(kind for run in runs for kind in run.help or ())
        for run in runs:
            if run.message:
                out.print(Padding(plain(f"{run.solver}: {run.message}"), (0, 2), expand=False))
        if first.settings.explain:
            out.print()
            out.print(_reasons(runs))
        out.print()
    out.print(f"{tally(records)}.")
    for note in _notes(records, help_shown):
        out.print(note, style="dim")


def _notes(records: Sequence[Record], help_shown: set[str]) -> list[str]:
    notes = []
    if help_shown:
        kinds = [
            f"{kind[0].upper()}, {words}" for kind, words in _HELP.items() if kind in help_shown
        ]
        notes.append(f"The terms are not equal. Help that only some got: {'; '.join(kinds)}.")
    if any(record.self_reported for record in records):
        notes.append("* The time is self-reported.")
    if any(math.isfinite(record.speedup) for record in records):
        notes.append("Speed-up is in solver time, against the fastest correct cvxpy route.")
    if any(record.settings.explain for record in records):
        notes.append(
            "Size is variables (integers) × constraints. Relaxation and memory are from a further, "
            "untimed run."
        )
    return notes


def _table() -> Table:
    """The least widths line up the tables of different instances."""
    table = Table(box=None, padding=(0, 1, 0, 0), pad_edge=False, header_style="dim")
    table.add_column("solver", overflow="fold", min_width=14)
    return table


def _verdicts(runs: Sequence[Record], with_help: bool) -> Table:
    table = _table()
    table.add_column("value", justify="right", min_width=12, no_wrap=True)
    table.add_column("error", justify="right", min_width=6, no_wrap=True)
    table.add_column(" verdict", justify="left", min_width=9, no_wrap=True)
    table.add_column("modelling", justify="right", min_width=9, no_wrap=True)
    table.add_column("solving", justify="right", min_width=8, no_wrap=True)
    table.add_column("speed-up", justify="right", min_width=8, no_wrap=True)
    if with_help:
        table.add_column("help", no_wrap=True)
    for run in runs:
        cells = [
            plain(run.solver),
            show_value(run),
            _show_error(run.error),
            Text(f" {run.verdict}", _STYLES.get(run.verdict, "yellow")),
            show_seconds(run.modelling_seconds),
            show_time(run),
            _show_speedup(run.speedup),
        ]
        table.add_row(*cells, *([_show_help(run)] if with_help else []))
    return table


def _reasons(runs: Sequence[Record]) -> Table:
    table = _table()
    for heading in ("size", "nonzeros", "relaxation", "bound", "nodes", "memory"):
        table.add_column(heading, justify="right", no_wrap=True)
    for run in runs:
        size = run.size
        table.add_row(
            plain(run.solver),
            "{variables:,} ({integers:,}) × {constraints:,}".format(**size) if size else "",
            f"{size['nonzeros']:,}" if size else "",
            _show_bound(run.relaxation),
            _show_bound(run.bound),
            f"{run.counts['nodes']:,}" if "nodes" in run.counts else "",
            _show_memory(run.memory),
        )
    return table


def _show_help(run: Record) -> str:
    if run.help is None:
        return ""
    return "".join(kind[0].upper() for kind in run.help) or "none"


def _show_bound(bound: float) -> str:
    return f"{bound:.6g}" if math.isfinite(bound) else ""


def _show_memory(mebibytes: float) -> str:
    if math.isnan(mebibytes):
        return ""
    return f"{mebibytes:,.1f} MiB" if mebibytes >= 0.05 else "<0.1 MiB"


def _show_error(error: float) -> str:
    if math.isnan(error):
        return ""
    return f"{error:.0e}" if error else "0"


def _show_speedup(ratio: float) -> str:
    if not math.isfinite(ratio):
        return ""
    return f"{ratio:,.0f}×" if ratio >= 9.95 else f"{ratio:.2g}×"
