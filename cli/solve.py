"""`pivotlab solve`."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ..problems.contract.origin import NAMED
from ..problems.contract.results import FINISHED
from ..problems.inputs import InputError
from ..problems.names import split_options
from ..problems.saving import require_writable
from . import options as o
from .terminal import err, out, plain, print_json, tell

#: Entries of an array that the table shows; --json has them all.
_SHOWN = 12


@o.reads_files
def solve(
    read: o.Read,
    problem: o.ProblemName,
    file: o.File,
    second: o.Second = None,
    method: Annotated[
        str, Option(help="A native method, or MODEL:BACKEND. Options follow as :NAME=VALUE.")
    ] = "auto",
    time_limit: Annotated[float | None, Option(help="Seconds.")] = None,
    seed: Annotated[int, Option(help="For the randomised methods.")] = 0,
    threads: o.Threads = 1,
    trace: Annotated[bool, Option("--trace", help="Show each iteration.")] = False,
    plot: Annotated[Path | None, Option(help="Draw the answer into this file.")] = None,
    proof: Annotated[
        Path | None, Option(help="k-ball: write the proof of the lower bound into this file.")
    ] = None,
    group_by: Annotated[
        str | None, Option(metavar="COLUMN", help="ball: solve each group of rows by itself.")
    ] = None,
    geographic: Annotated[
        bool,
        Option("--geographic", help="ball, k-ball: degrees in, and kilometres on the Earth out."),
    ] = False,
    json: o.Json = False,
) -> None:
    """Solve the problem in a file, and check the answer."""
    if plot:
        from ..compare import plots

        plots.picture_ending(plot)
    if group_by and (method != "auto" or trace or plot or proof):
        raise InputError("--group-by takes no --method, --trace, --plot or --proof")
    paths = (file, second) if second else file
    instance = read(paths, problem, group_by=group_by, geographic=geographic)
    if group_by:
        from .groups import solve_groups

        return solve_groups(instance, time_limit, json)
    words, options = split_options(method.removeprefix("native:"))
    limits: dict[str, Any] = {"time_limit": time_limit, "threads": threads}
    if proof and (len(words) == 2 or instance.name != "k-ball"):
        raise InputError("--proof is for the native methods of k-ball")
    if proof:
        require_writable(proof)
        options["proof"] = True
    if len(words) == 2:
        from .. import formulations

        # Python acts on Ctrl-C only when a back end returns, and some catch it themselves.
        before = signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            result = formulations.solve(instance, *words, options=options, **limits)
        finally:
            signal.signal(signal.SIGINT, before)
    else:
        path = bool(plot) and instance.name == "colourful" and words != ["search"]
        options |= {"trace": True} if trace or path else {}
        result = _solve_natively(instance, ":".join(words), options, limits | {"seed": seed})
    check = instance.check(result) if result.status in FINISHED else None
    if proof and result.proof:
        result.proof.save(proof)
    elif proof:
        tell(f"warning: {result.message}; nothing is written to {proof}", "yellow")
    fields = instance.origin.outward(instance, result.to_dict() | ({} if trace else {"trace": []}))
    if json:
        print_json(fields)
    else:
        _show(fields, check, bool(geographic))
    if plot:
        from ..compare import plots

        plots.plot(instance, result, plot)
    # A search that has ended stands without a certificate, where there can be none.
    searched = result.status == "infeasible" and result.status in instance.searched
    if check is None or not (check.ok or (searched and check.upper == math.inf)):
        reason = (result.message or result.status) if check is None else check.reason
        tell(f"not established: {reason}")
        raise Exit(1)


def _solve_natively(
    instance: Any, method: str, options: dict[str, Any], settings: dict[str, Any]
) -> Any:
    from .. import native
    from ..native.table import require_options

    if method.lower() in ("auto", "native"):
        # The working set takes many pivots at a time, so only `dual` has a log of them.
        method = "dual" if "trace" in options and "dual" in native.methods(instance) else "auto"
    require_options(instance, method, options)
    if instance.name != "k-ball":
        return native.solve(instance, method, **settings, **options)
    with _live_search() as progress:
        options["progress"] = progress
        return native.solve(instance, method, **settings, **options)


@contextmanager
def _live_search() -> Iterator[Callable[[float, float, int], bool]]:
    """A progress callback that shows the gap on a terminal, and stops the search on Ctrl-C."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, before)  # A second Ctrl-C ends the command at once.

    def progress(radius: float, bound: float, nodes: int) -> bool:
        gap = 1 - bound / radius if radius else 0.0
        status.update(f"radius {radius:.8g}  bound {bound:.8g}  gap {gap:.2%}  nodes {nodes:,}")
        return interrupted

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        with err.status(
            "searching; Ctrl-C keeps the best ball so far", refresh_per_second=5
        ) as status:
            yield progress
    finally:
        signal.signal(signal.SIGINT, before)


def _show(fields: dict[str, Any], check: Any, geographic: bool) -> None:
    from rich.table import Table

    if steps := fields.pop("trace"):
        names = list(dict.fromkeys(name for step in steps for name in step))
        log = Table(*(name.replace("_", " ") for name in names), box=None, pad_edge=False)
        for step in steps:
            log.add_row(*(_text(step.get(name, ""), 6) for name in names))
        out.print(log, "")
    for rows, key in NAMED.items():
        if rows in fields and key in fields:
            pairs = zip(fields.pop(key), fields[rows], strict=True)
            fields[rows] = [f"{label} (row {row})" for label, row in pairs]
    if fields.get("inside"):  # What is left out says more.
        fields["inside"] = f"{len(fields['inside']):,} rows"
    if geographic and fields["radius"] is not None:
        fields["radius"] = f"{fields['radius']:.12g} km"
    fields |= {"iterations": fields.pop("iterations"), **fields.pop("counts")}
    if check is not None:
        passed = "the certificate holds" if check.proved else "feasible and tight; see --proof"
        fields["check"] = passed if check else check.reason
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in fields.items():
        if value not in (None, "", []):
            table.add_row(name, _text(value, 16 if isinstance(value, float) else 10))
    out.print(table)


def _text(value: Any, digits: int) -> str:
    if isinstance(value, list):
        more = f", … ({len(value):,} in all)" if len(value) > _SHOWN else ""
        return ", ".join(_text(entry, digits) for entry in value[:_SHOWN]) + more
    return f"{value:.{digits}g}" if isinstance(value, float) else plain(value)
