"""The papers' table: a row for each family and size, a column for each solver, means over seeds."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..judging.records import Record, Verdict
from .intervals import independent_instance, independent_instances, shifted_mean
from .tables import Marked, Table, three_digits
from .terms import Terms, counted, sentences
from .view import View, has_run, is_solved

#: What each mark counts: the heading of its column in CSV, and its words in a caption.
_MARKS = {
    "L": ("limit", "stopped at a limit"),
    "W": ("wrong", "wrong"),
    "I": ("inaccurate", "inaccurate"),
    "E": ("error", "ended in an error"),
    "U": ("unconfirmed", "unconfirmed"),
    "N": ("not run", "not run"),
    "G": ("to a gap", "timed to a gap"),
    "X": ("without it", "without this figure"),
}
_MARK_OF = {
    Verdict.LIMIT: "L",
    Verdict.WRONG: "W",
    Verdict.INACCURATE: "I",
    Verdict.ERROR: "E",
    Verdict.UNCONFIRMED: "U",
    Verdict.UNAVAILABLE: "N",
}
#: The keys of a source that make no row of their own.
_NO_PARAMETERS = ("problem", "seed", "shuffle", "tolerance", "sha256")
#: The parameters that say what an instance is, where all others say how large.
NAMES = ("family", "instance")
SIZES = ("points", "dim", "rows", "columns")


class Row(NamedTuple):
    """The instances that differ only in their seeds and shuffles."""

    parameters: dict[str, Any]
    #: Each solver's runs.
    runs: dict[str, list[Record]]
    #: The runs of a solver that has met them all.
    planned: int


class Measure(NamedTuple):
    """A figure of each run, other than its time."""

    name: str
    #: NaN for a run that has none.
    of: Callable[[Record], float]
    #: Whether a run that is not solved enters the mean.
    of_unsolved: bool = False
    unit: str = ""
    definition: str = ""
    #: What a figure is multiplied by to be in `unit`.
    scale: float = 1.0

    @property
    def heading(self) -> str:
        """The name with the unit."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def values(self, runs: Iterable[Record]) -> list[float]:
        """The figures that enter a mean."""
        figures = (self.of(run) for run in runs if self.of_unsolved or is_solved(run))
        return [figure for figure in figures if math.isfinite(figure)]

    def mean(self, runs: Iterable[Record]) -> float:
        """The arithmetic mean, or NaN."""
        values = self.values(runs)
        return statistics.fmean(values) if values else math.nan


def counts_of(records: Sequence[Record]) -> list[Measure]:
    """The iterations and each other count that some run has made."""
    # A solver that does not count its iterations reports 0.
    counting = {record.solver for record in records if record.iterations}
    names = dict.fromkeys(name for record in records for name, n in record.counts.items() if n)
    found = [count_named(name) for name in names if name != "iterations"]
    if counting:
        found.append(
            Measure(
                "iterations", lambda run: run.iterations if run.solver in counting else math.nan
            )
        )
    return sorted(found, key=lambda measure: measure.name not in ("nodes", "iterations"))


def count_named(name: str) -> Measure:
    """One of a record's `counts`."""
    return Measure(name, lambda run: run.counts.get(name, math.nan))


def parameters_of(record: Record) -> dict[str, Any]:
    """What describes the record's instance, but for its seed."""
    source = record.source
    if "family" in source:
        found = {"family": source["family"], "points": record.rows, "dim": record.columns}
    else:
        name = source.get("file") or independent_instance(record)
        found = {"instance": name, "rows": record.rows, "columns": record.columns}
    for key, value in source.items():
        if key not in _NO_PARAMETERS and key != "file":
            found[key] = value if isinstance(value, (int, float, str)) else str(value)
    return found


def rows_of(records: Sequence[Record]) -> list[Row]:
    """The rows of the grid: families in the order of the suite, and each by its size."""
    keys: dict[str, tuple] = {}
    groups: dict[tuple, dict[str, list[Record]]] = {}
    for record in records:
        if record.instance not in keys:
            keys[record.instance] = tuple(parameters_of(record).items())
        groups.setdefault(keys[record.instance], {}).setdefault(record.solver, []).append(record)
    planned = Counter(keys.values())
    families = {name: place for place, name in enumerate(dict.fromkeys(key[0] for key in groups))}

    def order(key: tuple) -> list[float]:
        sizes = [value for _, value in key[1:3] if isinstance(value, (int, float))]
        return [families[key[0]], *sizes]

    return [Row(dict(key), groups[key], planned[key]) for key in sorted(groups, key=order)]


def mean_time(runs: Sequence[Record], view: View) -> float:
    """The shifted geometric mean of the charged times, or NaN if the solver has not run."""
    if not has_run(runs):
        return math.nan
    if len(runs) == 1:
        return view.charged(runs[0])
    instances = independent_instances(runs)
    return shifted_mean(list(map(view.charged, runs)), instances, view.shift)


def solvers_of(rows: Sequence[Row]) -> list[str]:
    """Those that are in any row."""
    return list(dict.fromkeys(solver for row in rows for solver in row.runs))


def time_table(title: str, rows: Sequence[Row], view: View, terms: Terms) -> Table:
    """The mean time of each solver in each row, all in one unit."""
    solvers = solvers_of(rows)
    means = [[mean_time(row.runs.get(solver, []), view) for solver in solvers] for row in rows]
    finite = [mean for line in means for mean in line if math.isfinite(mean)]
    in_seconds = not finite or min(finite) >= 0.01 or statistics.median(finite) >= 1
    unit, scale = ("seconds", 1.0) if in_seconds else ("milliseconds", 1e3)
    cells = [
        _time_cells(row, dict(zip(solvers, line, strict=True)), scale)
        for row, line in zip(rows, means, strict=True)
    ]
    note = f"Each entry is the {view.mean_name}, over {_extent(rows)}."
    if any(cell.is_best for line in cells for cell in line):
        note += " The best of a row is bold."
    table = _table("times", f"{title}: time in {unit}", rows, solvers, cells, view)
    return table._replace(
        note=sentences(note, terms.of_times(), legend(cells)),
        facts=view.facts() | {"remarks": terms.remarks},
        csv_title=f"{title}: time in seconds",
    )


def _time_cells(row: Row, means: dict[str, float], scale: float) -> list[Marked]:
    have_solved = [solver for solver, runs in row.runs.items() if any(map(is_solved, runs))]
    # A mean over other seeds does not compete.
    rivals = [solver for solver in have_solved if len(row.runs[solver]) == row.planned]
    best = min((means[solver] for solver in rivals), default=math.inf)
    cells = []
    for solver, mean in means.items():
        is_shown = solver in have_solved and math.isfinite(mean)
        is_best = is_shown and solver in rivals and mean == best and len(row.runs) > 1
        text = three_digits(mean * scale) if is_shown else "–"
        cells.append(marked(mean, text, _marks(row, solver), is_best))
    return cells


def measure_table(
    title: str, rows: Sequence[Row], measure: Measure, view: View, terms: Terms
) -> Table:
    """The mean of a count or another figure, for the solvers that have it."""
    solvers = [
        solver
        for solver in solvers_of(rows)
        if any(measure.values(row.runs.get(solver, [])) for row in rows)
    ]
    cells = [
        [measure_cell(row.runs.get(one, []), measure, _marks(row, one)) for one in solvers]
        for row in rows
    ]
    which = "solved or not" if measure.of_unsolved else "without those that are not solved"
    note = f"Each entry is the arithmetic mean over {_extent(rows)}, {which}."
    name = "measures" if measure.of_unsolved else "counts"
    table = _table(name, f"{title}: {measure.heading}", rows, solvers, cells, view)
    return table._replace(
        rows=table.rows if solvers else [],
        note=sentences(note, measure.definition, terms.limits, terms.remarks, legend(cells)),
        facts={"remarks": terms.remarks},
    )


def measure_cell(runs: Sequence[Record], measure: Measure, marks: Counter[str]) -> Marked:
    """The mean, with these marks and one for the solved runs that lack the figure."""
    mean = measure.mean(runs)
    lacking = sum(is_solved(run) and not math.isfinite(measure.of(run)) for run in runs)
    if lacking > marks["X"]:
        marks["X"] = lacking
    if math.isnan(mean):
        return marked(mean, "–", marks)
    scaled = mean * measure.scale
    return marked(scaled, three_digits(scaled) if measure.unit else _as_count(scaled), marks)


def _as_count(mean: float) -> str:
    return f"{mean:,.0f}" if mean >= 100 or mean.is_integer() else f"{mean:.1f}"


def marked(value: float, text: str, marks: Counter[str], is_best: bool = False) -> Marked:
    """A cell with the marks that are counted here."""
    if not marks:
        return Marked(value, text, is_best=is_best)
    letters = [letter for letter in _MARKS if marks[letter]]
    written = " ".join(f"{marks[letter]}{letter}" for letter in letters)
    counts = {_MARKS[letter][0]: marks[letter] for letter in letters}
    return Marked(value, text, written, counts, is_best)


def legend(cells: Iterable[Iterable[Any]]) -> str:
    """A sentence on the marks that occur."""
    used = {
        name for row in cells for cell in row if isinstance(cell, Marked) for name in cell.counts
    }
    parts = [f"{letter}, {words}" for letter, (name, words) in _MARKS.items() if name in used]
    return f"Marks count runs: {'; '.join(parts)}." if parts else ""


def _marks(row: Row, solver: str) -> Counter[str]:
    runs = row.runs.get(solver, [])
    marks = Counter[str]()
    for run in runs:
        if not is_solved(run):
            marks[_MARK_OF[run.verdict]] += 1
        elif run.kept_gap:
            marks["G"] += 1
    if len(runs) < row.planned:
        marks["N"] += row.planned - len(runs)
    return marks


def _extent(rows: Sequence[Row]) -> str:
    """Such as ``5 runs``."""
    counts = {row.planned for row in rows}
    return counted(counts.pop(), "run") if len(counts) == 1 else "the runs of its row"


def _table(
    name: str,
    title: str,
    rows: Sequence[Row],
    solvers: list[str],
    cells: list[list[Marked]],
    view: View,
) -> Table:
    """The cells behind the parameters. An option that is the same in all goes into the title."""
    if any("family" in row.parameters for row in rows):
        rows = list(map(_as_family, rows))
    keys = []
    for key in dict.fromkeys(key for row in rows for key in row.parameters):
        values = {row.parameters.get(key) for row in rows}
        if key in NAMES or key in SIZES or len(values) > 1:
            keys.append(key)
    constant = [f"{key} = {value}" for key, value in rows[0].parameters.items() if key not in keys]
    lines = [[row.parameters.get(key) for key in keys] for row in rows]
    if len({row.planned for row in rows}) > 1:
        keys.append("runs")
        lines = [[*line, row.planned] for line, row in zip(lines, rows, strict=True)]
    return Table(
        name,
        title,
        [*keys, *map(view.label, solvers)],
        [[*map(_as_given, line), *means] for line, means in zip(lines, cells, strict=True)],
        keys=len(keys),
        subject=", ".join(constant),
    )


def _as_family(row: Row) -> Row:
    """Among families, a file is one more, and needs no columns of its own."""
    names = {"instance": "family", "rows": "points", "columns": "dim"}
    return row._replace(parameters={names.get(k, k): v for k, v in row.parameters.items()})


def _as_given(value: Any) -> Any:
    """A parameter is not rounded, so that no two rows look the same."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return Marked(value, f"{value:.15g}") if isinstance(value, float) else value
