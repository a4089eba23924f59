"""`pivotlab solve --group-by`."""

import math
import re
from collections.abc import Callable
from typing import Any

from typer import Exit

from ..problems import InputError
from . import options
from .terminal import plain, print_json, tell

#: The groups without an answer that are named on standard error.
_MOST_MESSAGES = 10


def _balls(instance: Any, groups: Any, time_limit: float | None) -> Any:
    from .. import native

    return native.enclosing_ball_per_group(
        instance.points, groups, instance.radii, time_limit=time_limit
    )


#: For each problem that can be solved by groups, the function that gives the ball of each group.
GROUP_SOLVERS: dict[str, Callable[[Any, Any, float | None], Any]] = {"ball": _balls}


def solve_groups(instance: Any, time_limit: float | None, json: bool) -> None:
    """Print the ball of each group: as JSON, or as a line of a table with tabs."""
    if instance.name not in GROUP_SOLVERS:
        raise InputError(f"--group-by is for {options.in_words(GROUP_SOLVERS)}")
    groups = instance.origin.groups
    if all(_is_plain_integer(label) for label in set(groups.tolist())):
        groups = groups.astype(int)  # So 10 comes after 9, and JSON has numbers.
    balls = GROUP_SOLVERS[instance.name](instance, groups, time_limit)
    entries = [
        _entry(instance, balls, place, label) for place, label in enumerate(balls.groups.tolist())
    ]
    if json:
        print_json(entries)
    else:
        _print_table(instance, entries)
    unsolved = [entry for entry in entries if entry["status"] != "optimal"]
    for entry in unsolved[:_MOST_MESSAGES]:
        tell(f"group {entry['group']}: {entry['message']}")
    raise Exit(1 if unsolved else 0)


def _is_plain_integer(label: str) -> bool:
    """Whether the label is the same again as a 64-bit integer, which 007 is not."""
    return re.fullmatch("0|-?[1-9][0-9]{0,17}", label) is not None


def _entry(instance: Any, balls: Any, place: int, label: Any) -> dict[str, Any]:
    origin = instance.origin
    support = [row for row in balls.support[place].tolist() if row >= 0]  # It is padded with −1.
    entry = {
        "group": label,
        "center": balls.center[place].tolist(),
        "radius": float(balls.radius[place]),
        "status": str(balls.status[place]),
        "message": balls.messages.get(label, ""),
        "support": support,
    }
    if origin.globe and support:
        try:
            entry |= origin.globe.cap(entry, instance.points[support])
        except InputError as error:
            entry |= {"radius": math.nan, "status": "invalid", "message": str(error)}
    if origin.labels is not None:
        entry["labels"] = [str(origin.labels[row]).strip() for row in support]
    if math.isnan(entry["radius"]):
        entry |= {"center": None, "radius": None}
    return entry


def _print_table(instance: Any, entries: list[dict[str, Any]]) -> None:
    width = 2 if instance.origin.globe else instance.shape[1]
    headings = instance.origin.headings or [f"x{j + 1}" for j in range(width)]
    print("group", *map(plain, headings[:width]), "radius", "status", sep="\t")
    for entry in entries:
        if entry["radius"] is None:
            numbers = [""] * (width + 1)
        else:
            numbers = [repr(number) for number in (*entry["center"], entry["radius"])]
        print(plain(entry["group"]), *numbers, entry["status"], sep="\t")
