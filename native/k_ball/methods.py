"""The native methods for the smallest ball around k of m points."""

from typing import Any

from ...problems.generators import generate
from ...problems.k_ball.problem import KEnclosingBall
from ..control import Control
from ..declaration import Declaration
from ..options import one_of, require_flag, require_function
from .anytime import AnytimeBounds
from .auto import auto, cells
from .incumbent import Incumbent, read_start
from .per_group import k_enclosing_ball_per_group
from .reference.subsets import ORDERS, PRUNINGS, subsets
from .run import gap_or_zero


def _require_start(problem: KEnclosingBall, name: str, value: Any) -> None:
    read_start(problem, value)


def _require_gap(problem: KEnclosingBall, name: str, value: Any) -> None:
    gap_or_zero(value)


def _warm_up() -> None:
    """The kernels of the anytime bounds, and that for many groups."""
    problem: Any = generate("normal", "k-ball", points=40)
    bounds = AnytimeBounds(Incumbent(problem, Control(), "ordering"), with_proof=False)
    for _ in range(60):
        bounds.step()
    k_enclosing_ball_per_group(problem.points, [0, 1] * 20, problem.k // 2)


K_BALL = Declaration(
    folder="k_ball",
    methods={"auto": auto, "subsets": subsets, "cells": cells},
    option_rules={
        "start": _require_start,
        "order": one_of(ORDERS),
        "pruning": one_of(PRUNINGS),
        "proof": require_flag,
        "gap": _require_gap,
        "progress": require_function,
        "bound": require_function,
    },
    warm_up=_warm_up,
)
