"""The native methods for enclosing, touching and inner balls, and for the cone infimum."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...problems.ball.levels import LevelProblem
from ...problems.ball.problem import EnclosingBall
from ...problems.generators import generate
from ...problems.inputs import as_rows
from ..control import Control
from ..declaration import Declaration, Method, pivoting_seconds
from ..lp_type.adapters import methods_on
from ..options import require_flag
from . import compact
from .as_lp_type import BallAdapter
from .auto import auto
from .groups import enclosing_ball_per_group
from .in_place import ball_problem
from .reference.dearing_zeck import dearing_zeck, dearing_zeck_projected
from .reference.dual import dual
from .reference.primal import primal

#: These take only points, or balls of equal radius.
_METHODS_FOR_POINTS: dict[str, Method] = {
    "primal": primal,
    "dearing-zeck": dearing_zeck,
    "dearing-zeck-projected": dearing_zeck_projected,
}


def _applies(problem: EnclosingBall, method: str) -> bool:
    if method not in _METHODS_FOR_POINTS or problem.radii is None:
        return True
    return not np.ptp(problem.radii)


def _require_warm_start(problem: LevelProblem, name: str, value: Any) -> None:
    if value is not None:
        as_rows(getattr(value, "support", value), name, problem.shape[0])


def _require_factorisation(problem: LevelProblem, name: str, value: Any) -> None:
    if value is not None:
        from .reference.factored import factors_for  # It imports SciPy, which is slow.

        factors_for(problem, value)


def _uncompiled_seconds(problem: LevelProblem, method: Method) -> float:
    m, n = problem.shape
    if method is auto and compact.suits(m, n, problem.reach):
        return compact.UNCOMPILED_SECONDS * m * n
    return pivoting_seconds(problem, method)


def _warm_up(name: str) -> None:
    """Many rows and columns take the way through a working set."""
    problem: Any = generate("normal", name, points=1000, dim=24)
    auto(problem, Control())


def _warm_up_enclosing() -> None:
    """Plain points are also read in each precision and memory order, and in groups."""
    _warm_up("ball")
    points = np.random.default_rng(0).normal(size=(40, 3))
    wide = np.random.default_rng(0).normal(size=(4000, 10))
    for precision in (np.float64, np.float32):
        for order in ("C", "F"):
            compact.ball_of(points.astype(precision, order))
            auto(ball_problem(wide.astype(precision, order), None), Control())
    enclosing_ball_per_group(points, np.arange(40) % 3)


def _declare(name: str) -> Declaration:
    """What all four problems have."""
    return Declaration(
        folder="ball",
        methods={"auto": auto, "dual": dual},
        option_rules={
            "warm_start": _require_warm_start,
            "trace": require_flag,
            "factorisation": _require_factorisation,
        },
        uncompiled_seconds=_uncompiled_seconds,
        warm_up=partial(_warm_up, name),
    )


TOUCHING_BALL = _declare("touching-ball")
INNER_BALL = _declare("inner-ball")
CONE = _declare("cone")
BALL = replace(
    _declare("ball"),
    methods={
        "auto": auto,
        "dual": dual,
        **_METHODS_FOR_POINTS,
        **methods_on(BallAdapter),
    },
    applies=_applies,
    warm_up=_warm_up_enclosing,
)
