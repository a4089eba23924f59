"""One instance under several orders of its rows, and at several tolerances."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..judging.records import Record
from .grid import Row, solvers_of, time_table
from .intervals import SHORTEST_TIME, independent_instance
from .ranking import Contest
from .tables import Table
from .terms import Terms, counted, sentences
from .view import View, has_run, is_solved


def shuffled(contest: Contest) -> dict[str, list[list[Record]]]:
    """For each solver, its runs on each instance that it has met in several orders."""
    places: dict[str, list[int]] = {}
    for place, instance in enumerate(contest.instances):
        places.setdefault(instance, []).append(place)
    groups = [group for group in places.values() if len(group) > 1]
    return {
        solver: [[runs[place] for place in group] for group in groups]
        for solver, runs in contest.runs.items()
        if groups and has_run(runs)
    }


def shuffle_times(runs: Sequence[Record], view: View) -> list[float]:
    """The charged times of one instance's orders. Empty if they say nothing about their spread."""
    times = [max(view.charged(run), SHORTEST_TIME) for run in runs]
    return times if any(map(is_solved, runs)) and all(map(math.isfinite, times)) else []


def shuffle_table(contest: Contest, view: View, terms: Terms) -> Table:
    """How far each solver's time and nodes swing with the order of the rows."""
    rows = []
    for solver, groups in shuffled(contest).items():
        swings = {
            independent_instance(runs[0]): max(times) / min(times)
            for runs in groups
            if (times := shuffle_times(runs, view))
        }
        widest = max(swings, key=lambda instance: swings[instance], default="")
        nodes = [[run.counts.get("nodes", 0) for run in runs if is_solved(run)] for runs in groups]
        node_swings = [max(counts) / max(min(counts), 1) for counts in nodes if _counted(counts)]
        in_part = sum(len(set(map(is_solved, runs))) > 1 for runs in groups)
        spread = [_median(swings.values()), swings.get(widest), _median(node_swings)]
        rows.append([view.label(solver), len(groups), *spread, in_part, widest])
    orders = sorted({len(runs) for groups in shuffled(contest).values() for runs in groups})
    note = (
        f"Each instance ran in {' or '.join(map(str, orders))} orders of its rows. A spread is the "
        f"largest {view.time_name} of one instance over its least, with no shift, and the same for "
        "the nodes. An instance is solved in part if only some orders are."
    )
    columns = ["solver", "instances", "median spread", "largest spread", "median spread of nodes"]
    return Table(
        "shuffles",
        f"{contest.title}: spread over shuffles",
        [*columns, "solved in part", "instance of the largest"],
        rows,
        sentences(note, terms.of_times()),
        facts={"timed": view.time, "remarks": terms.remarks},
        minor=("instance of the largest",),
    )


def _counted(nodes: list[int]) -> bool:
    return len(nodes) > 1 and max(nodes) > 0


def _median(values: Iterable[float]) -> float:
    return statistics.median(list(values) or [math.nan])


class Sweep(NamedTuple):
    """The instances of one problem that ran at each of the same tolerances."""

    title: str
    #: One for each tolerance, the loosest first.
    rows: list[Row]
    instances: int

    @property
    def records(self) -> list[Record]:
        """All its runs."""
        return [run for row in self.rows for runs in row.runs.values() for run in runs]


def sweeps(records: Sequence[Record]) -> list[Sweep]:
    """Those of a campaign with a list of tolerances."""
    instances: dict[str, list[Record]] = {}
    for record in records:
        if "tolerance" in record.source:
            instances.setdefault(independent_instance(record), []).append(record)
    groups: dict[tuple[str, frozenset[float]], list[list[Record]]] = {}
    for runs in instances.values():
        tolerances = frozenset(run.settings.tolerance for run in runs)
        if len(tolerances) > 1:
            groups.setdefault((runs[0].problem, tolerances), []).append(runs)
    parts = Counter(problem for problem, _ in groups)
    so_far = Counter[str]()
    found = []
    for (problem, tolerances), group in groups.items():
        so_far[problem] += 1
        title = problem if parts[problem] == 1 else f"{problem}, list {so_far[problem]}"
        all_runs = [run for runs in group for run in runs]
        rows = [_at_tolerance(all_runs, one) for one in sorted(tolerances, reverse=True)]
        found.append(Sweep(title, rows, len(group)))
    return found


def _at_tolerance(records: Sequence[Record], tolerance: float) -> Row:
    runs: dict[str, list[Record]] = {}
    names = set()
    for record in records:
        if record.settings.tolerance == tolerance:
            runs.setdefault(record.solver, []).append(record)
            names.add(record.instance)
    return Row({"tolerance": tolerance}, runs, len(names))


def accuracy_table(sweep: Sweep, view: View, terms: Terms) -> Table:
    """The mean time of each solver at each tolerance."""
    table = time_table(f"{sweep.title}, by tolerance", sweep.rows, view, terms)
    same = f"Every row has the same {counted(sweep.instances, 'instance')}."
    return table._replace(name="accuracy", note=sentences(same, table.note))


def largest_error(runs: Iterable[Record]) -> float:
    """That of the runs that have one, or NaN."""
    return max((run.error for run in runs if math.isfinite(run.error)), default=math.nan)


def error_table(sweep: Sweep, view: View, terms: Terms) -> Table:
    """The accuracy that each solver has reached at each tolerance."""
    solvers = solvers_of(sweep.rows)
    rows = [
        [row.parameters["tolerance"], *(largest_error(row.runs.get(one, [])) for one in solvers)]
        for row in sweep.rows
    ]
    note = (
        f"The largest relative error over {counted(sweep.instances, 'instance')}, against the "
        "best checked value, solved or not."
    )
    return Table(
        "errors",
        f"{sweep.title}, by tolerance: largest error",
        ["tolerance", *map(view.label, solvers)],
        rows,
        sentences(note, terms.remarks),
        keys=1,
    )
