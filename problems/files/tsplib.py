"""The node coordinates of a TSPLIB file (Reinelt 1995)."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..base import Problem
from ..inputs import InputError
from .cells import to_number
from .decoding import log, read_lines


def read_tsplib(path: Path, problem: type[Problem]) -> dict[str, Any]:
    """The NODE_COORD_SECTION, without its node numbers."""
    keys: dict[str, str] = {}
    rows, section = [], ""
    for number, line in enumerate(read_lines(path), 1):
        line = line.strip()
        if line[:1].isalpha():
            key, _, value = line.partition(":")
            section = key.strip().upper()
            keys[section] = value.strip()
        elif line and line[0] != "#" and section == "NODE_COORD_SECTION":
            rows.append(_coordinates(line, number, len(rows[0]) if rows else None))
    if not rows:
        drawn = " (its display data only draws the nodes)" if "DISPLAY_DATA_SECTION" in keys else ""
        raise InputError(f"this TSPLIB file has no coordinates: no NODE_COORD_SECTION{drawn}")
    if (stated := keys.get("DIMENSION", str(len(rows)))).lstrip("0") != str(len(rows)):
        raise InputError(f"DIMENSION is {stated}, but the file has {len(rows)} nodes")
    if keys.get("EDGE_WEIGHT_TYPE", "").upper().startswith("GEO"):
        log.warning("%s holds latitudes and longitudes; degrees are treated as planar", path.name)
    log.info("%s: %s nodes; coordinates from NODE_COORD_SECTION", path.name, f"{len(rows):,}")
    return {"points": np.array(rows)}


def _coordinates(line: str, number: int, width: int | None) -> list[float]:
    cells, values = line.split()[1:], []
    if len(cells) not in ((width,) if width else (2, 3)):
        raise InputError(f"line {number} needs a node number and {width or 2} coordinates")
    for column, cell in enumerate(cells, 2):
        value = to_number(cell, ".", False)
        if value is None or not math.isfinite(value):
            raise InputError(f"line {number}, column {column}: {cell!r} is not a finite number")
        values.append(value)
    return values
