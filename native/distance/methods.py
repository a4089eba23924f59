"""The native methods for the distance between two hulls."""

from typing import Any

from ...problems.generators import generate
from ..control import Control
from ..declaration import Declaration
from ..lp_type import adapters
from .auto import auto


def _warm_up() -> None:
    """Many rows and columns take the way through a working set."""
    problem: Any = generate("normal", "distance", points=1000, dim=24)
    auto(problem, Control())


DISTANCE = Declaration(
    folder="distance",
    methods={"auto": auto, **adapters.methods_on(adapters.Hulls)},
    warm_up=_warm_up,
)
