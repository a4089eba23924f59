"""The tuned path: dual pivots on a working set, and scans only to refill it or to finish.

The working set holds the basis and the rows that were most violated at the last scan. Each round
pivots on it, so the level rises as in the published method, and the same argument ends it.
"""

from typing import Any

import numpy as np

from ...problems.ball.levels import LevelProblem
from ...problems.contract.results import Result
from ...problems.contract.tolerances import LARGEST, SMALLEST
from ...problems.inputs import Rows
from ..control import Control
from ..runtime.vectors import LANES
from .basis import LIMIT
from .compact import solve_rows, suits
from .in_place import StoredBall, StoredSolver
from .solver import Solver
from .working_set import select

#: Rows in the working set besides the basis: enough that one round usually finds the support.
WORKING_SET = 256
#: Numbers in a block: enough to hide a block's overhead, few enough that most are skipped.
_NUMBERS_IN_BLOCK = 768
#: From this dimension on, the centre moves far compared with the spread of the distances. A scan
#: can then skip rows only if each has its own bound.
_HIGH_DIMENSION = 20
#: With a basis this large, a scan costs only as much as a few pivots. A round then ends after
#: about one batch, since more recent violators save a third of the pivots.
_LARGE_BASIS = 150
_LARGE_BATCH = 60
#: Most inputs end after so many rounds. On others the working set then grows, as in Clarkson's
#: method, up to one in so many rows.
_QUICK_ROUNDS = 2
_KEPT_ONE_IN = 64
_KEPT_ROUNDS = 50
#: A first scan this far inside the allowed magnitudes shows that the input is inside them too.
_MARGIN = 1e10


def auto(problem: LevelProblem, control: Control, *, warm_start: Any = None) -> Result:
    """Solve on a working set. The first scan also validates the input."""
    m, n = problem.centers.shape
    # The streaming kernel does not decide whether a problem is infeasible.
    if warm_start is None and suits(m, n, problem.reach) and not problem.may_be:
        if problem.reach.size:
            problem.validate()
        found = solve_rows(problem.centers, problem.reach)
        if found is not None:
            center, level, fields = found
            return problem.result_at(center, level, **fields)

    if isinstance(problem, StoredBall):
        solver = StoredSolver(problem, control, _block_length(m, n))
    else:
        solver = Solver(problem, control, _block_length(m, n))
    earlier: list[Rows] = []
    _begin(solver, warm_start)
    scan_found_violators = False
    while True:
        pivots_before = solver.pivots
        _pivot_on_working_set(solver, earlier)
        level = solver.scan()
        # If a scan's violators give no pivot, they were violated only by its rounding.
        only_rounding = scan_found_violators and solver.pivots == pivots_before
        if level <= solver.basis.state[LIMIT] or only_rounding:
            status = solver.review(level)
            scan_found_violators = False
        else:
            status = solver.stopped()
            scan_found_violators = True
        if status:
            return solver.result(level, status)


def _block_length(m: int, n: int) -> int:
    """The rows in a block: a multiple of LANES, or 1, or all of a small input."""
    if m <= WORKING_SET:
        return m
    if n >= _HIGH_DIMENSION:
        return 1
    # The working set takes one row from a block, so blocks must far outnumber its rows.
    length = min(_NUMBERS_IN_BLOCK // n, m // (8 * WORKING_SET))
    if length < LANES:
        return 1
    return length - length % LANES


def _begin(solver: Solver, warm_start: Any) -> None:
    """Set up the first basis, and rank the blocks by their distance from a central point."""
    is_small = len(solver.points) <= WORKING_SET
    if is_small or warm_start is not None:
        solver.problem.validate()
    solver.start(0, warm_start)
    if is_small:
        return
    if warm_start is None:
        solver.center_on_sample(WORKING_SET)
    else:
        solver.blocks.center[:] = solver.basis.center
    magnitude = solver.survey()
    if not SMALLEST * _MARGIN < magnitude < LARGEST / _MARGIN:
        solver.problem.validate()


def _pivot_on_working_set(solver: Solver, earlier: list[Rows]) -> None:
    m, n = solver.points.shape
    rows = _working_set(solver, earlier)
    basis_size = len(solver.support)
    if basis_size >= _LARGE_BASIS:
        solver.settle(rows, _LARGE_BATCH, most=max(_LARGE_BATCH, 4 * m // basis_size))
    elif n >= _HIGH_DIMENSION:
        solver.settle(rows, batch=min(len(rows) // 8, n // 4))
    elif len(rows) > 2 * WORKING_SET:
        solver.settle(rows, batch=WORKING_SET // 4)
    else:
        solver.settle(rows)


def _working_set(solver: Solver, earlier: list[Rows]) -> Rows:
    """The worst row of each of the highest blocks, any rows that are kept, and then the basis.

    `earlier` has the rows that each round has chosen, and gains those of this one. Where all rows
    lie near the boundary, as unit vectors in single precision do, a scan's worst rows are all on
    one side. By themselves they would only push the centre to and fro.
    """
    m, n = solver.points.shape
    if m <= WORKING_SET:
        return np.arange(m)
    support = solver.support
    blocks = solver.blocks
    # Where a scan costs little more than the pivots on the set, a smaller set pays.
    count = max(min(WORKING_SET, 16 * n, 112 + m // 128), len(support) // 2)
    kept = []
    room = m // _KEPT_ONE_IN - count
    if len(earlier) >= _QUICK_ROUNDS and len(support) < _LARGE_BASIS and room > count:
        count = max(count, min(8 * count, room // 4))
        for rows in reversed(earlier):
            room -= len(rows)
            if room < 0:
                break
            kept.append(rows)

    chosen = np.empty(min(count, len(blocks.bounds)), dtype=np.int64)
    block_rows = np.empty(blocks.length, dtype=np.int64)
    select(solver.points, solver.reach, blocks, chosen, np.empty(len(chosen)), block_rows)
    earlier.append(chosen)
    del earlier[:-_KEPT_ROUNDS]
    return np.concatenate([chosen, *kept, support])
