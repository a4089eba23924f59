"""The charts of a report."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..judging.records import Record, Verdict, by_instance
from .drawing import MOST_PANELS, Chart, Panel, style_at
from .explanation import Optimum
from .grid import Measure, Row, mean_time, parameters_of
from .growth import Growth
from .ranking import Contest, profile_curves
from .terms import Terms, counted, listed, sentences
from .variation import Sweep, largest_error, shuffle_times, shuffled
from .view import View, has_run, is_solved

#: Where an error of 0 is drawn on the logarithmic axis.
_ZERO_ERROR = 1e-17
#: A figure does not resolve more steps or points than these along an axis.
_RESOLUTION = 300
_CLOUD_RESOLUTION = 60
#: The figures of one chart against size, and the instances of a section whose progress is drawn.
_MOST_FIGURES = 4
_HOLLOW = "An open marker has unsolved runs; a solver is left out where it solved none."
_GREY: Any = {"color": "#888888", "linewidth": 0.6, "zorder": 1}

#: Gives a point of a solver's curve from its runs.
_Figure = Callable[[Sequence[Record]], float]


class Charts:
    """Makes charts in which each solver keeps its colour, line and marker."""

    def __init__(self, solvers: Sequence[str], view: View) -> None:
        self.styles = {solver: style_at(place) for place, solver in enumerate(solvers)}
        self.view = view
        self._time_label = f"{view.time} time (s)"

    def profile(self, contest: Contest, terms: Terms) -> Chart:
        """The share of runs that each solver solves within a factor of the fastest."""
        caption = (
            f"The share of {counted(len(contest.instances), 'run')} that each solver solves within "
            f"a factor of the least {self.view.time_name}, with no shift (Dolan and Moré)."
        )
        return Chart(
            f"{contest.title}: performance profile",
            sentences(caption, terms.limits, terms.remarks),
            f"factor of the least {self.view.time} time",
            "share solved",
            [Panel("", partial(self._draw_profile, contest))],
            self._legend(contest.records),
        )

    def errors(self, contest: Contest, terms: Terms) -> list[Chart]:
        """Each run's error against its time, if any run has both."""
        runs = [r for r in contest.records if math.isfinite(r.error) and self.view.seconds(r) > 0]
        caption = (
            f"The relative error of each run against its {self.view.time_name}, with no shift. "
            f"The line is the tolerance, and an error of 0 is drawn at {_ZERO_ERROR:g}."
        )
        if not runs:
            return []
        title = f"{contest.title}: error against time"
        caption = sentences(caption, terms.limits, terms.remarks)
        panel = Panel("", partial(self._draw_errors, runs))
        legend = self._legend(runs, linestyle="", markerfacecolor="none")
        return [Chart(title, caption, self._time_label, "relative error", [panel], legend)]

    def time_against_size(self, title: str, growth: Growth, terms: Terms) -> list[Chart]:
        """The mean time along one parameter."""
        caption = sentences(f"Each point is the {self.view.mean_name}.", terms.of_times())
        figure = partial(mean_time, view=self.view)
        return self._against_size(f"{title}: time", growth, figure, self._time_label, caption)

    def count_against_size(
        self, title: str, growth: Growth, count: Measure, terms: Terms
    ) -> list[Chart]:
        """The mean of a count along one parameter."""
        caption = "Each point is the arithmetic mean over the solved runs, unless that is 0."
        caption = sentences(caption, terms.limits, terms.remarks)
        return self._against_size(f"{title}: {count.name}", growth, count.mean, count.name, caption)

    def accuracy(self, sweep: Sweep, terms: Terms) -> list[Chart]:
        """The mean time against the tolerance, and against the error that was reached."""
        curve = {row.parameters["tolerance"]: row for row in sweep.rows}
        mean = f"The {self.view.mean_name}, over {counted(sweep.instances, 'instance')}"
        time = partial(mean_time, view=self.view)
        marks = _HOLLOW if not all(map(is_solved, sweep.records)) else ""
        asked = Chart(
            f"{sweep.title}: time against tolerance",
            sentences(f"{mean}.", terms.of_times(), marks),
            "tolerance",
            self._time_label,
            [Panel("", partial(self._draw_curves, curve, time, True))],
            self._legend(filter(is_solved, sweep.records)),
            sorted(map(float, curve)),
        )
        if not any(is_solved(run) and math.isfinite(run.error) for run in sweep.records):
            return [asked] if asked.legend else []
        caption = (
            f"{mean}, against their largest relative error. Each point is one tolerance, and an "
            f"error of 0 is drawn at {_ZERO_ERROR:g}."
        )
        reached = asked._replace(
            title=f"{sweep.title}: time against accuracy",
            caption=sentences(caption, terms.of_times(), marks),
            xlabel="largest relative error",
            panels=[Panel("", partial(self._draw_accuracy, sweep))],
            places=(),
        )
        return [asked, reached]

    def shuffles(self, contest: Contest, terms: Terms) -> list[Chart]:
        """How the times of one instance's orders lie about their mean."""
        factors = {}
        for solver, groups in shuffled(contest).items():
            lists = [
                np.array(times) for runs in groups if (times := shuffle_times(runs, self.view))
            ]
            if lists:
                factors[solver] = np.concatenate([t / np.exp(np.log(t).mean()) for t in lists])
        if not factors:
            return []
        caption = (
            f"The {self.view.time_name} of each order of the rows, over the geometric mean of its "
            "instance, with no shift. A box holds the middle half, and its whiskers all."
        )
        chart = Chart(
            f"{contest.title}: spread over shuffles",
            sentences(caption, terms.of_times()),
            f"{self.view.time} time over the instance's mean",
            "",
            [Panel("", partial(self._draw_spread, factors))],
            self._legend((contest.runs[solver][0] for solver in factors), linestyle=""),
        )
        return [chart]

    def progress(
        self, records: Sequence[Record], optima: Mapping[str, Optimum], terms: Terms
    ) -> list[Chart]:
        """Incumbent and bound against time, on the longest instance of the longest rows."""
        drawn = by_instance([record for record in records if _moments(record)]).values()
        longest: dict[tuple, list[Record]] = {}
        for runs in sorted(drawn, key=lambda runs: -sum(_moments(run)[-1][0] for run in runs)):
            longest.setdefault(tuple(parameters_of(runs[0]).items()), runs)
        charts = []
        for runs in list(longest.values())[:_MOST_FIGURES]:
            optimum = optima.get(runs[0].instance)
            caption = sentences(
                "The incumbent (filled markers) and the bound (open markers) against the "
                f"{self.view.time_name}, as each solver reports them.",
                "The grey line is the optimum." if optimum else "No optimum is established.",
                terms.limits,
                terms.remarks,
            )
            title = f"{runs[0].instance}: progress"
            panel = Panel("", partial(self._draw_progress, runs, optimum))
            value = runs[0].evidence.value_name
            charts.append(
                Chart(title, caption, self._time_label, value, [panel], self._legend(runs))
            )
        return charts

    def _legend(self, runs: Iterable[Record], **changes: Any) -> dict[str, dict[str, Any]]:
        solvers = {run.solver for run in runs if run.verdict != Verdict.UNAVAILABLE}
        styles = self.styles.items()
        return {self.view.label(one): style | changes for one, style in styles if one in solvers}

    def _against_size(
        self, title: str, growth: Growth, figure: _Figure, ylabel: str, caption: str
    ) -> list[Chart]:
        curves = [item for item in growth.panels.items() if _drawn_runs([item[1]], figure)]
        most = _MOST_FIGURES * MOST_PANELS
        if len(curves) > most:
            caption += f" Only the first {most} of {len(curves):,} panels are drawn."
        if growth.following:
            caption += f" Growing with {growth.parameter}: {listed(growth.following)}."
        places = [place for _, curve in curves for place in curve]
        is_wide = bool(places) and min(places) > 0 and max(places) >= 8 * min(places)
        xlabel = f"{growth.parameter} (%)" if growth.is_share else growth.parameter
        charts = []
        for start in range(0, min(len(curves), most), MOST_PANELS):
            part = dict(curves[start : start + MOST_PANELS])
            runs = _drawn_runs(part.values(), figure)
            panels = [
                Panel(name, partial(self._draw_curves, curve, figure, is_wide))
                for name, curve in part.items()
            ]
            heading = f"{title} against {xlabel}" + (", continued" if start else "")
            marks = "" if _are_solved(part.values()) else _HOLLOW
            words = sentences(caption, marks)
            own_places = sorted({place for curve in part.values() for place in curve})
            legend = self._legend(runs)
            charts.append(Chart(heading, words, xlabel, ylabel, panels, legend, own_places))
        return charts

    def _draw_curves(
        self, curve: Mapping[float, Row], figure: _Figure, is_wide: bool, axes: Any
    ) -> None:
        for solver in self.styles:
            cells = [row.runs.get(solver, []) for row in curve.values()]
            self._draw_line(axes, solver, list(curve), [_point(c, figure) for c in cells], cells)
        axes.set(xscale="log" if is_wide else "linear", yscale="log")

    def _draw_accuracy(self, sweep: Sweep, axes: Any) -> None:
        for solver in self.styles:
            cells = [row.runs.get(solver, []) for row in sweep.rows]
            errors = np.maximum([largest_error(runs) for runs in cells], _ZERO_ERROR)
            times = [_point(runs, partial(mean_time, view=self.view)) for runs in cells]
            self._draw_line(axes, solver, errors, times, cells)
        axes.set(xscale="log", yscale="log")

    def _draw_line(self, axes: Any, solver: str, x: Any, y: Any, cells: list[list[Record]]) -> None:
        x, y = np.array(x), np.array(y)
        if not np.isfinite(x + y).any():
            return
        axes.plot(x, y, **self.styles[solver])
        is_open = np.array([not all(map(is_solved, runs)) for runs in cells])
        if is_open.any():
            hollow = {"linestyle": "", "markerfacecolor": "white"}
            axes.plot(x[is_open], y[is_open], **self.styles[solver] | hollow)

    def _draw_profile(self, contest: Contest, axes: Any) -> None:
        curves = profile_curves(contest, self.view)
        right_end = 1.5 * max(ratios.max(initial=1.0) for ratios in curves.values())
        solvers = [solver for solver, runs in contest.runs.items() if has_run(runs)]
        for place, solver in enumerate(solvers):
            ratios = curves[solver]
            # The markers of different solvers take turns, so that equal curves show both.
            marked = right_end ** ((np.arange(4) + (place + 0.5) / len(solvers)) / 4)
            steps = (
                ratios if len(ratios) <= _RESOLUTION else np.geomspace(1, right_end, _RESOLUTION)
            )
            x = np.unique([1.0, *steps, *marked, right_end])
            shares = np.searchsorted(ratios, x, side="right") / len(contest.instances)
            at = np.searchsorted(x, marked).tolist()
            axes.step(x, shares, where="post", markevery=at, **self.styles[solver])
        axes.set(xscale="log", xlim=(right_end**-0.02, right_end), ylim=(-0.03, 1.03))

    def _draw_errors(self, runs: list[Record], axes: Any) -> None:
        points = np.array([(self.view.seconds(run), max(run.error, _ZERO_ERROR)) for run in runs])
        solvers = np.array([run.solver for run in runs], dtype=object)
        logarithms = np.log(points)
        spots = np.round(logarithms * _CLOUD_RESOLUTION / np.ptp(logarithms, axis=0).clip(min=1))
        for solver in dict.fromkeys(solvers):
            own = solvers == solver
            visible = np.unique(spots[own], axis=0, return_index=True)[1]
            look = {"linestyle": "", "markerfacecolor": "none", "markersize": 3.5}
            axes.plot(*points[own][visible].T, **self.styles[solver] | look)
        for tolerance in {run.settings.tolerance for run in runs}:
            axes.axhline(tolerance, **_GREY)
        axes.set(xscale="log", yscale="log")

    def _draw_spread(self, factors: dict[str, Any], axes: Any) -> None:
        for place, solver in enumerate(one for one in self.styles if one in factors):
            least, low, middle, high, most = np.quantile(factors[solver], [0, 0.25, 0.5, 0.75, 1])
            colour = self.styles[solver]["color"]
            axes.plot([least, most], [-place, -place], color=colour, marker="|", zorder=2)
            box = {"facecolor": "white", "edgecolor": colour, "zorder": 3}
            axes.fill_between([low, high], -place - 0.25, -place + 0.25, **box)
            axes.plot([middle], [-place], zorder=4, **self.styles[solver])
        axes.set(xscale="log", yticks=[], ylim=(0.4 - len(factors), 0.6))

    def _draw_progress(self, runs: list[Record], optimum: Optimum | None, axes: Any) -> None:
        traces = {run.solver: np.array(_moments(run)) for run in runs}
        for run in runs:
            traces[run.solver][:, 0] += self.view.head_start(run)
        ends = [trace[-1, 0] for trace in traces.values()]
        is_wide = max(ends) > 20 * min(ends) > 0
        for solver, trace in traces.items():
            seconds = trace[:, 0].clip(min=min(ends) / 30 if is_wide else 0)
            for values, face in ((trace[:, 1], None), (trace[:, 2], "white")):
                known = np.isfinite(values)
                if known.any():
                    x = [*seconds[known], seconds[-1]]
                    y = [*values[known], values[known][-1]]
                    # The bound's marker lies beneath, and is larger, since the two end as one.
                    look = {"markerfacecolor": face, "markersize": 5, "zorder": 2} if face else {}
                    look = {"zorder": 3, "markersize": 3.5, "markevery": [0, -1]} | look
                    axes.step(x, y, where="post", **self.styles[solver] | look)
        if optimum:
            axes.axhline(runs[0].evidence.objective.outward(optimum.value), **_GREY)
        axes.set_xscale("log" if is_wide else "linear")
        _leave_out_far_values(axes, np.concatenate(list(traces.values()))[:, 1:], traces.values())


def _moments(record: Record) -> list[tuple[float, float, float]]:
    """Its progress in the order of time, if that has any value or bound."""
    moments = [moment for moment in record.progress or () if math.isfinite(moment[0])]
    if not any(math.isfinite(value) or math.isfinite(bound) for _, value, bound in moments):
        return []
    return sorted(moments, key=lambda moment: moment[0])


def _leave_out_far_values(axes: Any, values: Any, traces: Iterable[Any]) -> None:
    """A first incumbent or bound can be so far off that it would flatten all others."""
    values = values[np.isfinite(values)]
    finals = [float(v) for trace in traces for v in trace[-1, 1:] if math.isfinite(v)]
    if not finals:
        return
    reach = 2 * (abs(statistics.median(finals)) + max(finals) - min(finals))
    low = max(values.min(), min(finals) - reach)
    high = min(values.max(), max(finals) + reach)
    if low < high and (low > values.min() or high < values.max()):
        axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def _point(runs: Sequence[Record], figure: _Figure) -> float:
    """NaN where there is nothing to draw on a logarithmic axis."""
    value = figure(runs) if any(map(is_solved, runs)) else math.nan
    return value if 0 < value < math.inf else math.nan


def _drawn_runs(curves: Iterable[Mapping[float, Row]], figure: _Figure) -> list[Record]:
    """A solved run of each solver that has a point on these curves."""
    found: dict[str, Record] = {}
    for row in (row for curve in curves for row in curve.values()):
        for solver, runs in row.runs.items():
            if solver not in found and not math.isnan(_point(runs, figure)):
                found[solver] = next(filter(is_solved, runs))
    return list(found.values())


def _are_solved(curves: Iterable[Mapping[float, Row]]) -> bool:
    rows = (row for curve in curves for row in curve.values())
    return all(is_solved(run) for row in rows for runs in row.runs.values() for run in runs)
