"""The native methods for the smallest ball around k of m points."""

from typing import Any

from ...problems.generators import generate
from ...problems.k_ball.problem import KEnclosingBall
from ..control import Control
from ..declaration import Declaration
from ..options import one_of, require_flag, require_function
from .auto import auto
from .bounds import Sideline
from .cells import cells
from .incumbent import Incumbent, read_start
from .state import ORDERS, PRUNINGS
from .subsets import subsets


def _require_start(problem: KEnclosingBall, name: str, value: Any) -> None:
    read_start(problem, value)


def _warm_up() -> None:
    """A search that is stopped early also runs the kernels of the anytime bounds."""
    problem: Any = generate("normal", "k-ball", points=40)
    bounds = Sideline(Incumbent(problem, Control(), "ordering"), False)
    for _ in range(60):
        next(bounds.steps)


K_BALL = Declaration(
    folder="k_ball",
    methods={"auto": auto, "subsets": subsets, "cells": cells},
    option_rules={
        "start": _require_start,
        "order": one_of(ORDERS),
        "pruning": one_of(PRUNINGS),
        "proof": require_flag,
        "progress": require_function,
        "bound": require_function,
    },
    warm_up=_warm_up,
)
