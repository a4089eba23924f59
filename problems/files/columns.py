"""Deciding which columns of a table are coordinates, and which play another part.

A column's *role* is the `Column` of the problem that it fills. A column is *free* while it has
neither a role nor a place among the coordinates.
"""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..contract.headings import axis_of, canonical, is_coordinate, is_label, is_no_coordinate
from ..contract.problem import Column, Problem
from ..inputs import InputError, unknown
from .cells import is_missing, resembles_number, to_flag, to_sense
from .geometry import is_geometry, is_list_of_numbers
from .ids import holds_row_numbers
from .layout import Layout
from .names import role_of
from .request import Request
from .times import holds_time_stamps

#: The column that `group_by` picks.
GROUP = Column("group", "groups", "label")

Roles = dict[Column, int]


class Columns(NamedTuple):
    """The chosen columns, by their numbers from 0."""

    coordinates: list[int]
    roles: Roles
    #: The column that names the rows.
    label: int | None
    #: "lat" or "lon", for the columns that hold degrees.
    axes: dict[int, str]
    #: Whether the user has fixed the coordinates, so that none can be an id.
    certain: bool
    #: The columns that are read as numbers: the coordinates, and then the others.
    numbers: list[int]
    #: The columns that are read as text.
    words: list[int]
    #: The column that has a whole point in each cell. Then there are no `coordinates`.
    geometry: int | None
    #: In a scan whose first column may number the points: the coordinates if it does.
    otherwise: list[int]


class _Picked(NamedTuple):
    """What the user's options say."""

    coordinates: list[int]
    roles: Roles
    axes: dict[int, str]


def choose_columns(layout: Layout, request: Request, scan: bool = False) -> Columns:
    """The columns for a problem: those that the user picks, and the others by their headings."""
    picked = _picked_by_user(layout, request)
    taken = {*picked.coordinates, *picked.roles.values()}
    free = [c for c in range(layout.width) if c not in taken and not layout.is_empty(c)]
    roles = _all_roles(layout, free, request.problem, picked.roles)
    free = [column for column in free if column not in roles.values()]
    nested = [column for column in free if _holds_points(layout, column)]
    plain = [column for column in free if column not in nested]
    candidates = [column for column in plain if column not in layout.spare]

    axes = {}
    for column in picked.coordinates or candidates:
        axis = axis_of(layout.heading(column))
        if axis:
            axes[column] = axis
    geometry = _geometry_column(layout, picked.coordinates, nested, candidates)
    otherwise = []
    if geometry is not None:
        coordinates = []
    elif picked.coordinates:
        coordinates = picked.coordinates
    elif request.geographic and sorted(axes.values()) == ["lat", "lon"]:
        coordinates = list(axes)
    elif scan:
        coordinates = _coordinates(layout, _scan_coordinates(layout, candidates))
        otherwise = _scan_coordinates(layout, candidates[1:]) if not layout.names else []
    else:
        coordinates = _coordinates(layout, candidates)

    label = _label_column(layout, sorted(set(plain) - set(coordinates)))
    numbers = coordinates + [column for role, column in roles.items() if role.numeric]
    words = [column for role, column in roles.items() if not role.numeric]
    words += [column for column in (label, geometry) if column is not None]
    return Columns(
        coordinates=coordinates,
        roles=roles,
        label=label,
        axes=axes | picked.axes,
        certain=bool(picked.coordinates),
        numbers=numbers,
        words=words,
        geometry=geometry,
        otherwise=otherwise,
    )


# What the user picks.


def _picked_by_user(layout: Layout, request: Request) -> _Picked:
    entries: Any = request.columns or ()
    if isinstance(request.columns, str):
        entries = request.columns.split(",")
    picked = _Picked([], {}, {})
    for entry in entries:
        _add_entry(picked, str(entry).strip(), layout, request.problem.columns)
    if request.group_by is not None:
        picked.roles[GROUP] = _find(layout, str(request.group_by))[0]
    columns = [*picked.coordinates, *picked.roles.values()]
    if len(set(columns)) < len(columns):
        raise InputError("--columns names a column twice")
    return picked


def _add_entry(picked: _Picked, entry: str, layout: Layout, declared: tuple[Column, ...]) -> None:
    """Take in one entry of ``--columns``, such as ``x``, ``2-5`` or ``radius=4``."""
    purpose, _, name = entry.rpartition("=")
    axis = axis_of(purpose)
    for column in _find(layout, name):
        role = role_of(purpose or layout.heading(column), declared)
        if axis:
            picked.axes[column] = axis
        elif purpose and not role:
            purposes = [*(one.name for one in declared), "lat", "lon"]
            raise unknown(purpose, "kind of column for this problem:", purposes)
        if role:
            picked.roles[role] = column
        else:
            picked.coordinates.append(column)


def _find(layout: Layout, name: str) -> Sequence[int]:
    """The columns that a heading, a number from 1, or a range such as 2-5 stands for."""
    headings = layout.names or []
    first, _, last = name.partition("-")
    last = last or first
    if name not in headings and first.isdecimal() and last.isdecimal():
        if not 1 <= int(first) <= int(last) <= layout.width:
            raise InputError(
                f"--columns has {name}, but the columns are numbered 1 to {layout.width}"
            )
        return range(int(first) - 1, int(last))
    found = [i for i, heading in enumerate(headings) if heading == name]
    if not found:
        found = [i for i, heading in enumerate(headings) if canonical(heading) == canonical(name)]
    if len(found) > 1:
        raise InputError(f"several columns are named {name!r}; give --columns their numbers")
    if not found:
        raise unknown(name, "column", headings or [str(i + 1) for i in range(layout.width)])
    return found


# The roles.


def _all_roles(layout: Layout, free: list[int], problem: type[Problem], picked: Roles) -> Roles:
    """The user's choice counts most, then a column's cells, then its heading or its position."""
    declared = problem.columns
    required = [role for role in declared if role.required]
    roles = _sense_column(layout, free, declared) | picked
    if layout.names:
        roles = _roles_by_heading(layout.names, free, declared) | roles
    elif required and required[0] not in roles:
        still_free = [column for column in free if column not in roles.values()]
        roles = _roles_by_position(layout, still_free, required[0], declared) | roles
    for role in required:
        if role not in roles:
            raise InputError(
                f"{problem.name} needs a column named {role.name}; "
                f"pick one with --columns {role.name}=NAME"
            )
    return roles


def _sense_column(layout: Layout, free: list[int], declared: tuple[Column, ...]) -> Roles:
    """A column of senses is known by its cells, whatever its heading."""
    role = _first_of_kind(declared, "sense")
    if role is None:
        return {}
    for column in free:
        if not layout.numeric[column] and _holds_senses(layout, column):
            return {role: column}
    return {}


def _holds_senses(layout: Layout, column: int) -> bool:
    cells = layout.cells(column)
    senses = [cell for cell in cells if to_sense(cell)]
    if any(not cell.isalpha() for cell in senses):
        return True
    # Letters such as L and E may also be the names of rows.
    heading = layout.heading(column)
    return 2 * len(senses) > len(cells) and not (heading and is_label(heading))


def _roles_by_heading(headings: list[str], free: list[int], declared: tuple[Column, ...]) -> Roles:
    words = {canonical(heading) for heading in headings}
    # Beside x and y, r is a radius. Beside g, it is the red of a colour.
    r_is_radius = {"x", "y"} <= words and not words & {"g", "radius"}
    roles = {}
    for column in free:
        role = role_of(headings[column], declared)
        if r_is_radius and canonical(headings[column]) == "r":
            role = role or role_of("radius", declared)
        if role is None:
            continue
        if role in roles:
            raise InputError(
                f"two columns are named {role.name}; pick with --columns {role.name}=NUMBER"
            )
        roles[role] = column
    return roles


def _roles_by_position(
    layout: Layout, free: list[int], required: Column, declared: tuple[Column, ...]
) -> Roles:
    """Without a header the required column is the last, or for labels the one with words."""
    if not free:
        return {}
    if required.kind == "label":
        return {required: _column_of_classes(layout, free, required)}
    numeric = [column for column in free if layout.numeric[column]]
    roles = {}
    last = free[-1]
    flag = _first_of_kind(declared, "flag")
    if flag and all(to_flag(cell) is not None for cell in layout.cells(last)):
        if not layout.numeric[last]:
            roles[flag] = last
        elif len(numeric) > 2:
            name = required.name
            raise InputError(
                f"column {last + 1} may be the {name} or the {flag.name} mark; settle it with "
                f"--columns {name}={last + 1} or {name}={last},{flag.name}={last + 1}"
            )
    if numeric:
        roles[required] = numeric[-1]
    return roles


def _column_of_classes(layout: Layout, free: list[int], role: Column) -> int:
    """The column of words in which some word repeats; or else the last."""
    repeating = [c for c in free if not layout.numeric[c] and not layout.is_distinct(c)]
    if len(repeating) > 1:
        raise InputError(f"several columns may hold the {role.name}; use --columns {role.name}=N")
    return repeating[0] if repeating else free[-1]


def _first_of_kind(declared: tuple[Column, ...], kind: str) -> Column | None:
    return next((role for role in declared if role.kind == kind), None)


# The coordinates, and the names of the rows.


def _holds_points(layout: Layout, column: int) -> bool:
    return layout.holds(column, lambda cell: is_geometry(cell) or is_list_of_numbers(cell))


def _geometry_column(
    layout: Layout, picked: list[int], nested: list[int], plain: list[int]
) -> int | None:
    """The column of whole points, unless others are headed as the coordinates."""
    if picked:
        found = [column for column in picked if _holds_points(layout, column)]
        if found and len(picked) > 1:
            raise InputError(f"column {layout.title(found[0])} is nested; pick it alone, or not")
        return found[0] if found else None
    if not nested or sum(is_coordinate(layout.heading(column)) for column in plain) > 1:
        return None
    shapes = [column for column in nested if layout.holds(column, is_geometry)]
    rivals = shapes or nested + [column for column in plain if _may_be_coordinate(layout, column)]
    if len(rivals) > 1:
        title = layout.title(rivals[0])
        raise InputError(
            f"column {title} is nested, and may or may not hold the points; settle it with "
            f"--columns, as in --columns {shlex.quote(title)}"
        )
    return rivals[0]


def _coordinates(layout: Layout, free: list[int]) -> list[int]:
    found = [column for column in free if _may_be_coordinate(layout, column)]
    if not found:
        raise InputError("no column of coordinates is left; pick some with --columns")
    typical = [column for column in found if is_coordinate(layout.heading(column))]
    if 1 < len(typical) < len(found):
        doubtful = min(set(found) - set(typical))
        example = ",".join(layout.title(column) for column in typical[:12])
        example = shlex.quote(example)
        raise InputError(
            f"column {layout.title(doubtful)} may or may not be a coordinate; settle it with "
            f"--columns, as in --columns {example}"
        )
    return found


def _may_be_coordinate(layout: Layout, column: int) -> bool:
    heading = layout.heading(column)
    if is_no_coordinate(heading) or holds_row_numbers(layout, column):
        return False
    if holds_time_stamps(layout, column):
        return False
    if layout.names and not heading:  # An index has no heading, and words or whole numbers.
        return layout.numeric[column] and not layout.is_whole(column)
    if layout.numeric[column] or is_coordinate(heading):
        return True
    # A column of cells like "12 km" is chosen, so that it is reported and not dropped.
    cells = [cell for cell in layout.cells(column) if not is_missing(cell)]
    return 2 * sum(map(resembles_number, cells)) >= len(cells)


def _scan_coordinates(layout: Layout, free: list[int]) -> list[int]:
    """Those headed x, y and z, or else the first three that hold numbers."""
    headed = [column for column in free if canonical(layout.heading(column)) in ("x", "y", "z")]
    if len(headed) > 1:
        return headed
    numeric = [column for column in free if layout.numeric[column]]
    if layout.names:
        numeric = [column for column in numeric if not is_label(layout.heading(column))]
    return numeric[:3]


def _label_column(layout: Layout, unused: list[int]) -> int | None:
    """The column that names the rows best: a name, then an id, then any words that differ."""
    headed = [c for c in unused if layout.heading(c) and is_label(layout.heading(c))]
    headed += [c for c in unused if c == layout.index or holds_row_numbers(layout, c)]
    names = [column for column in headed if not layout.numeric[column]]
    words = [c for c in unused if not layout.numeric[c] and c not in layout.spare]
    distinct = [column for column in words if layout.is_distinct(column)]
    candidates = names or headed or distinct
    return candidates[0] if candidates else None
