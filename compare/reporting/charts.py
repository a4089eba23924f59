"""The charts of a report."""

import io
import math
import statistics
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..judging.records import Record
from .ranking import Contest, has_run, is_solved, profile_curves
from .tables import shown

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222")
_MARKERS = "osD^vP"
_DASHES = ("-", "--", ":", "-.")
#: Font type 42 embeds TrueType fonts, which publishers ask for.
_LOOK: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,
}
#: Where an error of 0 is drawn on the logarithmic axis.
_ZERO_ERROR = 1e-17


class Series(NamedTuple):
    """A solver's runs, and how they are drawn."""

    solver: str
    runs: list[Record]
    style: dict[str, Any]


class _Quantity(NamedTuple):
    """Something that a chart shows about each run."""

    label: str
    of: Callable[[Record], float]


def chart(contest: Contest, solvers: list[str], format: str) -> bytes:
    """An image of the profile, error against time, and time and iterations against size.

    A solver's place among all `solvers` of the campaign gives its colour and marker.
    """
    all_series = series_of(contest, solvers)
    with rc_context(_LOOK):
        figure = Figure(figsize=(10, 6.6))
        (profile, errors), (times, iterations) = figure.subplots(2, 2)
        figure.subplots_adjust(left=0.07, bottom=0.08, right=0.77, top=0.95)
        figure.subplots_adjust(wspace=0.27, hspace=0.36)
        _draw_profile(profile, contest, all_series)
        _draw_errors(errors, all_series)
        seconds = _Quantity("solver seconds", lambda run: run.seconds)
        _draw_growth(times, all_series, "Time against size", seconds)
        steps = _Quantity("iterations", lambda run: run.iterations)
        _draw_growth(iterations, all_series, "Iterations against size", steps)

        handles = [profile.plot([], [], **series.style)[0] for series in all_series]
        names = [_wrapped(shown(series.solver)) for series in all_series]
        legend = figure.legend(handles, names, loc="upper left", bbox_to_anchor=(0.78, 0.96))
        legend.set_frame_on(False)
        legend.set_title(shown(contest.title))
        for text in [*legend.get_texts(), legend.get_title()]:
            text.set_parse_math(False)  # A user's name may have a dollar sign.
        image = io.BytesIO()
        figure.savefig(image, format=format, dpi=130)
    return image.getvalue()


def series_of(contest: Contest, solvers: list[str]) -> list[Series]:
    """One for each solver that has run."""
    found = []
    for solver, runs in contest.runs.items():
        if has_run(runs):
            place = solvers.index(solver)
            style = {
                "color": _COLOURS[place % len(_COLOURS)],
                "linestyle": _DASHES[place // len(_COLOURS) % len(_DASHES)],
                "marker": _MARKERS[place % len(_MARKERS)],
                "markersize": 4,
            }
            found.append(Series(solver, runs, style))
    return found


def _wrapped(name: str) -> str:
    """A long name in up to four lines, cut after its colons."""
    lines = textwrap.wrap(name.replace(":", ": "), 28)
    return "\n".join(lines[:4]).replace(": ", ":")


def _draw_profile(axes: Any, contest: Contest, all_series: list[Series]) -> None:
    curves = profile_curves(contest)
    right_end = 2 * max(ratios.max(initial=1.0) for ratios in curves.values())
    for series in all_series:
        ratios = curves[series.solver]
        shares = np.arange(len(ratios) + 1) / len(series.runs)
        style = series.style | {"marker": ""}
        axes.step([1, *ratios, right_end], [*shares, shares[-1]], where="post", **style)
    axes.set(xscale="log", xlim=(0.9, right_end), ylim=(-0.02, 1.02))
    _label(axes, "Performance profile (Dolan–Moré)", "times the fastest solver", "share solved")


def _draw_errors(axes: Any, all_series: list[Series]) -> None:
    for series in all_series:
        runs = [run for run in series.runs if math.isfinite(run.error) and run.seconds > 0]
        seconds = [run.seconds for run in runs]
        errors = [max(run.error, _ZERO_ERROR) for run in runs]
        axes.plot(seconds, errors, **series.style | {"linestyle": "", "alpha": 0.5})
    if _has_points(axes):
        for tolerance in {run.settings.tolerance for run in all_series[0].runs}:
            axes.axhline(tolerance, color="grey", linewidth=0.8)
        axes.set(xscale="log", yscale="log")
    title = "Error against time (line: tolerance)"
    _label(axes, title, "solver seconds", f"relative error (0 is drawn at {_ZERO_ERROR:g})")


def _draw_growth(axes: Any, all_series: list[Series], title: str, quantity: _Quantity) -> None:
    size = _size_that_varies(all_series[0].runs if all_series else [])
    for series in all_series:
        values: dict[float, list[float]] = {}
        for run in filter(is_solved, series.runs):
            values.setdefault(size.of(run), []).append(quantity.of(run))
        medians = {x: statistics.median(values[x]) for x in sorted(values)}
        positive = {x: y for x, y in medians.items() if y > 0}
        axes.plot(list(positive), list(positive.values()), **series.style)
    if _has_points(axes):
        axes.set(xscale="log", yscale="log")
    _label(axes, title, size.label, f"{quantity.label}, median of solved runs")


def _size_that_varies(runs: list[Record]) -> _Quantity:
    """The one measure of size that varies, or else the number of entries."""
    rows_vary = len({run.rows for run in runs}) > 1
    columns_vary = len({run.columns for run in runs}) > 1
    if not rows_vary and not columns_vary:
        option = _count_that_varies(runs)
        if option:
            return _Quantity(option, lambda run: run.source[option])
    if not columns_vary:
        return _Quantity("rows", lambda run: run.rows)
    # A family that is given no number of points takes it from the dimension.
    rows_follow = all("family" in run.source and "points" not in run.source for run in runs)
    if not rows_vary or rows_follow:
        return _Quantity("dimension", lambda run: run.columns)
    return _Quantity("rows × dimension", lambda run: run.rows * run.columns)


def _count_that_varies(runs: list[Record]) -> str | None:
    """The name of a whole-number option of the instances, such as k, that has several values."""
    names = [name for run in runs[:1] for name in run.source if name != "seed"]
    for name in names:
        values = [run.source.get(name) for run in runs]
        if all(type(value) is int and value > 0 for value in values) and len(set(values)) > 1:
            return name
    return None


def _has_points(axes: Any) -> bool:
    return any(len(line.get_xdata()) for line in axes.lines)


def _label(axes: Any, title: str, xlabel: str, ylabel: str) -> None:
    axes.set(title=title, xlabel=xlabel, ylabel=ylabel)
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
            low, high = sorted(axis.get_view_interval())
            if high < 30 * low:  # Too few powers of ten to read the scale from.
                axis.set_ticks(_round_values(low, high))


def _round_values(low: float, high: float) -> list[float]:
    steps = (1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 4, 5, 7)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [step * 10.0**power for power in powers for step in steps]
    return [value for value in values if low <= value <= high]
