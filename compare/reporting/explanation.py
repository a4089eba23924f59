"""Why a model wins: its help and size, its root gap and nodes, and its progress over time."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...problems.contract.results import Status
from ...problems.contract.scales import Ruler
from ..judging.knowledge import pooled
from ..judging.records import Record, Verdict, by_instance
from .grid import Measure, count_named, legend, measure_cell
from .ranking import Contest
from .tables import Table
from .terms import Terms, help_of, sentences
from .view import View, has_run, is_solved

_SIZES = ("variables", "integers", "constraints", "nonzeros")


class Optimum(NamedTuple):
    """An instance's established optimum, in the problem's terms: without a file's constant."""

    value: float
    #: −1 for a maximum.
    sign: float = 1.0
    ruler: Ruler = Ruler(0.0)
    tolerance: float = 0.0

    def matches(self, value: float) -> bool:
        """Whether the referee would not tell the two apart."""
        return self.ruler.error(value, self.value) <= self.tolerance


def optimum_of(runs: Sequence[Record]) -> Optimum | None:
    """The optimum of one instance, if its bounds prove it or a finished run agrees."""
    knowledge = pooled(runs)
    lower, upper = knowledge.bounds
    with_point = [run for run in runs if math.isfinite(run.evidence.upper)]
    if knowledge.contradictory or not with_point or not with_point[0].evidence.has_objective:
        return None
    evidence = min((run.evidence for run in with_point), key=lambda evidence: evidence.upper)
    tolerance = min(run.settings.tolerance for run in runs)
    has_agreed = any(
        run.verdict == Verdict.AGREE and run.status == Status.OPTIMAL and not run.kept_gap
        for run in runs
    )
    ruler = evidence.ruler.strictly_between(upper if has_agreed else lower, upper, tolerance)
    if not has_agreed and ruler.error(lower, upper) > tolerance:
        return None
    # The ruler has no size if the optimum is zero to rounding.
    return Optimum(evidence.sign * upper if ruler.size else 0.0, evidence.sign, ruler, tolerance)


def optima_of(records: Sequence[Record]) -> dict[str, Optimum]:
    """The established optima of the instances on which some run was explained."""
    explained = {r.instance for r in records if r.progress or not math.isnan(r.relaxation)}
    instances = by_instance([record for record in records if record.instance in explained])
    found = {name: optimum_of(runs) for name, runs in instances.items()}
    return {name: optimum for name, optimum in found.items() if optimum}


def root_gap(relaxation: float, optimum: Optimum | None) -> float:
    """How far the relaxation falls short, as a share of the optimum. NaN if there is no share."""
    if optimum is None or not math.isfinite(relaxation):
        return math.nan
    if optimum.matches(relaxation):
        return 0.0
    if not optimum.value:
        return math.nan
    return optimum.sign * (optimum.value - relaxation) / abs(optimum.value)


def primal_gap(value: float, optimum: Optimum) -> float:
    """Berthold's gap of an incumbent, from 0 to 1."""
    if optimum.matches(value):
        return 0.0
    if not math.isfinite(value) or value * optimum.value < 0:
        return 1.0
    return abs(value - optimum.value) / max(abs(value), abs(optimum.value))


def primal_integral(record: Record, optimum: Optimum | None, view: View) -> float:
    """The integral of the primal gap over time, in seconds. The gap is 1 without an incumbent.

    It ends with the run if that is solved, and else at the time limit. A wrong answer has none,
    since its incumbents may be infeasible.
    """
    progress = (record.own_numbers or record).progress
    moments = [moment for moment in progress or () if math.isfinite(moment[0])]
    if optimum is None or not moments or record.verdict == Verdict.WRONG:
        return math.nan
    area = view.head_start(record)
    now = 0.0
    gap = 1.0
    for seconds, value, _ in sorted(moments, key=lambda moment: moment[0]):
        area += gap * (seconds - now)
        now = seconds
        if math.isfinite(value):
            gap = primal_gap(value, optimum)
    end = record.seconds
    if not is_solved(record) and math.isfinite(record.settings.time_limit):
        end = record.settings.time_limit
    return area + gap * (end - now) if end > now else area


def measures_of(optima: dict[str, Optimum], view: View) -> list[Measure]:
    """The root gap, the primal integral and the memory."""
    return [
        Measure(
            "root gap",
            lambda run: root_gap((run.own_numbers or run).relaxation, optima.get(run.instance)),
            of_unsolved=True,
            unit="%",
            definition="The root gap is the distance from the continuous relaxation's bound to "
            "the established optimum, as a share of that optimum.",
            scale=100.0,
        ),
        Measure(
            "primal integral",
            lambda run: primal_integral(run, optima.get(run.instance), view),
            of_unsolved=True,
            unit="s",
            definition="The primal integral (Berthold) is the integral, over the "
            f"{view.time_name}, of the incumbent's distance from the established optimum as a "
            "share of the larger of the two; that share is 1 without an incumbent. A run that is "
            "not solved counts up to the time limit.",
        ),
        Measure("memory", lambda run: run.memory, of_unsolved=True, unit="MiB"),
    ]


def models_table(contest: Contest, view: View) -> Table:
    """The help that each model got, and the size of what its back end got."""
    sizes = [_size_named(name) for name in _SIZES]
    rows = [
        [view.label(solver), help_of(runs), *_cells(runs, sizes)]
        for solver, runs in contest.runs.items()
        if help_of(runs) or any(run.size for run in runs)
    ]
    if not any(run.size or run.help is not None for run in contest.records):
        rows = []
    note = (
        "Help is what pivotlab did for the model. The sizes are of what its back end got, as "
        "arithmetic means over the runs."
    )
    title = f"{contest.title}: models"
    return Table("models", title, ["solver", "help", *_SIZES], rows, sentences(note, legend(rows)))


def search_table(contest: Contest, measures: list[Measure], view: View, terms: Terms) -> Table:
    """Each solver's root gap, nodes, primal integral and memory."""
    gap, *others = measures
    nodes = count_named("nodes")._replace(of_unsolved=True)
    known = [measure for measure in (gap, nodes, *others) if measure.values(contest.records)]
    rows = []
    for solver, runs in contest.runs.items():
        cells = _cells(runs, known)
        if has_run(runs) and any(cell is not None for cell in cells):
            rows.append([view.label(solver), f"{sum(map(is_solved, runs))} of {len(runs)}", *cells])
    note = sentences(
        "Arithmetic means over the runs, solved or not.",
        *(measure.definition for measure in known),
        terms.limits,
        terms.remarks,
        legend(rows),
    )
    columns = ["solver", "solved", *(measure.heading for measure in known)]
    facts = {"timed": view.time, "remarks": terms.remarks}
    return Table("search", f"{contest.title}: search", columns, rows, note, facts=facts)


def _size_named(name: str) -> Measure:
    def size(run: Record) -> float:
        found = (run.size or {}).get(name)
        return math.nan if found is None else found

    return Measure(name, size, of_unsolved=True)


def _cells(runs: Sequence[Record], measures: Sequence[Measure]) -> list[Any]:
    """Each mean, marked with the runs that are missing from it."""
    cells = []
    for measure in measures:
        count = len(measure.values(runs))
        cell = measure_cell(runs, measure, Counter(X=len(runs) - count)) if count else None
        cells.append(cell)
    return cells
