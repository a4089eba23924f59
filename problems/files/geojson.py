"""The positions in a GeoJSON document."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..contract.headings import is_label
from ..inputs import InputError
from .names import role_of
from .request import Request

#: In how many lists the positions of each kind of geometry are nested.
_DEPTHS = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}
#: Geometries whose rings end by repeating their first position.
_CLOSED = ("Polygon", "MultiPolygon")
#: WGS 84, NAD83 and ETRS89.
_IN_DEGREES = ("CRS84", "4326", "CRS83", "4269", "4258")
_TYPES = {"Feature", "FeatureCollection", "GeometryCollection", *_DEPTHS}


def is_geojson(data: Any) -> bool:
    """Whether this parsed JSON is a GeoJSON object, or a list of them."""
    first = data[0] if isinstance(data, list) and data else data
    if not isinstance(first, dict) or str(first.get("type")) not in _TYPES:
        return False
    return bool(first.keys() & {"features", "geometry", "geometries", "coordinates"})


def read_geojson(name: str, data: Any, request: Request) -> Content:
    """Every position. Its first two numbers are the longitude and the latitude."""
    if request.columns:
        raise InputError("--columns does not apply to GeoJSON")
    objects = data if isinstance(data, list) else [data]
    features = [feature for one in objects for feature in one.get("features", [one])]
    without_place = 0
    positions = []
    properties = []  # For each position, those of its feature.
    for feature in features:
        geometry = feature.get("geometry", None if feature.get("type") == "Feature" else feature)
        found = list(_positions(geometry))
        if not found and request.skip_missing:
            found = [[math.nan, math.nan]]
        without_place += not found
        positions += found
        properties += [{"id": feature.get("id")} | (feature.get("properties") or {})] * len(found)
    if not positions:
        raise InputError("the GeoJSON has no positions")
    if any(len(position) > 2 for position in positions):
        log.warning("%s: the altitudes are not used", name)
    if without_place:
        log.warning("%s: features without a geometry give no point: %s", name, without_place)
    for key in dict.fromkeys(key for one in properties for key in one):
        if role_of(key, request.problem.columns):
            log.warning(
                "%s: the property %s is not used; save the points as CSV for that", name, key
            )

    content = Content({"points": [position[:2] for position in positions]}, _labels(properties))
    if _is_in_degrees(data):
        content.latitude_first = False
    if request.group_by:
        groups = [one.get(request.group_by) for one in properties]
        if None in groups:
            raise InputError(f"not every feature has the property {request.group_by!r}")
        content.groups = np.array([str(group) for group in groups])
    log.info("%s: %s positions of %s features", name, f"{len(positions):,}", f"{len(features):,}")
    return content


def _positions(geometry: Any) -> Iterator[list[float]]:
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _positions(part)
    else:
        yield from _flattened(geometry["coordinates"], _DEPTHS[kind], kind in _CLOSED)


def _flattened(coordinates: Any, depth: int, is_closed: bool) -> Iterator[list[float]]:
    if not coordinates:
        return
    if depth == 0:
        yield coordinates
        return
    if depth == 1 and is_closed and coordinates[:1] == coordinates[-1:]:
        coordinates = coordinates[:-1]
    for part in coordinates:
        yield from _flattened(part, depth - 1, is_closed)


def _is_in_degrees(data: Any) -> bool:
    """Degrees are the standard, but older files may name another reference system."""
    if not isinstance(data, dict) or not data.get("crs"):
        return True
    system = json.dumps(data["crs"])
    return any(code in system for code in _IN_DEGREES)


def _labels(properties: list[dict[str, Any]]) -> list[Any] | None:
    """The property that names the features: by preference a name, or else an id."""
    keys = [key for key, value in properties[0].items() if value is not None and is_label(key)]
    if not keys:
        return None
    names = [key for key in keys if "name" in key.lower()]
    key = (names or keys)[0]
    return [one.get(key, "") for one in properties]
