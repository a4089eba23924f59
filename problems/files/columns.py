"""Deciding which columns of a table are coordinates, and which play another part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base import Column, Problem
from ..inputs import InputError, unknown
from .cells import is_missing, resembles_number, to_flag
from .decoding import log
from .layout import Layout
from .names import is_coordinate, is_label, plain, role_of

#: Fewer rows than this count upwards too often by chance to be refused for it.
_TELLING = 5


class Columns(NamedTuple):
    """Column numbers, from 0."""

    coordinates: list[int]
    roles: dict[Column, int]


def title(layout: Layout, column: int) -> str:
    """How messages call a column."""
    return (layout.names[column] if layout.names else "") or str(column + 1)


def choose_columns(layout: Layout, problem: type[Problem], picked: Sequence[str] | None) -> Columns:
    """The columns for `problem`: those `picked` by hand, and the others by their names."""
    reads, names = problem.columns, layout.names
    coordinates, roles = _parse(layout, picked or (), reads)
    free = [
        column
        for column in range(len(layout.numeric))
        if column not in (*coordinates, *roles.values())
        and ((names and names[column]) or any(row[column] for row in layout.sample))
    ]
    needed = [role for role in reads if role.required]
    if names:
        roles = _named_roles(names, free, reads) | roles
    elif needed and needed[0] not in roles:
        roles = _placed_roles(layout, free, reads) | roles
    for name in (role.name for role in needed if role not in roles):
        raise InputError(
            f"{problem.name} needs a column named {name}; pick one with --columns {name}=NAME"
        )
    if not coordinates:
        coordinates = _coordinates(layout, [c for c in free if c not in roles.values()])
    return Columns(coordinates, roles)


def _parse(layout: Layout, picked: Sequence[str], reads: tuple[Column, ...]) -> Columns:
    coordinates, roles = [], {}
    for entry in picked:
        given, _, name = str(entry).strip().rpartition("=")
        for column in _find(layout, name):
            role = role_of(given or (layout.names[column] if layout.names else ""), reads)
            if given and not role:
                raise unknown(given, "kind of column for this problem:", [r.name for r in reads])
            if role:
                roles[role] = column
            else:
                coordinates.append(column)
    if len({*coordinates, *roles.values()}) < len(coordinates) + len(roles):
        raise InputError("--columns names a column twice")
    return Columns(coordinates, roles)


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
        role = role_of(name or "")
        labelled = name is not None and (is_label(name) or (role and role.kind != "number"))
        if labelled and (name or not layout.numeric[column] or _is_whole(layout, column)):
            continue
        cells = [row[column] for row in layout.sample if not is_missing(row[column])]
        numberlike = 2 * sum(map(resembles_number, cells)) >= len(cells)
        if layout.numeric[column] or numberlike or (name and is_coordinate(name)):
            found.append(column)
    if not found:
        raise InputError("no column of coordinates is left; pick some with --columns")
    typical = [column for column in found if names and is_coordinate(names[column])]
    if 1 < len(typical) < len(found):
        other = next(column for column in found if column not in typical)
        raise InputError(
            f"column {title(layout, other)} may or may not be a coordinate; settle it with "
            f"--columns, as in --columns {','.join(title(layout, c) for c in typical[:12])}"
        )
    return found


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
