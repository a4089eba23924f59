"""The tables of a report, other than the rankings."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

from ...problems.inputs import pick
from ..campaign.provenance import describe
from ..campaign.published import MEASURES
from ..judging.records import Record, Settings, Verdict, by_instance
from .tables import Digits, Seconds, Table
from .view import View, is_solved


def each_run(records: Sequence[Record], view: View) -> Table:
    """Every instance with every solver."""
    rows = []
    for runs in by_instance(records).values():
        for run in runs:
            answer = [
                run.instance,
                view.label(run.solver),
                run.verdict,
                Digits(run.value),
                run.error,
            ]
            work = [Seconds(run.modelling_seconds), Seconds(run.seconds), run.iterations]
            search = [run.counts.get("nodes"), Digits(run.bound), Digits(run.relaxation)]
            rows.append([*answer, *work, *search])
    columns = ["instance", "solver", "verdict", "value", "error"]
    columns += ["modelling", "solving", "iterations", "nodes", "bound", "relaxation"]
    return Table("runs", "Each instance", columns, rows)


def disagreements(records: Sequence[Record], view: View) -> Table:
    """The runs that were wrong, failed or were less accurate than asked, in that order."""
    rows = [
        [run.verdict, view.label(run.solver), run.instance, run.error, run.message]
        for verdict in (Verdict.WRONG, Verdict.ERROR, Verdict.INACCURATE)
        for run in records
        if run.verdict == verdict and not is_solved(run)
    ]
    columns = ["verdict", "solver", "instance", "error", "reason"]
    return Table("disagreements", "Disagreements", columns, rows)


def unfinished(records: Sequence[Record], view: View) -> Table:
    """How often each solver gave no answer, with a first reason."""
    groups: dict[tuple[str, str], list[Record]] = {}
    for run in records:
        if run.verdict in (Verdict.LIMIT, Verdict.UNAVAILABLE) and not is_solved(run):
            groups.setdefault((view.label(run.solver), run.verdict), []).append(run)
    rows = [
        [solver, verdict, len(runs), runs[0].message] for (solver, verdict), runs in groups.items()
    ]
    columns = ["solver", "verdict", "runs", "first reason"]
    return Table("unfinished", "Runs without an answer", columns, rows)


def beside_published(
    table: dict[str, Any], records: Sequence[Record], view: View | None = None
) -> Table:
    """A paper's table with our figures, for the rows that were run."""
    view = view or View()
    keys = table["keys"]
    is_time = "seconds" in table["measure"]
    # The runs for each solver and row of the table. Values are compared as text.
    cells: dict[tuple[str, ...], list[Record]] = {}
    for run in records:
        cell = (run.solver, *(str(run.source.get(key)) for key in keys))
        cells.setdefault(cell, []).append(run)

    rows = []
    for row in table["rows"]:
        values = row[: len(keys)]
        figures = row[len(keys) :]
        for solver, theirs in zip(table["solvers"], figures, strict=True):
            runs = cells.get((solver, *map(str, values)))
            if not runs:
                continue
            baseline = cells.get((table.get("against", ""), *map(str, values)), [])
            ours = _our_figure(table, runs, baseline)
            is_number = isinstance(theirs, (int, float))
            ratio = ours / theirs if is_number and theirs else None
            if is_time:
                ours = Seconds(ours)
                theirs = Seconds(theirs) if is_number else theirs
            solved = f"{sum(map(is_solved, runs))} of {len(runs)}"
            rows.append([*values, view.label(solver), solved, ours, theirs, ratio])

    published = "published (other hardware)" if is_time else "published"
    columns = [*keys, "solver", "solved", "ours", published, "ours / published"]
    note = _published_note(table, records)
    return Table("published", table["title"], columns, rows, note, keys=len(keys) + 1)


def _our_figure(table: dict[str, Any], runs: list[Record], baseline: list[Record]) -> float:
    """`baseline` has the runs of the solver that the table is `against`, if it is."""
    measure = pick(MEASURES, table["measure"], "measure")
    solved = [run for run in runs if is_solved(run)]
    if not solved:
        return math.nan
    figure = measure(solved) + table.get("add", 0)
    if "against" not in table:
        return figure
    baseline = [run for run in baseline if is_solved(run)]
    same_instances = [run.instance for run in baseline] == [run.instance for run in solved]
    if not same_instances or not measure(baseline):
        return math.nan
    return 100 * figure / measure(baseline)


def _published_note(table: dict[str, Any], records: Sequence[Record]) -> str:
    note = "Our figure is over the solved runs."
    if "seconds" in table["measure"]:
        note += " It is of the solving time, with no shift."
    if len({run.source.get("tolerance") for run in records}) > 1:
        note += " Runs at different tolerances are pooled."
    if table.get("add"):
        note += f" It counts {table['add']} more, as the source does."
    if "against" in table:
        note += f" Both are in per cent of {table['against']}."
    return note


def when_and_where(records: Sequence[Record]) -> str:
    """A sentence on the dates and the processors of the runs, as far as their records say."""
    machines = [machine for machine, _ in _machines(records)]
    dates = sorted({str(machine["date"]) for machine in machines if "date" in machine})
    when = ""
    if len(dates) == 1:
        when = f"{dates[0]}, "
    elif dates:
        when = f"{dates[0]} to {dates[-1]}, "
    where = " and on ".join(dict.fromkeys(map(describe, machines)))
    return f"Run {when}on {where}. Written {date.today()}."


def provenance(records: Sequence[Record], view: View) -> Table:
    """Each machine, each set of rules and each label, with its number of runs."""
    runs_by_machine = Counter[str]()
    for machine, count in _machines(records):
        runs_by_machine[_describe_machine(machine)] += count
    rows = [["machine", count, text] for text, count in runs_by_machine.items()]
    for settings, count in Counter(run.settings for run in records).items():
        rows.append(["settings", count, _describe_settings(settings)])
    for solver, count in Counter(run.solver for run in records).items():
        if solver in view.labels:
            rows.append(["label", count, f"{view.label(solver)} is {solver}"])
    return Table("provenance", "Provenance", ["what", "runs", "details"], rows)


def _machines(records: Sequence[Record]) -> list[tuple[dict[str, Any], int]]:
    """Each machine with its number of runs. Loaded records of one machine share one dict."""
    machines = {id(run.machine): run.machine for run in records}
    counts = Counter(id(run.machine) for run in records)
    return [(machine, counts[key]) for key, machine in machines.items()]


def _describe_machine(machine: dict[str, Any]) -> str:
    if "cpu" not in machine:
        return "not on record"
    processor = f"{machine.get('cpu')}, {machine.get('cores')} cores"
    if machine.get("jobs", 1) > 1:
        processor += f", shared by {machine['jobs']} jobs"
    versions = machine.get("packages", {})
    packages = ", ".join(f"{name} {version}" for name, version in versions.items())
    return f"{processor}; {machine.get('system')}; Python {machine.get('python')}; {packages}"


def _describe_settings(settings: Settings) -> str:
    parts = [
        f"time limit {settings.time_limit:g} s",
        f"tolerance {settings.tolerance:g}",
        f"threads {settings.threads}",
        f"repeats {settings.repeats or 'up to 5 if short'}",
    ]
    if settings.exact:
        parts.append("exact checks")
    return "; ".join(parts)
