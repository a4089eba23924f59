"""`pivotlab diff`."""

import math
from pathlib import Path
from typing import Annotated, Any

from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from typer import Argument, Exit, Option

from . import options
from .terminal import out, plain, print_json, tell

#: The runs of each kind that are shown for a solver. The JSON has them all.
_MOST_RUNS = 10


def diff(
    old: Annotated[Path, Argument(help="A campaign's folder.", show_default=False)],
    new: Annotated[Path, Argument(help="The same suite, after a change.", show_default=False)],
    slower: Annotated[
        float, Option(metavar="FACTOR", help="Fail if new time over old is surely beyond this.")
    ] = 1.25,
    time: Annotated[str, Option(help="solving, or total with the modelling.")] = "solving",
    json: options.Json = False,
) -> None:
    """Compare two campaigns. Exits with 1 on a lost run, or a solver that has become slower."""
    from .. import compare

    found = compare.diff(old, new, slower=slower, time=time)
    if json:
        print_json(found.to_dicts())
    elif found:
        _show(found)
    for note in found.notes:
        tell(f"warning: {note}", "yellow")
    style = None if found.ok else "bold red"
    if json:
        tell(found.conclusion(), style)
    else:
        out.print(plain(found.conclusion()), style=style, soft_wrap=True)
    raise Exit(0 if found.ok else 1)


def _show(found: Any) -> None:
    from ..compare.campaign.diffing import listed

    out.print(_table(found))
    out.print(f"Old and new are the {found.measure}.\n", style="dim")
    for change in found:
        for kind, pairs in listed(change):
            if not pairs:
                continue
            lines = [str(pair) for pair in pairs[:_MOST_RUNS]]
            if len(pairs) > _MOST_RUNS:
                lines.append(f"and {len(pairs) - _MOST_RUNS:,} more, which --json lists")
            out.print(plain(f"{change.solver}, {kind}:"), style="bold")
            out.print(Padding(plain("\n".join(lines)), (0, 0, 1, 2), expand=False))


def _table(found: Any) -> Table:
    from ..compare.judging.records import show_seconds

    table = Table(box=None, pad_edge=False, header_style="dim")
    table.add_column("solver", overflow="fold")
    for title in ("runs", "old", "new", "new/old", "95% interval", "lost", "gained"):
        table.add_column(title, justify="right", no_wrap=True)
    for change in found:
        style = "bold red" if change.slower else "green" if change.high < 1 else ""
        has_ratio = math.isfinite(change.ratio)
        table.add_row(
            plain(change.solver),
            f"{change.pairs:,}",
            show_seconds(change.old_seconds),
            show_seconds(change.new_seconds),
            Text(_show_ratio(change.ratio) if has_ratio else "", style),
            Text(change.interval_text() if has_ratio else "", style),
            Text(f"{len(change.lost):,}", "bold red" if change.lost else ""),
            f"{len(change.gained):,}",
        )
    return table


def _show_ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 999.5 else f"{ratio:.3g}"
