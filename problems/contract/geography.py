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
#: A ball whose centre is nearer than this share of that to the Earth's has no direction.
_CENTRAL = 1e-7


class Globe(NamedTuple):
    """The way between degrees in a file's order of columns, and kilometres in space."""

    latitude_first: bool

    def points(self, degrees: Floats) -> Floats:
        """Shape (m, 3), from shape (m, 2)."""
        latitude, longitude = degrees.T if self.latitude_first else degrees.T[::-1]
        for name, values, most in (("latitude", latitude, 90), ("longitude", longitude, 360)):
            if (bad := np.flatnonzero(~(np.abs(values) <= most))).size:
                raise InputError(
                    f"row {bad[0]} has the {name} {values[bad[0]]:g}, which is not within ±{most}; "
                    "--columns lat=NAME,lon=NAME says which column is which"
                )
        up, around = np.radians(latitude), np.radians((longitude + 180) % 360 - 180)
        ring = np.where(np.abs(latitude) == 90, 0.0, np.cos(up))
        return RADIUS * np.column_stack([ring * np.cos(around), ring * np.sin(around), np.sin(up)])

    def cap(self, ball: dict[str, Any], held: Floats) -> dict[str, Any]:
        """The centre in degrees, and the lengths along the surface, of a ball around `held`."""
        length = math.hypot(*ball["center"])
        pole = np.array(ball["center"]) * (RADIUS / max(length, _CENTRAL * RADIUS))
        chord = float(distances(held, pole).max())
        if length <= _CENTRAL * RADIUS or chord >= math.sqrt(2) * RADIUS:
            raise InputError("the points fit in no hemisphere, so no circle is around them")
        x, y, z = pole.tolist()
        place = [math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))]
        radius = 2 * RADIUS * math.asin(chord / RADIUS / 2)
        cap = {"center": place if self.latitude_first else place[::-1], "radius": radius}
        if (bound := ball.get("lower_bound")) is not None:
            arc = RADIUS * math.asin(min(bound / RADIUS, 1.0))
            cap["lower_bound"] = radius if bound >= ball["radius"] else min(arc, radius)
        return cap
