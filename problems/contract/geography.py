"""Places on the Earth as points in space.

The smallest ball around points of a sphere cuts from it the smallest cap that holds them, as long
as that is less than a hemisphere. So the date line and the poles need no care.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..inputs import Floats, InputError
from .scales import distances

#: The Earth's mean radius in kilometres (IUGG).
RADIUS = 6371.0088
#: A centre this near to the Earth's own, in kilometres, points to no place on the surface.
_NEAR_CENTER = 1e-7 * RADIUS


class Globe(NamedTuple):
    """Converts between degrees, in a file's order of columns, and kilometres in space."""

    latitude_first: bool

    def points(self, degrees: Floats) -> Floats:
        """Shape (m, 3), from shape (m, 2)."""
        latitude, longitude = degrees.T if self.latitude_first else degrees.T[::-1]
        _require_within(latitude, 90, "latitude")
        _require_within(longitude, 360, "longitude")
        north = np.radians(latitude)
        east = np.radians((longitude + 180) % 360 - 180)
        # The cosine of 90° is not quite 0, and a pole must be one point at any longitude.
        from_axis = np.where(np.abs(latitude) == 90, 0.0, np.cos(north))
        unit_vectors = [from_axis * np.cos(east), from_axis * np.sin(east), np.sin(north)]
        return RADIUS * np.column_stack(unit_vectors)

    def cap(self, ball: dict[str, Any], held: Floats) -> dict[str, Any]:
        """The centre in degrees, and the lengths along the surface, of a ball around `held`."""
        length = math.hypot(*ball["center"])
        pole = np.array(ball["center"]) * (RADIUS / max(length, _NEAR_CENTER))
        chord = float(distances(held, pole).max())
        if length <= _NEAR_CENTER or chord >= math.sqrt(2) * RADIUS:
            raise InputError("the points fit in no hemisphere, so no circle is around them")
        radius = 2 * RADIUS * math.asin(chord / RADIUS / 2)
        cap = {"center": self._degrees(pole), "radius": radius}
        bound = ball.get("lower_bound")
        if bound is not None:
            arc = RADIUS * math.asin(min(bound / RADIUS, 1.0))
            cap["lower_bound"] = radius if bound >= ball["radius"] else min(arc, radius)
        return cap

    def _degrees(self, point: Floats) -> list[float]:
        x, y, z = point.tolist()
        latitude = math.degrees(math.atan2(z, math.hypot(x, y)))
        longitude = math.degrees(math.atan2(y, x))
        return [latitude, longitude] if self.latitude_first else [longitude, latitude]


def _require_within(degrees: Floats, limit: int, name: str) -> None:
    beyond = np.flatnonzero(~(np.abs(degrees) <= limit))
    if beyond.size:
        row = beyond[0]
        raise InputError(
            f"row {row} has the {name} {degrees[row]:g}, which is not within ±{limit}; "
            "--columns lat=NAME,lon=NAME says which column is which"
        )
