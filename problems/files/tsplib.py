"""The node coordinates of a TSPLIB file (Reinelt 1995)."""

import math

import numpy as np

from ..contract.files import Content, log
from ..inputs import InputError
from .cells import to_number
from .decoding import lines_of
from .request import Request
from .source import Source


def read_tsplib(source: Source, request: Request) -> Content:
    """The NODE_COORD_SECTION, whose node numbers name the rows."""
    keys: dict[str, str] = {}
    rows = []
    nodes = []
    section = ""
    for number, line in enumerate(lines_of(source), 1):
        line = line.strip()
        if line[:1].isalpha():
            key, _, value = line.partition(":")
            section = key.strip().upper()
            keys[section] = value.strip()
        elif line and line[0] != "#" and section == "NODE_COORD_SECTION":
            rows.append(_coordinates(line, number, len(rows[0]) if rows else None))
            nodes.append(line.split()[0])
    if not rows:
        drawn = " (its display data only draws the nodes)" if "DISPLAY_DATA_SECTION" in keys else ""
        raise InputError(f"this TSPLIB file has no coordinates: no NODE_COORD_SECTION{drawn}")
    stated = keys.get("DIMENSION", str(len(rows)))
    if stated.lstrip("0") != str(len(rows)):
        raise InputError(f"DIMENSION is {stated}, but the file has {len(rows)} nodes")
    log.info("%s: %s nodes; coordinates from NODE_COORD_SECTION", source.name, f"{len(rows):,}")
    points = np.array(rows)
    kind = keys.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind == "GEO":  # The digits after the point are minutes; under GEOM they are decimals.
        degrees = np.trunc(points)
        points = degrees + (points - degrees) * (100 / 60)
    content = Content({"points": points}, nodes)
    if kind.startswith("GEO"):
        content.latitude_first = True
    return content


def _coordinates(line: str, number: int, width: int | None) -> list[float]:
    """The numbers after the node's own: `width` of them, or on the first line two or three."""
    cells = line.split()[1:]
    allowed = (2, 3) if width is None else (width,)
    if len(cells) not in allowed:
        raise InputError(f"line {number} needs a node number and {width or 2} coordinates")
    values = []
    for column, cell in enumerate(cells, 2):
        value = to_number(cell)
        if value is None or not math.isfinite(value):
            raise InputError(f"line {number}, column {column}: {cell!r} is not a finite number")
        values.append(value)
    return values
