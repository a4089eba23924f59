"""`pivotlab solve --group-by`."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from typer import Exit

from ..problems import InputError
from ..problems.contract.results import Status
from . import options
from .terminal import plain, print_json, tell

#: The groups without an answer that are named on standard error.
_MOST_MESSAGES = 10
_SOLVED = (Status.OPTIMAL, Status.WITHIN_GAP)


class _Group(NamedTuple):
    """What a problem says of one group, besides its centre and its radius."""

    fields: dict[str, Any]
    #: Rows that fix its circle on the Earth.
    held: list[int]


class _Solved(NamedTuple):
    """The ball of each group, and a function that tells more of the one at a place."""

    balls: Any
    describe: Callable[[int], _Group]


def _balls(instance: Any, groups: Any, time_limit: float | None, gap: float | None) -> _Solved:
    from .. import native

    if gap is not None:
        raise InputError(f"--gap is for searches; {instance.name} is solved exactly")
    balls = native.enclosing_ball_per_group(
        instance.points, groups, instance.radii, time_limit=time_limit
    )

    def describe(place: int) -> _Group:
        support = [row for row in balls.support[place].tolist() if row >= 0]  # −1 is padding.
        return _Group({"support": support} | _labels(instance, "labels", support), support)

    return _Solved(balls, describe)


def _k_balls(instance: Any, groups: Any, time_limit: float | None, gap: float | None) -> _Solved:
    from .. import native
    from ..native.ball.labels import group_rows

    balls = native.k_enclosing_ball_per_group(
        instance.points, groups, instance.k_as_given, gap=gap, time_limit=time_limit
    )
    _, order, starts = group_rows(groups, len(groups))
    order = np.arange(len(groups)) if order is None else order

    def describe(place: int) -> _Group:
        rows = order[starts[place] : starts[place + 1]]
        inside = rows[balls.inside[rows]].tolist()
        outside = rows[~balls.inside[rows]].tolist() if inside else []
        fields = {
            "k": int(balls.k[place]),
            "lower_bound": float(balls.lower_bound[place]) if inside else None,
            "inside": inside,
            "outside": outside,
        }
        return _Group(fields | _labels(instance, "outside_labels", outside), inside)

    return _Solved(balls, describe)


def _labels(instance: Any, key: str, rows: list[int]) -> dict[str, list[str]]:
    """The labels of these rows under a key, if the file has labels."""
    labels = instance.origin.labels
    return {} if labels is None else {key: [str(labels[row]).strip() for row in rows]}


#: For each problem that can be solved by groups, the function that gives the ball of each group.
GROUP_SOLVERS: dict[str, Callable[[Any, Any, float | None, float | None], _Solved]] = {
    "ball": _balls,
    "k-ball": _k_balls,
}


def solve_groups(instance: Any, time_limit: float | None, gap: float | None, json: bool) -> None:
    """Print the ball of each group: as JSON, or as a line of a table with tabs."""
    if instance.name not in GROUP_SOLVERS:
        raise InputError(f"--group-by is for {options.in_words(GROUP_SOLVERS)}")
    groups = instance.origin.groups
    if all(_is_plain_integer(label) for label in set(groups.tolist())):
        groups = groups.astype(int)  # So 10 comes after 9, and JSON has numbers.
    solved = GROUP_SOLVERS[instance.name](instance, groups, time_limit, gap)
    labels = solved.balls.groups.tolist()
    entries = [_entry(instance, solved, place, label) for place, label in enumerate(labels)]
    if json:
        print_json(entries)
    else:
        _print_table(instance, entries)
    unsolved = [entry for entry in entries if entry["status"] not in _SOLVED]
    for entry in unsolved[:_MOST_MESSAGES]:
        tell(f"group {entry['group']}: {entry['message']}")
    raise Exit(1 if unsolved else 0)


def _is_plain_integer(label: str) -> bool:
    """Whether the label is the same again as a 64-bit integer, which 007 is not."""
    return re.fullmatch("0|-?[1-9][0-9]{0,17}", label) is not None


def _entry(instance: Any, solved: _Solved, place: int, label: Any) -> dict[str, Any]:
    balls = solved.balls
    group = solved.describe(place)
    entry = {
        "group": label,
        "center": balls.center[place].tolist(),
        "radius": float(balls.radius[place]),
        "status": str(balls.status[place]),
        "message": balls.messages.get(label, ""),
        **instance.origin.with_input_rows(instance, group.fields),
    }
    if instance.origin.globe and group.held:
        try:
            entry |= instance.origin.globe.cap(entry, instance.points[group.held])
        except InputError as error:
            entry |= {"radius": math.nan, "status": "invalid", "message": str(error)}
    if math.isnan(entry["radius"]):
        entry |= {key: None for key in ("center", "radius", "lower_bound") if key in entry}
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
