"""Whether the keys of a JSON object head columns, or name rows. pandas writes it both ways."""

import re
from typing import Any

from ..contract.files import log
from ..contract.headings import canonical, is_coordinate
from ..inputs import InputError
from .names import role_of
from .request import Request

#: Under a name, a list of up to so many numbers is more likely a point than a column.
_MOST_COORDINATES = 3
_SETTLE = "--header takes the keys as headings, and --no-header as the names of points"


def are_names_of_rows(
    name: str, parts: dict[str, Any], inner_keys: list[str] | None, request: Request
) -> bool:
    """Decide by the user's options, the keys, the types or the shape; and warn if by the shape.

    `inner_keys` are those of the values, if they are objects and not lists.
    """
    if request.header is not None:
        return not request.header
    keys = list(parts)
    for evidence in (_count_picked, _count_telling):
        outer = evidence(keys, request)
        inner = evidence(inner_keys or [], request)
        if outer != inner:
            return inner > outer
    by_types = _by_types(list(parts.values()))
    if by_types is not None:
        return by_types

    length = len(inner_keys or parts[keys[0]])
    are_digits = all(key.isdigit() for key in keys)
    are_inner_digits = inner_keys is not None and all(key.isdigit() for key in inner_keys)
    if len(keys) == 1 or (are_inner_digits and not are_digits):
        return False
    if len(keys) <= length:
        may_be_rows = length <= _MOST_COORDINATES or (are_digits and not are_inner_digits)
        if may_be_rows:
            log.warning("%s: each key is taken as a column; %s", name, _SETTLE)
        return False
    if length > _MOST_COORDINATES or are_inner_digits:
        raise InputError(
            f"it may hold {len(keys):,} points of {length:,} coordinates, or {length:,} of "
            f"{len(keys):,}; {_SETTLE}"
        )
    log.warning("%s: each key is taken as the name of a point; %s", name, _SETTLE)
    return True


def _count_picked(keys: list[str], request: Request) -> int:
    """How many of the keys the user's options name. A number may be a column's place."""
    entries = request.columns or []
    if isinstance(entries, str):
        entries = entries.split(",")
    names = {str(entry).rpartition("=")[2].strip() for entry in [*entries, request.group_by or ""]}
    return sum(key in names and not key.isdigit() for key in keys)


def _count_telling(keys: list[str], request: Request) -> int:
    """How many of the keys are like x, lat and radius, if two or all are. p1 may be a point."""
    count = 0
    for key in keys:
        is_axis = is_coordinate(key) and not re.fullmatch(r"([^xv]_?)?\d+", canonical(key))
        count += is_axis or role_of(key, request.problem.columns) is not None
    return count if count > 1 or count == len(keys) else 0


def _by_types(values: list[Any]) -> bool | None:
    """A row may have words beside its numbers, and a column may not."""
    cells = [value.values() if isinstance(value, dict) else value for value in values]
    kinds = [{isinstance(cell, str) for cell in one if cell is not None} for one in cells]
    if all(kind == {True, False} for kind in kinds):
        return True
    return False if {True} in kinds and {False} in kinds else None
