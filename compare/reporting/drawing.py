"""Figures at the size of a paper's column, in which solvers can be told apart in grey."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager, style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from .tables import shown

#: In inches: a column of LaTeX's two-column article. Most journals' are a little wider.
COLUMN_WIDTH = 3.17
#: The panels of one figure. A chart with more goes on in further figures.
MOST_PANELS = 6

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DvPX<*"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.3, 1, 1.3)), (0, (2.2, 2.2)))
_LOOK: Any = {
    "font.size": 8,
    "axes.titlesize": 7.5,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7.5,
    "figure.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "text.parse_math": False,  # A user's name may have a dollar sign.
    "pdf.fonttype": 42,  # TrueType fonts, which publishers ask for.
    "svg.hashsalt": "pivotlab",  # With no date either, the same records give the same file.
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
#: The characters of a line of the legend, and what its sample of a line takes of them.
_LEGEND_WIDTH = 50
_SAMPLE_WIDTH = 8
_LINE_HEIGHT = 0.145
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Panel(NamedTuple):
    """One pair of axes."""

    title: str
    #: Draws on the axes that it is given.
    draw: Callable[[Any], None]


class Chart(NamedTuple):
    """A figure with its caption. Its panels share their axes."""

    title: str
    caption: str
    xlabel: str
    ylabel: str
    panels: Sequence[Panel]
    #: The style of each name in the legend.
    legend: dict[str, dict[str, Any]]
    #: The values along the horizontal axis, in ascending order, if it has just a few.
    places: Sequence[float] = ()


def style_at(place: int) -> dict[str, Any]:
    """That of the solver with this place among all. Neighbours differ in all three of its parts."""
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "linestyle": _DASHES[place % len(_DASHES)],
        "marker": _MARKERS[place % len(_MARKERS)],
    }


def image(chart: Chart, format: str) -> bytes:
    """The chart as a PDF or SVG file that is one column wide."""
    count = len(chart.panels)
    has_short_titles = all(len(panel.title) <= 16 for panel in chart.panels)
    across = 3 if count == 3 and has_short_titles else min(count, 2)
    down = math.ceil(count / across)
    names = [_wrapped(name, _LEGEND_WIDTH - _SAMPLE_WIDTH, format) for name in chart.legend]
    longest = max((len(line) for name in names for line in name.splitlines()), default=0)
    legend_columns = max(min(_LEGEND_WIDTH // (longest + _SAMPLE_WIDTH), len(names)), 1)
    legend_lines = math.ceil(sum(name.count("\n") + 1 for name in names) / legend_columns)
    height = 2.1 if count == 1 else 0.35 + 1.35 * down
    with style.context(["default", _LOOK]):
        size = (COLUMN_WIDTH, height + _LINE_HEIGHT * legend_lines)
        figure = Figure(figsize=size, layout="constrained")
        all_axes = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).flatten()
        for axes, panel in zip(all_axes, chart.panels, strict=False):
            panel.draw(axes)
            axes.set_title(_wrapped(panel.title, 48 // across, format), pad=3)
        if count < len(all_axes):
            all_axes[-1].remove()
            all_axes[-1 - across].xaxis.set_tick_params(labelbottom=True)
        _set_ticks(all_axes[0], chart, most_across=(6, 4, 3)[across - 1], most_down=5)
        xlabel, ylabel = (_wrapped(text, 48, format) for text in (chart.xlabel, chart.ylabel))
        if count == 1:
            all_axes[0].set(xlabel=xlabel, ylabel=ylabel)
        else:
            figure.supxlabel(xlabel)
            figure.supylabel(ylabel)
        _add_legend(figure, chart.legend, names, loc="outside upper center", ncols=legend_columns)
        return _saved(figure, format)


def overview(title: str, charts: Sequence[Chart], format: str) -> bytes:
    """The first panels of up to four charts on one wide sheet."""
    with style.context(["default", _LOOK]):
        figure = Figure(figsize=(10, 6.6), layout="constrained")
        legend = {}
        for place, chart in enumerate(charts[:4], start=1):
            axes = figure.add_subplot(2, 2, place)
            chart.panels[0].draw(axes)
            _set_ticks(axes, chart, most_across=8, most_down=8)
            words = [chart.title, chart.panels[0].title]
            axes.set_title(_wrapped("; ".join(filter(None, words)), 70, format))
            axes.set_xlabel(_wrapped(chart.xlabel, 70, format))
            axes.set_ylabel(_wrapped(chart.ylabel, 50, format))
            legend |= chart.legend
        figure.suptitle(_wrapped(title, 140, format))
        names = [_wrapped(name, 30, format) for name in legend]
        _add_legend(figure, legend, names, loc="outside right center")
        return _saved(figure, format)


def _add_legend(
    figure: Figure, styles: dict[str, dict[str, Any]], names: list[str], **placement: Any
) -> None:
    if not styles:
        return
    samples = [Line2D([], [], **one) for one in styles.values()]
    spacing: Any = {"columnspacing": 1, "handlelength": 3, "labelspacing": 0.25, "borderpad": 0}
    # The names come afterwards, since matplotlib drops one that starts with an underscore.
    legend = figure.legend(samples, ["?"] * len(names), frameon=False, **spacing, **placement)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def _saved(figure: Figure, format: str) -> bytes:
    file = io.BytesIO()
    # As text, an SVG's names can be searched and edited, and the viewer finds every letter.
    with style.context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format=format, metadata=_NO_DATE[format])
    return file.getvalue()


def _wrapped(text: str, width: int, format: str) -> str:
    """In up to four lines. In a PDF, a letter that the font lacks is given by its code."""
    text = shown(text)
    if format == "pdf":
        text = "".join(one if ord(one) in _letters() else f"(U+{ord(one):04X})" for one in text)
    lines = textwrap.wrap(text, width)
    return "\n".join(lines if len(lines) <= 4 else [*lines[:2], "…", lines[-1]])


@cache
def _letters() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def _set_ticks(axes: Any, chart: Chart, most_across: int, most_down: int) -> None:
    """A few plain numbers on each axis: those at which the chart has points, if they fit."""
    for axis, most in ((axes.xaxis, most_across), (axes.yaxis, most_down)):
        axis.set_minor_locator(NullLocator())
        if isinstance(axis.get_major_locator(), FixedLocator):
            continue
        if axis is axes.xaxis and _are_apart(chart.places, axis, most):
            ticks = chart.places
        elif axis.get_scale() == "log":
            ticks = _round_values(*sorted(axis.get_view_interval()), most=most + 1)
        else:
            places = chart.places if axis is axes.xaxis else ()
            are_whole = bool(places) and all(place.is_integer() for place in places)
            axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=are_whole))
            continue
        axis.set_major_locator(FixedLocator(ticks) if len(ticks) > 1 else MaxNLocator(most - 1))
        is_plain = all(tick <= 0 or 1e-4 <= tick < 1e5 for tick in ticks)
        are_powers = all(tick > 0 and math.log10(tick).is_integer() for tick in ticks)
        if are_powers and not all(1e-2 <= tick <= 1e3 for tick in ticks):
            is_plain = False
        axis.set_major_formatter(FuncFormatter(_plain if is_plain else _as_power))


def _are_apart(places: Sequence[float], axis: Any, most: int) -> bool:
    """Whether there is room for a label at each."""
    if len(places) < 2:
        return False
    scaled = axis.get_transform().transform(places)
    return min(np.diff(scaled)) * (most + 0.5) >= scaled[-1] - scaled[0]


def _round_values(low: float, high: float, most: int) -> list[float]:
    """The finest of the usual divisions of a logarithmic axis that has no more than `most`."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = []
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [float(f"{step}e{power}") for power in powers for step in steps]
        values = [value for value in values if low <= value <= high]
        if len(values) <= most:
            return values
    return values[:: -math.ceil(len(values) / most)][::-1]


def _plain(value: float, _: Any) -> str:
    return f"{value:,g}"


def _as_power(value: float, _: Any) -> str:
    if not value:
        return "0"
    digits, _, exponent = f"{value:.2e}".partition("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(digits) == 1 else f"{float(digits):g}·{power}"
