"""From the cells of the chosen columns to a problem's table, whichever format held them."""

import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..contract.files import Content, log
from ..contract.headings import axis_of, canonical, is_no_coordinate
from ..contract.problem import Column
from ..inputs import Floats, InputError
from .cells import UNSAVED, to_flag, to_sense
from .columns import GROUP, Columns
from .geometry import is_geometry, points_in
from .ids import refuse_ids, refuse_numbered_scan
from .layout import Layout
from .names import role_of
from .request import Request
from .times import doubt_times

#: The log lists so many columns in full.
_MOST_LISTED = 8
#: What x and y mean if the user says that they are degrees.
_AXES_OF_A_MAP = {"x": "lon", "y": "lat"}


class Cells(NamedTuple):
    """The cells of the chosen columns."""

    #: One column for each of `Columns.numbers`.
    numbers: Floats
    #: The text of each of `Columns.words`.
    words: dict[int, Any]


def as_content(
    name: str, layout: Layout, chosen: Columns, cells: Cells, request: Request, scan: bool = False
) -> Content:
    """The table that these cells make."""
    points = cells.numbers[:, : len(chosen.coordinates)]
    headings = tuple(map(layout.heading, chosen.coordinates)) if layout.names else ()
    if chosen.geometry is not None:
        title = layout.title(chosen.geometry)
        points = points_in(cells.words[chosen.geometry], title, request.skip_missing)
        is_shape = layout.holds(chosen.geometry, is_geometry)
        headings = ("x", "y", "z")[: points.shape[1]] if is_shape else ()
    elif not chosen.certain:
        if scan:
            refuse_numbered_scan(layout, chosen.coordinates, chosen.otherwise)
        else:
            refuse_ids(layout, chosen.coordinates, points)
        doubt_times(layout, chosen.coordinates)
        _warn_of_two_positions(headings)
        _warn_of_unused_lengths(layout, chosen, request)
    _log_choice(name, layout, chosen, len(points))

    table: dict[str, Any] = {"points": points}
    for role, column in chosen.roles.items():
        if role.numeric:
            table[role.argument] = cells.numbers[:, chosen.numbers.index(column)]
        else:
            table[role.argument] = _meanings(
                role, cells.words[column], layout.title(column), points
            )
    content = Content(table)
    content.groups = table.pop(GROUP.argument, None)
    if chosen.label is not None:
        content.labels = cells.words[chosen.label]
    content.headings = headings

    axes = [chosen.axes.get(column) for column in chosen.coordinates[:3]]
    if request.geographic and not any(axes):
        axes = [_AXES_OF_A_MAP.get(canonical(heading)) for heading in content.headings[:3]]
    if "lat" in axes and "lon" in axes:
        content.latitude_first = axes.index("lat") < axes.index("lon")
    return content


def meaning(role: Column, cell: str) -> Any:
    """What a cell says in a column of words; None if nothing that suits the column."""
    cell = cell.strip()
    if role.kind == "flag":
        return to_flag(cell)
    if role.kind == "sense":
        return to_sense(cell)
    if cell.lower() in ("", "nan", "#n/a", UNSAVED.lower()):
        return None
    return unicodedata.normalize("NFC", cell)


def expected(role: Column) -> str:
    """What a cell in a column of words must be, for a message."""
    return {"flag": "true or false", "sense": "<=, >= or ="}.get(role.kind, f"a {role.name}")


def _meanings(role: Column, cells: Any, title: str, points: Floats) -> np.ndarray:
    """A row that will be passed over for its coordinates need not have a word."""
    meanings = {cell: meaning(role, cell) for cell in dict.fromkeys(cells)}
    if None in meanings.values():
        for row, cell in enumerate(cells):
            if meanings[cell] is None and not np.isnan(points[row]).any():
                raise InputError(f"row {row}, column {title}: {cell!r} is not {expected(role)}")
    if role.kind == "label":
        _warn_of_similar_labels(role, filter(None, dict.fromkeys(meanings.values())))
    nothing = False if role.kind == "flag" else ""
    return np.array([meanings[cell] or nothing for cell in cells])


def _warn_of_two_positions(headings: tuple[str, ...]) -> None:
    """A row may have two positions, such as an aim and a hit, or metres and degrees."""
    words = {heading: canonical(heading).split("_") for heading in headings}
    across = [one for one in headings if words[one][-1] == "x" or axis_of(one) == "lon"]
    if len(across) > 1:
        log.warning(
            "columns %s and %s may belong to two positions, but are coordinates of one point; "
            "--columns picks some",
            *across[:2],
        )


def _warn_of_unused_lengths(layout: Layout, chosen: Columns, request: Request) -> None:
    """Rows with radii are balls, and a problem without radii takes only their centres."""
    for column, heading in enumerate(layout.names or []):
        role = role_of(heading) if is_no_coordinate(heading) else None
        if role and role.kind == "length" and column not in (*chosen.numbers, *chosen.words):
            log.warning("column %s is not used: %s takes points", heading, request.problem.name)


def _warn_of_similar_labels(role: Column, labels: Iterable[str]) -> None:
    """A typing error in one label makes a class of its own, and so another instance."""
    first_spellings: dict[str, str] = {}
    for label in labels:
        key = unicodedata.normalize("NFKC", label).casefold().rstrip(". ")
        first = first_spellings.setdefault(key, label)
        if first != label:
            log.warning("%r and %r are taken as different %ss", first, label, role.name)


def _log_choice(name: str, layout: Layout, chosen: Columns, count: int) -> None:
    if chosen.geometry is None:
        parts = [f"{count:,} rows; coordinates from columns {_listed(layout, chosen.coordinates)}"]
    else:
        parts = [f"{count:,} rows; points from column {layout.title(chosen.geometry)}"]
    for role, column in chosen.roles.items():
        parts.append(f"{role.name} from column {layout.title(column)}")
    if chosen.label is not None:
        parts.append(f"names from column {layout.title(chosen.label)}")
    used = {*chosen.numbers, *chosen.words}
    unused = [column for column in range(layout.width) if column not in used]
    if unused:
        parts.append(f"not used: {_listed(layout, unused)}")
    log.info("%s: %s", name, "; ".join(parts))


def _listed(layout: Layout, columns: list[int]) -> str:
    titles = [layout.title(column) for column in columns]
    if len(titles) > _MOST_LISTED:
        titles = [*titles[:3], "…", titles[-1]]
    return ", ".join(titles)
