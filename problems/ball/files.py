"""The enclosing ball of places on the Earth."""

from typing import Any

from ..contract.files import FileRules
from ..contract.geography import Globe


class BallFiles(FileRules):
    """On a globe, the ball is given as the circle that it cuts from the surface."""

    geographic = True

    def on_globe(self, problem: Any, globe: Globe, fields: dict[str, Any]) -> dict[str, Any]:
        if not fields.get("center"):
            return fields
        return fields | globe.cap_of_any_size(fields, problem.points)
