"""Places on the Earth, on the map on which their circle is a circle."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.contract.geography import RADIUS
from ...problems.inputs import Floats
from .canvas import Canvas, Picture, Target


def draw_on_map(
    picture: Picture, target: Target, problem: Any, result: Any, circle: dict[str, Any]
) -> Canvas:
    """Draw the problem on a map about the answer's centre.

    `circle` has the answer's ``center`` in degrees, and its ``radius`` along the surface.
    """
    latitude, longitude = circle["center"]
    if not problem.origin.globe.latitude_first:
        latitude, longitude = longitude, latitude
    places = _equidistant(problem.points, math.radians(latitude), math.radians(longitude))
    mapped_problem = problem.from_table(problem.to_table() | {"points": places})
    mapped_result = replace(result, center=np.zeros(2), radius=circle["radius"])
    if circle.get("support"):  # A circle larger than a hemisphere has other rows than the ball.
        support = problem.origin.inward(problem, {"support": circle["support"]})["support"]
        mapped_result = replace(mapped_result, support=np.array(support))
    canvas = picture.draw(target, mapped_problem, mapped_result)
    canvas.axes.set(xlabel="km east", ylabel="km north")
    canvas.notes.append(f"true distances from latitude {latitude:.6g}°, longitude {longitude:.6g}°")
    return canvas


def _equidistant(points: Floats, latitude: float, longitude: float) -> Floats:
    """Kilometres east and north, in the azimuthal equidistant projection about one place."""
    on_equator = np.array([math.cos(longitude), math.sin(longitude), 0.0])
    up = math.cos(latitude) * on_equator + [0, 0, math.sin(latitude)]
    east = np.array([-on_equator[1], on_equator[0], 0.0])
    north = np.cross(up, east)
    x = points @ east
    y = points @ north
    distance = RADIUS * np.arctan2(np.hypot(x, y), points @ up)
    bearing = np.arctan2(y, x)
    return distance[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
