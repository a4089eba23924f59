"""Which few rows must be worked out exactly, to find the largest or the k-th of some values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..contract.scales import row_slices
from ..inputs import Floats, Rows

#: Given rows and a type of float, their values and a bound on the error of each.
Estimate = Callable[[Rows | slice, Any], tuple[Floats, Floats]]

#: Covers what squares and products lose when they underflow.
UNDERFLOW = 1e-150
#: Fewer rows in doubt than this are not worth a second, finer filter.
_FEW = 64


def in_doubt(estimate: Estimate, shape: tuple[int, int], rank: int) -> tuple[Rows, int]:
    """The rows that may have the `rank`-th smallest value, from 0, and that rank among them."""
    rows = np.arange(shape[0])
    for kind in (np.float64, np.longdouble):
        cuts = row_slices(len(rows), shape[1])
        parts = [estimate(cut if kind is np.float64 else rows[cut], kind) for cut in cuts]
        low = np.concatenate([value - error for value, error in parts])
        high = np.concatenate([value + error for value, error in parts])
        if rank == len(rows) - 1:
            least, most = low.max(), high.max()
        else:
            least, most = np.partition(low, rank)[rank], np.partition(high, rank)[rank]
        under = high < least
        rows = rows[~under & ~(low > most)]
        rank -= int(under.sum())
        if len(rows) <= _FEW:
            break
    return rows, rank
