"""The tuned path: dual pivots on a working set, and scans only to refill it or to finish.

The set holds the basis and the rows that stuck out most at the last scan. Each round pivots on
it, so the level rises as in the published method and the same argument ends it.
"""

from typing import Any

import numpy as np

from ...problems.ball.levels import LevelProblem
from ...problems.contract.results import Result
from ...problems.contract.tolerances import LARGEST, SMALLEST
from ...problems.inputs import Rows
from ..control import Control
from ..runtime.vectors import LANES
from .compact import solve_rows, suits
from .pivot import LIMIT
from .scan import sample_mean
from .solver import Solver
from .working_set import select

#: Rows in the working set besides the basis: enough that one round usually finds the support.
WORKING_SET = 256
#: Numbers in a block: enough to hide a block's overhead, few enough that most are skipped.
BLOCK = 768
#: From this dimension on the centre moves far against the spread of the distances, so that
#: only bounds on single rows let a scan skip any.
HIGH = 20
#: With so large a basis a scan costs only a few pivots. Then a round is cut short after a batch:
#: fresher violators save a third of the pivots.
_LARGE, _BATCH = 150, 60
#: A first scan this far inside the allowed magnitudes needs no second look at the input.
_MARGIN = 1e10


def auto(problem: LevelProblem, control: Control, *, warm_start: Any = None) -> Result:
    """Solve on a working set. The first scan also validates the input."""
    m, n = problem.centers.shape
    if warm_start is None and suits(m, n, problem.reach) and not problem.may_be:
        if problem.reach.size:
            problem.validate()
        if found := solve_rows(problem.centers, problem.reach):
            return problem.result_at(found[0], found[1], **found[2])
    solver = Solver(problem, control, _block_length(m, n))
    _begin(solver, warm_start)
    fresh = False
    while True:
        pivots, rows = solver.pivots, _working_set(solver)
        if len(solver.support) >= _LARGE:
            solver.settle(rows, _BATCH, most=max(_BATCH, 4 * m // len(solver.support)))
        else:
            solver.settle(rows, batch=min(len(rows) // 8, n // 4) if n >= HIGH else 1)
        level = solver.scan()
        # If the worst rows of a fresh scan give no pivot, the two differ only by rounding.
        if level <= solver.basis.state[LIMIT] or (fresh and solver.pivots == pivots):
            status, fresh = solver.review(level), False
        else:
            status, fresh = solver.stopped(), True
        if status:
            return solver.result(level, status)


def _block_length(m: int, n: int) -> int:
    if m <= WORKING_SET:
        return m
    length = 1 if n >= HIGH else min(BLOCK // n, m // (8 * WORKING_SET))
    return length - length % LANES if length >= LANES else 1


def _begin(solver: Solver, warm_start: Any) -> None:
    """Rank the rows from a central point, and set up the first basis."""
    small = len(solver.points) <= WORKING_SET
    if small or warm_start is not None:
        solver.problem.validate()
    solver.start(0, warm_start)
    if small:
        return
    if warm_start is None:
        sample_mean(solver.points, WORKING_SET, solver.blocks.center)
    else:
        solver.blocks.center[:] = solver.basis.center
    if not SMALLEST * _MARGIN < solver.survey() < LARGEST / _MARGIN:
        solver.problem.validate()


def _working_set(solver: Solver) -> Rows:
    m, n = solver.points.shape
    if m <= WORKING_SET:
        return np.arange(m)
    support, blocks = solver.support, solver.blocks
    # Where a scan costs little more than the set's own pivots, a smaller set pays.
    wanted = min(WORKING_SET, 16 * n, 112 + m // 128)
    count = min(max(wanted, len(support) // 2), len(blocks.bounds))
    rows = np.empty(count + len(support), dtype=np.int64)
    rows[count:] = support
    scratch = np.empty(blocks.length, dtype=np.int64)
    select(solver.points, solver.reach, blocks, rows[:count], np.empty(count), scratch)
    return rows
