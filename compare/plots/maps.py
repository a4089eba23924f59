"""Places on the Earth, on the map on which their circle is a circle."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.ball.problem import EnclosingBall
from ...problems.contract.geography import RADIUS, Globe
from ...problems.inputs import Floats
from ...problems.k_ball.problem import KEnclosingBall


def flatten(problem: Any, result: Any, globe: Globe, cap: dict[str, Any]) -> tuple[Any, Any, str]:
    """The problem and its answer on a map about the answer's centre, and a note that says so."""
    latitude, longitude = cap["center"] if globe.latitude_first else cap["center"][::-1]
    places = _equidistant(problem.points, math.radians(latitude), math.radians(longitude))
    flat = KEnclosingBall(places, problem.k) if problem.name == "k-ball" else EnclosingBall(places)
    note = f"true distances from latitude {latitude:.6g}°, longitude {longitude:.6g}°"
    return flat, replace(result, center=np.zeros(2), radius=cap["radius"]), note


def _equidistant(points: Floats, up: float, around: float) -> Floats:
    """Kilometres east and north, in the azimuthal equidistant projection about one place."""
    outward = np.array([math.cos(around), math.sin(around), 0.0])
    pole = math.cos(up) * outward + [0, 0, math.sin(up)]
    east = np.array([-outward[1], outward[0], 0.0])
    x, y = points @ east, points @ np.cross(pole, east)
    length, bearing = RADIUS * np.arctan2(np.hypot(x, y), points @ pole), np.arctan2(y, x)
    return length[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
