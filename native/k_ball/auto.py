"""The tuned path: a better start, then whichever search measured faster for such sizes."""

from typing import Any

import numpy as np

from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control
from .cells import search_cells
from .run import Progress, Run
from .subsets import TunedSearch


def auto(
    problem: KEnclosingBall,
    control: Control,
    *,
    start: Any = "ordering",
    progress: Progress | None = None,
    proof: bool = False,
) -> KBallResult:
    """Search over boxes of centres, or over subsets of the outermost rows."""
    run = Run(problem, control, start, progress, proof)
    run.incumbent.refit(np.median(problem.points, axis=0))
    if prefers_cells(*problem.shape, problem.k):
        return search_cells(run)
    return TunedSearch(run).finish()


def prefers_cells(m: int, n: int, k: int) -> bool:
    """Boxes multiply with the dimension, and subsets with the points taken and left out.

    The thresholds are where the two tie on Gaussian data: see benchmarks/k_ball.py.
    """
    return m >= 2 * 3**n and m - k >= 3 * 2**n
