"""The grid's rows as curves: one parameter varies along each, and all others stay as they are."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .grid import NAMES, SIZES, Row

#: In this order, parameters get a chart. A family may take its points from the dimension.
_PREFERRED = ("points", "dim", "rows", "columns")


class Growth(NamedTuple):
    """The rows of a grid along one parameter."""

    parameter: str
    #: Whether its values are in per cent.
    is_share: bool
    #: For each panel's title, the rows at each value of the parameter, in ascending order.
    panels: dict[str, dict[float, Row]]
    #: The parameters that grow with it, and so make no panels.
    following: list[str]


def growths(rows: Sequence[Row]) -> list[Growth]:
    """One for each parameter that takes several numbers while the others stay the same."""
    generated = [row for row in rows if "family" in row.parameters]
    files = [row for row in rows if "family" not in row.parameters]
    return _growths(generated) + _growths(_by_size(files))


def _growths(rows: Sequence[Row]) -> list[Growth]:
    keys = list(dict.fromkeys(key for row in rows for key in row.parameters))
    varying = [key for key in keys if len({row.parameters.get(key) for row in rows}) > 1]
    preferred = [key for key in _PREFERRED if key in varying]
    if not any("points" in runs[0].source for row in rows for runs in row.runs.values()):
        preferred.sort(key=lambda key: key == "points")
    found = []
    covered = set()
    for key in dict.fromkeys([*preferred, *varying]):
        if key in NAMES or key in covered:
            continue
        following = [other for other in varying if other != key and _follows(other, key, rows)]
        others = [other for other in varying if other != key and other not in following]
        for is_share in (False, True):
            if panels := _panels(rows, key, is_share, others):
                found.append(Growth(key, is_share, panels, following))
                covered.update(following)
    return found


def _by_size(rows: Sequence[Row]) -> list[Row]:
    """Files belong to no family, so those of one size and the same options are one row here."""
    merged: dict[tuple, Row] = {}
    for row in rows:
        parameters = {key: value for key, value in row.parameters.items() if key != "instance"}
        runs = merged.setdefault(tuple(parameters.items()), Row(parameters, {}, 0)).runs
        for solver, own in row.runs.items():
            runs.setdefault(solver, []).extend(own)
    return [row._replace(planned=max(map(len, row.runs.values()))) for row in merged.values()]


def _number(value: Any, is_share: bool) -> float | None:
    if is_share:
        found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", str(value))
        return float(found[1]) if found else None
    return float(value) if type(value) in (int, float) else None


def _follows(other: str, key: str, rows: Sequence[Row]) -> bool:
    """Whether `other` rises just when `key` does, as k may with the number of points."""
    pairs = {(row.parameters.get(key), row.parameters.get(other)) for row in rows}
    if key not in SIZES or any(_number(one, False) is None for pair in pairs for one in pair):
        return False
    firsts, seconds = zip(*sorted(pairs), strict=True)  # pyright: ignore[reportArgumentType]
    return len(set(firsts)) == len(pairs) and list(seconds) == sorted(set(seconds))


def _panels(
    rows: Sequence[Row], key: str, is_share: bool, others: list[str]
) -> dict[str, dict[float, Row]]:
    panels: dict[str, dict[float, Row]] = {}
    for row in rows:
        place = _number(row.parameters.get(key), is_share)
        if place is not None:
            fixed = [(name, row.parameters[name]) for name in others if name in row.parameters]
            words = [str(value) if name in NAMES else f"{name} = {value}" for name, value in fixed]
            panels.setdefault(", ".join(words), {})[place] = row
    return {title: dict(sorted(curve.items())) for title, curve in panels.items() if len(curve) > 1}
