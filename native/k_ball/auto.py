"""The tuned path: a better start, and then the search that is faster at such a size."""

from typing import Any

import numpy as np

from ...problems.k_ball.problem import KBallResult, KEnclosingBall
from ..control import Control
from . import annealing
from .cells import search_cells
from .incumbent import read_start
from .run import Progress, Request, Run
from .search import Search
from .state import WORK, Tree
from .tree import make_lazy_root

#: What Python's part of a step of annealing costs, in the multiplications of a search.
_ANNEALING_OVERHEAD = 250_000
#: The median that gives a start is that of at most so many evenly spaced rows.
_MEDIAN_ROWS = 200_000


def auto(
    problem: KEnclosingBall,
    control: Control,
    *,
    start: Any = "ordering",
    progress: Progress | None = None,
    proof: bool = False,
    gap: float | None = None,
) -> KBallResult:
    """Search over boxes of centres, or over subsets of the outermost rows."""
    run = begin_run(problem, control, start, Request(progress, proof, gap))
    median = np.median(problem.points[:: 1 + problem.shape[0] // _MEDIAN_ROWS], axis=0)
    if prefers_cells(*problem.shape, problem.k):
        run.incumbent.refit(median, rounds=1)  # Boxes improve on a ball faster than refits do.
        return search_cells(run)
    run.incumbent.refit(median)
    return TunedSearch(run).finish()


def cells(
    problem: KEnclosingBall,
    control: Control,
    *,
    start: Any = "ordering",
    progress: Progress | None = None,
    proof: bool = False,
    gap: float | None = None,
) -> KBallResult:
    """Search over boxes of centres at any size, from the ball `start`."""
    return search_cells(begin_run(problem, control, start, Request(progress, proof, gap)))


def begin_run(problem: KEnclosingBall, control: Control, start: Any, request: Request) -> Run:
    """A run with the options that every method takes."""
    start = read_start(problem, start)
    if isinstance(start, str) and start == "optimum":
        # Starting from the answer itself shows the most that any start can gain.
        start = auto(problem, control).center
    return Run(problem, control, start, request)


def prefers_cells(m: int, n: int, k: int) -> bool:
    """Boxes multiply with the dimension, and subsets with the points taken and left out.

    The thresholds are where the two tie on Gaussian data: see benchmarks/k_ball.py.
    """
    return m >= 2 * 3**n and m - k >= 3 * 2**n


class TunedSearch(Search):
    """Only the outermost rows at first, pruning by disjoint groups, and annealing."""

    def make_root(self, tree: Tree) -> None:
        make_lazy_root(self.incumbent.points, tree, self.incumbent.k, self.incumbent.center)

    def try_heuristic(self) -> bool:
        # The i-th annealing waits for i² times its own cost in search, so their share falls.
        cost = annealing.STEPS * (_ANNEALING_OVERHEAD + self.incumbent.points.size)
        if self.total(WORK) < cost * (self.incumbent.attempts + 1) ** 2:
            return False
        self.incumbent.polish(self.best().center)
        return True
