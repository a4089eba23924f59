"""JSON, JSON Lines and GeoJSON."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..inputs import InputError
from .arrays import named_arrays
from .decoding import lines_of, log, require_shallow
from .names import is_label
from .request import Content, Request
from .sheets import read_columns
from .source import Source

#: How deep the positions lie in each kind of geometry, and whether a ring repeats its first.
_GEOMETRIES = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}
_RINGS = {"Polygon": 2, "MultiPolygon": 3}
_GEOJSON = {"Feature", "FeatureCollection", "GeometryCollection", *_GEOMETRIES, *_RINGS}


def read_json(source: Source, request: Request) -> Content:
    """A list of rows or records, an object of columns or of a problem's arguments, or GeoJSON."""
    data = parse_json("\n".join(lines_of(source)))
    first = data[0] if isinstance(data, list) and data else data
    if isinstance(first, dict) and str(first.get("type")) in _GEOJSON:
        return _geojson(source.name, data, request)
    if isinstance(data, dict) and {"columns", "data"} <= data.keys():  # As pandas splits a table.
        return _table(source.name, list(map(str, data["columns"])), data["data"], request)
    if isinstance(data, dict) and len(data) == 1 and _is_list_of(next(iter(data.values())), dict):
        (data,) = data.values()
    if _is_list_of(data, dict):
        names = list(dict.fromkeys(key for record in data for key in record))
        return _table(source.name, names, [list(map(r.get, names)) for r in data], request)
    if isinstance(data, list):
        return _table(source.name, None, data, request)
    if not isinstance(data, dict):
        raise InputError("the JSON holds no table")
    if any(_is_list_of(value, list) for value in data.values()):
        return named_arrays(source.name, {k: np.array(v) for k, v in data.items()}, request)
    columns = [
        list(value.values()) if isinstance(value, dict) else value for value in data.values()
    ]
    return _table(source.name, list(data), list(map(list, zip(*columns, strict=True))), request)


def _is_list_of(value: Any, kind: type) -> Any:
    return isinstance(value, list) and value and isinstance(value[0], kind)


def parse_json(text: str) -> Any:
    """One value, or a list of those that stand one on each line."""
    require_shallow(text, "JSON")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.lineno == 1:
            raise InputError(f"not sound JSON ({error})") from None
    return [parse_json(line) for line in text.splitlines() if line.strip()]


def _table(name: str, names: list[str] | None, rows: list[Any], request: Request) -> Content:
    for place, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(names or rows[0]):
            raise InputError(f"row {place} is no list, or has another length than the rest")
    return read_columns(name, names, [_column(cells) for cells in zip(*rows, strict=True)], request)


def _column(cells: tuple[Any, ...]) -> np.ndarray:
    if {type(cell) for cell in cells} <= {float} or all(
        type(c) is int and abs(c) < 2**63 for c in cells
    ):
        return np.array(cells)
    return np.fromiter(cells, object, len(cells))


def _geojson(name: str, data: Any, request: Request) -> Content:
    """Every position. Its first two numbers are the longitude and the latitude."""
    if request.columns:
        raise InputError("--columns does not apply to GeoJSON")
    features = data if isinstance(data, list) else data.get("features", [data])
    points, owners = [], []
    for feature in features:
        found = list(_positions(feature["geometry"] if feature["type"] == "Feature" else feature))
        points += found
        owners += [{"id": feature.get("id")} | (feature.get("properties") or {})] * len(found)
    if not points:
        raise InputError("the GeoJSON has no positions")
    if any(len(point) > 2 for point in points):
        log.warning("%s: the altitudes are not used", name)
    content = Content({"points": [point[:2] for point in points]})
    system = json.dumps(data.get("crs") or "CRS84") if isinstance(data, dict) else "CRS84"
    content.latitude_first = False if "CRS84" in system or "4326" in system else None
    keys = [key for key, value in owners[0].items() if value is not None and is_label(key)]
    if keys:
        key = min(keys, key=lambda key: "name" not in key.lower())
        content.labels = [owner.get(key, "") for owner in owners]
    if request.group_by:
        if any(owner.get(request.group_by) is None for owner in owners):
            raise InputError(f"not every feature has the property {request.group_by!r}")
        content.groups = np.array([str(owner[request.group_by]) for owner in owners])
    log.info("%s: %s positions of %s features", name, f"{len(points):,}", f"{len(features):,}")
    return content


def _positions(geometry: Any) -> Iterator[list[float]]:
    if geometry is None:
        return
    if (kind := geometry["type"]) == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _positions(part)
        return
    depth, lines = (_GEOMETRIES | _RINGS)[kind], [geometry["coordinates"]]
    for _ in range(depth - 1):
        lines = [line for group in lines for line in group]
    for line in lines if depth else [lines]:
        yield from line[:-1] if kind in _RINGS and line[:1] == line[-1:] else line
