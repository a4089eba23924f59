"""Compiling every solver now, for images and clusters."""

from collections.abc import Callable

import numpy as np

from ..problems.catalogue import PROBLEMS
from ..problems.generators import generate
from .ball.groups import enclosing_ball_per_group
from .calls import enclosing_ball
from .control import Control
from .k_ball.bounds import Sideline
from .k_ball.incumbent import Incumbent
from .runtime import jit
from .table import methods, solve


def compile_all(progress: Callable[[str], None] = lambda _: None) -> None:
    """Compile every kernel into the cache, or load it, and use compiled code from now on.

    `progress` is told the name of each problem before its turn.
    """
    jit.use_compiled()
    for name, kind in PROBLEMS.items():
        progress(name)
        for method in methods(name):
            solve(kind.sample(), method, time_limit=5)
        if not kind.searched:  # Large and wide instances take other ways.
            solve(generate("normal", kind, points=1000, dim=24))
    progress("other precisions, groups and bounds")
    points = np.random.default_rng(0).normal(size=(40, 3))
    for precision in (np.float64, np.float32):
        for order in ("C", "F"):
            enclosing_ball(points.astype(precision, order))
    enclosing_ball_per_group(points, np.arange(40) % 3)
    steps = Sideline(
        Incumbent(generate("normal", "k-ball", points=40), Control(), "ordering"), False
    ).steps
    for _ in range(60):
        next(steps)
