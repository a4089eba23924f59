"""From the cells of the chosen columns to a problem's table, whatever held them."""

import unicodedata
from typing import Any

import numpy as np

from ..contract.problem import Column
from ..inputs import Floats, InputError
from .cells import to_flag, to_sense
from .columns import GROUP, Columns, refuse_ids, title
from .decoding import log
from .layout import Layout
from .names import axis_of
from .request import Content, Request


def as_content(
    name: str,
    layout: Layout,
    chosen: Columns,
    values: Floats,
    cells: dict[int, Any],
    request: Request,
) -> Content:
    """`values` has the columns `chosen.numbers`, and `cells` the text of `chosen.words`."""
    points = values[:, : len(chosen.coordinates)]
    if not chosen.by_hand:
        refuse_ids(layout, chosen.coordinates, points)
    _report(name, layout, chosen, len(points))
    content = Content({"points": points}, cells.get(-1 if chosen.label is None else chosen.label))
    for role, column in chosen.roles.items():
        if role.numeric:
            content.table[role.argument] = values[:, chosen.numbers.index(column)]
        else:
            content.table[role.argument] = _words(role, cells[column], title(layout, column))
    content.groups = content.table.pop(GROUP.argument, None)
    if layout.names:
        content.headings = tuple(layout.names[column] for column in chosen.coordinates)
    axes = [chosen.axes.get(column) for column in chosen.coordinates[:3]]
    if request.geographic and not any(axes) and layout.names:
        axes = [axis_of(heading, planar=True) for heading in content.headings[:3]]
    if set(axes) >= {"lat", "lon"}:
        content.latitude_first = axes.index("lat") < axes.index("lon")
    return content


def meaning(role: Column, cell: str) -> Any:
    """What a cell of such a column says; None if nothing that fits."""
    cell = cell.strip()
    if role.kind == "flag":
        return to_flag(cell)
    if role.kind == "sense":
        return to_sense(cell)
    return None if cell.lower() in ("", "nan", "#n/a") else unicodedata.normalize("NFC", cell)


def wanted(role: Column) -> str:
    """What a cell of such a column must be."""
    return {"flag": "true or false", "sense": "<=, >= or ="}.get(role.kind, f"a {role.name}")


def _words(role: Column, cells: Any, heading: str) -> np.ndarray:
    meanings = {cell: meaning(role, cell) for cell in dict.fromkeys(cells)}
    for cell in (cell for cell, found in meanings.items() if found is None):
        row = list(cells).index(cell)
        raise InputError(f"row {row}, column {heading}: {cell!r} is not {wanted(role)}")
    spellings: dict[str, str] = {}
    for label in dict.fromkeys(meanings.values()) if role.kind == "label" else ():
        # A slip in one label makes a colour of its own, and so another problem.
        gist = unicodedata.normalize("NFKC", label).casefold().rstrip(". ")
        if spellings.setdefault(gist, label) != label:
            log.warning("%r and %r are taken as different %ss", spellings[gist], label, role.name)
    return np.array([meanings[cell] for cell in cells])


def _report(name: str, layout: Layout, chosen: Columns, count: int) -> None:
    def listed(columns: list[int]) -> str:
        if len(columns) > 8:
            return f"{listed(columns[:3])}, …, {listed(columns[-1:])}"
        return ", ".join(title(layout, column) for column in columns)

    parts = [f"{count:,} rows; coordinates from columns {listed(chosen.coordinates)}"]
    parts += [f"{role.name} from column {listed([c])}" for role, c in chosen.roles.items()]
    if chosen.label is not None:
        parts.append(f"names from column {listed([chosen.label])}")
    used = {*chosen.numbers, *chosen.words}
    if unused := [column for column in range(len(layout.numeric)) if column not in used]:
        parts.append(f"not used: {listed(unused)}")
    log.info("%s: %s", name, "; ".join(parts))
