"""Ranking the solvers of a campaign. They are ranked only where they met the same instances."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats
from ..judging.records import Record, Verdict, by_instance
from .intervals import SHORTEST_TIME, Ratio, independent_instances, paired_ratio, shifted_mean
from .tables import Interval, Seconds, Share, Table
from .terms import Terms, counted, sentences
from .view import View, has_run, is_solved

#: The columns that show how the times are spread.
QUARTILES = ("lower quartile", "median", "upper quartile")

RULES = (
    "A run counts as solved if it agrees, if it is unconfirmed but its certificate holds, or if it "
    "is proved to be within the gap that it was asked for. Every other run is charged the time "
    "limit. Solvers are ranked together only where they met the same instances. The quartiles and "
    "the median are of the solved runs, and modelling is their median time to build and hand over "
    "a model."
)


@dataclass(frozen=True)
class Contest:
    """The instances of one problem that met the same solvers at the same tolerance."""

    title: str
    #: Each solver's runs, with the instances in one order.
    runs: dict[str, list[Record]]

    @cached_property
    def records(self) -> list[Record]:
        """The runs of all solvers."""
        return [run for runs in self.runs.values() for run in runs]

    @cached_property
    def instances(self) -> list[str]:
        """The independent instance of each of a solver's runs."""
        return independent_instances(next(iter(self.runs.values())))

    def mean_times(self, view: View) -> dict[str, float]:
        """That of each solver that has run, the fastest first."""
        means = {
            solver: shifted_mean(list(map(view.charged, runs)), self.instances, view.shift)
            for solver, runs in self.runs.items()
            if has_run(runs)
        }
        return dict(sorted(means.items(), key=lambda item: (math.isnan(item[1]), item[1])))


class Section(NamedTuple):
    """The runs on one problem at one tolerance."""

    title: str
    records: list[Record]
    contests: list[Contest]


def sections(records: Sequence[Record]) -> list[Section]:
    """The records, split by problem and tolerance."""
    groups: dict[tuple[str, float], list[list[Record]]] = {}
    for runs in by_instance(records).values():
        tolerance = max(run.settings.tolerance for run in runs)
        groups.setdefault((runs[0].problem, tolerance), []).append(runs)
    tolerances = Counter(problem for problem, _ in groups)
    found = []
    for (problem, tolerance), instances in groups.items():
        title = problem if tolerances[problem] == 1 else f"{problem}, tolerance {tolerance:g}"
        all_runs = [run for runs in instances for run in runs]
        found.append(Section(title, all_runs, _contests(title, instances)))
    return found


def _contests(title: str, instances: list[list[Record]]) -> list[Contest]:
    groups: dict[frozenset[str], dict[str, list[Record]]] = {}
    for runs in instances:
        group = groups.setdefault(frozenset(run.solver for run in runs), {})
        for run in runs:
            group.setdefault(run.solver, []).append(run)
    return [
        Contest(title if len(groups) == 1 else f"{title}, part {number}", group)
        for number, group in enumerate(groups.values(), start=1)
    ]


def contests(records: Sequence[Record]) -> list[Contest]:
    """The records, split by problem, tolerance and set of solvers."""
    return [contest for section in sections(records) for contest in section.contests]


def ranking(contest: Contest, view: View | None = None) -> Table:
    """Share solved and mean time of each solver, the fastest first."""
    view = view or View()
    means = contest.mean_times(view)
    best = min(filter(math.isfinite, means.values()), default=math.nan)
    rows = [
        _row(contest, solver, means.get(solver, math.nan), best, view)
        for solver in dict.fromkeys([*means, *contest.runs])
    ]
    columns = ["solver", "instances", "solved", "time", "ratio", "other verdicts"]
    return Table("summary", contest.title, [*columns, *QUARTILES, "modelling"], rows)


def ranking_with_intervals(contest: Contest, view: View, terms: Terms) -> Table:
    """The ranking of a report, which also says how sure each ratio is, and on what terms."""
    table = ranking(contest, view)
    solvers = list(dict.fromkeys([*contest.mean_times(view), *contest.runs]))
    place = table.columns.index("ratio") + 1
    rows = [
        [*row[:place], _interval(contest, solver, solvers[0], view), *row[place:]]
        for solver, row in zip(solvers, table.rows, strict=True)
    ]
    note = (
        f"Time is the {view.mean_name}, over {counted(len(set(contest.instances)), 'instance')}. "
        "The ratio is to the best time, and its interval is from a bootstrap that pairs the runs "
        "by instance."
    )
    return table._replace(
        columns=[*table.columns[:place], "95% interval", *table.columns[place:]],
        rows=rows,
        note=sentences(note, terms.of_times()),
        facts=view.facts() | {"remarks": terms.remarks},
        minor=("instances", "other verdicts", *QUARTILES, "modelling"),
    )


def profile_curves(contest: Contest, view: View | None = None) -> dict[str, Floats]:
    """For each solver, its sorted ratios to the fastest solver of each instance that it solved."""
    view = view or View()
    rows = contest.runs.values()
    times = np.array([[view.seconds(r) if is_solved(r) else math.inf for r in row] for row in rows])
    times = times.clip(min=SHORTEST_TIME)
    with np.errstate(invalid="ignore"):  # No solver may have solved an instance.
        ratios = times / np.fmin.reduce(times, axis=0)
    return {
        solver: np.sort(row[np.isfinite(row)])
        for solver, row in zip(contest.runs, ratios, strict=True)
    }


def _row(contest: Contest, solver: str, mean: float, best: float, view: View) -> list[Any]:
    runs = contest.runs[solver]
    solved = [run for run in runs if is_solved(run)]
    return [
        view.label(solver),
        len(set(contest.instances)),
        Share(len(solved) / len(runs)),
        Seconds(mean),
        mean / best if math.isfinite(mean) else math.nan,
        _other_verdicts(runs),
        *_quantiles([view.seconds(run) for run in solved], [0.25, 0.5, 0.75]),
        *_quantiles([run.modelling_seconds for run in solved], [0.5]),
    ]


def _interval(contest: Contest, solver: str, best: str, view: View) -> Interval:
    own, baseline = contest.runs[solver], contest.runs[best]
    if solver == best or not has_run(own) or not any(map(is_solved, own + baseline)):
        return Interval()
    times, best_times = (list(map(view.charged, runs)) for runs in (own, baseline))
    return interval_cell(paired_ratio(times, best_times, contest.instances, view.shift))


def interval_cell(found: Ratio) -> Interval:
    """Blank if there is no ratio."""
    if math.isnan(found.ratio):
        return Interval()
    return Interval(found.low, found.high, found.interval_text())


def _other_verdicts(runs: list[Record]) -> str:
    counts = Counter(
        "timed to a gap" if run.kept_gap and is_solved(run) else run.verdict for run in runs
    )
    del counts[Verdict.AGREE]
    remarks = []
    if counts:
        remarks.append(", ".join(f"{count:,} {verdict}" for verdict, count in counts.items()))
    if any(run.self_reported for run in runs):
        remarks.append("self-reported time")
    return "; ".join(remarks)


def _quantiles(times: list[float], shares: list[float]) -> list[Seconds]:
    times = [time for time in times if math.isfinite(time)]
    if not times:
        return [Seconds(math.nan) for _ in shares]
    return [Seconds(value) for value in np.quantile(times, shares)]
