"""The native methods for the distance between two hulls."""

from typing import Any

from ...problems.generators import generate
from ..control import Control
from ..declaration import Declaration
from ..lp_type.adapters import methods_on
from .as_lp_type import HullsAdapter
from .auto import auto


def _warm_up() -> None:
    """Many rows and columns take the way through a working set."""
    problem: Any = generate("normal", "distance", points=1000, dim=24)
    auto(problem, Control())


DISTANCE = Declaration(
    folder="distance",
    methods={"auto": auto, **methods_on(HullsAdapter)},
    warm_up=_warm_up,
)
