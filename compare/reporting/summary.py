"""The figures of a campaign. Solvers are ranked only where they met the same instances."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats, pick
from ..campaign.published import MEASURES
from ..judging.records import Record, Verdict, by_instance
from .tables import Digits, Seconds, Share, Table

#: Added to every time in the geometric mean, so that differences of microseconds do not rule it.
SHIFT = 1e-3

SPREAD = ("lower quartile", "median", "upper quartile")

RULES = (
    f"Time is the geometric mean of solver seconds, shifted by {SHIFT * 1000:g} ms. A run counts "
    "as solved if it agrees, or if it is unconfirmed but its certificate holds. Every other run "
    "is charged the time limit. The ratio is to the best time. The quartiles and the median are "
    "of the solved runs. Modelling is their median time to build and hand over a cvxpy model, "
    "which no other figure includes."
)


class Contest(NamedTuple):
    """The instances of one problem that met the same solvers."""

    title: str
    #: Each solver's runs, with the instances in one order.
    runs: dict[str, list[Record]]

    def times(self) -> Floats:
        """Shape (solvers, instances); infinite where a run is not solved."""
        rows = self.runs.values()
        return np.array([[r.seconds if solved(r) else math.inf for r in row] for row in rows])


def solved(record: Record) -> bool:
    """Whether the run's time counts."""
    proved = record.verdict == Verdict.UNCONFIRMED and record.evidence.certified
    return record.verdict == Verdict.AGREE or proved


def contests(records: Sequence[Record]) -> list[Contest]:
    """The records, split by problem and set of solvers."""
    groups: dict[tuple[str, frozenset[str]], dict[str, list[Record]]] = {}
    for runs in by_instance(records).values():
        group = groups.setdefault((runs[0].problem, frozenset(run.solver for run in runs)), {})
        for run in runs:
            group.setdefault(run.solver, []).append(run)
    parts, seen, found = Counter(problem for problem, _ in groups), Counter[str](), []
    for (problem, _), runs in groups.items():
        seen[problem] += 1
        found.append(
            Contest(f"{problem}, part {seen[problem]}" if parts[problem] > 1 else problem, runs)
        )
    return found


def shifted_mean(runs: Sequence[Record]) -> float:
    """The shifted geometric mean of the times, with the limit for each run that is not solved."""
    times = np.array([run.seconds if solved(run) else run.settings.time_limit for run in runs])
    return float(SHIFT * np.expm1(np.log1p(times / SHIFT).mean()))


def ranking(contest: Contest) -> Table:
    """Share solved and mean time of each solver, the fastest first."""
    absent = Verdict.UNAVAILABLE
    means = {
        solver: math.nan if all(run.verdict == absent for run in runs) else shifted_mean(runs)
        for solver, runs in contest.runs.items()
    }
    best = min(filter(math.isfinite, means.values()), default=math.nan)
    rows = []
    for solver in sorted(means, key=lambda name: (math.isnan(means[name]), means[name])):
        runs = contest.runs[solver]
        others = Counter(run.verdict for run in runs if run.verdict != Verdict.AGREE)
        share = Share(sum(map(solved, runs)) / len(runs))
        rest = ", ".join(f"{count:,} {verdict}" for verdict, count in others.items())
        if any(run.self_reported for run in runs):
            rest = f"{rest}; self-reported time".removeprefix("; ")
        ratio = means[solver] / best if best else math.nan
        good = list(filter(solved, runs))
        spread = _quantiles([run.seconds for run in good], 0.25, 0.5, 0.75)
        spread += _quantiles([run.modelling_seconds for run in good], 0.5)
        rows.append([solver, len(runs), share, Seconds(means[solver]), ratio, rest, *spread])
    columns = ["solver", "instances", "solved", "time", "ratio", "other verdicts"]
    columns += [*SPREAD, "modelling"]
    return Table("summary", contest.title, columns, rows)


def _quantiles(times: list[float], *shares: float) -> list[Seconds]:
    return [Seconds(np.quantile(times, share) if times else math.nan) for share in shares]


def each_run(records: Sequence[Record]) -> Table:
    """Every instance with every solver."""
    rows = [
        [
            r.instance,
            r.solver,
            r.verdict,
            Digits(r.value),
            r.error,
            Seconds(r.modelling_seconds),
            Seconds(r.seconds),
            r.iterations,
        ]
        for runs in by_instance(records).values()
        for r in runs
    ]
    columns = [
        "instance",
        "solver",
        "verdict",
        "value",
        "error",
        "modelling",
        "solving",
        "iterations",
    ]
    return Table("runs", "Each instance", columns, rows)


def occasion(records: Sequence[Record]) -> str:
    """When and on what the runs were made, as far as their records say."""
    machines = {id(run.machine): run.machine for run in records}.values()
    dates = sorted({str(machine["date"]) for machine in machines if "date" in machine})
    when = " to ".join(dict.fromkeys([*dates[:1], *dates[-1:]]))
    where = dict.fromkeys(f"{one.get('cpu')} ({one.get('cores')} cores)" for one in machines)
    return f"Run {when + ', ' if when else ''}on {' and '.join(where)}. Written {date.today()}."


def disagreements(records: Sequence[Record]) -> Table:
    """The runs that were wrong, failed or were inaccurate, in that order."""
    order = [Verdict.WRONG, Verdict.ERROR, Verdict.INACCURATE]
    runs = sorted((r for r in records if r.verdict in order), key=lambda r: order.index(r.verdict))
    rows = [[r.verdict, r.solver, r.instance, r.error, r.message] for r in runs]
    columns = ["verdict", "solver", "instance", "error", "reason"]
    return Table("disagreements", "Disagreements", columns, rows)


def unfinished(records: Sequence[Record]) -> Table:
    """How often each solver gave no answer, with a first reason."""
    groups: dict[tuple[str, str], list[Record]] = {}
    for run in records:
        if run.verdict in (Verdict.LIMIT, Verdict.UNAVAILABLE):
            groups.setdefault((run.solver, run.verdict), []).append(run)
    rows = [[*key, len(runs), runs[0].message] for key, runs in groups.items()]
    columns = ["solver", "verdict", "runs", "first reason"]
    return Table("unfinished", "Runs without an answer", columns, rows)


def beside_published(table: dict[str, Any], records: Sequence[Record]) -> Table:
    """A paper's table with our figures, for the rows that were run."""
    keys, measure = table["keys"], pick(MEASURES, table["measure"], "measure")
    timed = "seconds" in table["measure"]
    cells: dict[tuple[str, ...], list[Record]] = {}
    for run in records:
        cells.setdefault((run.solver, *(str(run.source.get(k)) for k in keys)), []).append(run)
    rows = []
    for row in table["rows"]:
        place = row[: len(keys)]
        for solver, theirs in zip(table["solvers"], row[len(keys) :], strict=True):
            if runs := cells.get((solver, *map(str, place))):
                good = list(filter(solved, runs))
                ours = measure(good) + table.get("add", 0) if good else math.nan
                if "against" in table:
                    base = list(filter(solved, cells.get((table["against"], *map(str, place)), [])))
                    paired = [run.instance for run in base] == [run.instance for run in good]
                    ours = (
                        100 * ours / measure(base)
                        if base and paired and measure(base)
                        else math.nan
                    )
                figures = [_figure(ours, timed), _figure(theirs, timed)]
                ratio = ours / theirs if isinstance(theirs, (int, float)) and theirs else None
                rows.append([*place, solver, f"{len(good)} of {len(runs)}", *figures, ratio])
    label = "published (other hardware)" if timed else "published"
    note = "Our figure is over the solved runs."
    note += f" It counts {table['add']} more, as the source does." if table.get("add") else ""
    note += f" Both are in per cent of {table['against']}." if "against" in table else ""
    columns = [*keys, "solver", "solved", "ours", label, "ours / published"]
    return Table("published", table["title"], columns, rows, note)


def _figure(value: Any, timed: bool) -> Any:
    return Seconds(value) if timed and isinstance(value, (int, float)) else value


def provenance(records: Sequence[Record]) -> Table:
    """Each machine and each set of rules, with its number of runs."""
    rows = []
    machines = {id(run.machine): run.machine for run in records}
    counts = Counter[str]()
    for key, count in Counter(id(run.machine) for run in records).items():
        counts[_describe(machines[key])] += count
    rows += [["machine", count, text] for text, count in counts.items()]
    for rules, count in Counter(run.settings for run in records).items():
        repeats = rules.repeats or "up to 5 if short"
        text = f"time limit {rules.time_limit:g} s; tolerance {rules.tolerance:g}; "
        text += f"threads {rules.threads}; repeats {repeats}"
        rows.append(["settings", count, f"{text}; exact checks" if rules.exact else text])
    return Table("provenance", "Provenance", ["what", "runs", "details"], rows)


def _describe(machine: dict[str, Any]) -> str:
    packages = ", ".join(map(" ".join, machine.get("packages", {}).items()))
    shared = f", shared by {machine['jobs']} jobs" if machine.get("jobs", 1) > 1 else ""
    return (
        f"{machine.get('cpu')}, {machine.get('cores')} cores{shared}; {machine.get('system')}; "
        f"Python {machine.get('python')}; {packages}"
    )
