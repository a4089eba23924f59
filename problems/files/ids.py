"""Noticing a column of ids that has no telling heading, and would pass for a coordinate."""

import numpy as np

from ..contract.files import log
from ..contract.headings import is_coordinate
from ..inputs import Floats, InputError
from .layout import Layout

#: Fewer rows than this count upwards by chance too often to be refused for it.
_FEWEST_TO_REFUSE = 5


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
    if not layout.is_whole(column) or is_coordinate(layout.heading(column)):
        return False
    if (np.diff(np.sort(values)) == 1).all():
        return True
    return not any(map(layout.is_whole, others)) and bool((np.diff(values) > 0).all())


def _numbered(columns: list[int]) -> str:
    return ",".join(str(column + 1) for column in columns)
