"""Ranking the solvers of a campaign. They are ranked only where they met the same instances."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats
from ..judging.records import Record, Verdict, by_instance
from .tables import Seconds, Share, Table

#: Added to every time in the geometric mean, so that differences of microseconds do not rule it.
SHIFT = 1e-3

#: The columns that show how the times are spread.
QUARTILES = ("lower quartile", "median", "upper quartile")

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
        return np.array([[r.seconds if is_solved(r) else math.inf for r in row] for row in rows])


def is_solved(record: Record) -> bool:
    """Whether the run's time counts."""
    if record.verdict == Verdict.UNCONFIRMED:
        return record.evidence.certified
    return record.verdict == Verdict.AGREE


def has_run(runs: Sequence[Record]) -> bool:
    """Whether the solver took on any of these instances."""
    return any(run.verdict != Verdict.UNAVAILABLE for run in runs)


def contests(records: Sequence[Record]) -> list[Contest]:
    """The records, split by problem and set of solvers."""
    groups: dict[tuple[str, frozenset[str]], dict[str, list[Record]]] = {}
    for runs in by_instance(records).values():
        solvers = frozenset(run.solver for run in runs)
        group = groups.setdefault((runs[0].problem, solvers), {})
        for run in runs:
            group.setdefault(run.solver, []).append(run)
    parts = Counter(problem for problem, _ in groups)
    part_so_far = Counter[str]()
    found = []
    for (problem, _), group in groups.items():
        part_so_far[problem] += 1
        title = problem if parts[problem] == 1 else f"{problem}, part {part_so_far[problem]}"
        found.append(Contest(title, group))
    return found


def shifted_mean(runs: Sequence[Record]) -> float:
    """The shifted geometric mean of the times, with the limit for each run that is not solved."""
    times = np.array([run.seconds if is_solved(run) else run.settings.time_limit for run in runs])
    return float(SHIFT * np.expm1(np.log1p(times / SHIFT).mean()))


def ranking(contest: Contest) -> Table:
    """Share solved and mean time of each solver, the fastest first."""
    means = {solver: shifted_mean(runs) for solver, runs in contest.runs.items() if has_run(runs)}
    best = min(filter(math.isfinite, means.values()), default=math.nan)
    absent = [solver for solver in contest.runs if solver not in means]
    rows = [
        _row(solver, contest.runs[solver], means.get(solver, math.nan), best)
        for solver in [*sorted(means, key=lambda solver: means[solver]), *absent]
    ]
    columns = ["solver", "instances", "solved", "time", "ratio", "other verdicts"]
    return Table("summary", contest.title, [*columns, *QUARTILES, "modelling"], rows)


def profile_curves(contest: Contest) -> dict[str, Floats]:
    """For each solver, its sorted ratios to the fastest solver of each instance that it solved."""
    times = contest.times().clip(min=1e-9)
    with np.errstate(invalid="ignore"):  # No solver may have solved an instance.
        ratios = times / times.min(axis=0)
    return {
        solver: np.sort(row[np.isfinite(row)])
        for solver, row in zip(contest.runs, ratios, strict=True)
    }


def _row(solver: str, runs: list[Record], mean: float, best: float) -> list[Any]:
    solved = [run for run in runs if is_solved(run)]
    return [
        solver,
        len(runs),
        Share(len(solved) / len(runs)),
        Seconds(mean),
        mean / best if best else math.nan,
        _other_verdicts(runs),
        *_quantiles([run.seconds for run in solved], [0.25, 0.5, 0.75]),
        *_quantiles([run.modelling_seconds for run in solved], [0.5]),
    ]


def _other_verdicts(runs: list[Record]) -> str:
    counts = Counter(run.verdict for run in runs if run.verdict != Verdict.AGREE)
    remarks = []
    if counts:
        remarks.append(", ".join(f"{count:,} {verdict}" for verdict, count in counts.items()))
    if any(run.self_reported for run in runs):
        remarks.append("self-reported time")
    return "; ".join(remarks)


def _quantiles(times: list[float], shares: list[float]) -> list[Seconds]:
    if not times:
        return [Seconds(math.nan) for _ in shares]
    return [Seconds(value) for value in np.quantile(times, shares)]
