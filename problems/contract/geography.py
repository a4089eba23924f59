"""Places on the Earth as points in space.

The smallest ball around points of a sphere cuts from it the smallest cap that holds them, as long
as that is less than a hemisphere. So the date line and the poles need no care.

If no hemisphere holds the points, that ball is the Earth itself. The smallest cap is then the rest
of the largest empty one, which lies beyond the face of their hull nearest to the Earth's centre.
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
#: Points this near to one plane through the Earth's centre, in kilometres, are on a great circle.
#: Their hull is too flat to be found.
_FLAT = 1e-9 * RADIUS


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
        pole = _pole_of_small_cap(ball["center"], held)
        if pole is None:
            raise InputError(
                "the points fit in no hemisphere, and a larger circle is found only by "
                "`solve ball` around all the points of a file"
            )
        chord = float(distances(held, pole).max())
        radius = 2 * RADIUS * math.asin(chord / RADIUS / 2)
        cap = {"center": self._degrees(pole), "radius": radius}
        bound = ball.get("lower_bound")
        if bound is not None:
            arc = RADIUS * math.asin(min(bound / RADIUS, 1.0))
            cap["lower_bound"] = radius if bound >= ball["radius"] else min(arc, radius)
        return cap

    def cap_of_any_size(self, ball: dict[str, Any], points: Floats) -> dict[str, Any]:
        """As `cap`, for the smallest ball around `points`, which must be all of them."""
        is_smallest = ball["status"] == "optimal"
        if not is_smallest or _pole_of_small_cap(ball["center"], points) is not None:
            return self.cap(ball, points)
        poles = _poles_of_large_caps(points)
        if any(ball["center"]):  # The points may fit in a hemisphere by a hair.
            poles.append(np.array(ball["center"]) / math.hypot(*ball["center"]))
        pole = min(poles, key=lambda pole: _arcs(points, pole).max())
        arcs = _arcs(points, pole)
        return {
            "center": self._degrees(pole),
            "radius": float(arcs.max()),
            "support": np.flatnonzero(arcs >= arcs.max() - _FLAT).tolist(),
            "weights": [],
            "message": "the circle is a hemisphere or more: it comes from the points' convex "
            "hull, and the check shows only that none smaller than a hemisphere will do",
        }

    def _degrees(self, point: Floats) -> list[float]:
        x, y, z = point.tolist()
        latitude = math.degrees(math.atan2(z, math.hypot(x, y)))
        longitude = math.degrees(math.atan2(y, x))
        return [latitude, longitude] if self.latitude_first else [longitude, latitude]


def _pole_of_small_cap(center: list[float], held: Floats) -> Floats | None:
    """The place above a ball's centre, if `held` is within the hemisphere about it."""
    length = math.hypot(*center)
    if length <= _NEAR_CENTER:
        return None
    pole = np.array(center) * (RADIUS / length)
    return pole if distances(held, pole).max() < math.sqrt(2) * RADIUS else None


def _poles_of_large_caps(points: Floats) -> list[Floats]:
    """Unit vectors, of which one is the pole of the smallest cap, if that is a hemisphere or more.

    Every ray from the Earth's centre leaves the hull through a face. So in every direction some
    point is at least as far out as the nearest face, and no empty cap is larger than that face's.
    """
    from scipy.spatial import ConvexHull

    padded = np.vstack([points, np.zeros((2, 3))])  # Two points have three axes too.
    normal = np.linalg.svd(padded, full_matrices=False)[2][-1]
    if np.abs(points @ normal).max() <= _FLAT:
        return [normal, -normal]
    # With the Earth's centre, so that points on a small circle have a hull too.
    faces = ConvexHull(padded[:-1] / RADIUS).equations
    return [-faces[faces[:, 3].argmax(), :3]]


def _arcs(points: Floats, pole: Floats) -> Floats:
    """The distances along the surface from the place in the direction of a unit vector."""
    return RADIUS * np.arctan2(np.linalg.norm(np.cross(points, pole), axis=1), points @ pole)


def _require_within(degrees: Floats, limit: int, name: str) -> None:
    beyond = np.flatnonzero(~(np.abs(degrees) <= limit))
    if beyond.size:
        row = beyond[0]
        raise InputError(
            f"row {row} has the {name} {degrees[row]:g}, which is not within ±{limit}; "
            "--columns lat=NAME,lon=NAME says which column is which"
        )
