"""The native methods for linear programs."""

from typing import Any

from ...problems.generators import generate
from ..control import Control
from ..declaration import Declaration
from ..lp_type import adapters
from .auto import auto


def _warm_up() -> None:
    """Many rows and columns take the way through a working set."""
    problem: Any = generate("normal", "lp", points=1000, dim=24)
    auto(problem, Control())


LP = Declaration(
    folder="lp",
    methods={"auto": auto, **adapters.methods_on(adapters.Program)},
    warm_up=_warm_up,
)
