"""Noticing a column that says when each row was recorded, and would pass for a coordinate."""

import re

from ..contract.files import log
from ..contract.headings import is_coordinate, is_time, is_time_stamp
from ..inputs import InputError
from .cells import is_missing, to_number
from .layout import Layout

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(\d\d)?|\d\d?\.\d\d?\.\d{4}"
    r"|\d\d?[- ][A-Za-z]{3,9}[- ]\d\d(\d\d)?)([T ,].*)?"
)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AaPp][Mm]|Z)?")
#: The Unix times from 2001 to 2064: in seconds, and in each thousandth of the unit before.
_UNIX_TIMES = [(1e9 * unit, 3e9 * unit) for unit in (1, 1e3, 1e6, 1e9)]
#: Fewer rows than this are in order by chance too often.
_FEWEST_ROWS = 3


def holds_time_stamps(layout: Layout, column: int) -> bool:
    """Whether the column's heading or its cells leave no doubt of that."""
    heading = layout.heading(column)
    if is_time_stamp(heading):
        return True
    if is_coordinate(heading):  # A spreadsheet may have turned its numbers into dates.
        return False
    if _all_match(_DATE, layout, column):
        return True
    # Angles are written like the time of day too.
    follows_date = column > 0 and _all_match(_DATE, layout, column - 1)
    if _all_match(_CLOCK, layout, column):
        return is_time(heading) or follows_date
    return is_time(heading) and _are_unix_times(_values(layout, column))


def doubt_times(layout: Layout, columns: list[int]) -> None:
    """Refuse a coordinate that runs like a clock, or warn of one that is only headed like it."""
    if len(columns) < 2 or len(layout.sample) < _FEWEST_ROWS:
        return
    headed = [column for column in columns if is_time(layout.heading(column))]
    for column in dict.fromkeys([columns[0], columns[-1], *headed]):
        values = _values(layout, column)
        is_in_order = len(set(values)) > 1 and values == sorted(values)
        if not is_in_order or is_coordinate(layout.heading(column)):
            continue
        others = [other for other in columns if other != column]
        if _are_unix_times(values) and not any(_is_large(layout, other) for other in others):
            numbers = ",".join(str(other + 1) for other in others)
            raise InputError(
                f"column {layout.title(column)} runs like a time stamp; settle it with --columns: "
                f"{numbers} leaves it out"
            )
        if column in headed:
            log.warning("column %s may be a time stamp, but is used", layout.title(column))


def _all_match(pattern: re.Pattern[str], layout: Layout, column: int) -> bool:
    if layout.numeric[column]:
        return False
    cells = [cell for cell in layout.cells(column) if not is_missing(cell)]
    return bool(cells) and all(map(pattern.fullmatch, cells))


def _values(layout: Layout, column: int) -> list[float]:
    values = (to_number(cell.replace(",", ".")) for cell in layout.cells(column))
    return [value for value in values if value is not None]


def _are_unix_times(values: list[float]) -> bool:
    return bool(values) and any(
        low <= min(values) <= max(values) < high for low, high in _UNIX_TIMES
    )


def _is_large(layout: Layout, column: int) -> bool:
    """Whether the column has numbers beyond any place on the Earth in metres."""
    return any(abs(value) > 1e8 for value in _values(layout, column))
