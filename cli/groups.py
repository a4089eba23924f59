"""`pivotlab solve --group-by`."""

import math
import re
from typing import Any

from typer import Exit

from ..problems import EnclosingBall, InputError
from .terminal import plain, print_json, tell


def solve_groups(instance: Any, time_limit: float | None, json: bool) -> None:
    """Print the ball of each group: as JSON, or as a line of a table with tabs."""
    from .. import native

    if not isinstance(instance, EnclosingBall):
        raise InputError("--group-by is for ball")
    labels = instance.origin.groups
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", label) for label in set(labels.tolist())):
        labels = labels.astype(int)
    balls = native.enclosing_ball_per_group(
        instance.points, labels, instance.radii, time_limit=time_limit
    )
    entries = [
        _entry(instance, balls, place, label) for place, label in enumerate(balls.groups.tolist())
    ]
    if json:
        print_json(entries)
    else:
        headings = instance.origin.headings or [f"x{j + 1}" for j in range(instance.shape[1])]
        width = 2 if instance.origin.globe else instance.shape[1]
        print(*map(plain, ["group", *headings[:width], "radius", "status"]), sep="\t")
        for entry in entries:
            numbers = [
                "" if x is None else repr(x)
                for x in (*(entry["center"] or [None] * width), entry["radius"])
            ]
            print(plain(entry["group"]), *numbers, entry["status"], sep="\t")
    failed = [entry for entry in entries if entry["status"] != "optimal"]
    for entry in failed[:10]:
        tell(f"group {entry['group']}: {entry['message']}")
    raise Exit(1 if failed else 0)


def _entry(instance: Any, balls: Any, place: int, label: Any) -> dict[str, Any]:
    support, origin = [row for row in balls.support[place].tolist() if row >= 0], instance.origin
    entry = {
        "group": label,
        "center": balls.center[place].tolist(),
        "radius": float(balls.radius[place]),
    }
    entry |= {
        "status": str(balls.status[place]),
        "message": balls.messages.get(label, ""),
        "support": support,
    }
    try:
        if origin.globe and support:
            entry |= origin.globe.cap(entry, instance.points[support])
    except InputError as error:
        entry |= {"radius": math.nan, "status": "invalid", "message": str(error)}
    if origin.labels is not None:
        entry["labels"] = [str(origin.labels[row]).strip() for row in support]
    return entry | {"center": None, "radius": None} if math.isnan(entry["radius"]) else entry
