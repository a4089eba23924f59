"""SUBEX (Matoušek, Sharir and Welzl 1996), with an explicit stack.

The recursion "solve without a random row, then again with it if it is violated" unrolls into
taking the rows in random order. On a violation the rows so far are solved again, from the new
basis. Invariant: the optimum satisfies the rows that the top frame of the stack has tested. Every
new basis has a higher value, so none comes twice. Their expected number is subexponential in the
dimension.
"""

import numpy as np

from ...problems.inputs import Rows
from .protocol import Optimum, Oracle

#: The fewest rows that one call tests. The call itself costs as much as this many tests.
_BATCH = 32


def subex(oracle: Oracle, rows: Rows) -> Optimum:
    """The optimum of `rows`."""
    optimum = oracle.basis(rows[:1])
    seen_bases = set()
    # Each frame is an order of rows, and how many of them have been tested.
    stack = [(oracle.random.permutation(rows), 0)]
    while stack:
        order, tested = stack.pop()
        # Violations get rarer as more rows are in, so the batches double.
        batch = order[tested : tested + max(tested, _BATCH)]
        if not batch.size:
            continue
        violators = oracle.violators(optimum, batch)
        if not violators.size:
            stack.append((order, tested + len(batch)))
            continue

        # The first violator joins the basis. The rows after it count as untested.
        tested += int(violators[0]) + 1
        stack.append((order, tested))
        better = oracle.basis(np.union1d(optimum.rows, order[tested - 1 : tested]))
        key = np.sort(better.rows).tobytes()
        if key in seen_bases:  # Only rounding, or a problem that is not LP-type, causes this.
            continue
        seen_bases.add(key)
        earlier = np.union1d(order[:tested], optimum.rows)
        stack.append((oracle.random.permutation(earlier), 0))
        optimum = better
    return optimum
