"""SUBEX (Matoušek, Sharir and Welzl 1996), with an explicit stack.

The recursion "solve without a random row, then again with it if it is violated" unrolls into
taking the rows in random order. On a violation the rows so far are solved again, from the new
basis. Invariant: the optimum satisfies the rows before each frame's place. Every new basis has a
higher value, so none comes twice. The expected number of them is subexponential in the dimension.
"""

import numpy as np

from ...problems.inputs import Rows
from .protocol import Optimum, Oracle

#: Rows tested in one call, at least. A call costs as much as this many tests.
_BATCH = 32


def subex(oracle: Oracle, rows: Rows) -> Optimum:
    """The optimum of `rows`."""
    optimum = oracle.basis(rows[:1])
    stack, seen = [(oracle.random.permutation(rows), 0)], set()
    while stack:
        order, place = stack.pop()
        batch = order[place : place + max(place, _BATCH)]
        if not batch.size:
            continue
        found = oracle.violators(optimum, batch)
        place += int(found[0]) + 1 if found.size else len(batch)
        stack.append((order, place))
        if found.size:
            better = oracle.basis(np.union1d(optimum.rows, order[place - 1 : place]))
            # Only rounding, or a problem that is not LP-type, brings a basis back.
            if (key := np.sort(better.rows).tobytes()) not in seen:
                seen.add(key)
                earlier = np.union1d(order[:place], optimum.rows)
                optimum = better
                stack.append((oracle.random.permutation(earlier), 0))
    return optimum
