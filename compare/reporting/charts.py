"""The charts of a report."""

import io
import math
import statistics
import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..judging.records import Record, Verdict
from .summary import Contest, solved
from .tables import shown

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222")
_MARKERS, _DASHES = "osD^vP", ("-", "--", ":", "-.")
#: Where an error of 0 is drawn on the logarithmic axis.
_EXACT = 1e-17

#: A solver's runs, and how they are drawn.
Series = tuple[list[Record], dict[str, Any]]


def chart(contest: Contest, solvers: list[str], format: str) -> bytes:
    """Profile, time and iterations against size, and error against time.

    A solver's place among all `solvers` of the campaign gives its colour and marker.
    """
    series = list(_series(contest, solvers))
    with rc_context(
        {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False, "pdf.fonttype": 42}
    ):
        figure = Figure(figsize=(10, 6.6))
        (profile, errors), (times, iterations) = figure.subplots(2, 2)
        figure.subplots_adjust(0.07, 0.08, 0.77, 0.95, 0.27, 0.36)
        _profile(profile, contest, series)
        _errors(errors, series)
        _growth(times, series, "Time against size", "solver seconds", lambda run: run.seconds)
        _growth(iterations, series, "Iterations against size", "iterations", lambda r: r.iterations)
        handles = [profile.plot([], [], **style)[0] for _, style in series]
        names = [_wrapped(shown(runs[0].solver)) for runs, _ in series]
        legend = figure.legend(handles, names, loc="upper left", bbox_to_anchor=(0.78, 0.96))
        legend.set_frame_on(False)
        legend.set_title(shown(contest.title))
        for text in legend.get_texts():
            text.set_parse_math(False)
        image = io.BytesIO()
        figure.savefig(image, format=format, dpi=130)
    return image.getvalue()


def _wrapped(name: str) -> str:
    """A long name in up to four lines, cut after its colons."""
    return "\n".join(textwrap.wrap(name.replace(":", ": "), 28)[:4]).replace(": ", ":")


def _ran(runs: list[Record]) -> bool:
    return any(run.verdict != Verdict.UNAVAILABLE for run in runs)


def _series(contest: Contest, solvers: list[str]) -> Iterator[Series]:
    for runs in filter(_ran, contest.runs.values()):
        place = solvers.index(runs[0].solver)
        colour, dash = _COLOURS[place % len(_COLOURS)], _DASHES[place // len(_COLOURS) % 4]
        marker = _MARKERS[place % len(_MARKERS)]
        yield runs, {"color": colour, "linestyle": dash, "marker": marker, "markersize": 4}


def profile_curves(contest: Contest) -> dict[str, Any]:
    """For each solver, its sorted ratios to the fastest solver of each instance that it solved."""
    times = contest.times().clip(min=1e-9)
    with np.errstate(invalid="ignore"):
        ratios = times / times.min(axis=0)
    return {
        name: np.sort(row[np.isfinite(row)]) for name, row in zip(contest.runs, ratios, strict=True)
    }


def _profile(axes: Any, contest: Contest, series: list[Series]) -> None:
    curves = profile_curves(contest)
    end = 2 * max(ratios.max(initial=1.0) for ratios in curves.values())
    for runs, style in series:
        ratios = curves[runs[0].solver]
        shares = np.arange(len(ratios) + 1) / len(runs)
        axes.step([1, *ratios, end], [*shares, shares[-1]], where="post", **style | {"marker": ""})
    axes.set(xscale="log", xlim=(0.9, end), ylim=(-0.02, 1.02))
    _label(axes, "Performance profile (Dolan–Moré)", "times the fastest solver", "share solved")


def _errors(axes: Any, series: list[Series]) -> None:
    for runs, style in series:
        known = [run for run in runs if math.isfinite(run.error) and run.seconds > 0]
        errors = [max(run.error, _EXACT) for run in known]
        axes.plot([run.seconds for run in known], errors, **style | {"linestyle": "", "alpha": 0.5})
    if any(len(line.get_xdata()) for line in axes.lines):
        for tolerance in {run.settings.tolerance for run in series[0][0]}:
            axes.axhline(tolerance, color="grey", linewidth=0.8)
        axes.set(xscale="log", yscale="log")
    title = "Error against time (line: tolerance)"
    _label(axes, title, "solver seconds", f"relative error (0 is drawn at {_EXACT:g})")


def _growth(
    axes: Any, series: list[Series], title: str, label: str, measure: Callable[[Record], float]
) -> None:
    name, size = _size(series[0][0] if series else [])
    for runs, style in series:
        groups: dict[float, list[float]] = {}
        for run in filter(solved, runs):
            groups.setdefault(size(run), []).append(measure(run))
        medians = {place: statistics.median(groups[place]) for place in sorted(groups)}
        medians = {place: value for place, value in medians.items() if value > 0}
        axes.plot(list(medians), list(medians.values()), **style)
    if any(len(line.get_xdata()) for line in axes.lines):
        axes.set(xscale="log", yscale="log")
    _label(axes, title, name, f"{label}, median of solved runs")


def _size(runs: list[Record]) -> tuple[str, Callable[[Record], float]]:
    """The one measure of size that varies, or else the number of entries."""
    rows, columns = ({getattr(run, side) for run in runs} for side in ("rows", "columns"))
    if len(rows) == len(columns) == 1 and all(type(r.source.get("k")) is int for r in runs):
        return "k", lambda run: run.source["k"]
    if len(columns) == 1:
        return "rows", lambda run: run.rows
    if len(rows) == 1 or all(run.rows == (run.columns + 1) ** 2 for run in runs):
        return "dimension", lambda run: run.columns
    return "rows × dimension", lambda run: run.rows * run.columns


def _label(axes: Any, title: str, across: str, up: str) -> None:
    axes.set(title=title, xlabel=across, ylabel=up)
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = sorted(axis.get_view_interval())
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
            if high < 30 * low:  # Too few powers of ten to read the scale from.
                axis.set_ticks([t for t in _round_values(low, high) if low <= t <= high])


def _round_values(low: float, high: float) -> list[float]:
    steps = (1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 4, 5, 7)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [step * 10.0**power for power in powers for step in steps]
