"""The tuned path: a better start, then whichever search measured faster for such sizes."""

from typing import Any

import numpy as np

from ...problems.k_ball import KBallResult, KEnclosingBall
from ..control import Control
from .cells import search_cells
from .incumbent import Incumbent, Progress
from .subsets import search_subsets


def auto(
    problem: KEnclosingBall,
    control: Control,
    *,
    start: Any = "ordering",
    progress: Progress | None = None,
) -> KBallResult:
    """Solve by `cells` or by `subsets`."""
    incumbent = Incumbent(problem, control, start, progress)
    incumbent.refit(np.median(problem.points, axis=0))
    search = search_cells if prefers_cells(*problem.shape, problem.k) else search_subsets
    return search(incumbent)


def prefers_cells(m: int, n: int, k: int) -> bool:
    """Boxes multiply with the dimension, and subsets with the points taken and left out.

    The thresholds are where the two tie on Gaussian data: see benchmarks/k_ball.py.
    """
    return m >= 2 * 3**n and m - k >= 3 * 2**n
