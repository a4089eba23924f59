"""Deciding which columns of a table are coordinates, and which play another part."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..contract.problem import Column
from ..inputs import InputError, unknown
from .cells import is_missing, resembles_number, to_flag, to_sense
from .decoding import log
from .layout import Layout
from .names import axis_of, is_coordinate, is_label, is_no_coordinate, plain, role_of
from .request import Request

#: Fewer rows than this count upwards too often by chance to be refused for it.
_TELLING = 5


#: The column that `group_by` picks.
GROUP = Column("group", "groups", "label")


class Columns(NamedTuple):
    """Column numbers, from 0."""

    coordinates: list[int]
    roles: dict[Column, int]
    #: The column that names the rows.
    label: int | None
    #: "lat" or "lon", for the columns that hold degrees.
    axes: dict[int, str]
    #: Whether the user has picked the coordinates.
    by_hand: bool
    #: The coordinates and then the other columns of numbers; and the columns of words.
    numbers: list[int]
    words: list[int]


def title(layout: Layout, column: int) -> str:
    """How messages call a column."""
    return (layout.names[column] if layout.names else "") or str(column + 1)


def choose_columns(layout: Layout, request: Request, scan: bool = False) -> Columns:
    """The columns for a problem: those picked by hand, and the others by their names."""
    problem, names = request.problem, layout.names
    reads, picked = problem.columns, request.columns
    coordinates, roles, axes = _parse(
        layout, picked.split(",") if isinstance(picked, str) else picked or (), reads
    )
    if request.group_by is not None:
        roles[GROUP] = _find(layout, str(request.group_by))[0]
    taken = {*coordinates, *roles.values()}
    if len(taken) < len(coordinates) + len(roles):
        raise InputError("--columns names a column twice")
    free = [
        column
        for column in range(len(layout.numeric))
        if column not in taken
        and ((names and names[column]) or any(row[column] for row in layout.sample))
    ]
    needed, by_hand = [role for role in reads if role.required], bool(coordinates)
    roles = _sense(layout, free, reads) | roles
    if names:
        roles = _named_roles(names, free, reads) | roles
    elif needed and needed[0] not in roles:
        roles = _placed_roles(layout, [c for c in free if c not in roles.values()], reads) | roles
    for name in (role.name for role in needed if role not in roles):
        raise InputError(
            f"{problem.name} needs a column named {name}; pick one with --columns {name}=NAME"
        )
    free = [column for column in free if column not in roles.values()]
    named = {c: axis for c in coordinates or free if names and (axis := axis_of(names[c]))}
    if not coordinates and request.geographic and sorted(named.values()) == ["lat", "lon"]:
        coordinates = list(named)
    elif not coordinates:
        coordinates = _coordinates(layout, _of_scan(layout, free) if scan else free)
    numbers = coordinates + [column for role, column in roles.items() if role.numeric]
    label = _label(layout, sorted(set(free) - set(coordinates)))
    words = [column for role, column in roles.items() if not role.numeric]
    words += [] if label is None else [label]
    return Columns(coordinates, roles, label, named | axes, by_hand or scan, numbers, words)


def _parse(
    layout: Layout, picked: Sequence[str], reads: tuple[Column, ...]
) -> tuple[list[int], dict[Column, int], dict[int, str]]:
    coordinates, roles, axes = [], {}, {}
    for entry in picked:
        given, _, name = str(entry).strip().rpartition("=")
        for column in _find(layout, name):
            role = role_of(given or (layout.names[column] if layout.names else ""), reads)
            if axis := axis_of(given):
                axes[column] = axis
            elif given and not role:
                kinds = [*(role.name for role in reads), "lat", "lon"]
                raise unknown(given, "kind of column for this problem:", kinds)
            if role:
                roles[role] = column
            else:
                coordinates.append(column)
    return coordinates, roles, axes


def _sense(layout: Layout, free: list[int], reads: tuple[Column, ...]) -> dict[Column, int]:
    """A column of senses is known by its cells, whatever its heading."""
    for role in (role for role in reads if role.kind == "sense"):
        for column in (column for column in free if not layout.numeric[column]):
            cells = [row[column] for row in layout.sample]
            signs = [cell for cell in cells if to_sense(cell)]
            labelled = layout.names and layout.names[column] and is_label(layout.names[column])
            if any(not cell.isalpha() for cell in signs) or (
                2 * len(signs) > len(cells) and not labelled
            ):
                return {role: column}
    return {}


def _of_scan(layout: Layout, free: list[int]) -> list[int]:
    """Those named x, y and z, or else the first three that hold numbers."""
    named = [c for c in free if layout.names and plain(layout.names[c]) in ("x", "y", "z")]
    numbers = (
        c for c in free if layout.numeric[c] and not (layout.names and is_label(layout.names[c]))
    )
    return named if len(named) > 1 else list(islice(numbers, 3))


def _label(layout: Layout, unused: list[int]) -> int | None:
    """The column that names the rows best: a name, then an id, then any words that differ."""

    def rank(column: int) -> int:
        name, cells = (
            layout.names[column] if layout.names else "",
            [r[column] for r in layout.sample],
        )
        if name and is_label(name):
            return 1 if layout.numeric[column] else 0
        return 2 if not layout.numeric[column] and len(set(cells)) == len(cells) else 3

    return min((column for column in unused if rank(column) < 3), key=rank, default=None)


def _find(layout: Layout, name: str) -> Sequence[int]:
    """The columns that a name, a number from 1, or a range such as 2-5 stands for."""
    names, width = layout.names or [], len(layout.numeric)
    first, _, last = name.partition("-")
    if name and name not in names and first.isdecimal() and (last or first).isdecimal():
        if not 1 <= int(first) <= int(last or first) <= width:
            raise InputError(f"--columns has {name}, but the columns are numbered 1 to {width}")
        return range(int(first) - 1, int(last or first))
    found = [i for i, other in enumerate(names) if other == name]
    found = found or [i for i, other in enumerate(names) if plain(other) == plain(name)]
    if len(found) > 1:
        raise InputError(f"several columns are named {name!r}; give --columns their numbers")
    if not found:
        raise unknown(name, "column", names or [str(i + 1) for i in range(width)])
    return found


def _named_roles(names: list[str], free: list[int], reads: tuple[Column, ...]) -> dict[Column, int]:
    roles, words = {}, {plain(name) for name in names}
    for column in free:
        role = role_of(names[column], reads)
        if plain(names[column]) == "r" and {"x", "y"} <= words and not words & {"g", "radius"}:
            role = role_of("radius", reads)
        if role and role in roles:
            name = role.name
            raise InputError(f"two columns are named {name}; pick with --columns {name}=NUMBER")
        if role:
            roles[role] = column
    return roles


def _placed_roles(layout: Layout, free: list[int], reads: tuple[Column, ...]) -> dict[Column, int]:
    """Without a header the needed column is the last, or for labels the one that has words."""
    numbers = [column for column in free if layout.numeric[column]]
    words = [column for column in free if not layout.numeric[column]]
    roles, needed = {}, next(role for role in reads if role.required)
    if needed.kind == "label":
        size, name = len(layout.sample), needed.name
        repeating = [c for c in words if len({row[c] for row in layout.sample}) < size]
        if len(repeating) > 1:
            raise InputError(f"several columns may hold the {name}; use --columns {name}=N")
        return {needed: (repeating or free)[-1]} if free else {}
    flag = next((role for role in reads if role.kind == "flag"), None)
    if flag and free and all(to_flag(row[free[-1]]) is not None for row in layout.sample):
        last, name = free[-1] + 1, needed.name
        if free[-1] in words:
            roles[flag] = free[-1]
        elif len(numbers) > 2:
            raise InputError(
                f"column {last} may be the {name} or the {flag.name} mark; settle it with "
                f"--columns {name}={last} or {name}={last - 1},{flag.name}={last}"
            )
    return roles | ({needed: numbers[-1]} if numbers else {})


def _coordinates(layout: Layout, free: list[int]) -> list[int]:
    names, found = layout.names, []
    for column in free:
        name = names[column] if names else None
        labelled = name is not None and (not name or is_no_coordinate(name))
        if labelled and (name or not layout.numeric[column] or _is_whole(layout, column)):
            continue
        if layout.numeric[column] or _is_numberlike(layout, column) or is_coordinate(name or ""):
            found.append(column)
    if not found:
        raise InputError("no column of coordinates is left; pick some with --columns")
    typical = [column for column in found if names and is_coordinate(names[column])]
    if 1 < len(typical) < len(found):
        other = min(set(found) - set(typical))
        raise InputError(
            f"column {title(layout, other)} may or may not be a coordinate; settle it with "
            f"--columns, as in --columns {','.join(title(layout, c) for c in typical[:12])}"
        )
    return found


def _is_numberlike(layout: Layout, column: int) -> bool:
    cells = [row[column] for row in layout.sample if not is_missing(row[column])]
    return 2 * sum(map(resembles_number, cells)) >= len(cells)


def _is_whole(layout: Layout, column: int) -> bool:
    return all(row[column].isdigit() for row in layout.sample)


def refuse_ids(layout: Layout, columns: list[int], points: np.ndarray) -> None:
    """Refuse a first or last coordinate that counts the rows, as an id does."""
    for place in {0, len(columns) - 1} if len(columns) > 1 and len(points) > 2 else ():
        column, values = columns[place], points[:, place]
        if not _is_whole(layout, column) or (layout.names and is_coordinate(layout.names[column])):
            continue
        steps = np.diff(np.sort(values))
        alone = not any(_is_whole(layout, other) for other in columns if other != column)
        if (steps == 1).all() or (alone and (np.diff(values) > 0).all()):
            if len(points) < _TELLING:
                log.warning("column %s may be an id, but is used", title(layout, column))
                continue
            rest = ",".join(str(other + 1) for other in columns if other != column)
            raise InputError(
                f"column {title(layout, column)} counts upwards like an id; settle it with "
                f"--columns: {rest} leaves it out, and {','.join(str(c + 1) for c in columns)} "
                "keeps it"
            )
