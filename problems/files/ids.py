"""Noticing a column of ids that has no telling heading, and would pass for a coordinate."""

import re

import numpy as np

from ..contract.files import log
from ..contract.headings import axis_of, canonical, is_coordinate
from ..inputs import Floats, InputError
from .layout import Layout

#: Fewer rows than this count upwards by chance too often to be refused for it.
_FEWEST_TO_REFUSE = 5
#: What R's read.csv, readr and data.table call the row numbers that write.csv left unheaded.
_ROW_NUMBERS = re.compile(r"X(\.\d+)?|\.\.\.\d+|V1|row\.?names?")


def holds_row_numbers(layout: Layout, column: int) -> bool:
    """Whether the column is R's row numbers: so headed, beside another x or a longitude."""
    heading = layout.heading(column)
    if not _ROW_NUMBERS.fullmatch(heading) or not layout.is_whole(column):
        return False
    if heading.startswith(("row", ".")) and column == 0:
        return layout.is_distinct(column)
    later = (layout.names or [])[column + 1 :]
    if (heading == "V1" and "V2" in later) or (
        heading == "X" and "Y" in later and "x" not in later
    ):
        return False
    has_another_x = any(canonical(one) == "x" or axis_of(one) == "lon" for one in later)
    return has_another_x and layout.is_distinct(column)


def refuse_numbered_scan(layout: Layout, columns: list[int], otherwise: list[int]) -> None:
    """Refuse a scan whose first column may number its points, or its atoms' elements."""
    if len(otherwise) < 3 or columns[0] in otherwise or not layout.is_whole(columns[0]):
        return
    numbers = np.array([float(cell) for cell in layout.cells(columns[0])])
    counts_upwards = len(numbers) >= 3 and bool((np.diff(numbers) == 1).all())
    is_only_whole = all(
        any(not cell.lstrip("-").isdigit() for cell in layout.cells(column)) for column in otherwise
    )
    settle = f"--columns {_numbered(otherwise)} leaves it out, and {_numbered(columns)} keeps it"
    if counts_upwards and len(numbers) >= _FEWEST_TO_REFUSE:
        raise InputError(f"column 1 counts upwards like the number of a point; {settle}")
    if counts_upwards or is_only_whole:
        log.warning("column 1 may number the points or their elements, but is used; %s", settle)


def refuse_ids(layout: Layout, columns: list[int], points: Floats) -> None:
    """Refuse a first or last coordinate that counts the rows, as an id does."""
    if len(columns) < 2 or len(points) < 3:
        return
    for place in (0, len(columns) - 1):
        column = columns[place]
        others = [other for other in columns if other != column]
        if not _looks_like_ids(layout, column, others, points[:, place]):
            continue
        if len(points) < _FEWEST_TO_REFUSE:
            log.warning("column %s may be an id, but is used", layout.title(column))
            continue
        raise InputError(
            f"column {layout.title(column)} counts upwards like an id; settle it with "
            f"--columns: {_numbered(others)} leaves it out, and {_numbered(columns)} keeps it"
        )


def _looks_like_ids(layout: Layout, column: int, others: list[int], values: Floats) -> bool:
    """Whether its numbers are consecutive; or increase, in the only column of whole numbers."""
    heading = layout.heading(column)
    headings = {canonical(layout.heading(other)) for other in others}
    is_lone_x = heading == "X" and not headings & {"y", "z"}  # As R heads its row numbers.
    if not layout.is_whole(column) or (is_coordinate(heading) and not is_lone_x):
        return False
    values = values[~np.isnan(values)]
    if len(values) < 3:
        return False
    if (np.diff(np.sort(values)) == 1).all():
        return True
    return not any(map(layout.is_whole, others)) and bool((np.diff(values) > 0).all())


def _numbered(columns: list[int]) -> str:
    return ",".join(str(column + 1) for column in columns)
