"""The tuned path: pivots on a working set, and scans of all rows only to refill it."""

import numpy as np

from ...problems.contract.tolerances import VIOLATED
from ...problems.inputs import Floats, Rows
from ...problems.lp.problem import LinearProgram, LPResult
from ..control import Control
from ..linalg.selection import keep_largest
from .compact import MOST_COLUMNS, MOST_ROWS, solve_small
from .pivot import allowance
from .solver import Solver

#: Rows that join the working set at a time, for each variable.
WORKING_SET = 24


def auto(problem: LinearProgram, control: Control) -> LPResult:
    """Solve on a sample of the rows, adding the worst violators until there are none."""
    m, n = problem.shape
    if m <= MOST_ROWS and n <= MOST_COLUMNS and (found := solve_small(problem)):
        return found
    count = min(m, WORKING_SET * (4 + n))
    scaling = problem.scaling
    scratch = np.empty(m)

    def violators(x: Floats, bounded: bool) -> Rows:
        size = float(np.linalg.norm(x))
        if not bounded and size <= VIOLATED:
            return np.empty(0, dtype=np.int64)
        levels = np.matmul(problem.A, x * scaling.columns, out=scratch)
        rows = np.flatnonzero(levels > (problem.b if bounded else 0.0))
        excess = levels[rows] - problem.b[rows] if bounded else levels[rows]
        excess *= scaling.rows[rows]
        counts = excess > (allowance(size, 0.0) if bounded else VIOLATED * size)
        rows = rows[counts]
        if len(rows) <= count:
            return rows
        worst = np.empty(count, dtype=np.int64)
        keep_largest(excess[counts], worst, np.empty(count))
        return rows[worst]

    solver = Solver(problem, control, np.arange(0, m, m // count))
    solver.solve(violators)
    return solver.result()
