"""The native methods for linear programs."""

from typing import Any

from ...problems.generators import generate
from ..control import Control
from ..declaration import Declaration
from ..lp_type.adapters import methods_on
from .as_lp_type import ProgramAdapter
from .auto import auto


def _warm_up() -> None:
    """Many rows and columns take the way through a working set."""
    problem: Any = generate("normal", "lp", points=1000, dim=24)
    auto(problem, Control())


LP = Declaration(
    folder="lp",
    methods={"auto": auto, **methods_on(ProgramAdapter)},
    warm_up=_warm_up,
)
